//! A model of several series at known parameters.

use std::sync::OnceLock;

use dists::{Elliptical, Law};
use estimation::monte_carlo::Stream;
use estimation::{Matrix, Real};
use filters::several::{Joint, PARTIAL};
use filters::{Row, Step};
use smallvec::SmallVec;

use super::output;
use crate::spec::{Panel, symmetric};
use model_core::affine::Affine;
use model_core::process::interface::{
    Columns, ForecastMoments, Mixture, Prediction, Process, first_state,
};
use model_core::process::stepper::run;
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Diagnostic, Error, Result, Table};

/// A model of several series: its filter, and what it adds to the output that all such models share.
/// Data and draws here have mean zero.
pub trait JointModel: Sized + Send + Sync + 'static {
    type Filter<R: Real>: Joint<R>;
    /// What to do when the filter is not invertible, as the end of a sentence.
    const INVERTIBILITY_REMEDY: &'static str = "";
    /// Whether the standardised errors follow the filter's elliptical law.
    const IS_ELLIPTICAL: bool = true;
    /// Whether the correlations are worth a place among the paths.
    const HAS_CORRELATIONS: bool = true;
    /// Whether the model takes the series to be uncorrelated, whatever the data.
    const IS_UNCORRELATED: bool = false;

    /// `statistics` are the totals of the model's sums, if it is being differentiated and has any.
    fn filter<R: Real>(panel: &Panel, values: &[R], statistics: &[R]) -> Self::Filter<R>;

    fn title(panel: &Panel) -> String {
        panel.model.description.title.to_owned()
    }

    /// An entry of the first state, once each volatility is multiplied, if the state holds them apart from all else.
    fn scaled_entry(_panel: &Panel, _index: usize, _entry: f64, _factor: f64) -> Option<f64> {
        None
    }

    /// How many last entries of the state serve only for holes. They are zero until there is one.
    fn states_for_holes(_panel: &Panel) -> usize {
        0
    }

    /// A natural unit for each entry of the state, unless the filter is linear in it.
    fn nonlinear_units(_process: &JointProcess<Self>) -> Option<Vec<f64>> {
        None
    }

    fn contraction(_process: &JointProcess<Self>, _data: &Data) -> Option<Result<f64>> {
        None
    }

    fn contraction_grid(
        process: &JointProcess<Self>,
        _: &Data,
        _alphas: &[f64],
        _betas: &[f64],
    ) -> Result<Table> {
        Err(Error::Usage(format!(
            "{} has no invertibility region",
            process.panel.model.description.name
        )))
    }

    /// For errors that are elliptical only given a hidden regime, each regime's probability and covariance.
    fn regimes(_process: &JointProcess<Self>, _state: &[f64]) -> Option<Vec<(f64, Matrix)>> {
        None
    }

    fn draw(process: &JointProcess<Self>, state: &[f64], stream: &mut Stream) -> Vec<f64> {
        let errors =
            draw_elliptical(process.filter.law(), &process.filter.covariance(state), stream);
        process.filter.mean(state).iter().zip(errors).map(|(mean, error)| mean + error).collect()
    }

    fn advance(process: &JointProcess<Self>, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        process.filter.advance(state, row, next);
    }

    fn log_density(process: &JointProcess<Self>, state: &[f64], row: Row<f64>) -> f64 {
        process.filter.log_density(state, row)
    }

    fn persistence(process: &JointProcess<Self>) -> Option<f64> {
        process.expected_dynamics()?.slopes.spectral_radius()
    }

    /// Whether the covariance is linear in the state, so that expected states give exact forecasts.
    fn is_linear(_process: &JointProcess<Self>) -> bool {
        false
    }

    fn closed_form(
        process: &JointProcess<Self>,
        state: &[f64],
        horizon: usize,
    ) -> Option<Vec<ForecastMoments>> {
        let states =
            std::iter::successors(Some(state.to_vec()), |state| process.filter.expected(state));
        Self::is_linear(process).then(|| {
            ForecastMoments::uncorrelated(
                states.take(horizon).map(|state| process.prediction(&state)),
            )
        })
    }

    fn own_paths(_process: &JointProcess<Self>, _data: &Data) -> Result<Columns> {
        Ok(Vec::new())
    }

    fn own_tests(_: &JointProcess<Self>, _: &Data, _lags: usize) -> Result<Vec<Diagnostic>> {
        Ok(Vec::new())
    }

    fn expected_durations(_process: &JointProcess<Self>) -> Vec<f64> {
        Vec::new()
    }
}

