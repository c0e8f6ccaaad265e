//! Tests of hypotheses and of residuals. Each statistic is asymptotically χ².
//!
//! ```
//! let wave: Vec<f64> = (0..200).map(|t| (f64::from(t) / 5.0).sin()).collect();
//! assert!(estimation::hypothesis::ljung_box(&wave, 10, 0)?.p_value() < 1e-6);
//! # Ok::<(), estimation::Error>(())
//! ```

use linalg_kit::Matrix;

pub use crate::chi_squared::{Test, wald};
use crate::{Error, Estimates};

/// Rounding and the tolerance of the searches may leave a model's log-likelihood this far below
/// that of a model nested in it.
const NESTING_SLACK: f64 = 1e-4;

/// Σ term(aᵢ, bᵢ). Eight partial sums let the loop vectorise.
#[inline(always)]
fn sum_of(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let length = a.len().min(b.len());
    let (a, a_rest) = a[..length].as_chunks::<8>();
    let (b, b_rest) = b[..length].as_chunks::<8>();
    let mut partials = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for i in 0..8 {
            partials[i] += term(a[i], b[i]);
        }
    }
    a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).chain(partials).sum()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of(a, b, |a, b| a * b)
}

fn total(x: &[f64]) -> f64 {
    sum_of(x, x, |x, _| x)
}

fn centred(x: &[f64]) -> Vec<f64> {
    let mean = total(x) / x.len() as f64;
    x.iter().map(|x| x - mean).collect()
}

fn require_length(length: usize, needed: usize) -> Result<(), Error> {
    if length >= needed {
        Ok(())
    } else {
        Err(Error::Test(format!("it needs {needed} observations, not {length}")))
    }
}

/// The likelihood ratio test of a model against one that is nested in it, both fitted to the same
/// data. The test is conservative when the restriction lies on a bound.
pub fn likelihood_ratio(general: &Estimates, nested: &Estimates) -> Result<Test, Error> {
    let gain = general.log_likelihood() - nested.log_likelihood();
    if general.degrees_of_freedom() <= nested.degrees_of_freedom() || gain < -NESTING_SLACK {
        return Err(Error::Test("the second model is not nested in the first".into()));
    }
    Test::chi_squared(
        2.0 * gain.max(0.0),
        general.degrees_of_freedom() - nested.degrees_of_freedom(),
    )
}

/// The sample autocorrelations, from lag 1.
pub fn autocorrelations(x: &[f64], lags: usize) -> Result<Vec<f64>, Error> {
    require_length(x.len(), lags.saturating_add(2))?;
    let x = centred(x);
    let total = Some(dot(&x, &x))
        .filter(|total| total.is_normal())
        .ok_or(Error::Test("the series is constant".into()))?;
    Ok((1..=lags).map(|lag| dot(&x[lag..], &x) / total).collect())
}

/// The Ljung and Box (1978) test of no autocorrelation. `fitted` is the number of estimated
/// parameters to subtract from the degrees of freedom.
pub fn ljung_box(x: &[f64], lags: usize, fitted: usize) -> Result<Test, Error> {
    let n = x.len() as f64;
    let total: f64 = autocorrelations(x, lags)?
        .iter()
        .zip(1..)
        .map(|(r, lag)| r * r / (n - f64::from(lag)))
        .sum();
    Test::chi_squared(n * (n + 2.0) * total, lags.saturating_sub(fitted))
}

/// The Hosking (1980) multivariate portmanteau test of no auto- or cross-correlation. `fitted` is
/// the number of estimated parameters to subtract from the degrees of freedom.
pub fn portmanteau<C: AsRef<[f64]>>(
    series: &[C],
    lags: usize,
    fitted: usize,
) -> Result<Test, Error> {
    let size = series.len();
    let length = series.iter().map(|x| x.as_ref().len()).min().unwrap_or(0);
    require_length(length, lags.saturating_add(size + 1))?;
    let series: Vec<_> = series.iter().map(|x| centred(&x.as_ref()[..length])).collect();
    let products =
        |lag: usize| Matrix::from_fn(size, size, |i, j| dot(&series[i][lag..], &series[j]));
    let inverse =
        products(0).cholesky().ok_or(Error::Test("the series are collinear".into()))?.inverse();
    let term = |lag: usize| {
        let product = products(lag);
        dot(product.as_slice(), inverse.sandwich(&product).as_slice()) / (length - lag) as f64
    };
    let total: f64 = (1..=lags).map(term).sum();
    Test::chi_squared((length as f64).powi(2) * total, (size * size * lags).saturating_sub(fitted))
}

/// n R² from the regression of `y` on a constant and the columns.
fn lagrange_multiplier(y: &[f64], columns: &[&[f64]]) -> Result<Test, Error> {
    let n = y.len() as f64;
    let y = centred(y);
    let variance = dot(&y, &y) / n;
    let totals: Vec<f64> = columns.iter().map(|x| total(x)).collect();
    let moments: Vec<f64> = columns.iter().map(|x| dot(x, &y)).collect();
    let product =
        |i: usize, j: usize| variance * (dot(columns[i], columns[j]) - totals[i] * totals[j] / n);
    wald(&moments, &Matrix::from_fn(columns.len(), columns.len(), product))
}

/// The Engle (1982) ARCH-LM test that past squared residuals do not predict the next squared
/// residual.
pub fn arch_lm(residuals: &[f64], lags: usize) -> Result<Test, Error> {
    require_length(residuals.len(), lags.saturating_mul(2).saturating_add(2))?;
    let squares: Vec<f64> = residuals.iter().map(|z| z * z).collect();
    let lagged: Vec<&[f64]> =
        (1..=lags).map(|lag| &squares[lags - lag..squares.len() - lag]).collect();
    lagrange_multiplier(&squares[lags..], &lagged)
}

/// The Engle and Ng (1993) joint sign bias test: the last residual's sign and signed size do not
/// predict the next squared residual.
pub fn sign_bias(residuals: &[f64]) -> Result<Test, Error> {
    require_length(residuals.len(), 6)?;
    let last = |term: fn(f64) -> f64| {
        residuals[..residuals.len() - 1].iter().map(|&z| term(z)).collect::<Vec<_>>()
    };
    let squares: Vec<f64> = residuals[1..].iter().map(|z| z * z).collect();
    lagrange_multiplier(
        &squares,
        &[&last(|z| f64::from(z < 0.0)), &last(|z| z.min(0.0)), &last(|z| z.max(0.0))],
    )
}

/// The Jarque and Bera (1980) test that the skewness and the kurtosis are those of the normal
/// distribution.
pub fn jarque_bera(x: &[f64]) -> Result<Test, Error> {
    require_length(x.len(), 4)?;
    let n = x.len() as f64;
    let x = centred(x);
    let squares: Vec<f64> = x.iter().map(|x| x * x).collect();
    let variance = total(&squares) / n;
    let skewness = dot(&squares, &x) / n / variance.powf(1.5);
    let kurtosis = dot(&squares, &squares) / n / variance.powi(2);
    Test::chi_squared(n / 6.0 * (skewness.powi(2) + (kurtosis - 3.0).powi(2) / 4.0), 2)
}
