//! The curves by which a fit is judged by eye.

use dists::{Distribution, Residual};

use super::fitted::Fitted;
use super::losses::{moments, probability_below};
use crate::{Error, Result};
use model_core::process::{ResidualPool, run};
use univariate::process::Dynamics;

impl Fitted {
    /// A mixture of regimes has another distribution on each date, so its residuals are mapped to the normal distribution's.
    fn plotted_residuals(&self) -> Result<Vec<f64>> {
        let process = self.process.as_ref();
        let data = self.data()?;
        if self.names.series.len() > 1 || process.mixture(self.state(), &[1.0]).is_none() {
            return Ok(ResidualPool::of_complete_dates(process, data)?
                .rows
                .iter()
                .map(|row| row[0])
                .collect());
        }
        let mut probabilities = Vec::new();
        run(process, data, |state, row, _| {
            if row.kind == 0 {
                let (mean, volatility) = moments(&process.predict(state), &[1.0]);
                probabilities.extend(probability_below(
                    process,
                    state,
                    &[1.0],
                    row.values[0] - mean,
                    volatility,
                ));
            }
        })?;
        let score = |p: f64| {
            Ok(Distribution::normal().quantile(p.clamp(f64::MIN_POSITIVE, 1.0 - f64::EPSILON))?)
        };
        probabilities.into_iter().map(score).collect()
    }

    pub(crate) fn quantile_pairs(&self, count: usize) -> Result<Vec<(f64, f64)>> {
        self.model.spec.require_distribution("a QQ plot")?;
        let (distribution, spread) = self
            .process
            .standard_distribution()
            .filter(|_| self.names.series.len() == 1)
            .unwrap_or((Distribution::normal(), 1.0));
        let mut residuals = self.plotted_residuals()?;
        residuals.sort_by(f64::total_cmp);
        let length = residuals.len();
        let half = (count / 2).clamp(1, residuals.len() * 20);
        let from_end = (0..half).map(|i| {
            ((length as f64 / 2.0).powf(i as f64 / half as f64) as usize).clamp(1, length) - 1
        });
        let ranks: std::collections::BTreeSet<usize> =
            from_end.flat_map(|rank| [rank, length - 1 - rank]).collect();
        ranks
            .into_iter()
            .map(|rank| {
                Ok((
                    distribution.quantile((rank as f64 + 0.5) / length as f64)? / spread,
                    residuals[rank],
                ))
            })
            .collect()
    }

    pub(crate) fn news_impact(&self, residuals: &[f64]) -> Result<Vec<f64>> {
        let process = self.one_series().ok_or_else(|| {
            Error::Usage(format!("{} has no news impact curve", self.model.kind()))
        })?;
        let mut state = self.state().to_vec();
        let mut next = self.state().to_vec();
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
