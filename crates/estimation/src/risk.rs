//! Tests of out-of-sample forecasts of risk. A *hit* is a loss beyond the value at risk.
//!
//! ```
//! use estimation::risk::{Zone, kupiec, traffic_light};
//! let hits: Vec<bool> = (0..250).map(|day| day % 25 == 0).collect();
//! assert!(kupiec(&hits, 0.01)?.p_value() < 0.01);
//! assert_eq!(traffic_light(&hits, 0.01)?, Zone::Red);
//! # Ok::<(), estimation::Error>(())
//! ```

use autodiff::dot;
use linalg_kit::Matrix;
use statrs::function::beta::checked_beta_reg;

use crate::Error;
use crate::hypothesis::Test;

/// The log-likelihood of so many hits and misses at rate p, with 0 ln 0 = 0.
fn bernoulli(hits: f64, misses: f64, p: f64) -> f64 {
    [(hits, p), (misses, 1.0 - p)]
        .into_iter()
        .filter(|term| term.0 > 0.0)
        .map(|(count, p)| count * p.ln())
        .sum()
}

fn at_best(hits: f64, misses: f64) -> f64 {
    bernoulli(hits, misses, hits / (hits + misses))
}

/// The hits and the misses.
fn count(hits: &[bool], level: f64) -> Result<(f64, f64), Error> {
    if hits.is_empty() || !(level > 0.0 && level < 1.0) {
        return Err(Error::Test("it needs forecasts, and a level between 0 and 1".into()));
    }
    let count = hits.iter().filter(|&&hit| hit).count();
    Ok((count as f64, (hits.len() - count) as f64))
}

/// Kupiec (1995): is the rate of hits the level?
pub fn kupiec(hits: &[bool], level: f64) -> Result<Test, Error> {
    let (hits, misses) = count(hits, level)?;
    Test::chi_squared(2.0 * (at_best(hits, misses) - bernoulli(hits, misses, level)).max(0.0), 1)
}

/// Christoffersen (1998): is a hit as likely after a hit as after a miss?
pub fn independence(hits: &[bool]) -> Result<Test, Error> {
    let moves = |from, to| hits.windows(2).filter(|pair| *pair == [from, to]).count() as f64;
    let (after_miss, after_hit) =
        ((moves(false, true), moves(false, false)), (moves(true, true), moves(true, false)));
    let pooled = at_best(after_miss.0 + after_hit.0, after_miss.1 + after_hit.1);
    Test::chi_squared(
        2.0 * (at_best(after_miss.0, after_miss.1) + at_best(after_hit.0, after_hit.1) - pooled)
            .max(0.0),
        1,
    )
}

/// Christoffersen (1998), conditional coverage: both of the above.
pub fn christoffersen(hits: &[bool], level: f64) -> Result<Test, Error> {
    Test::chi_squared(kupiec(hits, level)?.statistic() + independence(hits)?.statistic(), 2)
}

/// Engle and Manganelli (2004): do a constant, the last four hits or the value at risk predict a hit?
/// Regressors that are redundant, as when there are no hits, reduce the degrees of freedom.
pub fn dynamic_quantile(hits: &[bool], value_at_risk: &[f64], level: f64) -> Result<Test, Error> {
    const LAGS: usize = 4;
    if hits.len() != value_at_risk.len() || hits.len() < 3 * LAGS {
        return Err(Error::Test("it needs a dozen forecasts, each with its value at risk".into()));
    }
    let (surprise, length) =
        (hits.iter().map(|&hit| f64::from(hit) - level).collect::<Vec<_>>(), hits.len() - LAGS);
    let mut columns = vec![vec![1.0; length], value_at_risk[LAGS..].to_vec()];
    columns.extend((0..LAGS).map(|first| surprise[first..][..length].to_vec()));
    for column in &mut columns {
        let size = dot(column, column).sqrt().max(f64::MIN_POSITIVE);
        column.iter_mut().for_each(|x| *x /= size);
    }
    let products =
        Matrix::from_fn(columns.len(), columns.len(), |i, j| dot(&columns[i], &columns[j]));
    let eigen =
        products.symmetric_eigen().ok_or(Error::Test("a value at risk is not finite".into()))?;
    let moments: Vec<f64> = columns.iter().map(|column| dot(column, &surprise[LAGS..])).collect();
    let explained =
        eigen.map(|value| if value > 1e-10 { value.recip() } else { 0.0 }).quadratic(&moments);
    Test::chi_squared(
        explained / (level * (1.0 - level)),
        eigen.values.iter().filter(|&&value| value > 1e-10).count(),
    )
}

