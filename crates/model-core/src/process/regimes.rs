//! The probabilities of hidden regimes along the data.

use estimation::Matrix;
use estimation::monte_carlo::Stream;
use filters::Chain;
use rand::RngExt;

use super::interface::Columns;
use crate::entries::square;

/// Each date's probabilities, one date after another.
pub struct Probabilities {
    predicted: Vec<f64>,
    filtered: Vec<f64>,
    pub smoothed: Vec<f64>,
    /// The expected number of moves between each pair, column by column.
    pub moves: Vec<f64>,
    count: usize,
}

impl Probabilities {
    /// Smooths the filter's output, by Kim (1994). `periods` are those from the date before a date to that date.
    pub fn new(
        chain: &Chain,
        predicted: Vec<f64>,
        filtered: Vec<f64>,
        periods: impl Fn(usize) -> usize,
    ) -> Self {
        let count = chain.count();
        let one_period = Matrix::from_fn(count, count, |i, j| chain.transition(i, j));
        let mut smoothed = filtered.clone();
        let mut moves = vec![0.0; count * count];
        for t in (1..filtered.len() / count).rev() {
            let longer = (1..periods(t)).fold(None, |power: Option<Matrix>, _| {
                Some(power.as_ref().unwrap_or(&one_period) * &one_period)
            });
            let transitions = longer.as_ref().unwrap_or(&one_period);
            let now = (t - 1) * count;
            smoothed[now..now + count].fill(0.0);
            for (at, (i, j)) in square(count).enumerate() {
                let arriving: f64 =
                    (0..count).map(|k| filtered[now + k] * transitions[(k, j)]).sum();
                let joint = filtered[now + i] * transitions[(i, j)] * smoothed[now + count + j]
                    / arriving.max(1e-300);
                smoothed[now + i] += joint;
                moves[at] += joint;
            }
        }
        Self { predicted, filtered, smoothed, moves, count }
    }

    /// `regime1` and so on for the predicted ones, and then `filtered_regime1` and `smoothed_regime1`.
    pub fn columns(&self) -> Columns {
        let mut columns = Vec::new();
        for (prefix, table) in
            [("", &self.predicted), ("filtered_", &self.filtered), ("smoothed_", &self.smoothed)]
        {
            for k in 0..self.count {
                columns.push((
                    format!("{prefix}regime{}", k + 1),
                    table.iter().skip(k).step_by(self.count).copied().collect(),
                ));
            }
        }
        columns
    }
}

pub fn draw_regime(probabilities: &[f64], stream: &mut Stream) -> usize {
    let mut left: f64 = stream.random();
    let passed = probabilities[..probabilities.len() - 1].iter().take_while(|&&probability| {
        left -= probability;
        left >= 0.0
    });
    passed.count()
}

/// The mean length of a stay in each of several regimes.
pub fn expected_durations(chain: &Chain) -> Vec<f64> {
    (0..chain.count())
        .filter(|_| chain.count() > 1)
        .map(|k| (1.0 - chain.transition(k, k)).recip())
        .collect()
}
