//! GARCH-MIDAS: Engle, Ghysels and Sohn (2013).
//!
//! ```text
//! σ²ₜ   = τₜgₜ
//! ln τₜ = m + θ Σₖ φₖ(w) X₋ₖ
//! gₜ₊₁  = 1 − α − γ/2 − β + (α + γ I(εₜ < 0)) ε²ₜ/τₜ + βgₜ
//! ```
//!
//! X₋ₖ is the slow variable, k of its own periods ago. The beta weights φₖ sum to 1, and decline faster at a larger w.

use std::sync::Arc;

use autodiff::{Row, Rows, Step};
use estimation::monte_carlo::Stream;
use filters::rows;
use filters::univariate::Midas;
use model_core::data::slow::{History, next_weekday, period_of};
use model_core::process::{ForecastMoments, Prediction, Process};
use model_core::{Diagnostic, Error, Period, Specification, Table};
use rand::RngExt;
use smallvec::SmallVec;

use crate::fitting::standalone::{
    Setting, Standalone, StandaloneEstimator, StandaloneSearch, split, title,
};
use crate::prelude::*;
use crate::process::standalone;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "garch-midas",
        title: "GARCH-MIDAS",
        about: "A GJR around a level that a slow variable moves (Engle, Ghysels and Sohn, 2013).",
        options: &[Key::Slow, Key::Period, Key::Lags, Key::Dist, Key::Mean, Key::Gaps],
        ..Description::UNIVARIATE
    },
    method: Method::Whole(StandaloneEstimator::<GarchMidas>::boxed),
};

/// The upper bound of w. There, all the weight is on the first lag for any usual number of lags.
const STEEPEST: f64 = 300.0;
/// The values of w that further searches start from. The first gives equal weights.
const SHAPES: [f64; 3] = [1.0, 6.0, 60.0];
/// The values of θ that further searches start from, as the effect on ln τ of one standard deviation of the slow
/// variable.
const EFFECTS: [f64; 3] = [0.0, -0.5, 0.5];
/// The (ARCH coefficient, persistence) that further searches start from if the short run is not well identified.
const SHORT_RUNS: [(f64, f64); 3] = [(0.15, 0.7), (0.02, 0.995), (0.1, 0.2)];
/// With this many observations, the short run is well identified.
const LONG_SAMPLE: usize = 2000;

struct GarchMidas;

fn slow_period(model: &Specification) -> Period {
    model.slow_lags().map_or(Period::Month, |(period, _)| period)
}

fn lag_count(model: &Specification) -> usize {
    model.slow_lags().map_or(1, |(_, count)| count)
}

fn filter<R: Real>(model: &Specification, values: &[R]) -> Midas<R> {
    let (mu, distribution, mut own) = split(model, values);
    Midas::new(
        mu,
        [(); 3].map(|()| own.one()),
        [(); 3].map(|()| own.one()),
        lag_count(model),
        distribution,
    )
}

/// A column for each lag of the slow variable.
fn lag_columns(model: &Specification, data: &Data) -> Vec<Vec<f64>> {
    let period = slow_period(model);
    let count = lag_count(model);
    let mut columns = vec![Vec::with_capacity(data.len()); count];
    data.follow_slow(period, &mut data.before[1..].to_vec(), |period, history| {
        for (column, value) in columns.iter_mut().zip(history.before(period)) {
            column.push(value);
        }
    });
    columns
}

/// The mean and the standard deviation of the latest lag.
fn mean_and_deviation(model: &Specification, data: &Data) -> (f64, f64) {
    let mut values = Vec::with_capacity(data.len());
    data.follow_slow(slow_period(model), &mut data.before[1..].to_vec(), |period, history| {
        values.extend(history.before(period).next())
    });
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt())
}

impl Standalone for GarchMidas {
    fn check(model: &Specification) -> Result<()> {
        limits::check("the number of lags", lag_count(model), 1, limits::SLOW_LAGS)
    }

