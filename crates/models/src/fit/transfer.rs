//! Fits that were made in another process, and came back in their saved form.

use super::Fit;
use crate::{Backtest, BacktestResult, Data, Result};

impl Fit {
    /// Gives a restored fit what saving leaves out: the very data that it had, and the time that it took.
    /// Unlike [`Self::apply`], it computes nothing anew, so every number stays as it was.
    #[doc(hidden)]
    pub fn reunited(mut self, data: &Data, seconds: f64) -> Result<Self> {
        self.core.data = Some(data.matched_to(self.series()).modelled_by(&self.model().spec)?);
        self.core.seconds = seconds;
        Ok(self)
    }
}

impl Backtest {
    /// Runs it with fits of its [windows](Self::windows) that were made elsewhere. `made` is asked by the
    /// end of a window. A fit that it lacks is made here, so the result is that of [`Self::run`].
    #[doc(hidden)]
    pub fn run_with_fits(
        &self,
        data: &Data,
        levels: &[f64],
        made: impl Fn(usize) -> Option<Fit> + Sync,
        progress: impl Fn(usize, usize) + Sync,
    ) -> Result<Vec<BacktestResult>> {
        self.run_reusing(data, levels, |origin| made(origin).map(|fit| fit.core), progress)
    }
}
