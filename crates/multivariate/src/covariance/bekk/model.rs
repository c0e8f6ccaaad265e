//! The parameters of a BEKK, and the filter that they give.

use autodiff::sum;
use filters::multivariate::{Lag, Map, MultivariateGarch, outer};
use linalg_kit::{lower_triangle, vech_index};
use model_core::entries::{entry, square};
use model_core::spec::MatrixForm;

use crate::covariance::start_up::{start_up, started};
use crate::fitting::parameters::{declare_nu, role_of};
use crate::moments::symmetric;
use crate::prelude::*;

pub struct Bekk;

pub(super) fn form(spec: &MultivariateSpec) -> MatrixForm {
    spec.model.matrix_form().into()
}

/// The ARCH order and the GARCH order.
pub(super) fn order(spec: &MultivariateSpec) -> (usize, usize) {
    spec.options().order.unwrap_or((1, 1))
}

/// What a matrix of coefficients multiplies.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Input {
    /// εε′, which A multiplies.
    Shocks,
    /// The past H, which B multiplies.
    Covariance,
    /// ηη′, which G multiplies.
    NegativeShocks,
}

/// A matrix of coefficients. Its lag and its term count from zero.
pub(super) struct Block {
    pub(super) input: Input,
    lag: usize,
    term: usize,
}

/// `A`, `A2` for the second lag, and `A.2` for the second term.
fn block_name(input: Input, lag: usize, term: usize) -> String {
    let letter = match input {
        Input::Shocks => 'A',
        Input::Covariance => 'B',
        Input::NegativeShocks => 'G',
    };
    let number = |prefix: &str, index: usize| {
        if index == 0 { String::new() } else { format!("{prefix}{}", index + 1) }
    };
    format!("{letter}{}{}", number("", lag), number(".", term))
}

/// The matrices of coefficients, in the order of the parameters.
pub(super) fn blocks(spec: &MultivariateSpec) -> Vec<Block> {
    let (arch_order, garch_order) = order(spec);
    let terms = spec.options().terms.unwrap_or(1);
    let asymmetric_order = if spec.options().leverage.is_some() { arch_order } else { 0 };
    let lags = [
        (Input::Shocks, arch_order),
        (Input::Covariance, garch_order),
        (Input::NegativeShocks, asymmetric_order),
    ]
    .into_iter()
    .flat_map(|(input, lags)| (0..lags).map(move |lag| (input, lag)));
    lags.flat_map(|(input, lag)| (0..terms).map(move |term| Block { input, lag, term })).collect()
}

/// The free entries of each matrix of coefficients.
pub(super) fn entries(spec: &MultivariateSpec) -> Vec<(usize, usize)> {
    let is_used = |&(i, j): &(usize, usize)| match form(spec) {
        MatrixForm::Full => true,
        MatrixForm::Diagonal => i == j,
        MatrixForm::Scalar => i + j == 0,
    };
    square(spec.size).filter(is_used).collect()
}

/// The number of parameters in C, which is zero under variance targeting.
pub(super) fn intercepts(spec: &MultivariateSpec) -> usize {
    if spec.options().target.is_some() { 0 } else { spec.vech_length() }
}

/// The parameters, started at these diagonals of A and B.
pub(super) fn declare_at(spec: &MultivariateSpec, a: &[f64], b: &[f64]) -> Declaration {
    let mut out = Declaration::default();
    let (_, garch_order) = order(spec);
    let b: Vec<f64> = b.iter().map(|b| b * f64::from(garch_order > 0)).collect();
    // The intercept that keeps each variance at the sample's.
    let rest = |i: usize| (1.0 - a[i] * a[i] - b[i] * b[i]).sqrt();
    let root = symmetric(spec.vech(0), spec.size).cholesky();
    for (i, j) in lower_triangle(spec.size).take(intercepts(spec)) {
        let parameter = Parameter::new(entry("C", (i, j))).sized(spec.deviation(i));
        let parameter = if i == j { parameter.within(0.0, f64::INFINITY) } else { parameter };
        let start = root.as_ref().map_or(0.0, |root| rest(i) * root.factor()[(i, j)]);
        out.add(role_of((i, j), Role::Intercept, Role::Dependence), parameter, start);
    }
    for Block { input, lag, term } in blocks(spec) {
        let name = block_name(input, lag, term);
        for (i, j) in entries(spec) {
            let (role, diagonal) = match input {
                Input::Shocks => (Role::Reaction, a[i]),
                Input::Covariance => (Role::Persistence, b[i]),
                Input::NegativeShocks => (Role::Asymmetry, 0.0),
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
        let size = spec.size;
        let mut reader = Reader(values);
        let (arch_order, garch_order) = order(spec);
        let root = reader.many(intercepts(spec));
        let product = |(i, j): (usize, usize)| {
            sum((0..=j).map(|k| root[vech_index(size, i, k)] * root[vech_index(size, j, k)]))
        };
        let intercept: Option<Vec<R>> =
            (!root.is_empty()).then(|| lower_triangle(size).map(product).collect());
        let mut lags = vec![Lag::default(); arch_order.max(garch_order)];
        for Block { input, lag, .. } in blocks(spec) {
            let map = match form(spec) {
                MatrixForm::Full => Map::Congruence(reader.many(size * size).to_vec()),
                MatrixForm::Diagonal => Map::Entrywise(outer(reader.many(size))),
                MatrixForm::Scalar => Map::Entrywise(outer(&vec![reader.one(); size])),
            };
            match input {
                Input::Shocks => lags[lag].news.push(map),
                Input::Covariance => lags[lag].own.push(map),
                Input::NegativeShocks => lags[lag].falls.push(map),
            }
        }
        started(spec, intercept.as_deref(), lags, values, targets)
    }

    fn title(spec: &MultivariateSpec) -> String {
        let (arch_order, garch_order) = order(spec);
        let options = spec.options();
        let extras = [
            options.leverage.map(|_| " with leverage"),
            options.target.map(|_| ", variance targeting"),
        ]
        .into_iter()
        .flatten();
        format!(
            "BEKK({arch_order},{garch_order},{}), {} form{}",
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