/// Is the mean zero? The variance is Newey and West's, with this many lags.
fn zero_mean(x: &[f64], lags: usize) -> Result<Test, Error> {
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    let centred: Vec<f64> = x.iter().map(|x| x - mean).collect();
    let later = (1..=lags.min(x.len()))
        .map(|lag| 2.0 * (1.0 - lag as f64 / (lags + 1) as f64) * dot(&centred[lag..], &centred));
    Test::chi_squared(
        (mean * x.len() as f64).powi(2) / (dot(&centred, &centred) + later.sum::<f64>()),
        1,
    )
}

/// McNeil and Frey (2000): on the days of hits, is loss less expected shortfall, in volatilities, zero
/// on average? It needs five hits.
pub fn expected_shortfall(excess_losses: &[f64]) -> Result<Test, Error> {
    if excess_losses.len() < 5 {
        Err(Error::Test("it needs five hits".into()))
    } else {
        zero_mean(excess_losses, 0)
    }
}

/// Diebold and Mariano (1995): do two forecasts have the same mean loss?
pub fn diebold_mariano(losses: &[f64], others: &[f64]) -> Result<Test, Error> {
    if losses.len() != others.len() {
        return Err(Error::Length { expected: losses.len(), found: others.len() });
    }
    zero_mean(
        &losses.iter().zip(others).map(|(a, b)| a - b).collect::<Vec<_>>(),
        (losses.len() as f64).cbrt() as usize,
    )
}

/// A zone of the Basel Committee's traffic light. It prints as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Zone {
    /// So few hits, or fewer, have a probability below 95%.
    Green,
    /// That probability is below 99.99%.
    Yellow,
    /// There are more hits.
    Red,
}

impl std::fmt::Display for Zone {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(match self {
            Self::Green => "green",
            Self::Yellow => "yellow",
            Self::Red => "red",
        })
    }
}

/// The zone of these hits.
pub fn traffic_light(hits: &[bool], level: f64) -> Result<Zone, Error> {
    let (hits, misses) = count(hits, level)?;
    Ok(match checked_beta_reg(misses, hits + 1.0, 1.0 - level).unwrap_or(1.0) {
        at_most if at_most < 0.95 || hits == 0.0 => Zone::Green,
        ..0.9999 => Zone::Yellow,
        _ => Zone::Red,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hits(count: usize) -> Vec<bool> {
        (0..250).map(|t| t % 20 == 7 && t / 20 < count).collect()
    }

    #[test]
    fn the_zones_are_basels() {
        assert_eq!(
            [4, 5, 9, 10].map(|count| traffic_light(&hits(count), 0.01).unwrap().to_string()),
            ["green", "yellow", "yellow", "red"]
        );
    }

    #[test]
    fn no_hits_and_isolated_hits_have_their_closed_forms() {
        let close = |test: Result<Test, Error>, value: f64| {
            assert!((test.unwrap().statistic() - value).abs() < 1e-6)
        };
        close(kupiec(&hits(0), 0.01), -500.0 * 0.99_f64.ln());
        close(christoffersen(&hits(0), 0.01), -500.0 * 0.99_f64.ln());
        close(dynamic_quantile(&hits(0), &[2.0; 250], 0.01), 246.0 * 0.01 / 0.99);
        close(kupiec(&hits(5), 0.01), 10.0 * 2_f64.ln() + 490.0 * (0.98_f64 / 0.99).ln());
        let entropy = |hits: f64, total: f64| {
            hits * (hits / total).ln() + (total - hits) * (1.0 - hits / total).ln()
        };
        close(independence(&hits(5)), 2.0 * (entropy(5.0, 244.0) - entropy(5.0, 249.0)));
    }
}
