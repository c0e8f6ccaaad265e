//! The curves by which a fit is judged by eye.

use dists::{Law, Residual};

use super::dynamics::Dynamics;
use crate::{Error, Fit, Result};

impl Fit {
    /// For a QQ plot: the law's quantile and the standardised residual, at up to `count` ranks that are
    /// dense in the tails.
    pub fn quantile_pairs(&self, count: usize) -> Result<Vec<(f64, f64)>> {
        let (law, spread) = self
            .process
            .standard_law()
            .filter(|_| self.series().len() == 1)
            .unwrap_or((Law::normal(), 1.0));
        let mut residuals: Vec<f64> =
            self.process.white_residuals(self.data()?)?.iter().map(|row| row[0]).collect();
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

    /// The news impact curve: the next volatility after each standardised residual, when the
    /// volatility is at its long-run level, or at its last if it has none.
    ///
    /// ```
    /// use models::Gjr;
    /// let model = Gjr::new().set("omega", 0.1).set("alpha1", 0.03).set("gamma1", 0.1).set("beta1", 0.8);
    /// let impact = model.specify(1)?.news_impact(&[-3.0, 3.0])?;
    /// assert!(impact[0] > impact[1]);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn news_impact(&self, residuals: &[f64]) -> Result<Vec<f64>> {
        let process = self
            .one_series()
            .map_err(|kind| Error::Usage(format!("{kind} has no news impact curve")))?;
        let (mut state, mut next) = (self.state.clone(), self.state.clone());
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
