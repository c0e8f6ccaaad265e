//! Tests of the value at risk: are the hits as frequent as the level, and unpredictable?

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::finding::{SAMPLES, simulated_p_value};
use crate::hits::{Hits, LAGS, check, standardised};
use crate::{Error, Finding};

/// Statistics that differ by less than this are equal but for rounding.
const TIE: f64 = 1e-9;

/// Kupiec (1995): is the rate of hits the level?
pub fn kupiec(hits: &[bool], level: f64) -> Result<Finding, Error> {
    check(hits, level)?;
    Finding::chi_squared(Hits::new(hits).coverage(level), 1)
}

/// Christoffersen (1998): is a hit as likely after a hit as after a miss?
pub fn independence(hits: &[bool]) -> Result<Finding, Error> {
    Finding::chi_squared(Hits::new(hits).dependence(), 1)
}

/// Christoffersen (1998), conditional coverage: [`kupiec`] and [`independence`] together.
pub fn christoffersen(hits: &[bool], level: f64) -> Result<Finding, Error> {
    Finding::chi_squared(kupiec(hits, level)?.statistic + independence(hits)?.statistic, 2)
}

fn regressor(hits: &[bool], value_at_risk: &[f64]) -> Result<Vec<f64>, Error> {
    if hits.len() != value_at_risk.len() || hits.len() < 3 * LAGS {
        return Err(Error("it needs a dozen forecasts, each with its value at risk".into()));
    }
    if value_at_risk.iter().any(|x| !x.is_finite()) {
        return Err(Error("a value at risk is not finite".into()));
    }
    Ok(standardised(value_at_risk))
}

/// Engle and Manganelli (2004): do a constant, the last four hits or the value at risk predict a hit?
/// Regressors that are redundant, as when there are no hits, reduce the degrees of freedom.
pub fn dynamic_quantile(
    hits: &[bool],
    value_at_risk: &[f64],
    level: f64,
) -> Result<Finding, Error> {
    let regressor = regressor(hits, value_at_risk)?;
    check(hits, level)?;
    let (statistic, rank) = Hits::new(hits).predictability(&regressor, level);
    Finding::chi_squared(statistic, rank)
}

/// The result of [`simulated_p_values`], with a field for each test.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimulatedPValues {
    /// The p-value of [`kupiec`].
    pub kupiec: f64,
    /// The p-value of [`independence`].
    pub independence: f64,
    /// The p-value of [`christoffersen`].
    pub christoffersen: f64,
    /// The p-value of [`dynamic_quantile`], if there are enough forecasts for that test.
    pub dynamic_quantile: Option<f64>,
}

/// The share of 1,999 samples of independent hits, at the level, in which each statistic is at least
/// the observed one. The values at risk are held as they are.
pub fn simulated_p_values(
    hits: &[bool],
    value_at_risk: &[f64],
    level: f64,
    seed: u64,
) -> Result<SimulatedPValues, Error> {
    check(hits, level)?;
    let regressor = regressor(hits, value_at_risk).ok();
    let statistics = |hits: &Hits| {
        let coverage = hits.coverage(level);
        let dependence = hits.dependence();
        let predictability = regressor.as_ref().map_or(0.0, |x| {
            let (statistic, _) = hits.predictability(x, level);
            statistic
        });
        [coverage, dependence, coverage + dependence, predictability]
    };
    let observed = statistics(&Hits::new(hits));
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut reached = [0; 4];
    for _ in 0..SAMPLES {
        let drawn = statistics(&Hits::draw(hits.len(), level, &mut random));
        for test in 0..4 {
            reached[test] += usize::from(drawn[test] >= observed[test] - TIE);
        }
    }
    let [kupiec, independence, christoffersen, dynamic] = reached.map(simulated_p_value);
    let dynamic_quantile = regressor.map(|_| dynamic);
    Ok(SimulatedPValues { kupiec, independence, christoffersen, dynamic_quantile })
}