    fn declare(model: &Specification, sample: &Sample, data: Option<&Data>, out: &mut Declaration) {
        let alpha = out.lags(Role::Reaction, "alpha", 1, NON_NEGATIVE, 0.07)[0];
        let gamma = out.lags(Role::Asymmetry, "gamma", 1, FREE, 0.0)[0];
        let beta = out.lags(Role::Persistence, "beta", 1, NON_NEGATIVE, 0.9)[0];
        out.space.constrain(Constraint::at_least([(alpha, 1.0), (gamma, 1.0)], 0.0));
        out.space.constrain(Constraint::at_most([(alpha, 1.0), (gamma, 0.5), (beta, 1.0)], 1.0));
        let (level, deviation) = data.map_or((0.0, 1.0), |data| mean_and_deviation(model, data));
        let unit = if deviation.is_normal() { deviation } else { 1.0 };
        // The search moves m + θ × the slow variable's mean, and so is the same at any level of that variable.
        let centred = estimation::Coordinate::Intercept(level, vec![out.start.len() + 1]);
        out.add(
            Role::Intercept,
            Parameter::new("m").through(centred),
            sample.trimmed_variance.ln(),
        );
        out.add(Role::Regressor, Parameter::new("theta").sized(unit.recip()), 0.0);
        // A single lag has all the weight, whatever w is.
        let steepest = if lag_count(model) == 1 { 1.0 } else { STEEPEST };
        out.add(
            Role::Other,
            Parameter::new("w").within(1.0, steepest).through(estimation::Coordinate::Reciprocal),
            3_f64.min(steepest),
        );
    }

    fn start_up(_: &Specification) -> &'static [ShockTerm] {
        &[]
    }

    /// Without data, the slow variable is zero throughout.
    fn usual_start_up(model: &Specification, _: &[f64]) -> Vec<f64> {
        let mut start = vec![0.0; lag_count(model) + 3];
        start[1] = period_of(slow_period(model), 0.0);
        start
    }

    fn rows(model: &Specification, data: &Data) -> Result<Rows> {
        let mut columns = lag_columns(model, data);
        if model.fixed.is_empty() && columns.iter().flatten().all(|&x| x == columns[0][0]) {
            let name = data.names.slow.as_deref().unwrap_or_default();
            return Err(Error::Data(format!(
                "\"{name}\" is constant, so it cannot move the volatility"
            )));
        }
        columns.insert(0, data.columns[0].to_vec());
        Ok(data.rows_of(&columns))
    }

    fn states(_: &Specification) -> usize {
        1
    }

    fn filter<R: Real>(model: &Specification, values: &[R], _: &[R]) -> impl Step<R> {
        filter(model, values)
    }

    fn process(model: &Specification, values: &[f64], start_up_values: &[f64]) -> Arc<dyn Process> {
        let period = slow_period(model);
        let count = lag_count(model);
        let title = title(model, &format!(" over {count} {period}s"));
        Arc::new(MidasProcess {
            title,
            filter: filter(model, values),
            period,
            before: start_up_values.to_vec(),
        })
    }
}

impl StandaloneSearch for GarchMidas {
    fn plan(setting: Setting) -> impl SearchPlan {
        MidasSearch { setting }
    }
}

struct MidasSearch<'a> {
    setting: Setting<'a>,
}

impl SearchPlan for MidasSearch<'_> {
    fn explore(&mut self, search: &mut Multistart) -> Result<()> {
        let Setting { model, data, declared, .. } = self.setting;
        let alpha = declared.space.position("alpha1")?;
        let m = declared.space.position("m")?;
        let (level, deviation) = mean_and_deviation(model, data);
        let first = search.problem.maximise(&declared.start)?;
        let first_estimates = search.problem.values(&first);
        search.record(Ok(first));
        // θ may take either sign at each shape. The mean of ln τ stays where it started.
        let with_long_run = |mut start: Vec<f64>, effect: f64, shape: f64| {
            let theta = if deviation.is_normal() { effect / deviation } else { 0.0 };
            start[m..m + 3].copy_from_slice(&[declared.start[m] - theta * level, theta, shape]);
            start
        };
        for shape in SHAPES {
            for effect in EFFECTS {
                search.improve_from(&with_long_run(first_estimates.clone(), effect, shape));
            }
        }
        let is_exhaustive = model.options.exhaustive.is_some();
        if data.len() >= LONG_SAMPLE
            && search.best().is_some_and(Maximum::converged)
            && !is_exhaustive
        {
            return Ok(());
        }
        let effects = if is_exhaustive { &EFFECTS[..] } else { &[0.0] };
        for (arch_coefficient, persistence) in SHORT_RUNS {
            let mut start = declared.start.clone();
            start[alpha..alpha + 3].copy_from_slice(&[
                arch_coefficient,
                0.0,
                persistence - arch_coefficient,
            ]);
            for shape in SHAPES {
                for &effect in effects {
                    search.improve_from(&with_long_run(start.clone(), effect, shape));
                }
            }
        }
        Ok(())
    }
}

