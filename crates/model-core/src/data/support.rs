//! The sizes of move that the data have shown, against which a prediction is judged.

use serde::{Deserialize, Serialize};

/// The moves in a stretch, whose mean size says how quiet it was.
const STRETCH: usize = 16;
/// The most that a predicted 1% loss may be, in largest observations. GJR at its bounds reaches 3.7.
const HIGHEST_LOSS: f64 = 5.0;
/// The most that a predicted mean may be, as a multiple of the largest observation.
const HIGHEST_MEAN: f64 = 3.0;
/// The least that it may be, in mean moves of the quietest stretch. About 4 is usual there.
const LOWEST_LOSS: f64 = 0.5;

/// How a prediction is out of range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    TooHigh,
    TooLow,
    /// In data whose signs cannot be foreseen, it leaves no room for a loss or for a gain.
    OneSided,
}

/// An `Extent` for each series. A model without data has none, and is not judged.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Support(Vec<Extent>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Extent {
    /// The largest absolute observation.
    largest: f64,
    /// The least mean move in a stretch, once there is a whole one. Moves of zero do not count.
    quietest: Option<f64>,
    last: Option<f64>,
    /// The total size and the number of the moves in the current stretch.
    stretch: (f64, usize),
    /// The moves' total size less the observations'. It is positive for returns, and not for levels.
    choppiness: f64,
}

impl Extent {
    #[inline(always)]
    fn observe(&mut self, value: f64) {
        let size = (value - self.last.replace(value).unwrap_or(value)).abs();
        if value.abs() > self.largest {
            self.largest = value.abs();
        }
        self.choppiness += size - value.abs();
        self.stretch = (self.stretch.0 + size, self.stretch.1 + usize::from(size > 0.0));
        if self.stretch.1 >= STRETCH {
            let mean = std::mem::take(&mut self.stretch).0 / STRETCH as f64;
            self.quietest = Some(self.quietest.map_or(mean, |least| least.min(mean)));
        }
    }
}

impl Support {
    pub(super) fn of<'a>(
        columns: impl Iterator<Item = &'a [f64]>,
        periods: impl Fn(usize) -> usize,
    ) -> Self {
        let extent = |column: &[f64]| {
            let mut extent = Extent::default();
            for (t, &value) in column.iter().enumerate() {
                if periods(t) > 0 {
                    extent.observe(value);
                }
            }
            extent
        };
        Self(columns.map(extent).collect())
    }

    /// For a fit that was saved without one: what a normal sample with these means and volatilities shows.
    pub fn around(predictions: &[(f64, f64)]) -> Self {
        let extent = |&(mean, volatility): &(f64, f64)| Extent {
            largest: mean.abs() + 4.0 * volatility,
            quietest: Some(0.2 * volatility),
            ..Extent::default()
        };
        Self(predictions.iter().map(extent).collect())
    }

    /// Takes in a row that is not missing.
    pub fn observe(&mut self, values: &[f64]) {
        for (extent, &value) in self.0.iter_mut().zip(values) {
            extent.observe(value);
        }
    }

    /// Takes in what other data have shown.
    pub fn widen(&mut self, other: &Self) {
        for (extent, other) in self.0.iter_mut().zip(&other.0) {
            extent.largest = extent.largest.max(other.largest);
            extent.quietest = extent.quietest.into_iter().chain(other.quietest).reduce(f64::min);
        }
    }

    /// Judges a series' predicted mean, and the distance from it to its 1% quantile.
    #[inline]
    pub fn fault(&self, series: usize, mean: f64, loss: f64) -> Option<Fault> {
        let Extent { largest, quietest, choppiness, .. } = *self.0.get(series)?;
        let quietest = quietest?;
        if loss.is_nan() || loss > HIGHEST_LOSS * largest || mean.abs() > HIGHEST_MEAN * largest {
            Some(Fault::TooHigh)
        } else if loss < LOWEST_LOSS * quietest {
            Some(Fault::TooLow)
        } else {
            (choppiness > 0.0 && mean.abs() >= loss).then_some(Fault::OneSided)
        }
    }
}
