//! VEC: Bollerslev, Engle and Wooldridge (1988).

use filters::several::{Joint, Lag, Map, MultivariateGarch};
use filters::{Row, Step};
use linalg_kit::lower_triangle;

use super::bekk::Bekk;
use crate::covariance::start_up;
use crate::covariance::start_up::{start_up, started};
use crate::fitting::parts::{declare_nu, role_of};
use crate::fitting::search::nested;
use crate::prelude::*;
use crate::spec::symmetric;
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
    method: Method::Whole(OneStep::<Vech>::boxed),
};

/// A date's covariance is nearly singular if the other series leave one with less than this share of
/// the variance that they leave it in the whole sample.
const NEARLY_SINGULAR: f64 = 0.02;

pub struct Vech;

fn form(panel: &Panel) -> Form {
    panel.model.matrix_form()
}

fn entries(panel: &Panel) -> impl Iterator<Item = (usize, usize)> {
    square(panel.vech(0).len()).filter(|(i, j)| i == j || form(panel) == Form::Full)
}

/// The parameters of the VEC that a BEKK is.
fn from_bekk(panel: &Panel, bekk: &MultivariateGarch) -> Vec<f64> {
    let (length, calm) = (panel.vech(0).len(), vec![0.0; panel.size]);
    let memory = Affine::of(length, |state| {
        let mut next = vec![0.0; length];
        bekk.advance(state, Row { kind: 0, values: &calm }, &mut next);
        next
    });
    let both = Affine::of(length, |state| bekk.expected(state).unwrap_or_default());
    let (reaction, memory) = (|at| both.slopes[at] - memory.slopes[at], |at| memory.slopes[at]);
    let coefficients = entries(panel).map(reaction).chain(entries(panel).map(memory));
    bekk.intercept().iter().copied().chain(coefficients).chain(bekk.law().nu()).collect()
}

/// The BEKK of the same form, which is nested in it.
fn as_bekk(panel: &Panel) -> Panel {
    let mut bekk = panel.clone();
    bekk.model.options.form = Some(form(panel));
    let declared = Vech::declare(panel);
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

impl JointSearch for Vech {
    fn check(panel: &Panel) -> Result<()> {
        panel.require(
            form(panel) != Form::Scalar,
            "takes `form=diagonal` or `form=full`. The scalar VEC is the scalar BEKK",
        )?;
        panel.require_size(
            1,
            if form(panel) == Form::Full { 4 } else { 10 },
            &panel.roomier(&[
                ("`form=diagonal`", 10),
                ("`model=bekk form=scalar target`", 50),
                ("`model=dcc composite`", 1000),
            ]),
        )
    }

    fn constants(panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        start_up(panel, columns)
    }

    fn start_at(level: &[f64], constants: &mut [f64]) {
        start_up::start_at(level, constants);
    }

    fn declare(panel: &Panel) -> Declaration {
        let mut out = Declaration::default();
        let sizes: Vec<f64> = lower_triangle(panel.size)
            .map(|(i, j)| panel.deviation(i) * panel.deviation(j))
            .collect();
        for (k, (&size, level)) in sizes.iter().zip(panel.vech(0)).enumerate() {
            out.add(
                Role::Intercept,
                Parameter::new(format!("c[{}]", k + 1)).sized(size),
                0.02 * level,
            );
        }
        for (name, role, start) in [("A", Role::Reaction, 0.05), ("B", Role::Persistence, 0.93)] {
            for (i, j) in entries(panel) {
                let parameter = Parameter::new(entry(name, (i, j))).sized(sizes[i] / sizes[j]);
                out.add(
                    role_of((i, j), role, Role::Spillover),
                    parameter,
                    f64::from(i == j) * start,
                );
            }
        }
        declare_nu(panel, "nu", &mut out);
        out
    }

    /// Each variance and each covariance has its own weights, and is kept at the sample's.
    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64> {
        let length = panel.vech(0).len();
        let mut weights = Vec::new();
        for (i, j) in lower_triangle(panel.size) {
            // Covariances that react little keep the matrix positive definite.
            let (reaction, persistence) = spread.weights();
            weights.push((if i == j { reaction } else { 0.15 * reaction }, persistence));
        }
        let intercepts = (0..length).map(|k| panel.vech(0)[k] * (1.0 - weights[k].1));
        let reactions = entries(panel).map(|(i, j)| f64::from(i == j) * weights[i].0);
        let memories =
            entries(panel).map(|(i, j)| f64::from(i == j) * (weights[i].1 - weights[i].0));
        let mut start = Self::declare(panel).start;
        for (value, spread_out) in start.iter_mut().zip(intercepts.chain(reactions).chain(memories))
        {
            *value = spread_out;
        }
        start
    }

    fn search_depends_on_order(_: &Panel) -> bool {
        true
    }

    fn reorder(panel: &Panel, parameters: &mut Reordering) {
        let places = parameters.vech_places();
        parameters.gather(&places);
        for _ in ["A", "B"] {
            if form(panel) == Form::Full {
                parameters.square(&places)
            } else {
                parameters.gather(&places)
            }
        }
    }

    /// It starts from the BEKK of the same form, and so cannot score below it.
    fn search(panel: &Panel, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let bekk = as_bekk(panel);
        let values = nested::<Bekk>(&bekk, columns)?.start;
        let start = from_bekk(panel, &Bekk::filter(&bekk, &values, &[]));
        Ok(problem.maximise(&start).or_else(|_| problem.maximise(&Self::declare(panel).start))?)
    }

    /// Nothing keeps a VEC positive definite, and the density of one date grows without limit as its
    /// covariance collapses onto that date's returns.
    fn flaw(panel: &Panel, values: &[f64], columns: &[Vec<f64>]) -> Option<Flaw> {
        let process = JointProcess::<Self>::new(panel.clone(), values, &[]);
        let usual = unexplained(panel.vech(0), panel.size);
        let mut is_singular = false;
        let last = run(&process, &panel.data(columns), |_, _, next| {
            let shares = unexplained(next, panel.size);
            is_singular |=
                shares.iter().zip(&usual).any(|(share, usual)| *share < NEARLY_SINGULAR * usual);
        });
        (is_singular || last.is_err()).then_some(Flaw {
            code: WarningCode::Singular,
            what: "the covariance of some date is nearly singular",
            remedy: "The likelihood has no limit in that direction. Use `model=bekk form=diagonal`, which stays positive definite",
        })
    }
}

impl JointModel for Vech {
    type Filter<R: Real> = MultivariateGarch<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], _: &[R]) -> MultivariateGarch<R> {
        let mut reader = Reader(values);
        let (intercept, mut lag) = (reader.many(panel.vech(0).len()), Lag::default());
        let map = if form(panel) == Form::Full { Map::General } else { Map::Entrywise };
        lag.news.push(map(reader.many(entries(panel).count()).to_vec()));
        lag.own.push(map(reader.many(entries(panel).count()).to_vec()));
        started(panel, Some(intercept), vec![lag], values, &[])
    }

    fn title(panel: &Panel) -> String {
        format!("VEC(1,1), {} form", form(panel))
    }

    fn is_linear(_: &JointProcess<Self>) -> bool {
        true
    }
}
