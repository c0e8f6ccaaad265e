//! A fitted model, and what can be done with it.

mod compare;
mod display;
mod live;
mod saved;
mod table;

use std::sync::Arc;
use std::time::Instant;

use estimation::hypothesis::{self, Test};
use estimation::monte_carlo::stream;
use estimation::{Estimates, Matrix};

use crate::data::Names;
use crate::family::{self, Estimated, Family};
use crate::process::Process;
use crate::{Data, Error, Gaps, Input, Model, Result, limits};
pub use compare::{Ranking, compare};
pub use live::Live;
use live::Position;
pub use table::{Diagnostic, Table};

/// Simulated periods that are thrown away, so that a stationary model forgets how it started.
const BURN_IN: usize = 1000;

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
        let (gaps, data) = (data.gaps(), data.under(model.options.gaps.unwrap_or(Gaps::Quasi))?);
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
        warnings.extend(estimate_warnings(&estimates).chain(process.warnings()));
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
    pub fn apply(&self, data: impl Input) -> Result<Self> {
        let data = data.to_data()?;
        let (gaps, data) =
            (data.gaps(), data.under(self.model.options.gaps.unwrap_or(Gaps::Quasi))?);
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

    /// The same fit, with standard errors from another estimator.
    pub fn with_covariance(&self, estimator: estimation::Covariance) -> Result<Self> {
        Self::estimate(
            &self.model.clone().covariance(estimator),
            self.data()?,
            Some(&self.estimates.values()),
        )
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

    /// The names of the regressors in the mean, and of those in the volatility equation.
    pub fn regressors(&self) -> (&[String], &[String]) {
        (&self.names.regressors, &self.names.variance_regressors)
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
    pub fn likelihood_ratio(&self, nested: &Fit) -> Result<Test> {
        if self.data()?.columns().ne(nested.data()?.columns()) {
            return Err(Error::Usage("the two models were fitted to different data".into()));
        }
        Ok(hypothesis::likelihood_ratio(&self.estimates, &nested.estimates)?)
    }

    /// One row for each observation: its predicted mean and volatility, its standardised residual,
    /// and the model's own paths.
    pub fn paths(&self) -> Result<Table> {
        self.process.paths(self.data()?)
    }

    /// Tests of the standardised residuals.
    pub fn diagnostics(&self) -> Result<Vec<Diagnostic>> {
        let spillover = Diagnostic::all([(
            "no_spillover",
            "Wald, no spillover".to_owned(),
            self.spillover_test(),
        )]);
        Ok([self.process.diagnostics(self.data()?)?, spillover].concat())
    }

    /// Figures that only some models have: `contraction` for `egas` and `t-location`, and
    /// `expected_duration1` and so on for regimes.
    pub fn facts(&self) -> Vec<(String, f64)> {
        self.process.facts(self.data.as_ref())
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

    /// A new sample from the model, with a column for each series. A stationary model first runs for
    /// 1000 periods. Regressors stay at their start-up values.
    pub fn simulate(&self, length: usize, seed: u64) -> Result<Vec<Vec<f64>>> {
        let series = self.names.series.len();
        limits::check("the length", length, 1, limits::VALUES / series)?;
        let burn_in =
            if self.half_life().is_some() && !self.model.is_level() { BURN_IN } else { 0 };
        let (mut stream, mut state, mut values) =
            (stream(seed, 0), self.process.start(), vec![0.0; series]);
        let (mut next, mut columns) = (state.clone(), vec![Vec::new(); series]);
        for t in 0..burn_in + length {
            self.process.draw(&state, &mut stream, &mut values, &mut next);
            if !self.process.is_valid(&next) || values.iter().any(|x| !x.is_finite()) {
                let period = t + 1;
                return Err(Error::Data(format!(
                    "the simulated variance is not positive and finite after period {period}"
                )));
            }
            columns
                .iter_mut()
                .zip(&values)
                .filter(|_| t >= burn_in)
                .for_each(|(column, &x)| column.push(x));
            std::mem::swap(&mut state, &mut next);
        }
        Ok(columns)
    }
}

fn estimate_warnings(estimates: &Estimates) -> impl Iterator<Item = String> {
    let names = |select: fn(&estimation::Estimate) -> bool| {
        let mut names: Vec<&str> = estimates
            .parameters()
            .iter()
            .filter(|p| select(p))
            .map(|p| p.name())
            .take(13)
            .collect();
        names.iter_mut().skip(12).for_each(|name| *name = "and others");
        Some(names.join(", ")).filter(|names| !names.is_empty())
    };
    let stopped = "the search did not converge: the optimality conditions do not hold at the best point that it found";
    let on_bound = names(|p| p.is_at_bound())
        .map(|names| format!("on a bound, and so without a standard error: {names}"));
    let flat = names(|p| p.std_error().is_none() && !p.is_at_bound() && !p.is_fixed())
        .map(|names| format!("not identified, since the likelihood is flat there, and so without a standard error: {names}"));
    [
        (!estimates.converged()).then(|| stopped.to_owned()),
        on_bound,
        flat.filter(|_| estimates.converged()),
    ]
    .into_iter()
    .flatten()
}
