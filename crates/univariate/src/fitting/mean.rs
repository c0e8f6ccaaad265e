//! The parameters of the conditional mean, and its equation at given values.

use dists::Distribution;
use estimation::{Parameter, Real};
use model_core::fitting::declaration::{Declaration, Reader, Role};
use model_core::spec::MeanDynamics;
use model_core::{Mean, Specification};

use super::conventions::Conventions;
use super::guess::Guess;
use super::sample::Sample;

/// How close to a unit root the mean may come.
const ROOT_LIMIT: f64 = 0.9999;
/// The upper bound of the gain κ of a score-driven level. The t's score is smaller than the error, so κ may well exceed 1.
const MAX_GAIN: f64 = 10.0;

/// The regression on lags and the risk premium, either of which may be added to a constant mean.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Additions {
    /// In a regression, the first and the last lag that each term averages.
    pub(crate) spans: Option<Vec<(usize, usize)>>,
    /// The power of σ that enters the mean. Zero stands for ln σ².
    pub(crate) premium: Option<f64>,
}

/// Splits a model's mean into its dynamics and its additions.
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

/// Lists the mean's parameters. `is_rough` says whether the likelihood has a kink or a jump where an error is zero.
pub(super) fn declare(
    mean: Mean,
    additions: &Additions,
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
    let gain = |name: &str| parameter(name).within(0.0, MAX_GAIN);
    let first_gain = 0.5 + 0.45 * guess.extension;
    let mut least_squares = sample.coefficients.iter().copied();
    let mut next_start = || least_squares.next().unwrap_or(0.0);
    if let Some(spans) = &additions.spans {
        out.add(Role::Location, parameter("intercept").sized(size), next_start());
        let is_plain = spans.iter().all(|(first, last)| first == last);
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

/// The presample values that the mean starts from.
pub(super) struct PresampleValues<'a, R> {
    /// Each regressor's value for the first observation.
    pub(super) regressors: &'a [R],
    /// The observations that a regression conditions on.
    pub(super) before: &'a [R],
    /// Whether the rows have a column for each of a regression's terms, so that it needs no state for them.
    pub(super) has_lag_columns: bool,
}

/// Builds the equation of the mean, reading the parameters in the order in which `declare` listed them.
pub(super) fn build<R: Real>(
    mean: Mean,
    additions: &Additions,
    values: &mut Reader<R>,
    distribution: &Distribution<R>,
    presample: PresampleValues<R>,
) -> filters::univariate::Mean<R> {
    use filters::univariate::Mean as Equation;
    let mut coefficients = Vec::new();
    let mut first_values = Vec::new();
    let mut equation = match (mean.dynamics(), &additions.spans) {
        (_, Some(spans)) if presample.has_lag_columns => {
            let intercept = values.one();
            coefficients.extend(values.many(spans.len()));
            first_values.extend(spans.iter().map(|&span| span_mean(span, presample.before)));
            Equation::constant(intercept)
        }
        (_, Some(spans)) => Equation::regression(
            values.one(),
            &by_lag(spans, values.many(spans.len())),
            presample.before,
        ),
        (MeanDynamics::Zero, None) => Equation::constant(R::zero()),
        (MeanDynamics::Arma(p, q), None) => {
            Equation::arma(values.one(), values.many(p), values.many(q))
        }
        (MeanDynamics::Level, None) => Equation::level(values.one(), &[R::one()], values.many(1)),
        (MeanDynamics::StationaryLevel(p, q), None) => {
            Equation::level(values.one(), values.many(p), values.many(q))
        }
        (MeanDynamics::Recursive, None) => Equation::recursive(distribution),
        (MeanDynamics::Constant, None) => Equation::constant(values.one()),
    };
    if let Some(power) = additions.premium {
        equation = equation.premium(values.one(), power);
    }
    coefficients.extend(values.many(presample.regressors.len()));
    first_values.extend(presample.regressors);
    equation.regressors(&coefficients, &first_values)
}

/// The weight of each lag, from the coefficients of the spans.
fn by_lag<R: Real>(spans: &[(usize, usize)], coefficients: &[R]) -> Vec<R> {
    let mut weights = vec![R::zero(); spans.iter().map(|&(_, last)| last).max().unwrap_or(0)];
    for (&(first, last), &coefficient) in spans.iter().zip(coefficients) {
        for weight in &mut weights[first - 1..last] {
            *weight = *weight + coefficient / (last + 1 - first) as f64;
        }
    }
    weights
}
