//! Plain historical simulation: the window's own returns are the distribution of the next.

use autodiff::dot;
use risk::LossSample;

use super::day::Day;
use super::forecaster::{Predicted, Task, sample_moments};
use crate::Result;

/// Each forecast at each level. Over several periods, the window's sums overlap.
pub(super) fn days(task: &Task) -> Result<Vec<Vec<Day>>> {
    let Task { plan, data, weights, levels } = task;
    let mut values = data.buffer();
    let horizon = plan.horizon;
    let returns: Vec<Option<f64>> = (0..data.len())
        .map(|t| {
            Some(data.row(t, &mut values))
                .filter(|row| row.kind == 0)
                .map(|row| dot(weights, row.values))
        })
        .collect();
    let sums: Vec<Option<f64>> =
        returns.windows(horizon).map(|stretch| stretch.iter().copied().sum()).collect();
    let mut days = Vec::new();
    for first in (plan.window..sums.len()).step_by(horizon) {
        plan.model().spec.interrupt.check()?;
        let past = sums
            .get(plan.window_before(first).start..(first + 1).saturating_sub(horizon))
            .unwrap_or_default();
        let past: Vec<f64> = past.iter().flatten().copied().collect();
        if let (Some(realised), Ok(distribution)) =
            (sums[first], LossSample::new(past.iter().map(|y| -y)))
        {
            let predicted = Predicted {
                moments: sample_moments(&past),
                ..Predicted::of_distribution(&distribution, levels, (0.0, 1.0), realised)
            };
            days.push(predicted.days(first + horizon - 1, realised, f64::NAN));
        }
    }
    Ok(days)
}
