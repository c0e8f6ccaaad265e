//! VEC: Bollerslev, Engle and Wooldridge (1988), "A capital asset pricing model with time-varying covariances".
//!
//! ```text
//! vech Hₜ₊₁ = c + A vech(εₜεₜ′) + B vech Hₜ
//! ```
//!
//! A and B are diagonal or full. Nothing in the equation keeps H positive definite.

use filters::several::{Joint, Lag, Map, MultivariateGarch};
use filters::{Row, Step};
use linalg_kit::lower_triangle;

use super::bekk::Bekk;
use crate::covariance::start_up;
use crate::covariance::start_up::{start_up, started};
use crate::fitting::parts::{declare_nu, role_of};
use crate::fitting::search::nested;
use crate::moments::symmetric;
use crate::prelude::*;
use model_core::Form;
use model_core::affine::Affine;
use model_core::entries::{entry, square};
use model_core::process::run;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "vec",
        title: "VEC",
        about: "Each variance and covariance follows past products (Bollerslev, Engle and Wooldridge, 1988).",
        options: &[Key::Dist, Key::Mean, Key::Form, Key::Start, Key::Gaps],
        defaults: &[(Key::Form, "diagonal")],
        ..Description::MULTIVARIATE
    },
    method: Method::Whole(|model, names| OneStep::<Vech>::boxed(model, names, ONE_STEP)),
};

const ONE_STEP: OneStepRules = OneStepRules { start_at: start_up::start_at, ..OneStepRules::USUAL };

/// A date's covariance is nearly singular if the other series leave one with less than this share of
/// the variance that they leave it in the whole sample.
const NEARLY_SINGULAR: f64 = 0.02;

pub struct Vech;

fn form(spec: &MultivariateSpec) -> Form {
    spec.model.matrix_form()
}

fn entries(spec: &MultivariateSpec) -> impl Iterator<Item = (usize, usize)> {
    square(spec.vech(0).len()).filter(|(i, j)| i == j || form(spec) == Form::Full)
}

/// The parameters of the VEC that a BEKK is.
fn from_bekk(spec: &MultivariateSpec, bekk: &MultivariateGarch) -> Vec<f64> {
    let (length, calm) = (spec.vech(0).len(), vec![0.0; spec.size]);
    let memory = Affine::of(length, |state| {
        let mut next = vec![0.0; length];
        bekk.advance(state, Row { kind: 0, values: &calm }, &mut next);
        next
    });
    let both = Affine::of(length, |state| bekk.expected(state).unwrap_or_default());
    let (reaction, memory) = (|at| both.slopes[at] - memory.slopes[at], |at| memory.slopes[at]);
    let coefficients = entries(spec).map(reaction).chain(entries(spec).map(memory));
    bekk.intercept().iter().copied().chain(coefficients).chain(bekk.law().nu()).collect()
}

/// The BEKK of the same form, which is nested in it.
fn as_bekk(spec: &MultivariateSpec) -> MultivariateSpec {
    let mut bekk = spec.clone();
    bekk.model.options.form = Some(form(spec));
    let declared = Vech::declare(spec);
    let tails: Vec<&str> =
        declared.positions(Role::Tail).filter_map(|at| declared.names().nth(at)).collect();
    bekk.model.fixed.retain(|set| tails.contains(&set.0.as_str()));
    bekk
}

/// For each series, the share of its variance that the others do not explain.
fn unexplained(covariance: &[f64], size: usize) -> Vec<f64> {
    let covariance = symmetric(covariance, size);
    let inverse = covariance.cholesky().map(|root| root.inverse());
    (0..size)
        .map(|i| {
            inverse.as_ref().map_or(0.0, |inverse| (inverse[(i, i)] * covariance[(i, i)]).recip())
        })
        .collect()
}

fn reorder(spec: &MultivariateSpec, parameters: &mut Reordering) {
    let places = parameters.vech_places();
    parameters.gather(&places);
    for _ in ["A", "B"] {
        if form(spec) == Form::Full {
            parameters.square(&places)
        } else {
            parameters.gather(&places)
        }
    }
}

/// Nothing keeps a VEC positive definite, and the density of one date grows without limit as its
/// covariance collapses onto that date's returns.
fn flaw(spec: &MultivariateSpec, values: &[f64], columns: &[Vec<f64>]) -> Option<Flaw> {
    let process = MultivariateProcess::<Vech>::new(spec.clone(), values, &[]);
    let usual = unexplained(spec.vech(0), spec.size);
    let mut is_singular = false;
    let last = run(&process, &spec.data(columns), |_, _, next| {
        let shares = unexplained(next, spec.size);
        is_singular |=
            shares.iter().zip(&usual).any(|(share, usual)| *share < NEARLY_SINGULAR * usual);
    });
    (is_singular || last.is_err()).then_some(Flaw {
        code: WarningCode::Singular,
        what: "the covariance of some date is nearly singular",
        remedy: "The likelihood has no limit in that direction. Use `model=bekk form=diagonal`, which stays positive definite",
    })
}

