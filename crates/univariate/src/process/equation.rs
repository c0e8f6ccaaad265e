//! A mean, a volatility equation and a distribution at known parameters.

use dists::{Distribution, Residual};
use estimation::Matrix;
use estimation::hypothesis::{arch_lm, jarque_bera, ljung_box, sign_bias};
use estimation::monte_carlo::Stream;
use filters::univariate::{Filter, Link, Span};
use filters::{Row, Step};
use model_core::margin::MarginProcess;
use model_core::process::interface::{
    ForecastMoments, NO_VARIANCE, Prediction, Process, first_state,
};
use model_core::process::stepper::run;
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Diagnostic, Result, Table};
use rand::RngExt;

use super::dynamics::Dynamics;
use super::expected_step::is_linear_on_average;
use super::moments::Exponential;

/// Beyond this absolute log variance, the variance is close to overflowing or underflowing.
pub(crate) const LN_LIMIT: f64 = 500.0;
/// A persistence above this explodes. The margin allows for the rounding of a persistence that is exactly 1.
pub(super) const EXPLOSIVE: f64 = 1.0 + 1e-9;
/// The lags of Engle's test for remaining ARCH effects: a trading week.
const ARCH_LM_LAGS: usize = 5;

/// The properties of a model that cannot be read from its filter.
#[derive(Clone)]
pub struct Properties {
    pub(crate) title: String,
    pub(crate) is_integrated: bool,
    /// The order d of fractional integration, if it has one.
    pub memory: Option<f64>,
    /// The lags of an ARMA mean, which the test of the residuals allows for.
    pub(crate) fitted_lags: usize,
    /// Whether an observation's regressors are those of its own row.
    pub(crate) has_current_regressors: bool,
}

pub struct EquationProcess {
    pub properties: Properties,
    pub filter: Filter,
    /// The standard deviation of z, or 1 if it has none.
    pub spread: f64,
    pub has_variance: bool,
    is_logarithmic: bool,
    /// The regressors' values for each step of a forecast. If there are any, the state ends with the step.
    coming: Vec<Vec<f64>>,
}

impl EquationProcess {
    pub(crate) fn new(filter: Filter, properties: Properties) -> Self {
        let has_variance = filter.distribution().has_moment(2.0);
        Self {
            properties,
            spread: if has_variance { filter.distribution().variance().sqrt() } else { 1.0 },
            has_variance,
            is_logarithmic: matches!(filter.equation().link(), Link::Log(_)),
            coming: Vec::new(),
            filter,
        }
    }

    /// The process and its state for a forecast, without the lags that are too long to matter within the horizon.
    /// `coming` has the regressors' values for the first steps, and an empty step keeps the previous values.
    pub fn ahead(&self, state: &[f64], horizon: usize, coming: Vec<Vec<f64>>) -> (Self, Vec<f64>) {
        let ahead =
            Self { coming, ..Self::new(self.filter.within(horizon), self.properties.clone()) };
        let mut state = self.filter.state_for(&ahead.filter, state);
        if !ahead.coming.is_empty() {
            state.push(0.0);
            ahead.enter_step(0, &mut state);
        }
        (ahead, state)
    }

    fn enter_step(&self, step: usize, state: &mut [f64]) {
        state[state.len() - 1] = step as f64;
        if let Some(values) = self.coming.get(step).filter(|values| !values.is_empty()) {
            self.filter.set_regressors(state, values);
        }
    }

    /// Gives the next state its regressors, if they are known.
    fn follow_regressors(&self, state: &[f64], next: &mut [f64]) {
        if !self.coming.is_empty() {
            self.enter_step(state[state.len() - 1] as usize + 1, next);
        }
    }

    pub(crate) fn mean_and_volatility(&self, state: &[f64]) -> (f64, f64) {
        let (mean, scale) = self.filter.predict(state);
        (mean, scale.value() * self.spread)
    }

    pub fn volatility(&self, state: &[f64]) -> f64 {
        self.filter.predict(state).1.value() * self.spread
    }

    /// The standardised residuals.
    pub(crate) fn standardise(&self, data: &Data) -> Result<Vec<f64>> {
        let mut residuals = Vec::with_capacity(data.len());
        run(self, data, |state, row, _| {
            let (mean, deviation) = self.mean_and_volatility(state);
            residuals.push((row.values[0] - mean) / deviation);
        })?;
        Ok(residuals)
    }

    /// The long-run and the short-run component: of the variance, or of the log of the squared scale.
    fn components(&self, state: &[f64]) -> Option<[f64; 2]> {
        let short = state[self.filter.equation().short_run()?];
        let scale = self.filter.predict(state).1;
        Some([
            if self.is_logarithmic { scale.ln_squared() } else { scale.squared() } - short,
            short,
        ])
    }
}

