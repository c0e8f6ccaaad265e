//! The EM algorithm of Ensor and Koev, for two regimes, written out by hand.

use linalg_kit::vech_index;

use super::sector_panel::{PER_SECTOR, SERIES, correlation};

const MOST_ROUNDS: usize = 200;
/// It ends when no parameter moves by more.
const SETTLED: f64 = 1e-5;

/// Step 4: the weighted second moments, rescaled to correlations and averaged within each pair of sectors.
fn sector_means(dates: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let size =
        |i: usize| dates.iter().zip(weights).map(|(z, w)| w * z[i] * z[i]).sum::<f64>().sqrt();
    let sizes: Vec<f64> = (0..SERIES).map(size).collect();
    let mut totals = vec![0.0; 6];
    for (z, weight) in dates.iter().zip(weights) {
        let mut sums = [0.0; 3];
        for i in 0..SERIES {
            sums[i / PER_SECTOR] += z[i] / sizes[i];
        }
        for (g, h) in linalg_kit::lower_triangle(3) {
            totals[vech_index(3, g, h)] += weight * sums[g] * sums[h];
        }
    }
    let count = PER_SECTOR as f64;
    let mean = |((g, h), total): ((usize, usize), f64)| {
        if g == h { (total - count) / (count * (count - 1.0)) } else { total / (count * count) }
    };
    linalg_kit::lower_triangle(3).zip(totals).map(mean).collect()
}

/// Steps 2 to 4. It leaves the smoothed probabilities of the first date in `first`.
fn round(dates: &[Vec<f64>], values: &[f64], first: &mut [f64; 2]) -> Option<Vec<f64>> {
    let roots = [correlation(&values[..6]).cholesky()?, correlation(&values[6..12]).cholesky()?];
    let moves = [[values[12], 1.0 - values[12]], [1.0 - values[13], values[13]]];
    let (mut predicted, mut filtered) = (vec![*first], Vec::new());
    for (t, z) in dates.iter().enumerate() {
        let deviance = roots
            .each_ref()
            .map(|root| root.ln_determinant() + root.whiten(z).iter().map(|x| x * x).sum::<f64>());
        let joint = [0, 1]
            .map(|r| predicted[t][r] * (0.5 * (deviance[0].min(deviance[1]) - deviance[r])).exp());
        let now = joint.map(|x| x / (joint[0] + joint[1]));
        predicted.push([0, 1].map(|r| now[0] * moves[0][r] + now[1] * moves[1][r]));
        filtered.push(now);
    }
    let (mut smoothed, mut counts) = (filtered.clone(), [[0.0; 2]; 2]);
    for t in (0..dates.len() - 1).rev() {
        for from in 0..2 {
            let pairs = [0, 1].map(|to| {
                filtered[t][from] * moves[from][to] * smoothed[t + 1][to] / predicted[t + 1][to]
            });
            smoothed[t][from] = pairs[0] + pairs[1];
            counts[from] = [counts[from][0] + pairs[0], counts[from][1] + pairs[1]];
        }
    }
    *first = smoothed[0];
    let [low, high] =
        [0, 1].map(|r| sector_means(dates, &smoothed.iter().map(|p| p[r]).collect::<Vec<_>>()));
    Some(
        [low, high, (0..2).map(|r| counts[r][r] / (counts[r][0] + counts[r][1])).collect()]
            .concat(),
    )
}

/// From each date's standardised residuals and the paper's starting values, in the order of the panel's `TRUTH`.
pub(super) fn estimates(dates: &[Vec<f64>]) -> Option<Vec<f64>> {
    let sample = sector_means(dates, &vec![1.0; dates.len()]);
    let [low, high]: [Vec<f64>; 2] =
        [0.8, 1.2].map(|factor| sample.iter().map(|x| factor * x).collect());
    let (mut values, mut first) = ([low, high, vec![0.7; 2]].concat(), [0.5; 2]);
    for _ in 0..MOST_ROUNDS {
        let next = round(dates, &values, &mut first)?;
        if next.iter().zip(&values).all(|(new, old)| (new - old).abs() < SETTLED) {
            return Some(next);
        }
        values = next;
    }
    None
}
