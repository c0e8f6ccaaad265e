//! A multivariate model at known parameters.
//!
//! The model supplies its filter and its [`Features`]. Data and draws that reach either have had their means subtracted.

use std::sync::OnceLock;

use autodiff::{Row, Step};
use dists::{Distribution, Elliptical};
use estimation::monte_carlo::Stream;
use estimation::{Matrix, Real};
use filters::multivariate::MultivariateFilter;
use filters::rows;
use filters::rows::PARTIAL;
use model_core::affine::Affine;
use model_core::process::regimes::draw_regime;
use model_core::process::{
    Columns, ForecastMoments, Mixture, Prediction, Process, first_state, run,
};
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Diagnostic, Error, Result, Table};
use smallvec::SmallVec;

use super::output;
use crate::moments::symmetric;
use crate::spec::MultivariateSpec;

/// A persistence that exceeds 1 by less than this is a unit root, but for rounding.
const UNIT_ROOT_ROUNDING: f64 = 1e-9;
/// The upper bound of ν in the search.
const NU_AT_BOUND: f64 = 500.0;

/// A multivariate model's recursion.
pub trait Dynamics: Sized + Send + Sync + 'static {
    type Filter<R: Real>: MultivariateFilter<R>;

    /// The recursion at these values of the parameters. `targets` is empty unless the likelihood is being
    /// differentiated with respect to the target, and then takes the place of the target among the sample statistics.
    fn filter<R: Real>(spec: &MultivariateSpec, values: &[R], targets: &[R]) -> Self::Filter<R>;

    /// The model's name in print, with the options that change its equation.
    fn title(spec: &MultivariateSpec) -> String;

    /// What sets the model apart at these values of the parameters, as changes to `Features::USUAL`.
    fn features(spec: &MultivariateSpec, values: &[f64]) -> Features<Self>;
}

/// What forecasts, simulations and diagnostics need to know about a model, beyond its filter.
pub struct Features<D: Dynamics> {
    pub(crate) innovations: Innovations<D>,
    pub(crate) forecasts: Forecasts<D>,
    pub(crate) persistence: Persistence,
    pub(crate) state_units: StateUnits,
    /// Whether the correlations move or matter enough to be listed among the paths.
    pub(crate) lists_correlations: bool,
    /// Given an entry's index, its value and a factor: that entry of the first state once every volatility is multiplied
    /// by the factor. It is `None` if the state does not hold the volatilities apart from all else.
    pub(crate) scale_entry: Option<ScaleEntry>,
    /// How many entries at the end of the state serve only for missing observations. They are zero until one is missing.
    pub(crate) states_for_missing: usize,
    /// For a model that takes the option `invertible`.
    pub(crate) invertibility: Option<Invertibility<D>>,
    /// Replacements for the filter's own step and density, which give the same numbers faster.
    pub(crate) fast_advance: Option<Advance<D>>,
    pub(crate) fast_log_density: Option<LogDensity<D>>,
    /// The paths and the tests that the model adds to those of every multivariate model.
    pub(crate) own_paths: Option<OnData<D, Columns>>,
    pub(crate) own_tests: Option<Tests<D>>,
}

type ScaleEntry = fn(&MultivariateSpec, usize, f64, f64) -> f64;
type Advance<D> = fn(&MultivariateProcess<D>, &[f64], Row<f64>, &mut [f64]);
type LogDensity<D> = fn(&MultivariateProcess<D>, &[f64], Row<f64>) -> f64;
type OnData<D, T> = fn(&MultivariateProcess<D>, &Data) -> Result<T>;
/// The last argument is the number of lags.
type Tests<D> = fn(&MultivariateProcess<D>, &Data, usize) -> Result<Vec<Diagnostic>>;
/// The slices are the values of α and of β.
type Grid<D> = fn(&MultivariateProcess<D>, &Data, &[f64], &[f64]) -> Result<Table>;

