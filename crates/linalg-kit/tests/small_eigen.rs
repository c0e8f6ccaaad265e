//! The eigenvectors of small matrices, against their definition and against faer's eigenvalues.
#![cfg(feature = "faer")]

use linalg_kit::Matrix;

#[track_caller]
fn check(matrix: &Matrix) {
    let size = matrix.rows();
    let scale = matrix.as_slice().iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    let same = |a: &[f64], b: &[f64], scale: f64| {
        assert_eq!(a.len(), b.len());
        assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() <= 1e-13 * scale), "{matrix:?}");
    };
    let eigen = matrix.small_symmetric_eigen().unwrap();
    same(eigen.map(|value| value).as_slice(), matrix.as_slice(), scale);
    same(eigen.map(|_| 1.0).as_slice(), Matrix::identity(size).as_slice(), 1.0);
    if scale > 0.0 {
        let values = (matrix * scale.recip()).symmetric_eigen().unwrap().values;
        same(&eigen.values, &values.iter().map(|x| x * scale).collect::<Vec<_>>(), scale);
    }
}

#[test]
fn dense_singular_repeated_and_graded_matrices_at_any_scale() {
    for size in 0..=12 {
        for case in 0..20 {
            let arbitrary = |k: usize| ((k + 31 * case + 1).pow(2) as f64).sin();
            let dense = |i: usize, j: usize| arbitrary(i.max(j) * size + i.min(j));
            let entries: [&dyn Fn(usize, usize) -> f64; 7] = [
                &dense,
                &|_, _| 0.0,
                &|i, j| arbitrary(i) * arbitrary(j),
                &|i, j| f64::from(i == j) + 1e-9 * dense(i, j),
                &|i, j| f64::from(i.abs_diff(j) == 1),
                &|i, j| if i % 3 == j % 3 { dense(i, j) } else { 0.0 },
                &|i, j| dense(i, j) * 1e-3_f64.powi((i + j) as i32),
            ];
            for entry in entries {
                let matrix = Matrix::from_fn(size, size, entry);
                check(&(&matrix * [1.0, 1e-200, 1e200][case % 3]));
            }
        }
    }
}

#[test]
fn a_matrix_that_is_not_finite_has_none() {
    assert!(
        Matrix::from_rows(&[[1.0, f64::NAN], [f64::NAN, 1.0]]).small_symmetric_eigen().is_none()
    );
}