/// A model whose filter in plain numbers can pass between threads, as every one's can.
pub trait Shareable: JointModel<Filter<f64>: Send + Sync> {}
impl<D: JointModel<Filter<f64>: Send + Sync>> Shareable for D {}

pub struct JointProcess<D: JointModel> {
    pub panel: Panel,
    pub values: Vec<f64>,
    pub filter: D::Filter<f64>,
    means: Vec<f64>,
    /// The Cholesky factors of matrices that never change, once a draw has needed them.
    pub roots: OnceLock<Vec<Option<Matrix>>>,
}

/// Errors with this covariance, or NaN if it is not positive definite.
fn draw_elliptical(law: &Elliptical, covariance: &[f64], stream: &mut Stream) -> Vec<f64> {
    let shocks = law.sample_uncorrelated(stream);
    symmetric(covariance, shocks.len())
        .cholesky()
        .map_or(vec![f64::NAN; shocks.len()], |root| root.factor().times(&shocks))
}

impl<D: JointModel> JointProcess<D> {
    pub fn new(panel: Panel, values: &[f64], means: &[f64]) -> Self {
        let panel = Panel { has_holes: true, ..panel };
        let means = if means.is_empty() { vec![0.0; panel.size] } else { means.to_vec() };
        Self {
            filter: D::filter(&panel, values, &[]),
            panel,
            values: values.to_vec(),
            means,
            roots: OnceLock::new(),
        }
    }

    /// The values less their means. A return over several periods is scaled down to one period.
    pub fn centred(&self, row: Row<f64>) -> SmallVec<[f64; 8]> {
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

    pub fn prediction(&self, state: &[f64]) -> Prediction {
        let mean = self
            .filter
            .mean(state)
            .iter()
            .zip(&self.means)
            .map(|(moving, mean)| moving + mean)
            .collect();
        Prediction { mean, covariance: symmetric(&self.filter.covariance(state), self.panel.size) }
    }

    /// The law of any portfolio of the elliptical errors.
    pub(super) fn marginal_law(&self) -> Option<Law> {
        match self.filter.law().nu() {
            None => Some(Law::normal()),
            Some(nu) if nu > 2.0 => Law::student_t(nu).ok(),
            Some(nu) => Law::new(dists::Family::T, dists::Scaling::UnitScale, &[nu]).ok(),
        }
    }

    /// The expected next state, if that is linear in the state.
    fn expected_dynamics(&self) -> Option<Affine> {
        self.filter.expected(&first_state(&self.filter, self.filter.states()))?;
        Some(Affine::of(self.filter.states(), |x| self.filter.expected(x).unwrap_or_default()))
    }

    /// The mean of the state, if it is stationary.
    pub fn long_run(&self) -> Option<Vec<f64>> {
        self.expected_dynamics()?.fixed_point()
    }
}

impl<D: Shareable> JointProcess<D> {
    /// A column for each value that `of` gives from a row's state and centred values.
    pub fn trace(
        &self,
        data: &Data,
        of: impl Fn(&[f64], &[f64]) -> Vec<f64>,
    ) -> Result<Vec<Vec<f64>>> {
        let mut columns = Vec::new();
        run(self, data, |state, row, _| {
            let values = of(state, &self.centred(row));
            columns.resize(values.len(), Vec::new());
            columns.iter_mut().zip(values).for_each(|(column, x)| column.push(x));
        })?;
        Ok(columns)
    }
}

/// The filters tell only whether a row has holes.
fn filter_kind(row: Row<f64>) -> usize {
    if row.kind == PARTIAL { PARTIAL } else { 0 }
}

impl<D: Shareable> Process for JointProcess<D> {
    fn title(&self) -> String {
        format!(
            "{}, {} {}",
            D::title(&self.panel),
            if self.panel.has_t { "t" } else { "normal" },
            if self.panel.options().copula.is_some() { "copula" } else { "errors" }
        )
    }

    fn start(&self) -> Vec<f64> {
        first_state(&self.filter, self.filter.states())
    }

    fn scaled_start(&self, factor: f64) -> Option<Vec<f64>> {
        let scaled = |(index, entry)| D::scaled_entry(&self.panel, index, entry, factor);
        self.start().into_iter().enumerate().map(scaled).collect()
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        D::advance(self, state, Row { kind: filter_kind(row), values: &self.centred(row) }, next);
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        let ln_periods = if row.kind == PARTIAL { 0.0 } else { (row.kind.max(1) as f64).ln() };
        D::log_density(self, state, Row { kind: filter_kind(row), values: &self.centred(row) })
            - 0.5 * self.panel.size as f64 * ln_periods
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        self.prediction(state)
    }

