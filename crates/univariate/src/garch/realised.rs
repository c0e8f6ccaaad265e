//! Realised GARCH in logarithms: Hansen, Huang and Shek (2012).
//!
//! ```text
//! ln σ²ₜ₊₁ = ω + β ln σ²ₜ + γ ln xₜ
//! ln xₜ    = ξ + φ ln σ²ₜ + τ₁zₜ + τ₂(z²ₜ − 1) + uₜ,   uₜ normal
//! ```
//!
//! x is the realised variance. The likelihood is that of the returns and ln x together.

use std::sync::Arc;

use autodiff::{Row, Rows, Step};
use dists::Family;
use estimation::monte_carlo::Stream;
use filters::univariate::{Measurement, Realised};
use model_core::process::{ForecastMoments, Prediction, Process, first_state};
use model_core::{Diagnostic, Error, Specification, Table};
use rand::RngExt;

use crate::fitting::standalone::{
    Setting, Standalone, StandaloneEstimator, StandaloneSearch, split, title,
};
use crate::prelude::*;

use crate::process::{LN_LIMIT, standalone};

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "realised-garch",
        title: "Realised GARCH",
        about: "The variance follows a realised variance (Hansen, Huang and Shek, 2012).",
        options: &[Key::Realised, Key::Dist, Key::Mean, Key::Gaps],
        ..Description::UNIVARIATE
    },
    method: Method::Whole(StandaloneEstimator::<RealisedGarch>::boxed),
};

/// (γ, β) to start from. The first is usual for a precise measure, and the second for a noisy one.
const STARTS: [(f64, f64); 2] = [(0.4, 0.55), (0.05, 0.93)];
/// With fewer realised variances than this, the measurement equation cannot be estimated.
const FEWEST_REALISED: usize = 20;

struct RealisedGarch;

/// ln x and a flag of 1, or two zeros if the realised variance is missing or not positive.
fn measured(realised: f64) -> [f64; 2] {
    if realised > 0.0 { [realised.ln(), 1.0] } else { [0.0; 2] }
}

/// The mean of ln x.
fn ln_level(data: Option<&Data>) -> f64 {
    let known =
        data.and_then(Data::realised_values).unwrap_or_default().iter().filter(|&&x| x > 0.0);
    known.clone().map(|x| x.ln()).sum::<f64>() / known.count().max(1) as f64
}

/// ω, γ, β, ξ and φ at which both equations hold at the sample's levels.
fn start(sample: &Sample, ln_level: f64, (gamma, beta): (f64, f64)) -> [f64; 5] {
    let ln_variance = sample.trimmed_variance.ln() - 0.3;
    [(1.0 - beta) * ln_variance - gamma * ln_level, gamma, beta, ln_level - ln_variance, 1.0]
}

fn filter<R: Real>(model: &Specification, values: &[R], means: &[R]) -> Realised<R> {
    let (mu, distribution, mut own) = split(model, values);
    let weights = [(); 3].map(|()| own.one());
    let measurement = Measurement {
        intercept: own.one(),
        slope: own.one(),
        tau: [own.one(), own.one()],
        sigma: own.one(),
    };
    Realised { mu, weights, measurement, distribution, first: means[0] }
}

fn persistence(filter: &Realised) -> f64 {
    let [_, gamma, beta] = filter.weights;
    beta + filter.measurement.slope * gamma
}

impl Standalone for RealisedGarch {
    fn check(_: &Specification) -> Result<()> {
        Ok(())
    }

    fn declare(_: &Specification, sample: &Sample, data: Option<&Data>, out: &mut Declaration) {
        let [omega, gamma, beta, intercept, slope] = start(sample, ln_level(data), STARTS[0]);
        out.add(Role::Intercept, Parameter::new("omega"), omega);
        out.lags(Role::Reaction, "gamma", 1, NON_NEGATIVE, gamma);
        out.lags(Role::Persistence, "beta", 1, (0.0, 1.0), beta);
        for (name, start) in
            [("intercept", intercept), ("slope", slope), ("tau1", 0.0), ("tau2", 0.05)]
        {
            out.add(Role::Measurement, Parameter::new(format!("measure.{name}")), start);
        }
        out.add(
            Role::Measurement,
            Parameter::new("measure.sigma").within(1e-6, f64::INFINITY),
            0.6,
        );
    }

