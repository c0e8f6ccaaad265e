//! The generalised Pareto law of the largest losses.

use crate::Error;

/// The fewest excesses that are fitted.
const FEWEST: usize = 10;
/// Beyond these shapes the likelihood may have no bound: below at the largest excess, and above on ties.
const SHAPES: std::ops::Range<f64> = -1.0..4.0;

/// The largest tenth of some losses, as a generalised Pareto law above the next one (McNeil and Frey, 2000).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParetoTail {
    /// The share of the losses that it holds.
    pub share: f64,
    /// The loss at which it begins.
    pub threshold: f64,
    /// ξ.
    pub shape: f64,
    /// β.
    pub scale: f64,
}

/// The best shape and scale with this ratio of the two.
fn at_ratio(excesses: &[f64], ratio: f64) -> (f64, f64) {
    let term = |x: &f64| if ratio == 0.0 { *x } else { (ratio * x).ln_1p() / ratio };
    let scale = excesses.iter().map(term).sum::<f64>() / excesses.len() as f64;
    (ratio * scale, scale)
}

impl ParetoTail {
    /// By maximum likelihood, from losses in falling order.
    pub(crate) fn fit(losses: &[f64]) -> Result<Self, Error> {
        let count = losses.len() / 10;
        if count < FEWEST || losses[0] == losses[count] {
            return Err(Error(format!(
                "an extreme-value tail needs {} losses, of which the largest differ",
                10 * FEWEST
            )));
        }
        let excesses: Vec<f64> = losses[..count].iter().map(|loss| loss - losses[count]).collect();
        // The search is along ln(1 + ξx/β) at the largest excess x, which has no unit.
        let at = |position: f64| at_ratio(&excesses, position.exp_m1() / excesses[0]);
        let cost = |position: f64| match at(position) {
            (shape, scale) if SHAPES.contains(&shape) => scale.ln() + shape,
            _ => f64::MAX,
        };
        let grid =
            (-16..=32).map(|i| f64::from(i) / 2.0).map(|position| (position, cost(position)));
        let (mut best, mut least) = grid.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        for halvings in 2..28 {
            let step = 0.5_f64.powi(halvings);
            for position in [best - step, best + step] {
                let value = cost(position);
                if value < least {
                    (best, least) = (position, value);
                }
            }
        }
        let (shape, scale) = at(best);
        Ok(Self {
            share: count as f64 / losses.len() as f64,
            threshold: losses[count],
            shape,
            scale,
        })
    }

    pub(crate) fn value_at_risk(&self, level: f64) -> f64 {
        let depth = (self.share / level).ln();
        self.threshold
            + self.scale
                * if self.shape == 0.0 { depth } else { (self.shape * depth).exp_m1() / self.shape }
    }

    pub(crate) fn expected_shortfall(&self, level: f64) -> f64 {
        let Self { threshold, shape, scale, .. } = *self;
        if shape < 1.0 {
            (self.value_at_risk(level) + scale - shape * threshold) / (1.0 - shape)
        } else {
            f64::INFINITY
        }
    }
}
