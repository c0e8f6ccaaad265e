//! The moments that a model implies.

use models::Result;
use serde::Deserialize;

use super::analysis::Analysis;
use crate::answer::Answer;
use crate::defaults;
use crate::fitted::Fitted;

/// The variance and kurtosis of the errors, and the autocorrelations of a power of their absolute values.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Moments {
    /// The power.
    pub power: f64,
    /// The number of autocorrelations.
    pub lags: usize,
    /// The seed, for moments without a closed form.
    pub seed: u64,
}

impl Default for Moments {
    fn default() -> Self {
        Self { power: defaults::MOMENTS_POWER, lags: defaults::MOMENTS_LAGS, seed: defaults::SEED }
    }
}

impl Analysis for Moments {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let fit = fitted.fit();
        let moments = fit.moments(self.power, self.lags, self.seed)?;
        let title = fit.title();
        Ok(Answer::of_summary(fit.moments_summary(&moments))
            .with_text(move || format!("{title}\n\n{moments}")))
    }
}
