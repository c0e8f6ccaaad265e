//! Each asset's part in a portfolio's next risk.

use super::losses::{OneStepRisk, moments};
use crate::Result;
use model_core::process::{Prediction, Process};

/// The relative change of a weight by which a mixture's value at risk is differentiated.
const STEP: f64 = 1e-5;
/// The most series whose contributions are found by differences. With more, the differences take too long.
const MOST_DIFFERENTIATED: usize = 100;

/// An asset's weight times the derivative of a risk with respect to that weight. The parts sum to the whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contribution {
    /// To the next period's volatility.
    pub volatility: f64,
    /// To its value at risk. Where that is simulated or resampled, it is shared out as the volatility is.
    pub value_at_risk: f64,
}

/// `level` is given if the value at risk has the model's closed form.
pub(super) fn contributions(
    (process, state): (&dyn Process, &[f64]),
    prediction: &Prediction,
    weights: &[f64],
    value_at_risk: f64,
    level: Option<f64>,
) -> Result<Vec<Contribution>> {
    let (mean, volatility) = moments(prediction, weights);
    let covariances = prediction.covariance.times(weights);
    let level = level.filter(|_| {
        process.standard_distribution().is_none() && weights.len() <= MOST_DIFFERENTIATED
    });
    let contribution = |i: usize| {
        let own = weights[i] * covariances[i] / volatility;
        let mut part = own / volatility * (value_at_risk + mean) - weights[i] * prediction.mean[i];
        if let Some(level) = level {
            let moved = |step: f64| -> Result<f64> {
                let mut weights = weights.to_vec();
                weights[i] *= 1.0 + step;
                let losses = OneStepRisk::new(process, &weights, level)?.at(
                    process,
                    state,
                    moments(prediction, &weights),
                )?;
                Ok(losses.map_or(f64::NAN, |losses| losses.value_at_risk))
            };
            part = (moved(STEP)? - moved(-STEP)?) / (2.0 * STEP);
        }
        Ok(Contribution { volatility: own, value_at_risk: part })
    };
    (0..weights.len()).map(contribution).collect()
}
