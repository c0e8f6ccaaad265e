//! Simulated losses whose last step is integrated, not drawn, which leaves less Monte Carlo error.

use dists::Law;

use super::losses::Losses;
use model_core::process::Process;

/// The intervals in the table. Interpolation then moves a quantile by a few parts in 100,000.
const INTERVALS: usize = 4096;
/// Newton's steps from the sample's own quantile. A few are usually enough, but a quantile that is too far out in a fat
/// tail makes the first step overshoot, and the way back is slow.
const FEWEST_STEPS: usize = 3;
const MOST_STEPS: usize = 20;
/// The steps end once one is below this share of the Monte Carlo error.
const NEGLIGIBLE_STEP: f64 = 0.1;

/// Much of the error comes from rare paths with a high volatility, and a small sample that has none would understate it.
/// So the error allows for one more path, whose probability of a larger loss is this many standard deviations from the
/// other paths'. That adds up to 38% to the error of 1,000 paths, and 4% to that of 10,000.
const UNSEEN_DEVIATIONS: f64 = 30.0;
/// The most that this probability is taken to be.
const UNSEEN_PROBABILITY: f64 = 0.15;

/// The law of one series' standardised return, tabulated evenly in z/(1 + |z|).
pub(super) struct LastStep {
    /// The distribution function and the partial mean.
    table: Vec<[f64; 2]>,
    /// The reported volatility at a scale of 1.
    spread: f64,
}

impl LastStep {
    pub(super) fn new(process: &dyn Process, weights: &[f64]) -> Option<Self> {
        let ((law, spread), &[weight]) = (process.standard_distribution()?, weights) else {
            return None;
        };
        let law: Law = if weight < 0.0 { law.mirrored() } else { law };
        let entry = |i: usize| {
            let u = 2.0 * i as f64 / INTERVALS as f64 - 1.0;
            let z = u / (1.0 - u.abs());
            if z.is_finite() {
                [law.cdf(z), law.partial_mean(z)]
            } else {
                [f64::from(z > 0.0), 0.0]
            }
        };
        law.has_moment(1.0).then(|| Self { table: (0..=INTERVALS).map(entry).collect(), spread })
    }

    /// The distribution function, the partial mean and the density.
    fn at(&self, z: f64) -> [f64; 3] {
        let (squeeze, half) = ((1.0 + z.abs()).recip(), INTERVALS as f64 / 2.0);
        let position = (z * squeeze + 1.0) * half;
        let i = (position as usize).min(INTERVALS - 1);
        let ([low, high], share) = ([self.table[i], self.table[i + 1]], position - i as f64);
        let between = |k: usize| low[k] + share * (high[k] - low[k]);
        [between(0), between(1), (high[0] - low[0]) * half * squeeze * squeeze]
    }

    /// The losses of the mixture of each path's law, given by its mean and its volatility.
    pub(super) fn losses(&self, paths: &[(f64, f64)], level: f64, drawn: Losses) -> Losses {
        let (count, mut found) = (paths.len() as f64, drawn);
        for steps in 1..=MOST_STEPS {
            let (mut beyond, mut squares, mut density, mut excess) = (0.0, 0.0, 0.0, 0.0);
            for &(mean, volatility) in paths {
                let scale = volatility / self.spread;
                let z = (-found.value_at_risk - mean) / scale;
                let [probability, partial, slope] = self.at(z);
                beyond += probability;
                squares += probability * probability;
                density += slope / scale;
                excess += scale * (z * probability - partial);
            }
            let variation = (squares - beyond * beyond / count).max(0.0);
            let unseen = (UNSEEN_DEVIATIONS * (variation / count).sqrt()).min(UNSEEN_PROBABILITY);
            let step = (beyond - level * count) / density;
            found = Losses {
                value_at_risk: found.value_at_risk + step,
                shortfall: found.value_at_risk + excess / (level * count),
                error: (variation + unseen * unseen).sqrt() / density,
            };
            if steps >= FEWEST_STEPS && step.abs() <= NEGLIGIBLE_STEP * found.error {
                break;
            }
        }
        let is_close = (found.value_at_risk - drawn.value_at_risk).abs() <= 10.0 * drawn.error;
        if is_close && found.shortfall.is_finite() { found } else { drawn }
    }
}
