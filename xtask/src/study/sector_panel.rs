//! The 63 stocks of Ensor and Koev, in three sectors and two regimes, at the estimates of their Table 3.

use estimation::monte_carlo::Stream;
use models::{Matrix, Mean, Model, Rsdc};
use rand::RngExt;

pub(super) const SERIES: usize = 63;
pub(super) const PER_SECTOR: usize = 21;
pub(super) const LENGTH: usize = 1004;
const SECTORS: [&str; 3] = ["energy", "finance", "technology"];

/// Each regime's correlations, as the vech of a matrix of sectors, and then the chances of staying in it.
pub(super) const TRUTH: [(&str, f64); 14] = [
    ("R1[energy,energy]", 0.354),
    ("R1[energy,finance]", 0.093),
    ("R1[energy,technology]", 0.023),
    ("R1[finance,finance]", 0.480),
    ("R1[finance,technology]", 0.119),
    ("R1[technology,technology]", 0.149),
    ("R2[energy,energy]", 0.644),
    ("R2[energy,finance]", 0.170),
    ("R2[energy,technology]", 0.142),
    ("R2[finance,finance]", 0.525),
    ("R2[finance,technology]", 0.361),
    ("R2[technology,technology]", 0.674),
    ("P[1,1]", 0.834),
    ("P[2,2]", 0.830),
];

pub(super) fn model(margin: Model) -> Model {
    let sector = |i: usize| (format!("y{}", i + 1), SECTORS[i / PER_SECTOR]);
    Rsdc::new().margin(margin.mean(Mean::Zero)).groups((0..SERIES).map(sector))
}

/// The matrix of all series, from the vech of that of the sectors.
pub(super) fn correlation(of_sectors: &[f64]) -> Matrix {
    let entry =
        |i: usize, j: usize| of_sectors[linalg_kit::vech_index(3, i / PER_SECTOR, j / PER_SECTOR)];
    Matrix::from_fn(SERIES, SERIES, |i, j| if i == j { 1.0 } else { entry(i, j) })
}

/// A column of standard normal errors for each series, and the regimes, which the library's simulation keeps hidden.
pub(super) fn errors(length: usize, stream: &mut Stream) -> Option<(Vec<Vec<f64>>, Vec<usize>)> {
    let values = TRUTH.map(|entry| entry.1);
    let roots = [correlation(&values[..6]).cholesky()?, correlation(&values[6..12]).cholesky()?];
    let (mut columns, mut regimes) = (vec![Vec::new(); SERIES], Vec::new());
    let mut regime = usize::from(stream.random_bool(0.5));
    for _ in 0..length {
        let draws = [(); SERIES].map(|()| stream.sample(rand_distr::StandardNormal));
        for (column, z) in columns.iter_mut().zip(roots[regime].factor().times(&draws)) {
            column.push(z);
        }
        regimes.push(regime);
        if !stream.random_bool(values[12 + regime]) {
            regime = 1 - regime;
        }
    }
    Some((columns, regimes))
}