impl<D: Dynamics> Features<D> {
    pub(crate) const USUAL: Self = Self {
        innovations: Innovations::Elliptical,
        forecasts: Forecasts::Simulated,
        persistence: Persistence::OfExpectedState,
        state_units: StateUnits::Linear,
        lists_correlations: true,
        scale_entry: None,
        states_for_missing: 0,
        invertibility: None,
        fast_advance: None,
        fast_log_density: None,
        own_paths: None,
        own_tests: None,
    };
}

/// The joint distribution of the standardised errors.
pub(crate) enum Innovations<D: Dynamics> {
    /// The filter's multivariate normal or t.
    Elliptical,
    /// Elliptical given a hidden regime. The state is the probability of each regime.
    Switching {
        /// The vech of the covariance in the regime with this index.
        covariance: fn(&MultivariateProcess<D>, usize) -> Vec<f64>,
        expected_durations: fn(&MultivariateProcess<D>) -> Vec<f64>,
    },
    /// Independent, each with its own distribution, however correlated the data are.
    Independent {
        /// The errors of one date, given its state.
        draw: fn(&MultivariateProcess<D>, &[f64], &mut Stream) -> Vec<f64>,
    },
}

/// How the moments of later dates are found.
pub(crate) enum Forecasts<D: Dynamics> {
    Simulated,
    /// The covariance is linear in the state, so the expected states give exact forecasts.
    Linear,
    /// By the model's own formula, from a state and up to a horizon.
    ClosedForm(ClosedForm<D>),
}

type ClosedForm<D> = fn(&MultivariateProcess<D>, &[f64], usize) -> Option<Vec<ForecastMoments>>;

/// The rate at which the effect of a shock decays.
pub(crate) enum Persistence {
    /// The spectral radius of the map to the expected next state, if that map is linear.
    OfExpectedState,
    Given(f64),
    Undefined,
}

/// The units in which an error in the state is measured, to check that the filter forgets it.
pub(crate) enum StateUnits {
    /// The filter is linear in its state, so no check is needed.
    Linear,
    /// Every entry of the state is of the order of 1.
    Ones,
    Given(Vec<f64>),
}

pub(crate) struct Invertibility<D: Dynamics> {
    /// What to do when the filter is not invertible, as the end of a sentence.
    pub(crate) remedy: &'static str,
    /// The empirical contraction on some data.
    pub(crate) contraction: OnData<D, f64>,
    /// The contraction over a grid of α and β, if the model has such parameters.
    pub(crate) grid: Option<Grid<D>>,
}

/// A model whose filter in plain numbers can pass between threads, as every one's can.
pub trait Shareable: Dynamics<Filter<f64>: Send + Sync> {}
impl<D: Dynamics<Filter<f64>: Send + Sync>> Shareable for D {}

/// A model with its parameters, and the sample means that are subtracted from the data.
pub struct MultivariateProcess<D: Dynamics> {
    pub spec: MultivariateSpec,
    pub(crate) values: Vec<f64>,
    pub(crate) filter: D::Filter<f64>,
    pub(super) features: Features<D>,
    means: Vec<f64>,
    /// The Cholesky factor of each regime's covariance, once a draw has needed them.
    regime_roots: OnceLock<Vec<Option<Matrix>>>,
}

/// Errors with this covariance, or NaN if it is not positive definite.
fn draw_elliptical(distribution: &Elliptical, covariance: &[f64], stream: &mut Stream) -> Vec<f64> {
    let shocks = distribution.sample_uncorrelated(stream);
    symmetric(covariance, shocks.len())
        .cholesky()
        .map_or(vec![f64::NAN; shocks.len()], |root| root.factor().times(&shocks))
}

