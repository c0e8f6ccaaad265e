//! VEC: Bollerslev, Engle and Wooldridge (1988), "A capital asset pricing model with time-varying covariances".
//!
//! ```text
//! vech Hₜ₊₁ = c + A vech(εₜεₜ′) + B vech Hₜ
//! ```
//!
//! A and B are diagonal or full. Nothing in the equation keeps H positive definite.

use autodiff::Step;
use filters::multivariate::{Lag, Map, MultivariateFilter, MultivariateGarch};
use filters::rows;
use linalg_kit::lower_triangle;
use model_core::Form;
use model_core::affine::Affine;
use model_core::entries::{entry, square};
use model_core::process::run;

use super::bekk::{Bekk, MOST_TARGETED_SCALAR_SERIES};
use crate::covariance::start_up;
use crate::covariance::start_up::{start_up, started};
use crate::fitting::parameters::{declare_nu, role_of};
use crate::fitting::search::nested;
use crate::moments::symmetric;
use crate::prelude::*;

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

/// The most series of each form. At these, the full form has 210 parameters and the diagonal one 165.
const MOST_FULL_SERIES: usize = 4;
const MOST_DIAGONAL_SERIES: usize = 10;
/// At a random start, a covariance has this share of a usual ARCH coefficient, which keeps the matrix positive
/// definite.
const COVARIANCE_ARCH_SHARE: f64 = 0.15;
/// A date's covariance is nearly singular if the share of some series' variance that the others do not explain falls
/// below this multiple of the same share in the whole sample.
const NEARLY_SINGULAR: f64 = 0.02;

pub struct Vech;

fn form(spec: &MultivariateSpec) -> Form {
    spec.model.matrix_form()
}

/// The free entries of A, and of B.
fn entries(spec: &MultivariateSpec) -> impl Iterator<Item = (usize, usize)> {
    square(spec.vech_length()).filter(|(i, j)| i == j || form(spec) == Form::Full)
}

/// The parameters of the VEC that equals this BEKK.
fn from_bekk(spec: &MultivariateSpec, bekk: &MultivariateGarch) -> Vec<f64> {
    let length = spec.vech_length();
    let no_shocks = vec![0.0; spec.size];
    let garch = Affine::of(length, |state| {
        let mut next = vec![0.0; length];
        bekk.advance(state, rows::observed(&no_shocks), &mut next);
        next
    });
    let both = Affine::of(length, |state| bekk.expected(state).unwrap_or_default());
    let arch = |at| both.slopes[at] - garch.slopes[at];
    let garch = |at| garch.slopes[at];
    let coefficients = entries(spec).map(arch).chain(entries(spec).map(garch));
    bekk.intercept().iter().copied().chain(coefficients).chain(bekk.distribution().nu()).collect()
}

/// The BEKK of the same form, which is nested in it.
fn as_bekk(spec: &MultivariateSpec) -> MultivariateSpec {
    let mut bekk = spec.clone();
    bekk.model.options.form = Some(form(spec));
    let declared = Vech::declare(spec);
    let tails: Vec<&str> =
        declared.positions(Role::Tail).filter_map(|at| declared.names().nth(at)).collect();
    bekk.model.fixed.retain(|(name, _)| tails.contains(&name.as_str()));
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
            if form(spec) == Form::Full { MOST_FULL_SERIES } else { MOST_DIAGONAL_SERIES },
            &spec.alternatives(&[
                ("`form=diagonal`", MOST_DIAGONAL_SERIES),
                ("`model=bekk form=scalar target`", MOST_TARGETED_SCALAR_SERIES),
                ("`model=dcc composite`", limits::SERIES),
            ]),
        )
    }

    /// Each variance and each covariance gets random coefficients, and an intercept that keeps its long-run value at
    /// the sample's.
    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        let mut intercepts = Vec::new();
        let mut arch_diagonal = Vec::new();
        let mut garch_diagonal = Vec::new();
        for ((i, j), moment) in lower_triangle(spec.size).zip(spec.vech(0)) {
            let (usual_arch, persistence) = random.weights();
            let arch = if i == j { usual_arch } else { COVARIANCE_ARCH_SHARE * usual_arch };
            intercepts.push(moment * (1.0 - persistence));
            arch_diagonal.push(arch);
            garch_diagonal.push(persistence - arch);
        }
        let arch_coefficients = entries(spec).map(|(i, j)| f64::from(i == j) * arch_diagonal[i]);
        let garch_coefficients = entries(spec).map(|(i, j)| f64::from(i == j) * garch_diagonal[i]);
        let mut start = Self::declare(spec).start;
        for (value, drawn) in start
            .iter_mut()
            .zip(intercepts.into_iter().chain(arch_coefficients).chain(garch_coefficients))
        {
            *value = drawn;
        }
        start
    }

    /// The search starts from the estimates of the BEKK of the same form, so its maximum is at least the BEKK's.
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
        let intercept = reader.many(spec.vech_length());
        let mut lag = Lag::default();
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
