//! What happened to a backtest's fits.

use super::fitted::Fitted;
use crate::Error;
use model_core::warning::{WarningCode, Warnings};

#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub(super) title: String,
    /// The observations after the first window, or their stretches under a longer horizon.
    pub(super) periods: usize,
    pub(super) fits: usize,
    pub(super) failed_fits: usize,
    pub(super) breakdowns: usize,
    /// The observations that should have had a forecast, and had no usable one.
    pub(super) without_forecast: Vec<usize>,
    /// The first fit that was refused, and the end of its window.
    pub(super) refusal: Option<(Error, String)>,
    /// Each kind of warning: the fits that had it, and the first one's text.
    pub(super) kinds: Vec<(WarningCode, usize, String)>,
}

impl Tally {
    /// `end` names the window's last observation.
    pub(super) fn count(&mut self, fit: Result<&Fitted, &Error>, end: impl Fn() -> String) {
        self.fits += 1;
        let fitted = match fit {
            Ok(fitted) => fitted,
            Err(error) => {
                self.failed_fits += 1;
                self.refusal.get_or_insert_with(|| (error.clone(), end()));
                return;
            }
        };
        self.failed_fits += usize::from(!fitted.estimates.converged());
        if self.title.is_empty() {
            self.title = fitted.title();
        }
        for (i, (code, text)) in fitted.warnings.iter().enumerate() {
            if code == WarningCode::NotConverged || fitted.warnings.codes[..i].contains(&code) {
                continue;
            }
            match self.kinds.iter_mut().find(|kind| kind.0 == code) {
                Some(kind) => kind.1 += 1,
                None => {
                    self.kinds.push((code, 1, format!("first in the window to {}: {text}", end())))
                }
            }
        }
    }

    pub(super) fn warnings(&self, scored: usize) -> Warnings {
        let Self { fits, failed_fits, breakdowns, .. } = *self;
        let mut warnings = Warnings::default();
        if failed_fits == fits && fits > 0 {
            warnings.push(WarningCode::NotConverged, format!("none of the {fits} fits converged"));
        } else if failed_fits > 0 {
            let cause = self
                .refusal
                .as_ref()
                .map(|(error, end)| format!(". In the window to {end}, {error}"));
            let text = format!(
                "{failed_fits} of {fits} fits failed, and the previous estimates were kept"
            );
            warnings.push(WarningCode::FailedFits, text + &cause.unwrap_or_default());
        }
        if breakdowns > 0 {
            let text = format!(
                "on {breakdowns} days the volatility was far outside anything that the data support, and the model was refitted at once"
            );
            warnings.push(WarningCode::Breakdown, text);
        }
        if scored < self.periods {
            let text = format!(
                "{} of {} forecasts are not scored, since they span a gap or have no sound forecast",
                self.periods - scored,
                self.periods
            );
            warnings.push(WarningCode::Unscored, text);
        }
        for (code, count, text) in &self.kinds {
            warnings.push(*code, format!("in {count} of {fits} fits, {text}"));
        }
        warnings
    }
}
