//! A fitted model, and what can be done with it. Each method hands its work to an analysis.

mod analyses;
mod compare;
mod display;
mod entry;
mod feed;
mod hypotheses;
mod live;
mod position;
mod precheck;
mod renaming;
mod resuming;
mod saved;
mod summary;
mod transfer;

use estimation::{Covariance, Estimates};

use crate::analysis::Fitted;
use crate::{Cancel, Data, Input, Model, Result, Role, WarningCode};
pub use compare::{LikelihoodRatio, Ranking, compare};
pub use feed::{Feed, Taken};
pub use live::Live;
use position::Position;

/// A model with its parameters, its start-up values and its last state. It prints as a table.
#[derive(Clone)]
pub struct Fit {
    core: Fitted,
    position: Position,
    /// The lags of the portmanteau tests.
    test_lags: usize,
}

/// The lags of the portmanteau tests, unless others are chosen.
const TEST_LAGS: usize = 10;

impl Fit {
    pub(crate) fn new(mut core: Fitted) -> Self {
        // An update goes on after these rows, so the state must have seen them.
        for (day, value) in core.data.as_ref().map(Data::slow_after_last_price).unwrap_or_default()
        {
            core.meet_slow(value, day);
        }
        Self {
            position: core.data.as_ref().map(Position::after).unwrap_or_default(),
            core,
            test_lags: TEST_LAGS,
        }
    }

