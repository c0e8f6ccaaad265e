//! A test of the whole predicted distribution.

use statrs::distribution::{ContinuousCDF, Normal};

use crate::{Error, Finding};

/// With fewer probabilities, the χ² approximation is too rough.
const FEWEST: usize = 20;

/// Berkowitz (2001): do the normal scores of the probabilities have mean 0, variance 1 and no first
/// autocorrelation? Each of `probabilities` is the predicted probability of a return at most the
/// observed one. The statistic is a likelihood ratio.
pub fn berkowitz(probabilities: &[f64]) -> Result<Finding, Error> {
    if probabilities.len() < FEWEST || probabilities.iter().any(|p| !(0.0..=1.0).contains(p)) {
        return Err(Error(format!("it needs {FEWEST} probabilities, each from 0 to 1")));
    }
    let score = |p: &f64| Normal::standard().inverse_cdf(p.clamp(f64::EPSILON, 1.0 - f64::EPSILON));
    let scores: Vec<f64> = probabilities.iter().map(score).collect();
    let earlier = &scores[..scores.len() - 1];
    let later = &scores[1..];
    let count = later.len() as f64;
    let mean_product =
        |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / count;
    let mean = |a: &[f64]| a.iter().sum::<f64>() / count;
    let covariance = |a, b| mean_product(a, b) - mean(a) * mean(b);
    let residual_variance = covariance(later, later)
        - covariance(earlier, later).powi(2) / covariance(earlier, earlier);
    Finding::chi_squared(count * (mean_product(later, later) - residual_variance.ln() - 1.0), 3)
}
