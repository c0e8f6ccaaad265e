//! The test of constant correlation.

use autodiff::dot;
use estimation::Matrix;
use estimation::hypothesis::wald;

use crate::moments::{second_moments, symmetric};

/// The lags of the test of constant correlation: a week of daily returns.
pub(super) const TEST_LAGS: usize = 5;

/// A test of constant correlation, after Engle and Sheppard (2001): once the residuals are whitened, the products of
/// pairs should not predict their own later values. The variance of the statistic is robust to fat tails.
pub(super) fn constant_correlation(
    columns: &[Vec<f64>],
) -> Result<estimation::hypothesis::Test, estimation::Error> {
    // Zeros in place of missing residuals would show as a change of the correlation.
    let is_complete = |t: &usize| columns.iter().all(|z| !z[*t].is_nan());
    let dates: Vec<usize> = (0..columns[0].len()).filter(is_complete).collect();
    let columns: &[Vec<f64>] =
        &columns.iter().map(|z| dates.iter().map(|&t| z[t]).collect()).collect::<Vec<_>>();
    if dates.len() <= columns.len() + TEST_LAGS {
        return Err(estimation::Error::Test("too few dates have all the series".into()));
    }
    let singular = || estimation::Error::Test("the correlation is singular".into());
    let root = symmetric(&second_moments(columns), columns.len())
        .symmetric_eigen()
        .ok_or_else(singular)?
        .map(|value| value.sqrt().recip());
    let white: Vec<Vec<f64>> = (0..columns[0].len())
        .map(|t| root.times(&columns.iter().map(|z| z[t]).collect::<Vec<_>>()))
        .collect();
    let over_pairs = |t: usize, lag: usize| {
        let products: Vec<f64> = white[t].iter().zip(&white[t - lag]).map(|(a, b)| a * b).collect();
        products.iter().sum::<f64>().powi(2) - dot(&products, &products)
    };
    let terms: Vec<Vec<f64>> = (1..=TEST_LAGS)
        .map(|lag| (TEST_LAGS..white.len()).map(|t| over_pairs(t, lag)).collect())
        .collect();
    wald(
        &terms.iter().map(|terms| terms.iter().sum()).collect::<Vec<_>>(),
        &Matrix::from_fn(TEST_LAGS, TEST_LAGS, |i, j| dot(&terms[i], &terms[j])),
    )
}