    /// The same parameters and start-up values, run over other data without refitting. If the data
    /// extend the sample, earlier output is unchanged. Series are matched by name, and otherwise in order.
    ///
    /// ```
    /// use models::{Garch, samples};
    /// let data = samples::ecb(&["USD"])?;
    /// let early = Garch::new().fit(data.window(0..5000))?;
    /// assert_eq!(early.apply(&data)?.parameter("beta1")?, early.parameter("beta1")?);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn apply(&self, data: impl Input) -> Result<Self> {
        Ok(Self::new(self.core.apply(&data.to_data()?.matched_to(self.series()))?))
    }

    /// The same fit, with standard errors from another estimator. It needs the data that it was fitted to.
    ///
    /// ```
    /// use models::{Covariance, Garch, samples};
    /// let robust = Garch::new().fit(samples::ecb(&["USD"])?)?;
    /// let classical = robust.with_covariance(Covariance::Hessian)?;
    /// assert!(classical.estimates().get("beta1")?.std_error() < robust.estimates().get("beta1")?.std_error());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn with_covariance(&self, estimator: Covariance) -> Result<Self> {
        let model = self.model().clone().covariance(estimator);
        let core =
            Fitted::estimate(&model, self.core.own_data()?, Some(&self.estimates().values()))?;
        Ok(Self {
            core: Fitted { gaps: self.gaps(), ..core },
            position: self.position.clone(),
            test_lags: self.test_lags,
        })
    }

    /// Lets a switch stop this fit's forecasts, simulations and other long work.
    #[must_use]
    pub fn cancellable(mut self, cancel: &Cancel) -> Self {
        self.core.model = self.core.model.cancellable(cancel);
        self
    }

    /// The name that was given to the last observation, such as its date.
    pub fn origin(&self) -> Option<&str> {
        self.position.origin.as_deref()
    }

    /// Names the last observation. The name is saved with the fit.
    #[must_use]
    pub fn with_origin(mut self, origin: impl Into<String>) -> Self {
        self.position.origin = Some(origin.into());
        self
    }

    /// Whether the data were prices, so that [`Live::update_prices`] can go on from them.
    pub fn has_prices(&self) -> bool {
        self.position.prices.is_some()
    }

    /// The unit of its forecasts, in words.
    pub fn unit(&self) -> &'static str {
        if self.has_prices() { "percent log returns" } else { "the unit of the data" }
    }

    /// The specification.
    pub fn model(&self) -> &Model {
        &self.core.model
    }

    /// The model's name in print, with its options and any values that were set.
    pub fn title(&self) -> String {
        self.core.title()
    }

    /// The names of the series.
    pub fn series(&self) -> &[String] {
        &self.core.names.series
    }

    /// The names of the regressors in the mean.
    pub fn regressors(&self) -> &[String] {
        &self.core.names.regressors
    }

    /// The names of the regressors in the volatility equation.
    pub fn variance_regressors(&self) -> &[String] {
        &self.core.names.variance_regressors
    }

    /// The name of the realised variance, if the model has one.
    pub fn realised(&self) -> Option<&str> {
        self.core.names.realised.as_deref()
    }

    /// The name of the slow variable, if the model has one.
    pub fn slow(&self) -> Option<&str> {
        self.core.names.slow.as_deref()
    }

    /// The estimates, their standard errors and Wald tests.
    pub fn estimates(&self) -> &Estimates {
        &self.core.estimates
    }

    /// The value of one parameter.
    pub fn parameter(&self, name: &str) -> Result<f64> {
        Ok(self.core.estimates.get(name)?.value())
    }

    /// The sample means that were subtracted first, in models that do so.
    pub fn means(&self) -> &[f64] {
        self.core.estimator.means(&self.core.constants)
    }

    /// The data, as the rule for gaps left them. A fit that was specified or loaded has none.
    pub fn data(&self) -> Result<&Data> {
        self.core.data()
    }

    /// The number of observations in the likelihood.
    pub fn observations(&self) -> usize {
        self.core.observations
    }

    /// The number of gaps that the data have.
    pub fn gaps(&self) -> usize {
        self.core.gaps
    }

    /// The log-likelihood of the data, constants included.
    pub fn log_likelihood(&self) -> f64 {
        self.core.log_likelihood
    }

    /// The part of it that belongs to the returns, and compares with other models'. It is all of it, unless the
    /// model has a realised variance.
    pub fn returns_log_likelihood(&self) -> f64 {
        self.core.returns_log_likelihood.unwrap_or(self.core.log_likelihood)
    }

    /// The number of parameters that this part depends on, and its AIC and BIC.
    #[doc(hidden)]
    pub fn returns_criteria(&self) -> (usize, f64, f64) {
        let declared = self
            .realised()
            .and_then(|_| self.core.estimator.parameters(None).ok())
            .unwrap_or_default();
        let others = declared
            .iter()
            .filter(|parameter| parameter.role == Role::Measurement && !parameter.is_fixed);
        let count = self.degrees_of_freedom().saturating_sub(others.count());
        let deviance = -2.0 * self.returns_log_likelihood();
        (
            count,
            deviance + 2.0 * count as f64,
            deviance + count as f64 * (self.observations().max(1) as f64).ln(),
        )
    }

    /// The number of quantities that were estimated, as AIC, BIC and HQIC count them: the free parameters, any
    /// sample means, and the parameters that a target replaces.
    pub fn degrees_of_freedom(&self) -> usize {
        self.core.parameter_count()
    }

    /// Akaike's criterion. Lower is better.
    pub fn aic(&self) -> f64 {
        2.0 * (self.degrees_of_freedom() as f64 - self.core.log_likelihood)
    }

    /// Schwarz's criterion. Lower is better.
    pub fn bic(&self) -> f64 {
        self.degrees_of_freedom() as f64 * (self.core.observations.max(1) as f64).ln()
            - 2.0 * self.core.log_likelihood
    }

    /// Hannan and Quinn's criterion. Lower is better.
    pub fn hqic(&self) -> f64 {
        // Below three observations, ln ln T would be negative.
        let penalty = (self.core.observations.max(3) as f64).ln().ln();
        2.0 * (self.degrees_of_freedom() as f64 * penalty - self.core.log_likelihood)
    }

    /// The wall time from data in memory to estimates and standard errors.
    pub fn seconds(&self) -> f64 {
        self.core.seconds
    }

    /// What a user should know before trusting the fit.
    pub fn warnings(&self) -> &[String] {
        &self.core.warnings.texts
    }

    /// The kind of each warning.
    pub fn warning_codes(&self) -> &[WarningCode] {
        &self.core.warnings.codes
    }

    /// The share of a shock that is left after each period, in the long run: the largest root of the
    /// expected dynamics. In a model with margins it is that of the correlations. Under long memory there is none.
    pub fn persistence(&self) -> Option<f64> {
        self.core.process.persistence()
    }

    /// What the persistence and the half-life describe, if that is not the whole model.
    #[doc(hidden)]
    pub fn persistence_of(&self) -> Option<&'static str> {
        self.model().spec.has_margins().then_some("correlations")
    }

    /// The periods in which a shock halves, if it does.
    pub fn half_life(&self) -> Option<f64> {
        self.core.half_life()
    }

    /// The mean growth rate of an error in the filter's state, along the fit's data. Small errors fade
    /// where it is negative. A filter that is linear in its state has none.
    pub fn lyapunov_exponent(&self) -> Option<f64> {
        self.core.lyapunov_exponent
    }

    /// The next period's standard deviation of each series. A model with a [next state](Self::next_state) has none.
    pub fn next_volatility(&self) -> Vec<f64> {
        let marginals =
            self.core.marginals().into_iter().filter(|_| self.model().has_distribution());
        marginals.map(|(_, volatility)| volatility).collect()
    }

    /// In a score-driven model or a recursion [that a user wrote](crate::custom), the name and the value of each
    /// state that meets the next observation. Other models have none.
    pub fn next_state(&self) -> Vec<(String, f64)> {
        let names = self.core.custom_states().into_iter().flat_map(|process| process.state_names());
        names.zip(self.core.state().iter().copied()).collect()
    }
}
