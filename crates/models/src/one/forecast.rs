//! Forecasts of one series in closed form.

use estimation::Matrix;
use filters::one::Link;

use super::OneSeries;
use super::dynamics::Dynamics;
use super::moments::Exponential;
use crate::process::{Outlook, Prediction};

impl OneSeries {
    /// The expected variance is linear in the state, or its logarithm is a sum of independent news, whose
    /// generating functions multiply. Neither holds for APARCH, and a mean must be linear in the errors.
    pub(super) fn outlooks(&self, state: &[f64], horizon: usize) -> Option<Vec<Outlook>> {
        let filter = &self.filter;
        if !filter.mean().is_linear()
            || matches!(filter.equation().link(), Link::Power(power) if power != 2.0)
        {
            return None;
        }
        let (exponential, dynamics) = (Exponential::new(filter, None), Dynamics::new(filter));
        let (mut state, mut next, mut ln_factor) = (state.to_vec(), state.to_vec(), 0.0_f64);
        let (mut means, mut variances) = (Vec::new(), Vec::new());
        for response in dynamics.impulse_responses().take(horizon) {
            let (mean, scale) = filter.predict(&state);
            means.push(mean);
            variances.push(if self.has_variance {
                scale.squared() * ln_factor.exp() * self.spread.powi(2)
            } else {
                f64::INFINITY
            });
            ln_factor +=
                exponential.as_ref().map_or(0.0, |exponential| exponential.ln_mgf(&response, 0.0));
            filter.advance_expected(&state, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
        let effects = filter.mean().impulse_response(horizon);
        let totals: Vec<f64> = effects
            .iter()
            .scan(0.0, |total, x| Some(std::mem::replace(total, *total + x) + x))
            .collect();
        let through = |effects: &[f64], step: usize| {
            (0..=step)
                .filter(|&j| effects[j] != 0.0)
                .map(|j| effects[j].powi(2) * variances[step - j])
                .sum::<f64>()
        };
        let outlook = |step: usize| Outlook {
            step: Prediction::of_one(means[step], through(&effects, step)),
            cumulated: Matrix::from_rows(&[[through(&totals, step)]]),
        };
        Some((0..horizon).map(outlook).collect())
    }
}
