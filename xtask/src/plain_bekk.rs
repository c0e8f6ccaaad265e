//! A bivariate BEKK(1,1) written out by hand, for errors that the library does not simulate, for
//! numerical derivatives, and as the bare pass of a benchmark.

use models::Matrix;

/// vech C, vec A and vec B.
pub(crate) type Parameters = [f64; 11];

const STEP: f64 = 1e-4;

/// The next vech H.
pub(crate) fn advance(p: &Parameters, h: [f64; 3], e: [f64; 2]) -> [f64; 3] {
    let news = [p[3] * e[0] + p[4] * e[1], p[5] * e[0] + p[6] * e[1]];
    let own = |i: usize, j: usize| {
        p[i] * (h[0] * p[j] + h[1] * p[j + 1]) + p[i + 1] * (h[1] * p[j] + h[2] * p[j + 1])
    };
    [
        p[0] * p[0] + news[0] * news[0] + own(7, 7),
        p[0] * p[1] + news[0] * news[1] + own(7, 9),
        p[1] * p[1] + p[2] * p[2] + news[1] * news[1] + own(9, 9),
    ]
}

/// Errors are the symmetric root of H times independent draws.
pub(crate) fn simulate(
    p: &Parameters,
    length: usize,
    mut draw: impl FnMut() -> f64,
) -> Vec<Vec<f64>> {
    let (mut h, mut columns) = ([10.0, 0.0, 10.0_f64], vec![Vec::new(); 2]);
    for t in 0..length + 500 {
        let (z, root) = ([draw(), draw()], (h[0] * h[2] - h[1] * h[1]).sqrt());
        let e = [(h[0] + root) * z[0] + h[1] * z[1], h[1] * z[0] + (h[2] + root) * z[1]]
            .map(|x| x / (h[0] + h[2] + 2.0 * root).sqrt());
        columns.iter_mut().zip(e).filter(|_| t >= 500).for_each(|(column, e)| column.push(e));
        h = advance(p, h, e);
    }
    columns
}

/// Each observation's log density, less its constant, started at the sample's second moments.
fn terms(p: Parameters, first: [f64; 3], y: &[Vec<f64>]) -> impl Iterator<Item = f64> {
    y[0].iter().zip(&y[1]).scan(first, move |state, (&a, &b)| {
        let h = std::mem::replace(state, advance(&p, *state, [a, b]));
        let determinant = h[0] * h[2] - h[1] * h[1];
        Some(
            -0.5 * (determinant.ln()
                + (h[2] * a * a - 2.0 * h[1] * a * b + h[0] * b * b) / determinant),
        )
    })
}

/// The outer product of the scores, and minus the Hessian, by central differences.
pub(crate) fn numerical(p: &Parameters, y: &[Vec<f64>]) -> (Matrix, Matrix) {
    let first = [(0, 0), (0, 1), (1, 1)]
        .map(|(i, j)| y[i].iter().zip(&y[j]).map(|(a, b)| a * b).sum::<f64>() / y[0].len() as f64);
    let at = |axes: &[usize], step: f64| {
        terms(std::array::from_fn(|i| p[i] + if axes.contains(&i) { step } else { 0.0 }), first, y)
    };
    let sides: Vec<[Vec<f64>; 2]> =
        (0..11).map(|i| [STEP, -STEP].map(|step| at(&[i], step).collect())).collect();
    let scores =
        Matrix::from_fn(11, y[0].len(), |i, t| (sides[i][0][t] - sides[i][1][t]) / (2.0 * STEP));
    let centre = 2.0 * at(&[], 0.0).sum::<f64>();
    let bends: Vec<f64> =
        sides.iter().map(|sides| sides.iter().flatten().sum::<f64>() - centre).collect();
    let bend = |i: usize, j: usize| match i.cmp(&j) {
        std::cmp::Ordering::Less => 0.0,
        std::cmp::Ordering::Equal => bends[i] / 2.0,
        std::cmp::Ordering::Greater => {
            (at(&[i, j], STEP).chain(at(&[i, j], -STEP)).sum::<f64>()
                - centre
                - bends[i]
                - bends[j])
                / 2.0
        }
    };
    let lower = Matrix::from_fn(11, 11, bend);
    // A diagonal entry of C at zero has no score. A unit in its place keeps it out of the inverse.
    let mut outer = &scores * &scores.transpose();
    (0..11).filter(|&i| p[i] == 0.0 && i < 3).for_each(|i| outer[(i, i)] += 1.0);
    (outer, &(&lower + &lower.transpose()) * -STEP.powi(-2))
}
