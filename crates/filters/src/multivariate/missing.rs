//! Dates on which only some of the series have a standardised residual.
//!
//! The density is that of the series that have one. In the news, each product that is not observed is replaced
//! by its expectation given those that are, which keeps a correlation matrix positive definite.

use std::f64::consts::{FRAC_1_PI, FRAC_2_PI};

use autodiff::{Information, sum};
use linalg_kit::{lower_triangle, vech_index};

use crate::rows::PARTIAL;
use crate::{Real, Row};
use dists::Elliptical;

/// The variance of min(z, 0), for a standard normal z.
pub const NEGATIVE_PART_VARIANCE: f64 = 0.5 - 0.5 * FRAC_1_PI;

/// E min(z, 0), nearly. It is exact for a normal z with a mean or a variance of zero.
pub fn expected_negative_part<R: Real>(mean: R, variance: R) -> R {
    (mean - (mean.square() + variance * FRAC_2_PI).sqrt()) * 0.5
}

/// A row's values, and the flags of the missing ones if it has any.
#[inline(always)]
pub(super) fn split<R>(row: Row<'_, R>, size: usize) -> (&[R], Option<&[R]>) {
    (&row.values[..size], (row.kind == PARTIAL).then(|| &row.values[size..]))
}

/// The distribution of the series that are observed.
pub(super) fn observed_distribution<R: Real>(
    distribution: &Elliptical<R>,
    missing: &[R],
) -> Elliptical<R> {
    distribution.among(sum(missing.iter().map(|flag| flag.complement())))
}

/// The information in a row with this covariance.
pub(super) fn information<R: Real>(
    distribution: &Elliptical<R>,
    row: Row<R>,
    matrix: &[R],
) -> Information<R> {
    let (values, missing) = split(row, distribution.series());
    let Some(missing) = missing else { return distribution.information(values, matrix) };
    // A missing series becomes one that no parameter touches.
    let entry = |((i, j), &x): ((usize, usize), &R)| {
        let kept = x * (missing[i].complement() * missing[j].complement());
        if i == j { kept + missing[i] * distribution.unit() } else { kept }
    };
    let matrix: Vec<R> = lower_triangle(values.len()).zip(matrix).map(entry).collect();
    observed_distribution(distribution, missing).information(values, &matrix)
}

/// What the observed series say about all.
pub struct Expectation<R> {
    /// An observed series has its own value.
    pub means: Vec<R>,
    /// As a vech. The rows of the observed series are zero.
    pub covariance: Vec<R>,
    /// That of the observed series.
    pub log_density: R,
}

impl<R: Real> Expectation<R> {
    /// Conditions on one series after another. A missing one takes its turn with a weight of zero.
    pub fn new(distribution: &Elliptical<R>, values: &[R], missing: &[R], matrix: &[R]) -> Self {
        let size = values.len();
        let (mut means, mut left) =
            (vec![R::zero(); size], matrix[..size * (size + 1) / 2].to_vec());
        let (mut ln_determinant, mut quadratic) = (R::zero(), R::zero());
        for k in 0..size {
            let column: Vec<R> = (0..size).map(|i| left[vech_index(size, i, k)]).collect();
            let (weight, surprise) = (missing[k].complement() / column[k], values[k] - means[k]);
            ln_determinant = ln_determinant + missing[k].complement() * column[k].ln();
            quadratic = quadratic + weight * surprise.square();
            let slopes: Vec<R> = column.iter().map(|&x| x * weight).collect();
            for i in 0..size {
                means[i] = means[i] + slopes[i] * surprise;
            }
            for (entry, (i, j)) in left.iter_mut().zip(lower_triangle(size)) {
                *entry = *entry - slopes[i] * column[j];
            }
        }
        let distribution = observed_distribution(distribution, missing);
        let inflation = distribution.inflation(quadratic);
        let entry = |((i, j), x): ((usize, usize), R)| x * (inflation * missing[i] * missing[j]);
        Self {
            means: (0..size).map(|i| values[i] + missing[i] * means[i]).collect(),
            covariance: lower_triangle(size).zip(left).map(entry).collect(),
            log_density: distribution.log_density(ln_determinant, quadratic),
        }
    }
}