impl<D: Dynamics> MultivariateProcess<D> {
    /// Without `means`, the means are zero. The process can always step over missing observations.
    pub fn new(spec: MultivariateSpec, values: &[f64], means: &[f64]) -> Self {
        let spec = MultivariateSpec { has_missing: true, ..spec };
        let means = if means.is_empty() { vec![0.0; spec.size] } else { means.to_vec() };
        Self {
            filter: D::filter(&spec, values, &[]),
            features: D::features(&spec, values),
            spec,
            values: values.to_vec(),
            means,
            regime_roots: OnceLock::new(),
        }
    }

    /// The values less their means. A return over several periods is scaled down to one period.
    pub(crate) fn centred(&self, row: Row<f64>) -> SmallVec<[f64; 8]> {
        if row.kind == PARTIAL {
            return row.values.into();
        }
        let periods = row.kind.max(1) as f64;
        row.values
            .iter()
            .zip(&self.means)
            .map(|(x, mean)| (x - periods * mean) / periods.sqrt())
            .collect()
    }

    pub(crate) fn prediction(&self, state: &[f64]) -> Prediction {
        let mean = self
            .filter
            .mean(state)
            .iter()
            .zip(&self.means)
            .map(|(moving, mean)| moving + mean)
            .collect();
        Prediction { mean, covariance: symmetric(&self.filter.covariance(state), self.spec.size) }
    }

    /// The distribution of any standardised portfolio of the elliptical errors.
    pub(super) fn marginal_distribution(&self) -> Option<Distribution> {
        match self.filter.distribution().nu() {
            None => Some(Distribution::normal()),
            Some(nu) if nu > 2.0 => Distribution::student_t(nu).ok(),
            Some(nu) => Distribution::new(dists::Family::T, dists::Scaling::UnitScale, &[nu]).ok(),
        }
    }

    /// The errors of one date, given its state.
    fn draw_errors(&self, state: &[f64], stream: &mut Stream) -> Vec<f64> {
        let size = self.spec.size;
        match self.features.innovations {
            Innovations::Elliptical => {
                let errors = draw_elliptical(
                    self.filter.distribution(),
                    &self.filter.covariance(state),
                    stream,
                );
                self.filter
                    .mean(state)
                    .iter()
                    .zip(errors)
                    .map(|(mean, error)| mean + error)
                    .collect()
            }
            Innovations::Switching { covariance, .. } => {
                let root = |regime| {
                    Some(symmetric(&covariance(self, regime), size).cholesky()?.factor().clone())
                };
                let roots = self.regime_roots.get_or_init(|| (0..state.len()).map(root).collect());
                let root = &roots[draw_regime(state, stream)];
                let shocks = self.filter.distribution().sample_uncorrelated(stream);
                root.as_ref().map_or(vec![f64::NAN; size], |root| root.times(&shocks))
            }
            Innovations::Independent { draw } => draw(self, state, stream),
        }
    }

    pub(super) fn own_paths(&self, data: &Data) -> Result<Columns> {
        self.features.own_paths.map_or(Ok(Vec::new()), |paths| paths(self, data))
    }

    /// The expected next state, if that is linear in the state.
    fn expected_dynamics(&self) -> Option<Affine> {
        self.filter.expected(&first_state(&self.filter, self.filter.states()))?;
        Some(Affine::of(self.filter.states(), |x| self.filter.expected(x).unwrap_or_default()))
    }

    /// The mean of the state, if it is stationary.
    pub(crate) fn long_run(&self) -> Option<Vec<f64>> {
        self.expected_dynamics()?.fixed_point()
    }
}

impl<D: Shareable> MultivariateProcess<D> {
    /// A column for each value that `of` gives from a row's state and centred values.
    pub(crate) fn trace(
        &self,
        data: &Data,
        of: impl Fn(&[f64], &[f64]) -> Vec<f64>,
    ) -> Result<Vec<Vec<f64>>> {
        let mut columns = Vec::new();
        run(self, data, |state, row, _| {
            let values = of(state, &self.centred(row));
            columns.resize(values.len(), Vec::new());
            for (column, x) in columns.iter_mut().zip(values) {
                column.push(x);
            }
        })?;
        Ok(columns)
    }
}