    fn marginals(&self, state: &[f64], out: &mut [(f64, f64)]) {
        let (moving, variances) = (self.filter.mean(state), self.filter.variances(state));
        for i in 0..out.len() {
            out[i] = (moving[i] + self.means[i], variances[i].sqrt());
        }
    }

    fn nonlinear_units(&self) -> Option<Vec<f64>> {
        D::nonlinear_units(self)
    }

    fn invertibility_remedy(&self) -> &'static str {
        D::INVERTIBILITY_REMEDY
    }

    fn contraction(&self, data: &Data) -> Option<Result<f64>> {
        D::contraction(self, data)
    }

    fn contraction_grid(&self, data: &Data, alphas: &[f64], betas: &[f64]) -> Result<Table> {
        D::contraction_grid(self, data, alphas, betas)
    }

    fn mixture(&self, state: &[f64], weights: &[f64]) -> Option<Mixture> {
        let part = |(probability, covariance): (f64, Matrix)| {
            (probability, covariance.quadratic(weights).sqrt())
        };
        Some(Mixture {
            parts: D::regimes(self, state)?.into_iter().map(part).collect(),
            law: self.marginal_law()?,
        })
    }

    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        for (i, drawn) in D::draw(self, state, stream).into_iter().enumerate() {
            values[i] = drawn + self.means[i];
        }
        self.advance(state, Row { kind: 0, values }, next);
    }

    fn expected(&self, state: &[f64]) -> Option<Vec<f64>> {
        self.filter.expected(state)
    }

    fn closed_form(&self, state: &[f64], horizon: usize) -> Option<Vec<ForecastMoments>> {
        D::closed_form(self, state, horizon)
    }

    fn standard_distribution(&self) -> Option<(Law, f64)> {
        Some((self.marginal_law().filter(|_| D::IS_ELLIPTICAL || self.filter.states() == 1)?, 1.0))
    }

    fn persistence(&self) -> Option<f64> {
        D::persistence(self)
    }

    fn unconditional(&self) -> Option<Matrix> {
        self.long_run().filter(|_| D::is_linear(self)).map(|state| self.predict(&state).covariance)
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        output::paths(self, data, D::HAS_CORRELATIONS, D::own_paths(self, data)?)
    }

    fn diagnostics(&self, data: &Data, lags: usize) -> Result<Vec<Diagnostic>> {
        Ok([output::residual_tests(self, data, lags)?, D::own_tests(self, data, lags)?].concat())
    }

    fn expected_durations(&self) -> Vec<f64> {
        D::expected_durations(self)
    }

    fn portfolio_warnings(
        &self,
        _: &[f64],
        weights: &[f64],
        _: f64,
        is_resampled: bool,
    ) -> Warnings {
        let mut warnings = Warnings::default();
        if D::IS_UNCORRELATED && weights.iter().filter(|&&weight| weight != 0.0).count() > 1 {
            let effect = if !is_resampled {
                "volatility, value at risk and shortfall can be several times too low. \
                               `tails=resample` keeps the residuals' correlations in the last two"
            } else {
                "volatility and the contributions leave the correlations out. \
                               The value at risk and the shortfall have them, from the residuals"
            };
            let text = format!(
                "{} takes the series to be uncorrelated, so this portfolio's {effect}. `model=dcc` models the correlations",
                self.panel.model.description.name
            );
            warnings.push(WarningCode::IgnoredCorrelations, text);
        }
        warnings
    }

    fn warnings(&self) -> Warnings {
        let mut warnings = Warnings::default();
        if let Some(root) = self.persistence().filter(|&root| root > 1.0 + 1e-9) {
            let text = format!(
                "the model is not stationary: its persistence is {root:.5}, so forecasts explode"
            );
            warnings.push(WarningCode::NotStationary, text);
        }
        let nu = self.filter.law().nu();
        if nu.is_some_and(|nu| nu <= 2.0) {
            let text = "nu is at most 2, so the covariance is infinite. The scale is reported in its place";
            warnings.push(WarningCode::FatTails, text);
        }
        if nu.is_some_and(|nu| nu >= 500.0) {
            let text = "nu is at its upper bound: the tails are no fatter than normal, so `dist=normal` fits as well";
            warnings.push(WarningCode::ThinTails, text);
        }
        warnings
    }
}
