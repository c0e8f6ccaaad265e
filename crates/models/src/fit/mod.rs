//! A fitted model, and what can be done with it.

mod compare;
mod display;
mod live;
mod saved;
mod simulate;
mod table;
mod warnings;

use std::sync::Arc;
use std::time::Instant;

use estimation::hypothesis::{self, Test};
use estimation::{Covariance, Estimates, Matrix};

use crate::data::Names;
use crate::family::{self, Estimated, Family};
use crate::process::Process;
use crate::{Data, Error, Input, Model, Result, limits};
pub use compare::{Ranking, compare};
pub use live::Live;
use live::Position;
pub use table::{Diagnostic, Table};

/// A model with its parameters, its start-up values and its last state. It prints as a table.
#[derive(Clone)]
pub struct Fit {
    pub(crate) model: Model,
    pub(crate) names: Names,
    pub(crate) estimates: Estimates,
    pub(crate) constants: Vec<f64>,
    pub(crate) process: Arc<dyn Process>,
    pub(crate) state: Vec<f64>,
    means: Vec<f64>,
    data: Option<Data>,
    position: Position,
    observations: usize,
    gaps: usize,
    log_likelihood: f64,
    warnings: Vec<String>,
    seconds: f64,
}

impl Fit {
    pub(crate) fn estimate(model: &Model, data: &Data, warm: Option<&[f64]>) -> Result<Self> {
        let clock = Instant::now();
        let family = family::of(model, &data.names)?;
        let (gaps, data) = (data.gaps(), data.under(model.gap_rule())?);
        let estimated = family.estimate(&data, warm)?;
        let seconds = clock.elapsed().as_secs_f64();
        let mut fit = Self::assemble(model, &data.names, family.as_ref(), estimated)?;
        fit.warnings.extend(fit.process.warnings_on(&data));
        let state = fit.process.run(&data, |_, _, _| {})?;
        Ok(Self {
            position: Position::after(&data),
            state,
            gaps,
            observations: data.observed(),
            data: Some(data),
            seconds,
            ..fit
        })
    }

    pub(crate) fn specify(model: &Model, series: usize) -> Result<Self> {
        limits::check("the number of series", series, 1, 1000)?;
        let names = Names::numbered(series);
        let family = family::of(model, &names)?;
        Self::assemble(model, &names, family.as_ref(), family.specify()?)
    }

    fn assemble(
        model: &Model,
        names: &Names,
        family: &dyn Family,
        estimated: Estimated,
    ) -> Result<Self> {
        let Estimated { estimates, constants, mut warnings } = estimated;
        let process = family.process(&estimates.values(), &constants)?;
        warnings.extend(warnings::of(&estimates).into_iter().chain(process.warnings()));
        Ok(Self {
            model: model.clone(),
            names: names.clone(),
            state: process.start(),
            means: family.means(&constants).to_vec(),
            log_likelihood: estimates.log_likelihood(),
            data: None,
            position: Position::default(),
            observations: 0,
            gaps: 0,
            seconds: 0.0,
            estimates,
            constants,
            process,
            warnings,
        })
    }