/// The kind of a row as a filter reads it: whether any observation is missing, and not how many periods the row spans.
fn filter_kind(row: Row<f64>) -> usize {
    if row.kind == PARTIAL { PARTIAL } else { 0 }
}

impl<D: Shareable> Process for MultivariateProcess<D> {
    fn title(&self) -> String {
        format!(
            "{}, {} {}",
            D::title(&self.spec),
            if self.spec.has_t { "t" } else { "normal" },
            if self.spec.options().copula.is_some() { "copula" } else { "errors" }
        )
    }

    fn start(&self) -> Vec<f64> {
        first_state(&self.filter, self.filter.states())
    }

    fn scaled_start(&self, factor: f64) -> Option<Vec<f64>> {
        let scale_entry = self.features.scale_entry?;
        let scaled = |(index, entry)| scale_entry(&self.spec, index, entry, factor);
        Some(self.start().into_iter().enumerate().map(scaled).collect())
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        let centred = Row { kind: filter_kind(row), values: &self.centred(row) };
        match self.features.fast_advance {
            Some(advance) => advance(self, state, centred, next),
            None => self.filter.advance(state, centred, next),
        }
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        let ln_periods = if row.kind == PARTIAL { 0.0 } else { (row.kind.max(1) as f64).ln() };
        let centred = Row { kind: filter_kind(row), values: &self.centred(row) };
        let of_one_period = match self.features.fast_log_density {
            Some(log_density) => log_density(self, state, centred),
            None => self.filter.log_density(state, centred),
        };
        of_one_period - 0.5 * self.spec.size as f64 * ln_periods
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        self.prediction(state)
    }

    fn marginals(&self, state: &[f64], out: &mut [(f64, f64)]) {
        let moving = self.filter.mean(state);
        let variances = self.filter.variances(state);
        for i in 0..out.len() {
            out[i] = (moving[i] + self.means[i], variances[i].sqrt());
        }
    }

    fn nonlinear_units(&self) -> Option<Vec<f64>> {
        match &self.features.state_units {
            StateUnits::Linear => None,
            StateUnits::Ones => Some(vec![1.0; self.filter.states()]),
            StateUnits::Given(units) => Some(units.clone()),
        }
    }