/// The state is g, τ, the day of the next observation, and the slow variable's [`History`]. That day is taken to be the
/// next weekday until its row says otherwise. A row has the [slow variable's columns](model_core::data::slow::COLUMNS).
struct MidasProcess {
    title: String,
    filter: Midas,
    period: Period,
    /// The first day, and the history before it.
    before: Vec<f64>,
}

impl MidasProcess {
    /// Sets the day, and the τ of its period.
    fn enter(&self, state: &mut [f64], day: f64) {
        let lags: SmallVec<[f64; 64]> =
            History(&state[3..]).before(period_of(self.period, day)).collect();
        state[1] = self.filter.long_run(&lags);
        state[2] = day;
    }

    /// Writes the state of the next weekday, whose short-run component is `g`, after a day on which the slow variable
    /// was `value`.
    fn leave(&self, state: &[f64], g: f64, value: f64, next: &mut [f64]) {
        next.copy_from_slice(state);
        let period = period_of(self.period, state[2]);
        let day = next_weekday(state[2]);
        History(&mut next[3..]).record(period, value);
        next[0] = g;
        next[2] = day;
        if period_of(self.period, day) != period {
            self.enter(next, day);
        }
    }

    fn variance(state: &[f64]) -> f64 {
        state[0] * state[1]
    }
}

impl Process for MidasProcess {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn start(&self) -> Vec<f64> {
        let mut state = [&[1.0, 1.0], &self.before[..]].concat();
        self.enter(&mut state, self.before[0]);
        state
    }

    fn meet(&self, state: &mut [f64], row: Row<f64>) {
        let known = |at: usize| row.values.get(at).copied().filter(|x| !x.is_nan());
        for ended in row
            .values
            .get(3..)
            .unwrap_or_default()
            .chunks(2)
            .filter(|ended| ended.iter().all(|x| !x.is_nan()))
        {
            History(&mut state[3..]).record(period_of(self.period, ended[1]), ended[0]);
        }
        let day = known(2).unwrap_or(state[2]);
        if day != state[2] || known(3).is_some() {
            self.enter(state, day);
        }
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        self.leave(
            state,
            self.filter.next_at(state[0], state[1], row),
            row.values.get(1).copied().unwrap_or(f64::NAN),
            next,
        );
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        self.filter.log_density_at(state[0], state[1], row)
    }

    fn is_valid(&self, state: &[f64]) -> bool {
        Self::variance(state) > 0.0
            && Self::variance(state).is_finite()
            && state.iter().all(|x| x.is_finite())
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        Prediction::of_one(self.filter.mean(), Self::variance(state))
    }

    fn marginals(&self, state: &[f64], out: &mut [(f64, f64)]) {
        out[0] = (self.filter.mean(), Self::variance(state).sqrt());
    }

    fn nonlinear_units(&self) -> Option<Vec<f64>> {
        None
    }

    /// The slow variable is held at its last value.
    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        values[0] = self.filter.mean()
            + Self::variance(state).sqrt() * stream.sample(self.filter.distribution().sampler());
        self.advance(state, rows::observed(values), next);
    }

    fn closed_form(&self, state: &[f64], horizon: usize) -> Option<Vec<ForecastMoments>> {
        let states = std::iter::successors(Some(state.to_vec()), |state| {
            let mut next = state.clone();
            self.leave(state, self.filter.expected(state[0]), f64::NAN, &mut next);
            Some(next)
        });
        Some(ForecastMoments::uncorrelated(states.take(horizon).map(|state| self.predict(&state))))
    }

    fn standard_distribution(&self) -> Option<(Distribution, f64)> {
        Some((*self.filter.distribution(), 1.0))
    }

    fn persistence(&self) -> Option<f64> {
        Some(self.filter.expected(1.0) - self.filter.expected(0.0))
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        standalone::paths(self, data, &["long_run", "short_run"].map(String::from), |state, _| {
            vec![state[1], state[0]]
        })
    }

    fn diagnostics(&self, data: &Data, lags: usize) -> Result<Vec<Diagnostic>> {
        standalone::diagnostics(self, data, lags)
    }

    fn warnings(&self) -> Warnings {
        standalone::warnings(self)
    }
}
