//! The parameters of the mean.

use dists::Law;
use estimation::{Parameter, Real};

use super::conventions::Conventions;
use super::guess::Guess;
use super::sample::Sample;
use model_core::fitting::declaration::{Declaration, Reader, Role};
use model_core::spec::MeanDynamics;
use model_core::{Mean, Specification};

/// How close to a unit root the mean may come.
const ROOT_LIMIT: f64 = 0.9999;
/// The gain of a level. The t's score is smaller than the error, so it may well exceed 1.
const GAIN_BOUNDS: (f64, f64) = (0.0, 10.0);

/// What may be added to a constant mean.
#[derive(Clone, Debug, PartialEq)]
pub struct Additions {
    /// In a regression, the first and the last lag that each term averages.
    pub spans: Option<Vec<(usize, usize)>>,
    /// The power of σ that enters the mean. Zero stands for ln σ².
    pub premium: Option<f64>,
}

/// A model's mean, with any regression or premium apart.
pub(super) fn split(model: &Specification, conventions: &Conventions) -> (Mean, Additions) {
    let spans = model.spans();
    let (mean, premium) = match model.options.mean.unwrap_or(Mean::Constant) {
        Mean::InMean => (Mean::Constant, Some(1.0)),
        Mean::InVariance => (Mean::Constant, Some(2.0)),
        Mean::InLogVariance => (Mean::Constant, Some(0.0)),
        Mean::Ar(_) | Mean::Har(_) => (Mean::Constant, None),
        plain => (plain, conventions.premium),
    };
    (mean, Additions { spans, premium })
}

/// The mean of a span's lags, where the last of `past` is lag 1.
pub(super) fn span_mean<R: Real>((first, last): (usize, usize), past: &[R]) -> R {
    let values = &past[past.len() - last..=past.len() - first];
    autodiff::sum(values.iter().copied()) / values.len() as f64
}

/// `is_rough` says whether the likelihood has a kink or a jump where an error is zero.
pub(super) fn declare(
    (mean, additions): (Mean, &Additions),
    regressors: &[String],
    is_rough: bool,
    sample: &Sample,
    guess: &Guess,
    out: &mut Declaration,
) {
    let size = sample.variance.sqrt();
    let parameter = |name: &str| Parameter::new(name).rough(is_rough);
    let lags = |out: &mut Declaration, name: &str, count: usize, first: f64| -> Vec<usize> {
        let start = |lag| if lag == 1 { first } else { 0.0 };
        (1..=count)
            .map(|lag| out.add(Role::Mean, parameter(&format!("{name}{lag}")), start(lag)))
            .collect()
    };
    let gain = |name: &str| parameter(name).within(GAIN_BOUNDS.0, GAIN_BOUNDS.1);
    let first_gain = 0.5 + 0.45 * guess.extension;
    let mut least_squares = sample.coefficients.iter().copied();
    let mut next_start = || least_squares.next().unwrap_or(0.0);
    if let Some(spans) = &additions.spans {
        out.add(Role::Location, parameter("intercept").sized(size), next_start());
        let is_plain = spans.iter().all(|span| span.0 == span.1);
        for &(first, last) in spans {
            let name = match (is_plain, first) {
                (true, _) => format!("ar{last}"),
                (false, 1) => format!("har{last}"),
                (false, _) => format!("har{first}:{last}"),
            };
            out.add(Role::Mean, parameter(&name), next_start());
        }
    } else if !matches!(mean, Mean::Zero | Mean::Recursive) {
        let start = if mean == Mean::Level { sample.first } else { sample.mean };
        out.add(Role::Location, parameter("mu").sized(size), start);
    }
    match mean.dynamics() {
        MeanDynamics::Arma(p, q) => {
            // Roots that nearly cancel give local maxima, at either sign.
            let common = if p > 0 && q > 0 { 0.8 * guess.extension } else { 0.0 };
            let ar = lags(out, "ar", p, common);
            let ma = lags(out, "ma", q, -common);
            out.stable(&ar, 1.0, ROOT_LIMIT);
            out.stable(&ma, -1.0, ROOT_LIMIT);
        }
        MeanDynamics::StationaryLevel(p, q) => {
            let ar = lags(out, "ar", p, 0.9);
            out.stable(&ar, 1.0, 1.0);
            out.add(Role::Mean, gain("kappa1"), first_gain);
            for lag in 2..=q {
                out.add(Role::Mean, parameter(&format!("kappa{lag}")), 0.0);
            }
        }
        MeanDynamics::Level => _ = out.add(Role::Mean, gain("kappa"), first_gain),
        MeanDynamics::Constant | MeanDynamics::Zero | MeanDynamics::Recursive => {}
    }
    if let Some(power) = additions.premium {
        out.add(Role::Mean, parameter("premium").sized(size.powf(1.0 - power)), 0.0);
    }
    for (name, regressor_size) in regressors.iter().zip(&sample.regressor_sizes) {
        out.add(
            Role::Regressor,
            parameter(&format!("mean[{name}]")).sized(size / regressor_size),
            next_start(),
        );
    }
}

/// What a mean starts from.
pub(super) struct Outset<'a, R> {
    pub(super) regressors: &'a [R],
    /// The observations that a regression conditions on.
    pub(super) before: &'a [R],
    /// Whether the rows have a column for each of a regression's terms, so that it needs no state for them.
    pub(super) has_lag_columns: bool,
}

pub(super) fn build<R: Real>(
    (mean, additions): (Mean, &Additions),
    values: &mut Reader<R>,
    law: &Law<R>,
    outset: Outset<R>,
) -> filters::one::Mean<R> {
    use filters::one::Mean as Equation;
    let (mut coefficients, mut first_values) = (Vec::new(), Vec::new());
    let mut equation = match (mean.dynamics(), &additions.spans) {
        (_, Some(spans)) if outset.has_lag_columns => {
            let intercept = values.one();
            coefficients.extend(values.many(spans.len()));
            first_values.extend(spans.iter().map(|&span| span_mean(span, outset.before)));
            Equation::constant(intercept)
        }
        (_, Some(spans)) => Equation::regression(
            values.one(),
            &by_lag(spans, values.many(spans.len())),
            outset.before,
        ),
        (MeanDynamics::Zero, None) => Equation::constant(R::zero()),
        (MeanDynamics::Arma(p, q), None) => {
            Equation::arma(values.one(), values.many(p), values.many(q))
        }
        (MeanDynamics::Level, None) => Equation::level(values.one(), &[R::one()], values.many(1)),
        (MeanDynamics::StationaryLevel(p, q), None) => {
            Equation::level(values.one(), values.many(p), values.many(q))
        }
        (MeanDynamics::Recursive, None) => Equation::recursive(law),
        (MeanDynamics::Constant, None) => Equation::constant(values.one()),
    };
    if let Some(power) = additions.premium {
        equation = equation.premium(values.one(), power);
    }
    coefficients.extend(values.many(outset.regressors.len()));
    first_values.extend(outset.regressors);
    equation.regressors(&coefficients, &first_values)
}

/// The weight of each lag, from the coefficients of the spans.
fn by_lag<R: Real>(spans: &[(usize, usize)], coefficients: &[R]) -> Vec<R> {
    let mut weights = vec![R::zero(); spans.iter().map(|span| span.1).max().unwrap_or(0)];
    for (&(first, last), &coefficient) in spans.iter().zip(coefficients) {
        for weight in &mut weights[first - 1..last] {
            *weight = *weight + coefficient / (last + 1 - first) as f64;
        }
    }
    weights
}
