//! Refusing a request before the fit that it needs, which may take long.

use super::Fit;
use crate::analysis;
use crate::analysis::Fitted;
use crate::{Cancel, Data, Error, Model, Result, catalogue};
use model_core::data::Names;

/// The most series in a dry run, whose cost grows with the square of their number.
const MOST_REHEARSED: usize = 50;

impl Model {
    /// Checks the options of a forecast of `series` series, as [`Fit::forecast`] and its results would.
    pub fn check_forecast(
        &self,
        series: usize,
        horizon: usize,
        level: f64,
        weights: Option<&[f64]>,
        paths: Option<usize>,
    ) -> Result<()> {
        analysis::check_forecast(series.max(1), horizon, level, weights, paths)
    }

    /// Checks that a fit to these data would allow [`Fit::spillover_bootstrap`].
    pub fn check_spillover_bootstrap(&self, data: &Data, samples: usize) -> Result<()> {
        analysis::check_bootstrap(catalogue::estimator(&self.spec, &data.names)?.as_ref(), samples)
    }

    /// Tries some work on a stand-in for the fit to these data, and fails if it is wrong usage.
    ///
    /// The stand-in has the model's starting values, and long work on it is cancelled at once.
    ///
    /// ```
    /// use models::{Dcc, samples};
    /// let data = samples::ecb(&["USD", "JPY"])?;
    /// assert!(Dcc::new().rehearse(&data, |fit| fit.moments(2.0, 10, 1)).is_err());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn rehearse<T>(&self, data: &Data, work: impl FnOnce(&Fit) -> Result<T>) -> Result<()> {
        catalogue::estimator(&self.spec, &data.names)?;
        // Without a stand-in, the work on the real fit still refuses whatever is wrong.
        let Ok(stand_in) = self.stand_in(data) else { return Ok(()) };
        let cancel = Cancel::new();
        cancel.cancel();
        match work(&stand_in.cancellable(&cancel)) {
            Err(error @ Error::Usage(_)) => Err(error),
            _ => Ok(()),
        }
    }

    fn stand_in(&self, data: &Data) -> Result<Fit> {
        let first: Vec<usize> = (0..data.series().len().min(MOST_REHEARSED)).collect();
        let mut data = data.window(0..2).arranged(&first);
        // A model cannot be specified with regressors, so the stand-in only bears their names.
        let names = data.names.clone();
        data.columns.truncate(first.len());
        data.names = Names { series: names.series.clone(), ..Names::default() };
        let mut model = self.clone();
        model.spec.fixed.clear();
        model.spec.options.target = None;
        for parameter in catalogue::estimator(&model.spec, &data.names)?.parameters(None)? {
            if !parameter.is_fixed {
                model = model.set(parameter.name, parameter.start);
            }
        }
        let estimator = catalogue::estimator(&model.spec, &data.names)?;
        let given = estimator.specify()?;
        let fitted = Fitted::assemble(&model, &data.names, estimator, given)?.apply(&data)?;
        Ok(Fit::new(Fitted { names, ..fitted }))
    }
}
