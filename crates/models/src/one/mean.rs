//! The parameters of the mean.

use dists::Law;
use estimation::{Parameter, Real};

use super::Spec;
use super::sample::Sample;
use super::search::Guess;
use crate::declare::{Declaration, Reader};
use crate::{Dist, Kind, Mean, ShortRun};

/// How close to a unit root the mean may come.
const ROOT_LIMIT: f64 = 0.9999;

/// Whether the likelihood has a kink or a jump where an error is zero.
pub(super) fn is_rough(spec: &Spec) -> bool {
    matches!(spec.kind, Kind::Egarch | Kind::Aparch)
        || spec.dist == Dist::Ged
        || spec.leverage.is_some()
        || spec.short_run == Some(ShortRun::Abs)
}

pub(super) fn declare(spec: &Spec, sample: &Sample, guess: &Guess, out: &mut Declaration) {
    let size = sample.variance.sqrt();
    let parameter = |name: &str| Parameter::new(name).rough(is_rough(spec));
    let lags = |out: &mut Declaration, name: &str, count: usize, first: f64| -> Vec<usize> {
        (1..=count)
            .map(|lag| {
                out.add(parameter(&format!("{name}{lag}")), if lag == 1 { first } else { 0.0 })
            })
            .collect()
    };
    if !matches!(spec.mean, Mean::Zero | Mean::Recursive) {
        out.add(
            parameter("mu").sized(size),
            if spec.mean == Mean::Level { sample.first } else { sample.mean },
        );
    }
    match spec.mean {
        Mean::Arma(p, q) => {
            // Roots that nearly cancel give local maxima, at either sign.
            let common = if p > 0 && q > 0 { 0.8 * guess.extension } else { 0.0 };
            let (ar, ma) = (lags(out, "ar", p, common), lags(out, "ma", q, -common));
            out.stable(&ar, 1.0, ROOT_LIMIT);
            out.stable(&ma, -1.0, ROOT_LIMIT);
        }
        Mean::StationaryLevel(p, q) => {
            let ar = lags(out, "ar", p, 0.9);
            out.stable(&ar, 1.0, 1.0);
            out.add(parameter("kappa1").within(0.0, 10.0), 0.5 + 0.45 * guess.extension);
            (2..=q).for_each(|lag| _ = out.add(parameter(&format!("kappa{lag}")), 0.0));
        }
        Mean::Level => {
            _ = out.add(parameter("kappa").within(0.0, 10.0), 0.5 + 0.45 * guess.extension)
        }
        Mean::InMean => _ = out.add(parameter("premium"), 0.0),
        Mean::Constant | Mean::Zero | Mean::Recursive => {}
    }
    for (name, regressor_size) in spec.names.regressors.iter().zip(&sample.regressor_sizes) {
        out.add(parameter(&format!("mean[{name}]")).sized(size / regressor_size), 0.0);
    }
}

pub(super) fn build<R: Real>(
    spec: &Spec,
    values: &mut Reader<R>,
    law: &Law<R>,
) -> filters::one::Mean<R> {
    use filters::one::Mean as Equation;
    match spec.mean {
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
