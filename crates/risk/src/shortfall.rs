//! Tests of the expected shortfall.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::finding::{SAMPLES, simulated_p_value};
use crate::hits::{Hits, check};
use crate::{Error, Finding};

/// With fewer hits, too many bootstrap samples repeat a single value.
const FEWEST_HITS: usize = 5;

fn mean(x: &[f64]) -> f64 {
    x.iter().sum::<f64>() / x.len() as f64
}

fn t_ratio(x: &[f64]) -> f64 {
    let mean = mean(x);
    let count = x.len() as f64;
    let squares: f64 = x.iter().map(|x| (x - mean).powi(2)).sum();
    mean / (squares / (count - 1.0) / count).sqrt()
}

/// McNeil and Frey (2000): on the days of hits, is the loss less the expected shortfall, in
/// volatilities, above zero on average? It is one-sided, so only a shortfall that is too small is
/// rejected. The statistic is a t-ratio, and its p-value is bootstrapped. It needs five hits.
pub fn expected_shortfall(excess_losses: &[f64], seed: u64) -> Result<Finding, Error> {
    let count = excess_losses.len();
    if count < FEWEST_HITS {
        return Err(Error("it needs five hits".into()));
    }
    let statistic = t_ratio(excess_losses);
    if !statistic.is_finite() {
        return Err(Error("the excess losses are all equal, or one is not finite".into()));
    }
    let centre = mean(excess_losses);
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut sample = vec![0.0; count];
    let mut reached = 0;
    for _ in 0..SAMPLES {
        sample.fill_with(|| excess_losses[random.random_range(0..count)] - centre);
        reached += usize::from(t_ratio(&sample) >= statistic);
    }
    Ok(Finding { statistic, degrees_of_freedom: count - 1, p_value: simulated_p_value(reached) })
}

/// Acerbi and Székely's (2014) second test: Z = 1 − the mean of hit × loss/(level × shortfall), which is zero on
/// average if the forecasts are right. It is one-sided, so only too little risk is rejected. Its p-value is simulated,
/// with hits at the level, and losses beyond each value at risk that are exponential with the predicted mean.
pub fn acerbi_szekely(
    returns: &[f64],
    value_at_risk: &[f64],
    shortfall: &[f64],
    level: f64,
    seed: u64,
) -> Result<Finding, Error> {
    let count = returns.len();
    if value_at_risk.len() != count || shortfall.len() != count {
        return Err(Error("each return needs its value at risk and its shortfall".into()));
    }
    let hits: Vec<bool> = returns.iter().zip(value_at_risk).map(|(y, limit)| -y > *limit).collect();
    check(&hits, level)?;
    if !(0..count)
        .all(|t| shortfall[t] > 0.0 && (returns[t] + value_at_risk[t] + shortfall[t]).is_finite())
    {
        return Err(Error("it needs finite values, and shortfalls that are positive".into()));
    }
    let z_statistic = |ratios: f64| 1.0 - ratios / (level * count as f64);
    let statistic =
        z_statistic(Hits::new(&hits).days.iter().map(|&t| -returns[t] / shortfall[t]).sum());
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut reached = 0;
    for _ in 0..SAMPLES {
        let mut ratios = 0.0;
        for t in Hits::draw(count, level, &mut random).days {
            let excess = -(1.0 - random.random::<f64>()).ln() * (shortfall[t] - value_at_risk[t]);
            ratios += (value_at_risk[t] + excess) / shortfall[t];
        }
        reached += usize::from(z_statistic(ratios) <= statistic);
    }
    Ok(Finding { statistic, degrees_of_freedom: 0, p_value: simulated_p_value(reached) })
}
