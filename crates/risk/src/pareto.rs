//! The generalised Pareto distribution of the largest losses.

use crate::Error;

/// The tail holds one loss in this many, as in McNeil and Frey (2000).
pub(crate) const LOSSES_PER_EXCESS: usize = 10;
/// The grid that the search starts from, in steps of a half.
const GRID_HALVES: std::ops::RangeInclusive<i32> = -16..=32;
/// The best grid point is refined by steps of ½ to these powers. The last is near the root of the
/// machine precision.
const HALVINGS: std::ops::Range<i32> = 2..28;

/// The fewest excesses that are fitted.
const FEWEST_EXCESSES: usize = 10;
/// The shapes that are searched. Outside them the likelihood may be unbounded: at the largest
/// excess for a lower shape, and at tied losses for a higher one.
const SHAPES: std::ops::Range<f64> = -1.0..4.0;

/// A generalised Pareto distribution for the excesses of the largest tenth of some losses over the
/// next largest loss (McNeil and Frey, 2000).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParetoTail {
    /// The share of the losses that are in the tail.
    pub share: f64,
    /// The loss at which the tail begins.
    pub threshold: f64,
    /// The shape, ξ.
    pub shape: f64,
    /// The scale, β.
    pub scale: f64,
}

/// The shape and the scale that maximise the likelihood, given the ratio of the shape to the scale.
fn at_ratio(excesses: &[f64], ratio: f64) -> (f64, f64) {
    let term = |x: &f64| if ratio == 0.0 { *x } else { (ratio * x).ln_1p() / ratio };
    let scale = excesses.iter().map(term).sum::<f64>() / excesses.len() as f64;
    (ratio * scale, scale)
}

impl ParetoTail {
    /// Fits the tail by maximum likelihood, to losses in falling order.
    pub(crate) fn fit(losses: &[f64]) -> Result<Self, Error> {
        let count = losses.len() / LOSSES_PER_EXCESS;
        if count < FEWEST_EXCESSES || losses[0] == losses[count] {
            return Err(Error(format!(
                "an extreme-value tail needs {} losses, of which the largest differ",
                LOSSES_PER_EXCESS * FEWEST_EXCESSES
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
            GRID_HALVES.map(|i| f64::from(i) / 2.0).map(|position| (position, cost(position)));
        let (mut best, mut least) =
            grid.min_by(|(_, one), (_, other)| one.total_cmp(other)).unwrap_or_default();
        for halvings in HALVINGS {
            let step = 0.5_f64.powi(halvings);
            for position in [best - step, best + step] {
                let value = cost(position);
                if value < least {
                    best = position;
                    least = value;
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
