//! A fit made ready for a forecast, with its regressors' coming values.

use std::sync::Arc;

use super::fitted::Fitted;
use crate::{Error, Result, Series};
use model_core::process::Stepper;

impl Fitted {
    /// The rows of regressors after the last observation that a forecast depends on.
    pub(super) fn coming_rows(&self, horizon: usize) -> usize {
        match (
            self.names.regressors_end() > self.names.series.len(),
            self.model.spec.has_current_regressors(),
        ) {
            (false, _) => 0,
            (true, true) => horizon,
            (true, false) => horizon - 1,
        }
    }

    /// The regressors' values for each step. A step whose values are in the state already has none.
    fn schedule(&self, horizon: usize, future: &[Series]) -> Result<Vec<Vec<f64>>> {
        if future.is_empty() {
            return Ok(Vec::new());
        }
        let names = [&self.names.regressors[..], &self.names.variance_regressors].concat();
        if let Some(other) = future.iter().find(|given| !names.iter().any(|n| n == given.name())) {
            let name = other.name();
            return Err(Error::Usage(format!("`future=` has \"{name}\", which is no regressor")));
        }
        let rows = self.coming_rows(horizon);
        let mut steps = vec![Vec::new(); horizon];
        for name in &names {
            let given = future.iter().rfind(|given| given.name() == name);
            let values = given.into_iter().flat_map(Series::values);
            let known: Vec<f64> = values.map_while(|x| x.filter(|x| x.is_finite())).collect();
            if known.len() < rows {
                return Err(Error::Data(format!(
                    "a horizon of {horizon} needs {rows} coming values of \"{name}\", and `future=` has {}",
                    known.len()
                )));
            }
            for (step, value) in steps[horizon - rows..].iter_mut().zip(known) {
                step.push(value);
            }
        }
        Ok(steps)
    }

    /// The fit with a process that serves only to draw and to forecast, up to a horizon.
    pub(super) fn looking_ahead(&self, horizon: usize, future: &[Series]) -> Result<Self> {
        let coming = self.schedule(horizon, future)?;
        let mut ahead = self.clone();
        if let Some(process) = self.one_series() {
            let (process, state) = process.ahead(self.state(), horizon, coming);
            (ahead.process, ahead.stepper) = (Arc::new(process), Stepper::new(state));
        }
        Ok(ahead)
    }
}
