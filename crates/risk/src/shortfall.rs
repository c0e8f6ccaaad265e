//! Tests of the expected shortfall.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::finding::{SAMPLES, simulated_p_value};
use crate::{Error, Finding};

/// With fewer hits, too many bootstrap samples repeat a single value.
const FEWEST_HITS: usize = 5;

fn mean(x: &[f64]) -> f64 {
    x.iter().sum::<f64>() / x.len() as f64
}

fn t_ratio(x: &[f64]) -> f64 {
    let (mean, count) = (mean(x), x.len() as f64);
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
