//! The ways from a [`Model`] to its fits.

use super::Fit;
use crate::analysis::Fitted;
use crate::{Backtest, Input, Model, ModelParameter, Result, catalogue};
use model_core::data::Names;
use model_core::limits;

impl Model {
    /// Estimates the parameters that are not fixed, by maximum likelihood.
    ///
    /// A search that does not converge still returns its best point: see [`crate::Estimates::converged`].
    pub fn fit(&self, data: impl Input) -> Result<Fit> {
        Ok(Fit::new(Fitted::estimate(self, &data.to_data()?, None)?))
    }

    /// The model at the values that are [set](Self::set), for this many series and without data, to
    /// simulate it or find its moments. The mean's parameters default to zero.
    ///
    /// ```
    /// let fit = models::Garch::new().set("omega", 0.1).set("alpha1", 0.1).set("beta1", 0.8).specify(1)?;
    /// assert!((fit.next_volatility()[0] - 1.0).abs() < 1e-12);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn specify(&self, series: usize) -> Result<Fit> {
        Ok(Fit::new(Fitted::specify(self, series)?))
    }

    /// A backtest that fits each `window` of observations and forecasts the next. By default it refits
    /// every 25 observations, at the level 0.01.
    pub fn backtest(&self, window: usize) -> Backtest {
        Backtest::new(self, window)
    }

    /// The parameters that a fit to these data would have, with their bounds and starting values.
    ///
    /// ```
    /// use models::{Garch, Role, samples};
    /// let beta = Garch::new().parameters(samples::ecb(&["USD"])?)?.remove(3);
    /// assert_eq!((beta.name.as_str(), beta.role, beta.lower), ("beta1", Role::Persistence, 0.0));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn parameters(&self, data: impl Input) -> Result<Vec<ModelParameter>> {
        let data = data.to_data()?.modelled_by(&self.spec)?;
        let estimator = catalogue::estimator(&self.spec, &data.names)?;
        if self.has_distribution() {
            model_core::data::check_sample(&data, 1)?;
        }
        estimator.parameters(Some(&data))
    }

    /// The parameters that the model has without data, for this number of series of unit variance. It also checks the options.
    pub fn parameters_for(&self, series: usize) -> Result<Vec<ModelParameter>> {
        limits::check("the number of series", series, 1, limits::SERIES)?;
        catalogue::estimator(&self.spec, &Names::numbered(series))?.parameters(None)
    }
}
