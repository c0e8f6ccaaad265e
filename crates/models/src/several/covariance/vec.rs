//! VEC: Bollerslev, Engle and Wooldridge (1988).

use autodiff::Real;
use estimation::{Maximum, Parameter, Problem};
use filters::several::{Joint, Lag, Map, MultivariateGarch};
use filters::{Row, Step};
use linalg_kit::lower_triangle;

use super::{Bekk, start_up, started};
use crate::affine::Affine;
use crate::declare::{Declaration, Reader};
use crate::several::design::{Design, nested};
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::{Setup, entry, square};
use crate::{Form, Result};

pub(crate) struct Vech;

fn form(setup: &Setup) -> Form {
    setup.options().form.unwrap_or(Form::Diagonal)
}

fn entries(setup: &Setup) -> impl Iterator<Item = (usize, usize)> {
    square(setup.vech(0).len()).filter(|(i, j)| i == j || form(setup) == Form::Full)
}

/// The parameters of the VEC that a BEKK is.
fn from_bekk(setup: &Setup, bekk: &MultivariateGarch) -> Vec<f64> {
    let (length, calm) = (setup.vech(0).len(), vec![0.0; setup.size]);
    let memory = Affine::of(length, |state| {
        let mut next = vec![0.0; length];
        bekk.advance(state, Row { kind: 0, values: &calm }, &mut next);
        next
    });
    let both = Affine::of(length, |state| bekk.expected(state).unwrap_or_default());
    let (reaction, memory) = (|at| both.slopes[at] - memory.slopes[at], |at| memory.slopes[at]);
    let coefficients = entries(setup).map(reaction).chain(entries(setup).map(memory));
    bekk.intercept().iter().copied().chain(coefficients).chain(bekk.law().nu()).collect()
}

impl Design for Vech {
    type Filter<R: Real> = MultivariateGarch<R>;

    fn check(setup: &Setup) -> Result<()> {
        setup.require(
            form(setup) != Form::Scalar,
            "takes --form diagonal or full. The scalar VEC is the scalar BEKK",
        )?;
        setup.require_size(
            1,
            if form(setup) == Form::Full { 4 } else { 10 },
            "--form diagonal (10 series), bekk --form scalar --target (50) or dcc",
        )
    }

    fn constants(setup: &Setup, columns: &[Vec<f64>]) -> Vec<f64> {
        start_up(setup, columns)
    }

    fn start_at(level: &[f64], constants: &mut [f64]) {
        super::start_at(level, constants);
    }

    fn declare(setup: &Setup) -> Declaration {
        let mut out = Declaration::default();
        let sizes: Vec<f64> = lower_triangle(setup.size)
            .map(|(i, j)| setup.deviation(i) * setup.deviation(j))
            .collect();
        for (k, (&size, level)) in sizes.iter().zip(setup.vech(0)).enumerate() {
            out.add(Parameter::new(format!("c[{}]", k + 1)).sized(size), 0.02 * level);
        }
        for (name, start) in [("A", 0.05), ("B", 0.93)] {
            entries(setup).for_each(|(i, j)| {
                _ = out.add(
                    Parameter::new(entry(name, (i, j))).sized(sizes[i] / sizes[j]),
                    f64::from(i == j) * start,
                )
            });
        }
        setup.declare_nu("nu", &mut out);
        out
    }

    fn filter<R: Real>(setup: &Setup, values: &[R], _: &[R]) -> MultivariateGarch<R> {
        let mut reader = Reader(values);
        let (intercept, mut lag) = (reader.many(setup.vech(0).len()), Lag::default());
        let map = if form(setup) == Form::Full { Map::General } else { Map::Entrywise };
        lag.news.push(map(reader.many(entries(setup).count()).to_vec()));
        lag.own.push(map(reader.many(entries(setup).count()).to_vec()));
        started(setup, Some(intercept), vec![lag], values)
    }

    /// It starts from the BEKK of the same form, and so cannot score below it.
    fn search(setup: &Setup, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let mut bekk = setup.clone();
        bekk.model.options.form = Some(form(setup));
        bekk.model.fixed.retain(|set| set.0 == "nu");
        let values: Vec<f64> =
            nested::<Bekk>(&bekk, columns)?.into_iter().map(|named| named.1).collect();
        Ok(problem
            .maximise(&from_bekk(setup, &Bekk::filter(&bekk, &values, &[])))
            .or_else(|_| problem.maximise(&Self::declare(setup).start))?)
    }
}

impl Behaviour for Vech {
    fn title(setup: &Setup) -> String {
        format!("VEC(1,1), {} form", form(setup))
    }

    fn is_linear(_: &JointProcess<Self>) -> bool {
        true
    }
}
