//! The parameters of the mean.

use dists::Law;
use estimation::{Parameter, Real};

use super::guess::Guess;
use super::sample::Sample;
use crate::Mean;
use crate::fitting::declaration::{Declaration, Reader, Role};

/// How close to a unit root the mean may come.
const ROOT_LIMIT: f64 = 0.9999;
/// The gain of a level. The t's score is smaller than the error, so it may well exceed 1.
const GAIN_BOUNDS: (f64, f64) = (0.0, 10.0);

/// `is_rough` says whether the likelihood has a kink or a jump where an error is zero.
pub(super) fn declare(
    mean: Mean,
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
    if !matches!(mean, Mean::Zero | Mean::Recursive) {
        let start = if mean == Mean::Level { sample.first } else { sample.mean };
        out.add(Role::Location, parameter("mu").sized(size), start);
    }
    match mean {
        Mean::Arma(p, q) => {
            // Roots that nearly cancel give local maxima, at either sign.
            let common = if p > 0 && q > 0 { 0.8 * guess.extension } else { 0.0 };
            let ar = lags(out, "ar", p, common);
            let ma = lags(out, "ma", q, -common);
            out.stable(&ar, 1.0, ROOT_LIMIT);
            out.stable(&ma, -1.0, ROOT_LIMIT);
        }
        Mean::StationaryLevel(p, q) => {
            let ar = lags(out, "ar", p, 0.9);
            out.stable(&ar, 1.0, 1.0);
            out.add(Role::Mean, gain("kappa1"), first_gain);
            for lag in 2..=q {
                out.add(Role::Mean, parameter(&format!("kappa{lag}")), 0.0);
            }
        }
        Mean::Level => _ = out.add(Role::Mean, gain("kappa"), first_gain),
        Mean::InMean => _ = out.add(Role::Mean, parameter("premium"), 0.0),
        Mean::Constant | Mean::Zero | Mean::Recursive => {}
    }
    for (name, regressor_size) in regressors.iter().zip(&sample.regressor_sizes) {
        out.add(
            Role::Regressor,
            parameter(&format!("mean[{name}]")).sized(size / regressor_size),
            0.0,
        );
    }
}

pub(super) fn build<R: Real>(
    mean: Mean,
    values: &mut Reader<R>,
    law: &Law<R>,
) -> filters::one::Mean<R> {
    use filters::one::Mean as Equation;
    match mean {
        Mean::Zero => Equation::constant(R::zero()),
        Mean::Constant => Equation::constant(values.one()),
        Mean::Arma(p, q) => Equation::arma(values.one(), values.many(p), values.many(q)),
        Mean::InMean => Equation::in_mean(values.one(), values.one()),
        Mean::Level => Equation::level(values.one(), &[R::one()], values.many(1)),
        Mean::StationaryLevel(p, q) => {
            Equation::level(values.one(), values.many(p), values.many(q))
        }
        Mean::Recursive => Equation::recursive(law),
    }
}
