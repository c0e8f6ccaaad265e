//! The parameters of a BEKK, and the filter that they give.

use autodiff::sum;
use filters::several::{Lag, Map, MultivariateGarch, outer};
use linalg_kit::{lower_triangle, vech_index};
use model_core::entries::{entry, square};
use model_core::spec::MatrixForm;

use crate::covariance::start_up::{start_up, started};
use crate::fitting::parts::{declare_nu, role_of};
use crate::moments::symmetric;
use crate::prelude::*;

pub struct Bekk;

pub(super) fn form(spec: &MultivariateSpec) -> MatrixForm {
    spec.model.matrix_form().into()
}

pub(super) fn order(spec: &MultivariateSpec) -> (usize, usize) {
    spec.options().order.unwrap_or((1, 1))
}

/// What a matrix of coefficients multiplies.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Input {
    News,
    Own,
    Falls,
}

/// `A`, `A2` for the second lag, and `A.2` for the second term.
fn block_name(input: Input, lag: usize, term: usize) -> String {
    let letter = match input {
        Input::News => 'A',
        Input::Own => 'B',
        Input::Falls => 'G',
    };
    let number = |prefix: &str, index: usize| {
        if index == 0 { String::new() } else { format!("{prefix}{}", index + 1) }
    };
    format!("{letter}{}{}", number("", lag), number(".", term))
}

/// Each matrix of coefficients, as its input, lag and term.
pub(super) fn blocks(spec: &MultivariateSpec) -> Vec<(Input, usize, usize)> {
    let ((news, own), terms) = (order(spec), spec.options().terms.unwrap_or(1));
    let falls = if spec.options().leverage.is_some() { news } else { 0 };
    let lags = [(Input::News, news), (Input::Own, own), (Input::Falls, falls)]
        .into_iter()
        .flat_map(|(input, lags)| (0..lags).map(move |lag| (input, lag)));
    lags.flat_map(|(input, lag)| (0..terms).map(move |term| (input, lag, term))).collect()
}

pub(super) fn entries(spec: &MultivariateSpec) -> Vec<(usize, usize)> {
    let is_used = |&(i, j): &(usize, usize)| match form(spec) {
        MatrixForm::Full => true,
        MatrixForm::Diagonal => i == j,
        MatrixForm::Scalar => i + j == 0,
    };
    square(spec.size).filter(is_used).collect()
}

pub(super) fn intercepts(spec: &MultivariateSpec) -> usize {
    if spec.options().target.is_some() { 0 } else { spec.vech(0).len() }
}

/// The parameters, started at these diagonals of A and B.
pub(super) fn declare_at(spec: &MultivariateSpec, a: &[f64], b: &[f64]) -> Declaration {
    let mut out = Declaration::default();
    let b: Vec<f64> = b.iter().map(|b| b * f64::from(order(spec).1 > 0)).collect();
    // The intercept that keeps each variance at the sample's.
    let rest = |i: usize| (1.0 - a[i] * a[i] - b[i] * b[i]).sqrt();
    let root = symmetric(spec.vech(0), spec.size).cholesky();
    for (i, j) in lower_triangle(spec.size).take(intercepts(spec)) {
        let parameter = Parameter::new(entry("C", (i, j))).sized(spec.deviation(i));
        let parameter = if i == j { parameter.within(0.0, f64::INFINITY) } else { parameter };
        let start = root.as_ref().map_or(0.0, |root| rest(i) * root.factor()[(i, j)]);
        out.add(role_of((i, j), Role::Intercept, Role::Dependence), parameter, start);
    }
    for (input, lag, term) in blocks(spec) {
        let name = block_name(input, lag, term);
        for (i, j) in entries(spec) {
            let (role, diagonal) = match input {
                Input::News => (Role::Reaction, a[i]),
                Input::Own => (Role::Persistence, b[i]),
                Input::Falls => (Role::Asymmetry, 0.0),
            };
            let name =
                if form(spec) == MatrixForm::Scalar { name.clone() } else { entry(&name, (i, j)) };
            let lowest = if i + j == 0 { 0.0 } else { f64::NEG_INFINITY };
            let parameter = Parameter::new(name)
                .within(lowest, f64::INFINITY)
                .sized(spec.deviation(j) / spec.deviation(i));
            let start = if i == j && lag + term == 0 { diagonal } else { 0.0 };
            out.add(role_of((i, j), role, Role::Spillover), parameter, start);
        }
    }
    declare_nu(spec, "nu", &mut out);
    out
}

impl Parametrised for Bekk {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        declare_at(spec, &vec![0.04_f64.sqrt(); spec.size], &vec![0.95_f64.sqrt(); spec.size])
    }

    fn sample_statistics(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        start_up(spec, columns)
    }

    /// Under variance targeting, the sample covariance and the moments of the negative parts give the intercept.
    fn target(spec: &MultivariateSpec) -> Target {
        if !spec.is_targeted() {
            return Target::NONE;
        }
        let length = spec.vech_length();
        Target {
            source: Source::Errors,
            positions: length..3 * length,
            replaced_parameters: length,
        }
    }

    fn engines(_: &MultivariateSpec) -> Engines {
        Engines::GENERIC
    }
}

impl Dynamics for Bekk {
    type Filter<R: Real> = MultivariateGarch<R>;

    fn filter<R: Real>(
        spec: &MultivariateSpec,
        values: &[R],
        targets: &[R],
    ) -> MultivariateGarch<R> {
        let (size, mut reader, (news, own)) = (spec.size, Reader(values), order(spec));
        let root = reader.many(intercepts(spec));
        let product = |(i, j): (usize, usize)| {
            sum((0..=j).map(|k| root[vech_index(size, i, k)] * root[vech_index(size, j, k)]))
        };
        let intercept: Option<Vec<R>> =
            (!root.is_empty()).then(|| lower_triangle(size).map(product).collect());
        let mut lags = vec![Lag::default(); news.max(own)];
        for (input, lag, _) in blocks(spec) {
            let map = match form(spec) {
                MatrixForm::Full => Map::Congruence(reader.many(size * size).to_vec()),
                MatrixForm::Diagonal => Map::Entrywise(outer(reader.many(size))),
                MatrixForm::Scalar => Map::Entrywise(outer(&vec![reader.one(); size])),
            };
            match input {
                Input::News => lags[lag].news.push(map),
                Input::Own => lags[lag].own.push(map),
                Input::Falls => lags[lag].falls.push(map),
            }
        }
        started(spec, intercept.as_deref(), lags, values, targets)
    }

    fn title(spec: &MultivariateSpec) -> String {
        let ((news, own), options) = (order(spec), spec.options());
        let extras = [
            options.leverage.map(|_| " with leverage"),
            options.target.map(|_| ", variance targeting"),
        ]
        .into_iter()
        .flatten();
        format!(
            "BEKK({news},{own},{}), {} form{}",
            options.terms.unwrap_or(1),
            form(spec),
            extras.collect::<String>()
        )
    }

    fn features(spec: &MultivariateSpec, _: &[f64]) -> Features<Self> {
        let is_linear = spec.options().leverage.is_none();
        Features {
            forecasts: if is_linear { Forecasts::Linear } else { Forecasts::Simulated },
            ..Features::USUAL
        }
    }
}
