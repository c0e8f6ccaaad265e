//! The model confidence set.

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::ChiSquared;

use crate::Error;

/// The bootstrap samples. Near 10%, a p-value's own standard error is then 0.003.
const SAMPLES: usize = 10_000;

/// Each model's mean loss in one stationary-bootstrap sample, from its running totals.
fn resampled_means(totals: &[Vec<f64>], random: &mut impl Rng) -> Vec<f64> {
    let length = totals[0].len() - 1;
    let ln_continuation = (-(length as f64).sqrt().recip()).ln_1p();
    let mut means = vec![0.0; totals.len()];
    let mut left = length;
    while left > 0 {
        let first = random.random_range(0..length);
        let size = left.min(1 + ((1.0 - random.random::<f64>()).ln() / ln_continuation) as usize);
        // A block wraps round the end.
        let end = (first + size).min(length);
        let wrapped = (first + size).saturating_sub(length);
        for (mean, total) in means.iter_mut().zip(totals) {
            *mean += (total[end] - total[first] + total[wrapped]) / length as f64;
        }
        left -= size;
    }
    means
}

/// The bootstrap's variance of a mean is a weighted sum of autocovariances. For uncorrelated losses
/// that variance is too small, and is distributed roughly as a χ². The results are its expectation
/// as a share of the true variance, and the χ²'s degrees of freedom.
fn variance_share_and_degrees(length: usize) -> (f64, f64) {
    let count = length as f64;
    // The probability that a block goes on for another date.
    let continuation = 1.0 - count.sqrt().recip();
    // The weight of each lag round the circle of dates (Politis and Romano, 1994, Lemma 1).
    let weight = |lag: usize| {
        let part = lag as f64 / count;
        (1.0 - part) * continuation.powi(lag as i32)
            + part * continuation.powi((length - lag) as i32)
    };
    let lost = (0..length).map(weight).sum::<f64>() / count;
    let squares = (0..length).map(|lag| weight(lag).powi(2)).sum::<f64>() / count;
    (1.0 - lost, (1.0 - lost).powi(2) / (squares - lost * lost))
}

/// Two models that are both still in the set.
struct Pair {
    model: usize,
    rival: usize,
    /// The bootstrap's standard error of the difference of their mean losses.
    std_error: f64,
}

/// The range statistic, which is the largest t-ratio of a pair's difference in mean loss, and that pair's worse model.
fn range_statistic(pairs: &[Pair], means: &[f64]) -> Option<(f64, usize)> {
    let t_ratio = |pair: &Pair| (means[pair.model] - means[pair.rival]) / pair.std_error;
    pairs
        .iter()
        .map(|pair| (t_ratio(pair), pair.model))
        .max_by(|(one, _), (other, _)| one.total_cmp(other))
}

/// Hansen, Lunde and Nason (2011): each model's p-value, from its losses on the same dates. The set at 90% holds
/// the models with a p-value of at least 0.1. The statistic is the range, and its distribution comes from 10,000 samples of the
/// stationary bootstrap, with a mean block of √T. Each sample's statistic allows for the bias and the noise of the
/// estimated variances, as a t distribution does for a normal one, so that the level holds with few dates too.
pub fn confidence_set(losses: &[impl AsRef<[f64]>], seed: u64) -> Result<Vec<f64>, Error> {
    let losses: Vec<&[f64]> = losses.iter().map(AsRef::as_ref).collect();
    let count = losses.len();
    let length = losses.first().map_or(0, |first| first.len());
    if length < 2
        || losses.iter().any(|own| own.len() != length || own.iter().any(|x| !x.is_finite()))
    {
        return Err(Error(
            "it needs finite losses on the same dates for each model, and at least two dates"
                .into(),
        ));
    }
    let means: Vec<f64> =
        losses.iter().map(|own| own.iter().sum::<f64>() / length as f64).collect();
    let running = |(own, mean): (&&[f64], &f64)| {
        let mut totals = vec![0.0];
        for (t, loss) in own.iter().enumerate() {
            totals.push(totals[t] + loss - mean);
        }
        totals
    };
    let totals: Vec<Vec<f64>> = losses.iter().zip(&means).map(running).collect();
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let samples: Vec<Vec<f64>> =
        (0..SAMPLES).map(|_| resampled_means(&totals, &mut random)).collect();
    let deviation = |i: usize, j: usize| {
        (samples.iter().map(|x| (x[i] - x[j]).powi(2)).sum::<f64>() / SAMPLES as f64)
            .sqrt()
            .max(f64::MIN_POSITIVE)
    };
    let mut pairs = Vec::new();
    for model in 0..count {
        for rival in (0..count).filter(|&rival| rival != model) {
            pairs.push(Pair { model, rival, std_error: deviation(model, rival) });
        }
    }
    let (share, degrees) = variance_share_and_degrees(length);
    let noise = ChiSquared::new(degrees).map_err(|error| Error(error.to_string()))?;
    let corrections: Vec<f64> =
        (0..SAMPLES).map(|_| (degrees / (share * random.sample(noise))).sqrt()).collect();
    let mut p_values = vec![1.0; count];
    let mut largest = 0.0_f64;
    while let Some((statistic, dropped)) = range_statistic(&pairs, &means) {
        let reaches = |(sample, correction): &(&Vec<f64>, &f64)| {
            range_statistic(&pairs, sample)
                .is_some_and(|(drawn, _)| drawn * **correction >= statistic)
        };
        largest = largest
            .max(samples.iter().zip(&corrections).filter(reaches).count() as f64 / SAMPLES as f64);
        p_values[dropped] = largest;
        pairs.retain(|pair| pair.model != dropped && pair.rival != dropped);
    }
    Ok(p_values)
}
