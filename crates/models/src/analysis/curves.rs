//! The curves by which a fit is judged by eye.

use dists::{Law, Residual};

use super::fitted::Fitted;
use crate::process::{Dynamics, white_residuals};
use crate::{Error, Result};

impl Fitted {
    pub(crate) fn quantile_pairs(&self, count: usize) -> Result<Vec<(f64, f64)>> {
        let (law, spread) = self
            .process
            .standard_law()
            .filter(|_| self.names.series.len() == 1)
            .unwrap_or((Law::normal(), 1.0));
        let mut residuals: Vec<f64> = white_residuals(self.process.as_ref(), self.data()?)?
            .iter()
            .map(|row| row[0])
            .collect();
        residuals.sort_by(f64::total_cmp);
        let (length, half) = (residuals.len(), (count / 2).clamp(1, residuals.len() * 20));
        let from_end = (0..half).map(|i| {
            ((length as f64 / 2.0).powf(i as f64 / half as f64) as usize).clamp(1, length) - 1
        });
        let ranks: std::collections::BTreeSet<usize> =
            from_end.flat_map(|rank| [rank, length - 1 - rank]).collect();
        ranks
            .into_iter()
            .map(|rank| {
                Ok((law.quantile((rank as f64 + 0.5) / length as f64)? / spread, residuals[rank]))
            })
            .collect()
    }

    pub(crate) fn news_impact(&self, residuals: &[f64]) -> Result<Vec<f64>> {
        let process = self.one_series().ok_or_else(|| {
            Error::Usage(format!("{} has no news impact curve", self.model.kind()))
        })?;
        let (mut state, mut next) = (self.state().to_vec(), self.state().to_vec());
        let level = Dynamics::new(&process.filter)
            .long_run()
            .filter(|_| self.names.variance_regressors.is_empty());
        state.iter_mut().zip(level.unwrap_or_default()).for_each(|(x, level)| *x = level);
        let scale = process.filter.predict(&state).1;
        let impact = |&z: &f64| {
            process.filter.advance_by(
                &state,
                Residual { error: z * process.volatility(&state), scale },
                None,
                &mut next,
            );
            let volatility = Some(process.volatility(&next)).filter(|x| x.is_finite());
            volatility.ok_or_else(|| {
                Error::Data(format!(
                    "the variance after a residual of {z} is not positive and finite"
                ))
            })
        };
        residuals.iter().map(impact).collect()
    }
}