    fn invertibility_remedy(&self) -> &'static str {
        self.features.invertibility.as_ref().map_or("", |invertibility| invertibility.remedy)
    }

    fn contraction(&self, data: &Data) -> Option<Result<f64>> {
        Some((self.features.invertibility.as_ref()?.contraction)(self, data))
    }

    fn contraction_grid(&self, data: &Data, alphas: &[f64], betas: &[f64]) -> Result<Table> {
        let Some(Invertibility { grid: Some(grid), .. }) = self.features.invertibility else {
            let name = self.spec.model.description.name;
            return Err(Error::Usage(format!("{name} has no invertibility region")));
        };
        grid(self, data, alphas, betas)
    }

    fn mixture(&self, state: &[f64], weights: &[f64]) -> Option<Mixture> {
        let Innovations::Switching { covariance, .. } = self.features.innovations else {
            return None;
        };
        let part = |(regime, &probability): (usize, &f64)| {
            let variance = symmetric(&covariance(self, regime), self.spec.size).quadratic(weights);
            (probability, variance.sqrt())
        };
        Some(Mixture {
            parts: state.iter().enumerate().map(part).collect(),
            distribution: self.marginal_distribution()?,
        })
    }

    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        for (i, drawn) in self.draw_errors(state, stream).into_iter().enumerate() {
            values[i] = drawn + self.means[i];
        }
        self.advance(state, rows::observed(values), next);
    }

    fn expected(&self, state: &[f64]) -> Option<Vec<f64>> {
        self.filter.expected(state)
    }

    fn closed_form(&self, state: &[f64], horizon: usize) -> Option<Vec<ForecastMoments>> {
        match self.features.forecasts {
            Forecasts::Simulated => None,
            Forecasts::Linear => {
                let states = std::iter::successors(Some(state.to_vec()), |state| {
                    self.filter.expected(state)
                });
                let predictions = states.take(horizon).map(|state| self.prediction(&state));
                Some(ForecastMoments::uncorrelated(predictions))
            }
            Forecasts::ClosedForm(moments) => moments(self, state, horizon),
        }
    }

    fn standard_distribution(&self) -> Option<(Distribution, f64)> {
        let is_elliptical = match self.features.innovations {
            Innovations::Elliptical => true,
            Innovations::Switching { .. } => self.filter.states() == 1,
            Innovations::Independent { .. } => false,
        };
        Some((self.marginal_distribution().filter(|_| is_elliptical)?, 1.0))
    }

    fn persistence(&self) -> Option<f64> {
        match self.features.persistence {
            Persistence::OfExpectedState => self.expected_dynamics()?.slopes.spectral_radius(),
            Persistence::Given(persistence) => Some(persistence),
            Persistence::Undefined => None,
        }
    }

    fn unconditional(&self) -> Option<Matrix> {
        let Forecasts::Linear = self.features.forecasts else { return None };
        Some(self.predict(&self.long_run()?).covariance)
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        output::paths(self, data, self.features.lists_correlations, self.own_paths(data)?)
    }

    fn diagnostics(&self, data: &Data, lags: usize) -> Result<Vec<Diagnostic>> {
        let mut tests = output::residual_tests(self, data, lags)?;
        if let Some(own_tests) = self.features.own_tests {
            tests.extend(own_tests(self, data, lags)?);
        }
        Ok(tests)
    }

    fn expected_durations(&self) -> Vec<f64> {
        match self.features.innovations {
            Innovations::Switching { expected_durations, .. } => expected_durations(self),
            Innovations::Elliptical | Innovations::Independent { .. } => Vec::new(),
        }
    }

    fn portfolio_warnings(
        &self,
        _: &[f64],
        weights: &[f64],
        _: f64,
        is_resampled: bool,
    ) -> Warnings {
        let mut warnings = Warnings::default();
        let is_independent = matches!(self.features.innovations, Innovations::Independent { .. });
        if is_independent && weights.iter().filter(|&&weight| weight != 0.0).count() > 1 {
            let effect = if !is_resampled {
                "volatility, value at risk and shortfall can be several times too low. \
                               `tails=resample` keeps the residuals' correlations in the last two"
            } else {
                "volatility and the contributions leave the correlations out. \
                               The value at risk and the shortfall have them, from the residuals"
            };
            let text = format!(
                "{} takes the series to be uncorrelated, so this portfolio's {effect}. `model=dcc` models the correlations",
                self.spec.model.description.name
            );
            warnings.push(WarningCode::IgnoredCorrelations, text);
        }
        warnings
    }

    fn warnings(&self) -> Warnings {
        let mut warnings = Warnings::default();
        if let Some(root) = self.persistence().filter(|&root| root > 1.0 + UNIT_ROOT_ROUNDING) {
            let text = format!(
                "the model is not stationary: its persistence is {root:.5}, so forecasts explode"
            );
            warnings.push(WarningCode::NotStationary, text);
        }
        let nu = self.filter.distribution().nu();
        if nu.is_some_and(|nu| nu <= 2.0) {
            let text = "nu is at most 2, so the covariance is infinite. The scale is reported in its place";
            warnings.push(WarningCode::FatTails, text);
        }
        if nu.is_some_and(|nu| nu >= NU_AT_BOUND) {
            let text = "nu is at its upper bound: the tails are no fatter than normal, so `dist=normal` fits as well";
            warnings.push(WarningCode::ThinTails, text);
        }
        warnings
    }
}