/// The mean, the volatility and the standardised residual of a row. They are the first columns of the paths of every
/// univariate model.
pub(crate) fn common_paths(row: Row<f64>, residual: Residual<f64>, spread: f64) -> [f64; 3] {
    let z =
        if Span::from_kind(row.kind) == Span::Missing { f64::NAN } else { residual.z() / spread };
    [row.values[0] - residual.error, residual.scale.value() * spread, z]
}

/// The tests of the standardised residuals, and of the scores if there are any.
pub(crate) fn residual_tests(
    z: &[f64],
    scores: &[f64],
    lags: usize,
    fitted_lags: usize,
) -> Vec<Diagnostic> {
    let squares: Vec<f64> = z.iter().map(|z| z * z).collect();
    let ljung_box_lags = lags + fitted_lags;
    Diagnostic::all([
        (
            "ljung_box",
            format!("Ljung-Box({ljung_box_lags}), residuals"),
            ljung_box(z, ljung_box_lags, fitted_lags),
        ),
        ("ljung_box_squares", format!("Ljung-Box({lags}), squares"), ljung_box(&squares, lags, 0)),
        ("ljung_box_scores", format!("Ljung-Box({lags}), scores"), ljung_box(scores, lags, 0)),
        ("arch_lm", format!("ARCH-LM({ARCH_LM_LAGS})"), arch_lm(z, ARCH_LM_LAGS)),
        ("sign_bias", "sign bias".to_owned(), sign_bias(z)),
        ("jarque_bera", "Jarque-Bera".to_owned(), jarque_bera(z)),
    ])
}

impl Process for EquationProcess {
    fn title(&self) -> String {
        self.properties.title.clone()
    }

    fn start(&self) -> Vec<f64> {
        first_state(&self.filter, self.filter.states())
    }

    #[inline]
    fn meet(&self, state: &mut [f64], row: Row<f64>) {
        if self.properties.has_current_regressors {
            self.filter.set_regressors(state, &row.values[1..]);
        }
    }

