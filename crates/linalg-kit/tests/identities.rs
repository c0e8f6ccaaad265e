//! The identities of Magnus and Neudecker that define each operator.

use linalg_kit::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn matrix(rows: usize, columns: usize, pool: &[f64]) -> Matrix {
    Matrix::from_fn(rows, columns, |i, j| pool[i * columns + j])
}

#[track_caller]
fn close(a: &[f64], b: &[f64]) {
    assert_eq!(a.len(), b.len());
    assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-9), "{a:?} against {b:?}");
}

#[track_caller]
fn maps(operator: impl Operator, x: &[f64], expected: &[f64]) {
    assert_eq!(operator.shape(), (expected.len(), x.len()));
    close(&operator.apply(x).unwrap(), expected);
    close(&operator.dense().times(x), expected);
    assert!(operator.apply(&x[1..]).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(64) })]

    #[test]
    fn operators(n in 1..6usize, m in 1..6usize, pool in prop::collection::vec(-2.0..2.0, 100)) {
        let a = matrix(n, n, &pool);
        let b = matrix(n, m, &pool[25..]);
        let c = matrix(m, 3, &pool[50..]);
        let s = &a + &a.transpose();
        prop_assert_eq!(&unvec(&vec(&b), n, m).unwrap(), &b);
        prop_assert_eq!(&unvech(&vech(&s).unwrap(), n).unwrap(), &s);
        maps(Duplication::new(n), &vech(&s).unwrap(), &vec(&s));
        maps(Elimination::new(n), &vec(&a), &vech(&a).unwrap());
        maps(DuplicationInverse::new(n), &vec(&a), &vech(&(&s * 0.5)).unwrap());
        maps(Commutation::new(n, m), &vec(&b), &vec(&b.transpose()));
        maps(Kronecker::new(&c.transpose(), &a), &vec(&b), &vec(&(&(&a * &b) * &c)));

        let d = Duplication::new(n).dense();
        let plus = DuplicationInverse::new(n).dense();
        close((&(&d.transpose() * &d).inverse().unwrap() * &d.transpose()).as_slice(), plus.as_slice());
        let symmetriser = &(&Matrix::identity(n * n) + &Commutation::new(n, n).dense()) * 0.5;
        close((&d * &plus).as_slice(), symmetriser.as_slice());
        let swapped = &(&Commutation::new(m, n).dense() * &Kronecker::new(&b, &c).dense()) * &Commutation::new(m, 3).dense();
        close(swapped.as_slice(), Kronecker::new(&c, &b).dense().as_slice());
    }

    #[test]
    fn factorisations(n in 1..8usize, pool in prop::collection::vec(-2.0..2.0, 64)) {
        let identity = Matrix::identity(n);
        let s = &matrix(n, n, &pool).sandwich(&identity) + &identity;
        let cholesky = s.cholesky().unwrap();
        let eigen = s.symmetric_eigen().unwrap();
        close(cholesky.factor().sandwich(&identity).as_slice(), s.as_slice());
        close((&cholesky.inverse() * &s).as_slice(), identity.as_slice());
        close(eigen.map(f64::recip).as_slice(), s.inverse().unwrap().as_slice());
        close(&[cholesky.ln_determinant()], &[eigen.values.iter().map(|x| x.ln()).sum()]);
        close(&[s.spectral_radius().unwrap()], &[eigen.values[n - 1]]);
        prop_assert!((&s * -1.0).cholesky().is_none());
    }
}

#[test]
fn stacking_goes_down_the_columns() {
    let a = Matrix::from_rows(&[[1.0, 4.0, 7.0], [2.0, 5.0, 8.0], [3.0, 6.0, 9.0]]);
    assert_eq!(vec(&a), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]);
    assert_eq!(vech(&a).unwrap(), [1.0, 2.0, 3.0, 5.0, 6.0, 9.0]);
}