    /// The same parameters and start-up values, run over other data without refitting. If the data
    /// extend the sample, earlier output is unchanged.
    ///
    /// ```
    /// use models::{Garch, samples};
    /// let data = samples::ecb(&["USD"])?;
    /// let early = Garch::new().fit(data.window(0..5000))?;
    /// assert_eq!(early.apply(&data)?.parameter("beta1")?, early.parameter("beta1")?);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn apply(&self, data: impl Input) -> Result<Self> {
        let data = data.to_data()?;
        let (gaps, data) = (data.gaps(), data.under(self.model.gap_rule())?);
        let shape = |names: &Names| {
            [&names.series, &names.regressors, &names.variance_regressors].map(Vec::len)
        };
        if shape(&data.names) != shape(&self.names) || data.is_empty() {
            let [series, mean, variance] = shape(&self.names);
            return Err(Error::Data(format!(
                "the fit needs observations of {series} series and {} regressors",
                mean + variance
            )));
        }
        let (log_likelihood, state) = self.process.log_likelihood(&data)?;
        Ok(Self {
            position: Position::after(&data),
            state,
            gaps,
            log_likelihood,
            observations: data.observed(),
            data: Some(data),
            seconds: 0.0,
            ..self.clone()
        })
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
        let (model, values) = (self.model.clone().covariance(estimator), self.estimates.values());
        let fit = Self::estimate(&model, self.own_data()?, Some(&values))?;
        Ok(Self { gaps: self.gaps, position: self.position.clone(), ..fit })
    }

    /// The data, if they are those that gave the estimates.
    pub(crate) fn own_data(&self) -> Result<&Data> {
        let (data, fitted) = (self.data()?, self.estimates.log_likelihood());
        if (self.log_likelihood - fitted).abs() > 1e-6 + 1e-9 * fitted.abs() {
            return Err(Error::Usage("this needs the data that the model was fitted to".into()));
        }
        Ok(data)
    }

    /// The specification.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model's name in print, with its options.
    pub fn title(&self) -> String {
        self.process.title()
    }

    /// The names of the series.
    pub fn series(&self) -> &[String] {
        &self.names.series
    }

    /// The names of the regressors in the mean.
    pub fn regressors(&self) -> &[String] {
        &self.names.regressors
    }

    /// The names of the regressors in the volatility equation.
    pub fn variance_regressors(&self) -> &[String] {
        &self.names.variance_regressors
    }

    /// The estimates, their standard errors and Wald tests.
    pub fn estimates(&self) -> &Estimates {
        &self.estimates
    }

    /// The value of one parameter.
    pub fn parameter(&self, name: &str) -> Result<f64> {
        Ok(self.estimates.get(name)?.value())
    }

    /// The sample means that were subtracted first, in models that do so.
    pub fn means(&self) -> &[f64] {
        &self.means
    }

    /// The data, as the rule for gaps left them. A fit that was specified or loaded has none.
    pub fn data(&self) -> Result<&Data> {
        self.data
            .as_ref()
            .ok_or(Error::Usage("this fit has no data. Apply it to some first".into()))
    }

    /// The number of observations in the likelihood.
    pub fn observations(&self) -> usize {
        self.observations
    }

    /// The number of gaps that the data have.
    pub fn gaps(&self) -> usize {
        self.gaps
    }

    /// The log-likelihood of the data, constants included.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of quantities that were estimated.
    pub fn degrees_of_freedom(&self) -> usize {
        self.estimates.degrees_of_freedom() + self.means.len()
    }

    /// Akaike's criterion. Lower is better.
    pub fn aic(&self) -> f64 {
        2.0 * (self.degrees_of_freedom() as f64 - self.log_likelihood)
    }

    /// Schwarz's criterion. Lower is better.
    pub fn bic(&self) -> f64 {
        self.degrees_of_freedom() as f64 * (self.observations.max(1) as f64).ln()
            - 2.0 * self.log_likelihood
    }

    /// The wall time from data in memory to estimates and standard errors.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// What a user should know before trusting the fit.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The share of a shock that is left after each period, in the long run: the largest root of the
    /// expected dynamics. Under long memory there is none.
    pub fn persistence(&self) -> Option<f64> {
        self.process.persistence()
    }

    /// The periods in which a shock halves, if it does.
    pub fn half_life(&self) -> Option<f64> {
        self.persistence().filter(|&root| root < 1.0 - 1e-9).map(|root| 0.5_f64.ln() / root.ln())
    }

    /// The likelihood-ratio test against a model that is nested in this one.
    ///
    /// ```
    /// use models::{Garch, Gjr, samples};
    /// let data = samples::ecb(&["JPY"])?;
    /// let test = Gjr::new().fit(&data)?.likelihood_ratio(&Garch::new().fit(&data)?)?;
    /// assert!(test.degrees_of_freedom() == 1 && test.p_value() < 0.05);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn likelihood_ratio(&self, nested: &Fit) -> Result<Test> {
        if self.own_data()?.columns().ne(nested.own_data()?.columns()) {
            return Err(Error::Usage("the two models were fitted to different data".into()));
        }
        Ok(hypothesis::likelihood_ratio(&self.estimates, &nested.estimates)?)
    }

    /// One row for each observation: its predicted mean and volatility, its standardised residual,
    /// and the model's own paths.
    ///
    /// ```
    /// use models::{Garch, samples};
    /// let fit = Garch::new().fit(samples::ecb(&["USD"])?)?;
    /// assert_eq!(fit.paths()?.column("volatility")?.len(), fit.observations());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn paths(&self) -> Result<Table> {
        self.process.paths(self.data()?)
    }

    /// Tests of the standardised residuals.
    ///
    /// ```
    /// use models::{Garch, samples};
    /// let tests = Garch::new().fit(samples::ecb(&["USD"])?)?.diagnostics()?;
    /// assert!(tests.iter().any(|found| found.key == "jarque_bera" && found.test.p_value() < 0.01));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn diagnostics(&self) -> Result<Vec<Diagnostic>> {
        let spillover = Diagnostic::all([(
            "no_spillover",
            "Wald, no spillover".to_owned(),
            self.spillover_test(),
        )]);
        Ok([self.process.diagnostics(self.data()?)?, spillover].concat())
    }

    /// The mean length of a stay in each regime. A model without regimes has none.
    pub fn expected_durations(&self) -> Vec<f64> {
        self.process.expected_durations()
    }

    /// The long-run covariance of a stationary BEKK without leverage, VEC or GARCH factor model.
    pub fn unconditional_covariance(&self) -> Option<Matrix> {
        self.process.unconditional()
    }

    pub(crate) fn concrete<P: Process>(&self) -> Option<&P> {
        (self.process.as_ref() as &dyn std::any::Any).downcast_ref()
    }

    /// A filter that continues from the end of the sample.
    pub fn filter(&self) -> Live {
        Live::new(self)
    }

    /// The next period's standard deviation of each series.
    pub fn next_volatility(&self) -> Vec<f64> {
        let covariance: Matrix = self.process.predict(&self.state).covariance;
        (0..covariance.rows()).map(|i| covariance[(i, i)].sqrt()).collect()
    }
}
