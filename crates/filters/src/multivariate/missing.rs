//! Missing observations: dates on which only some of the series have a standardised residual.
//!
//! The density is the marginal density of the observed series o. In the recursion, each product
//! that involves a missing series m is replaced by its conditional expectation, which keeps a
//! correlation matrix positive definite:
//!
//! ```text
//! E(zₘ | zₒ)   = Rₘₒ Rₒₒ⁻¹ zₒ
//! Var(zₘ | zₒ) = c (Rₘₘ − Rₘₒ Rₒₒ⁻¹ Rₒₘ)
//! ```
//!
//! c is 1 under the normal distribution, and grows with the size of zₒ under the t.

use std::f64::consts::{FRAC_1_PI, FRAC_2_PI};

use autodiff::{Information, sum};
use linalg_kit::{lower_triangle, vech_index};

use crate::rows::PARTIAL;
use crate::{Real, Row};
use dists::Elliptical;

/// The variance of min(z, 0), for a standard normal z.
pub const NEGATIVE_PART_VARIANCE: f64 = 0.5 - 0.5 * FRAC_1_PI;

/// An approximation of E min(z, 0), from the mean and the variance of z. It is exact for a normal z
/// whose mean or variance is zero.
pub fn expected_negative_part<R: Real>(mean: R, variance: R) -> R {
    (mean - (mean.square() + variance * FRAC_2_PI).sqrt()) * 0.5
}

/// A row's values and, if it is a partial row, the flags that are 1 for each missing series.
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

/// The Fisher information in a row, where `matrix` is the vech of the covariance of all the series.
pub(super) fn information<R: Real>(
    distribution: &Elliptical<R>,
    row: Row<R>,
    matrix: &[R],
) -> Information<R> {
    let (values, missing) = split(row, distribution.series());
    let Some(missing) = missing else { return distribution.information(values, matrix) };
    // A missing series is made uncorrelated with scale 1, so that no parameter affects it.
    let entry = |((i, j), &x): ((usize, usize), &R)| {
        let kept = x * (missing[i].complement() * missing[j].complement());
        if i == j { kept + missing[i] * distribution.unit() } else { kept }
    };
    let matrix: Vec<R> = lower_triangle(values.len()).zip(matrix).map(entry).collect();
    observed_distribution(distribution, missing).information(values, &matrix)
}

/// The conditional moments of all the series, given the observed ones.
pub struct Expectation<R> {
    /// The conditional means. That of an observed series is its value.
    pub means: Vec<R>,
    /// The vech of the conditional covariance. The rows of the observed series are zero.
    pub covariance: Vec<R>,
    /// The marginal log density of the observed series.
    pub log_density: R,
}

impl<R: Real> Expectation<R> {
    /// Conditions on one series after another. A missing series is included with a weight of zero,
    /// so that the arithmetic is the same whichever series are missing.
    pub fn new(distribution: &Elliptical<R>, values: &[R], missing: &[R], matrix: &[R]) -> Self {
        let size = values.len();
        let mut means = vec![R::zero(); size];
        let mut remaining = matrix[..size * (size + 1) / 2].to_vec();
        let mut ln_determinant = R::zero();
        let mut quadratic = R::zero();
        for k in 0..size {
            let column: Vec<R> = (0..size).map(|i| remaining[vech_index(size, i, k)]).collect();
            let weight = missing[k].complement() / column[k];
            let surprise = values[k] - means[k];
            ln_determinant = ln_determinant + missing[k].complement() * column[k].ln();
            quadratic = quadratic + weight * surprise.square();
            let slopes: Vec<R> = column.iter().map(|&x| x * weight).collect();
            for i in 0..size {
                means[i] = means[i] + slopes[i] * surprise;
            }
            for (entry, (i, j)) in remaining.iter_mut().zip(lower_triangle(size)) {
                *entry = *entry - slopes[i] * column[j];
            }
        }
        let distribution = observed_distribution(distribution, missing);
        let inflation = distribution.inflation(quadratic);
        let entry = |((i, j), x): ((usize, usize), R)| x * (inflation * missing[i] * missing[j]);
        Self {
            means: (0..size).map(|i| values[i] + missing[i] * means[i]).collect(),
            covariance: lower_triangle(size).zip(remaining).map(entry).collect(),
            log_density: distribution.log_density(ln_determinant, quadratic),
        }
    }
}