    fn start_up(_: &Specification) -> &'static [ShockTerm] {
        &[ShockTerm::Square]
    }

    fn usual_start_up(model: &Specification, values: &[f64]) -> Vec<f64> {
        let filter = filter(model, values, &[1.0]);
        let level = (filter.respond(0.0, filter.expected_ln_realised(0.0))
            / (1.0 - persistence(&filter)))
        .exp();
        vec![if level.is_normal() && persistence(&filter).abs() < 1.0 { level } else { 1.0 }]
    }

    fn rows(model: &Specification, data: &Data) -> Result<Rows> {
        model.require(
            data.names.realised.is_some(),
            "needs its realised variance, as `realised=`",
        )?;
        let name = data.names.realised.as_deref().unwrap_or_default();
        let values = data.realised_values().unwrap_or_default();
        let known: Vec<f64> = values.iter().copied().filter(|&x| x > 0.0).collect();
        if model.fixed.is_empty() && known.len() < FEWEST_REALISED.min(data.len()) {
            return Err(Error::Data(format!(
                "\"{name}\" has only {} positive values, and this model needs {FEWEST_REALISED}",
                known.len()
            )));
        }
        if known.len() > 1 && known.iter().all(|&x| x == known[0]) {
            return Err(Error::Data(format!("\"{name}\" is constant, so it measures no variance")));
        }
        let (logarithms, flags): (Vec<f64>, Vec<f64>) =
            values.iter().map(|&x| <(f64, f64)>::from(measured(x))).unzip();
        Ok(data.rows_of(&[&data.columns[0][..], &logarithms, &flags]))
    }

    fn states(_: &Specification) -> usize {
        1
    }

    fn filter<R: Real>(model: &Specification, values: &[R], means: &[R]) -> impl Step<R> {
        filter(model, values, means)
    }

    fn process(model: &Specification, values: &[f64], start_up_values: &[f64]) -> Arc<dyn Process> {
        Arc::new(RealisedProcess {
            title: title(model, ""),
            filter: filter(model, values, start_up_values),
        })
    }
}

impl StandaloneSearch for RealisedGarch {
    fn plan(setting: Setting) -> impl SearchPlan {
        RealisedSearch { setting }
    }
}

struct RealisedSearch<'a> {
    setting: Setting<'a>,
}

impl SearchPlan for RealisedSearch<'_> {
    fn explore(&mut self, search: &mut Multistart) -> Result<()> {
        let Setting { data, sample, declared, .. } = self.setting;
        let ln_level = ln_level(Some(data));
        let omega = declared.space.position("omega")?;
        for weights in STARTS {
            let own = start(sample, ln_level, weights);
            let mut point = declared.start.clone();
            point[omega..][..own.len()].copy_from_slice(&own);
            search.start_from(&point);
        }
        Ok(())
    }
}

/// The state is ln σ², and the ln x that led to it. A row holds the return and x.
struct RealisedProcess {
    title: String,
    filter: Realised,
}

impl RealisedProcess {
    fn in_logarithms<T>(row: Row<f64>, work: impl FnOnce(Row<f64>) -> T) -> T {
        let [logarithm, is_known] = measured(row.values[1]);
        work(Row { kind: row.kind, values: &[row.values[0], logarithm, is_known] })
    }

    /// The step in which the return and ln x have these standardised errors.
    fn step(&self, state: &[f64], [z, u]: [f64; 2], values: &mut [f64], next: &mut [f64]) {
        let measurement = &self.filter.measurement;
        values[0] = self.filter.mu + (0.5 * state[0]).exp() * z;
        next[1] = measurement.expected(state[0], z) + measurement.sigma * u;
        next[0] = self.filter.respond(state[0], next[1]);
    }