    #[inline]
    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        self.filter.advance(state, row, next);
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        self.filter.log_density(state, row)
    }

    fn is_valid(&self, state: &[f64]) -> bool {
        let has_scale =
            if self.is_logarithmic { state[0].abs() < LN_LIMIT } else { state[0] > 0.0 };
        // Every lag of an ARCH(∞) equation takes the same shock term, so checking the first is enough.
        let others = &state[self.filter.equation().distributed_lags()..];
        has_scale && state[0].is_finite() && others.iter().all(|x| x.is_finite())
    }

    fn failure(&self) -> &'static str {
        if self.filter.equation().is_custom() {
            "after this value, the step gives a variance that is negative, zero or not finite"
        } else {
            NO_VARIANCE
        }
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        let (mean, scale) = self.filter.predict(state);
        Prediction::of_one(mean, scale.squared() * self.spread.powi(2))
    }

    fn marginals(&self, state: &[f64], out: &mut [(f64, f64)]) {
        out[0] = self.mean_and_volatility(state);
    }

    fn scaled_start(&self, factor: f64) -> Option<Vec<f64>> {
        let mut state = self.start();
        let link = self.filter.equation().link();
        state[0] = link.state(link.scale(state[0]).squared() * factor * factor);
        Some(state)
    }

    fn nonlinear_units(&self) -> Option<Vec<f64>> {
        (!self.filter.is_linear()).then(|| self.filter.units(&self.start()))
    }

    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        let (mean, scale) = self.filter.predict(state);
        let error = scale.value() * stream.sample(self.filter.distribution().sampler());
        values[0] = mean + error;
        self.filter.advance_by(state, Residual { error, scale }, None, next);
        self.follow_regressors(state, next);
    }

    fn shock(
        &self,
        state: &[f64],
        residual: f64,
        _: &mut Stream,
        values: &mut [f64],
        next: &mut [f64],
    ) {
        let (mean, scale) = self.filter.predict(state);
        let error = scale.value() * self.spread * residual;
        values[0] = mean + error;
        self.filter.advance_by(state, Residual { error, scale }, None, next);
        self.follow_regressors(state, next);
    }

    /// A closed form exists if the expected variance is linear in the state, or if its logarithm is a sum of
    /// independent shock terms, whose moment generating functions multiply. APARCH is neither. The mean must also be
    /// linear in the errors.
    fn closed_form(&self, state: &[f64], horizon: usize) -> Option<Vec<ForecastMoments>> {
        let filter = &self.filter;
        if !filter.mean().is_linear()
            || (filter.equation().is_custom() && !is_linear_on_average(filter))
            || matches!(filter.equation().link(), Link::Power(power) if power != 2.0)
        {
            return None;
        }
        let exponential = Exponential::new(filter, None);
        let dynamics = exponential.as_ref().map(|_| Dynamics::new(filter));
        let mut responses = dynamics.iter().flat_map(Dynamics::impulse_responses);
        let mut state = state.to_vec();
        let mut next = state.clone();
        let mut ln_factor = 0.0_f64;
        let mut means = Vec::new();
        let mut variances = Vec::new();
        for _ in 0..horizon {
            let (mean, scale) = filter.predict(&state);
            means.push(mean);
            variances.push(if self.has_variance {
                scale.squared() * ln_factor.exp() * self.spread.powi(2)
            } else {
                f64::INFINITY
            });
            if let Some((exponential, response)) = exponential.as_ref().zip(responses.next()) {
                ln_factor += exponential.ln_mgf(&response, 0.0);
            }
            filter.advance_expected(&state, &mut next);
            self.follow_regressors(&state, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
        let effects = filter.mean().impulse_response(horizon);
        let mut totals = effects.clone();
        for j in 1..horizon {
            totals[j] += totals[j - 1];
        }
        let variance_through = |effects: &[f64], step: usize| {
            (0..=step)
                .filter(|&j| effects[j] != 0.0)
                .map(|j| effects[j].powi(2) * variances[step - j])
                .sum::<f64>()
        };
        let moments_at = |step: usize| ForecastMoments {
            step: Prediction::of_one(means[step], variance_through(&effects, step)),
            cumulated: Matrix::from_rows(&[[variance_through(&totals, step)]]),
        };
        Some((0..horizon).map(moments_at).collect())
    }

    fn standard_distribution(&self) -> Option<(Distribution, f64)> {
        Some((*self.filter.distribution(), self.spread))
    }

    fn persistence(&self) -> Option<f64> {
        self.properties
            .memory
            .is_none()
            .then(|| Dynamics::new(&self.filter).persistence())
            .flatten()
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        let has_gaps = data.gaps() > 0;
        let mut names = vec!["mean", "volatility", "residual", "score"];
        names.extend(
            self.filter.equation().short_run().iter().flat_map(|_| ["long_run", "short_run"]),
        );
        names.extend(
            ["periods", "gap_variance", "volatility_after_gap"].into_iter().filter(|_| has_gaps),
        );
        let mut table = Table::new(names);
        run(self, data, |state, row, next| {
            let residual = self.filter.residual(state, row);
            let periods = Span::from_kind(row.kind).observed();
            let common = common_paths(row, residual, self.spread);
            table.extend(common);
            table.extend([if periods == 0 {
                f64::NAN
            } else {
                self.filter.distribution().score_plus_one(residual) - 1.0
            }]);
            table.extend(self.components(state).into_iter().flatten());
            if has_gaps {
                let of_gap = |x: f64| if periods == 1 { f64::NAN } else { x };
                table.extend([
                    periods as f64,
                    of_gap(common[1].powi(2)),
                    of_gap(self.volatility(next)),
                ]);
            }
        })?;
        Ok(table)
    }

    fn diagnostics(&self, data: &Data, lags: usize) -> Result<Vec<Diagnostic>> {
        let mut z = Vec::with_capacity(data.len());
        let mut scores = Vec::with_capacity(data.len());
        run(self, data, |state, row, _| {
            if Span::from_kind(row.kind) != Span::Missing {
                let residual = self.filter.residual(state, row);
                z.push(residual.z() / self.spread);
                scores.push(self.filter.distribution().score_plus_one(residual) - 1.0);
            }
        })?;
        Ok(residual_tests(&z, &scores, lags, self.properties.fitted_lags))
    }

    fn warnings(&self) -> Warnings {
        let mut warnings = Warnings::default();
        if !self.has_variance {
            let text = "nu is at most 2, so the variance is infinite. The volatility that is reported is the scale";
            warnings.push(WarningCode::FatTails, text);
        }
        let cause = match self.persistence() {
            Some(root) if root > EXPLOSIVE && !self.properties.is_integrated => {
                format!("its persistence is {root:.5}, so forecasts explode")
            }
            None if self.properties.memory.is_none() && !self.filter.equation().is_custom() => {
                "delta is at least nu, so its expectation is infinite".into()
            }
            Some(_) | None => return warnings,
        };
        warnings
            .push(WarningCode::NotStationary, format!("the volatility is not stationary: {cause}"));
        warnings
    }
}

impl MarginProcess for EquationProcess {
    fn mean_and_volatility(&self, state: &[f64]) -> (f64, f64) {
        EquationProcess::mean_and_volatility(self, state)
    }

    fn distribution(&self) -> &Distribution {
        self.filter.distribution()
    }

    fn spread(&self) -> f64 {
        self.spread
    }

    fn units(&self) -> Vec<f64> {
        self.filter.units(&self.start())
    }
}