impl Parametrised for Vech {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        let mut out = Declaration::default();
        let sizes: Vec<f64> =
            lower_triangle(spec.size).map(|(i, j)| spec.deviation(i) * spec.deviation(j)).collect();
        for (k, (&size, level)) in sizes.iter().zip(spec.vech(0)).enumerate() {
            out.add(
                Role::Intercept,
                Parameter::new(format!("c[{}]", k + 1)).sized(size),
                0.02 * level,
            );
        }
        for (name, role, start) in [("A", Role::Reaction, 0.05), ("B", Role::Persistence, 0.93)] {
            for (i, j) in entries(spec) {
                let parameter = Parameter::new(entry(name, (i, j))).sized(sizes[i] / sizes[j]);
                out.add(
                    role_of((i, j), role, Role::Spillover),
                    parameter,
                    f64::from(i == j) * start,
                );
            }
        }
        declare_nu(spec, "nu", &mut out);
        out
    }

    fn sample_statistics(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        start_up(spec, columns)
    }

    fn target(_: &MultivariateSpec) -> Target {
        Target::NONE
    }

    fn engines(_: &MultivariateSpec) -> Engines {
        Engines::GENERIC
    }
}

impl Estimable for Vech {
    const SEARCH: SearchRules = SearchRules { flaw, reorder: Some(reorder), ..SearchRules::USUAL };

    fn check(spec: &MultivariateSpec) -> Result<()> {
        spec.require(
            form(spec) != Form::Scalar,
            "takes `form=diagonal` or `form=full`. The scalar VEC is the scalar BEKK",
        )?;
        spec.require_size(
            1,
            if form(spec) == Form::Full { 4 } else { 10 },
            &spec.alternatives(&[
                ("`form=diagonal`", 10),
                ("`model=bekk form=scalar target`", 50),
                ("`model=dcc composite`", 1000),
            ]),
        )
    }

    /// Each variance and each covariance has its own weights, and is kept at the sample's.
    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        let length = spec.vech(0).len();
        let mut weights = Vec::new();
        for (i, j) in lower_triangle(spec.size) {
            // Covariances that react little keep the matrix positive definite.
            let (reaction, persistence) = random.weights();
            weights.push((if i == j { reaction } else { 0.15 * reaction }, persistence));
        }
        let intercepts = (0..length).map(|k| spec.vech(0)[k] * (1.0 - weights[k].1));
        let reactions = entries(spec).map(|(i, j)| f64::from(i == j) * weights[i].0);
        let memories =
            entries(spec).map(|(i, j)| f64::from(i == j) * (weights[i].1 - weights[i].0));
        let mut start = Self::declare(spec).start;
        for (value, spread_out) in start.iter_mut().zip(intercepts.chain(reactions).chain(memories))
        {
            *value = spread_out;
        }
        start
    }

    /// It starts from the BEKK of the same form, and so cannot score below it.
    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        columns: &[Vec<f64>],
    ) -> Result<Maximum> {
        let bekk = as_bekk(spec);
        let values = nested::<Bekk>(&bekk, columns)?.start;
        let start = from_bekk(spec, &Bekk::filter(&bekk, &values, &[]));
        Ok(problem.maximise(&start).or_else(|_| problem.maximise(&Self::declare(spec).start))?)
    }
}

impl Dynamics for Vech {
    type Filter<R: Real> = MultivariateGarch<R>;

    fn filter<R: Real>(spec: &MultivariateSpec, values: &[R], _: &[R]) -> MultivariateGarch<R> {
        let mut reader = Reader(values);
        let (intercept, mut lag) = (reader.many(spec.vech(0).len()), Lag::default());
        let map = if form(spec) == Form::Full { Map::General } else { Map::Entrywise };
        lag.news.push(map(reader.many(entries(spec).count()).to_vec()));
        lag.own.push(map(reader.many(entries(spec).count()).to_vec()));
        started(spec, Some(intercept), vec![lag], values, &[])
    }

    fn title(spec: &MultivariateSpec) -> String {
        format!("VEC(1,1), {} form", form(spec))
    }

    fn features(_: &MultivariateSpec, _: &[f64]) -> Features<Self> {
        Features { forecasts: Forecasts::Linear, ..Features::USUAL }
    }
}