    /// ln E exp(weight × the surprise in ln x).
    fn ln_mgf(&self, weight: f64) -> f64 {
        let Measurement { tau, sigma, .. } = self.filter.measurement;
        let distribution = &self.filter.distribution;
        let [linear, square] = tau.map(|tau| weight * tau);
        let of_z = if distribution.family() == Family::Normal {
            if square < 0.5 {
                0.5 * (linear * linear / (1.0 - 2.0 * square) - (-2.0 * square).ln_1p())
            } else {
                f64::INFINITY
            }
        } else if square > 0.0 && distribution.exponent().is_none_or(|power| power <= 2.0) {
            f64::INFINITY
        } else {
            distribution
                .quadrature()
                .iter()
                .map(|(z, p)| (linear * z + square * z * z + p.ln()).exp())
                .sum::<f64>()
                .ln()
        };
        of_z - square + 0.5 * (weight * sigma).powi(2)
    }
}

impl Process for RealisedProcess {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn start(&self) -> Vec<f64> {
        first_state(&self.filter, 2)
    }

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]) {
        Self::in_logarithms(row, |row| {
            self.filter.advance(&state[..1], row, next);
            next[1] = row.values[1];
        });
    }

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64 {
        Self::in_logarithms(row, |row| self.filter.log_density(&state[..1], row))
    }

    fn log_density_of_returns(&self, state: &[f64], row: Row<f64>) -> Option<f64> {
        Some(self.filter.log_density_of_return(&state[..1], row))
    }

    fn drawn_realised(&self, state: &[f64]) -> Option<f64> {
        Some(state[1].exp())
    }

    fn is_valid(&self, state: &[f64]) -> bool {
        state[0].abs() < LN_LIMIT && state[1].is_finite()
    }

    fn predict(&self, state: &[f64]) -> Prediction {
        Prediction::of_one(self.filter.mu, state[0].exp())
    }

    fn marginals(&self, state: &[f64], out: &mut [(f64, f64)]) {
        out[0] = (self.filter.mu, (0.5 * state[0]).exp());
    }

    fn nonlinear_units(&self) -> Option<Vec<f64>> {
        None
    }

    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]) {
        let errors = [
            stream.sample(self.filter.distribution.sampler()),
            stream.sample(Distribution::normal().sampler()),
        ];
        self.step(state, errors, values, next);
    }

    /// The realised variance keeps its normal error.
    fn shock(
        &self,
        state: &[f64],
        residual: f64,
        stream: &mut Stream,
        values: &mut [f64],
        next: &mut [f64],
    ) {
        self.step(state, [residual, stream.sample(Distribution::normal().sampler())], values, next);
    }

    /// ln σ² is a sum of independent surprises in ln x, whose moment generating functions multiply.
    fn closed_form(&self, state: &[f64], horizon: usize) -> Option<Vec<ForecastMoments>> {
        let mut centre = state[0];
        let mut ln_factor = 0.0;
        let mut weight = self.filter.weights[1];
        let steps = (0..horizon).map(|_| {
            let prediction = Prediction::of_one(self.filter.mu, (centre + ln_factor).exp());
            centre = self.filter.respond(centre, self.filter.expected_ln_realised(centre));
            ln_factor += self.ln_mgf(weight);
            weight *= persistence(&self.filter);
            prediction
        });
        Some(ForecastMoments::uncorrelated(steps))
    }

    fn standard_distribution(&self) -> Option<(Distribution, f64)> {
        Some((self.filter.distribution, 1.0))
    }

    fn persistence(&self) -> Option<f64> {
        Some(persistence(&self.filter).abs())
    }

    fn paths(&self, data: &Data) -> Result<Table> {
        let names = ["measure_residual"].map(String::from);
        standalone::paths(self, data, &names, |state, row| {
            let error =
                Self::in_logarithms(row, |row| self.filter.measurement_error(&state[..1], row));
            vec![error.filter(|_| row.values[1] > 0.0).map_or(f64::NAN, |error| error.z())]
        })
    }

    fn diagnostics(&self, data: &Data, lags: usize) -> Result<Vec<Diagnostic>> {
        let errors: Vec<f64> =
            self.paths(data)?.column("measure_residual")?.into_iter().flatten().collect();
        let own = (
            "ljung_box_measure",
            format!("Ljung-Box({lags}), measure"),
            estimation::hypothesis::ljung_box(&errors, lags, 0),
        );
        Ok([standalone::diagnostics(self, data, lags)?, Diagnostic::all([own])].concat())
    }

    fn warnings(&self) -> Warnings {
        standalone::warnings(self)
    }
}
