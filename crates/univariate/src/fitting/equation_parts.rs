//! The parameters, constraints and checks that several volatility equations share.

use estimation::{Constraint, Parameter, Real};
use filters::univariate::{Equation, ShockTerm};
use model_core::fitting::declaration::{Declaration, FREE, Reader, Role, weighted};
use model_core::{Result, ShortRun, Start, limits};

use super::guess::Guess;
use super::resolved::ResolvedSpec;

/// Reads the intercept, which an integrated model lacks.
pub(crate) fn intercept<R: Real>(spec: &ResolvedSpec, values: &mut Reader<R>) -> R {
    values.optional(!spec.integrated).unwrap_or(R::zero())
}

/// Holds the persistence at 1 if the model is integrated, and otherwise at or below it.
pub(crate) fn limit_persistence(
    spec: &ResolvedSpec,
    terms: &[(usize, f64)],
    out: &mut Declaration,
) {
    if spec.integrated {
        out.space.constrain(Constraint::equal(terms.iter().copied(), 1.0));
    } else if spec.restricted {
        out.space.constrain(Constraint::at_most(terms.iter().copied(), 1.0));
    }
}

/// The first lag alone, and then all of them if there are more.
fn first_and_total(lags: &[usize]) -> Vec<&[usize]> {
    match lags.len() {
        0 => Vec::new(),
        1 => vec![lags],
        _ => vec![&lags[..1], lags],
    }
}

/// Declares the GARCH coefficients of an equation in ln σ², and returns their positions. A negative persistence gives
/// spurious maxima whose forecasts explode, so the search keeps away from it.
pub(crate) fn declare_log_garch(
    spec: &ResolvedSpec,
    name: &str,
    first: f64,
    intercept: Option<usize>,
    out: &mut Declaration,
) -> Vec<usize> {
    let lags = out.lags(Role::Persistence, name, spec.garch_order, FREE, first);
    if let [beta] = lags[..] {
        out.space.fades(beta, intercept);
    }
    if spec.integrated {
        out.space.constrain(Constraint::equal(weighted(&lags, 1.0), 1.0));
    }
    if spec.conventions.bounds_each_log_coefficient {
        for &lag in &lags {
            out.space.confine(Constraint::at_least([(lag, 1.0)], 0.0));
        }
    }
    if spec.restricted {
        out.stable(&lags, 1.0, 1.0);
        for lags in first_and_total(&lags) {
            out.space.confine(Constraint::at_least(weighted(lags, 1.0), 0.0));
        }
    }
    lags
}

/// Declares the ARCH coefficients of an equation in ln σ². Neither the first nor their sum may be negative, since the
/// filter would not be invertible.
pub(crate) fn declare_log_arch(spec: &ResolvedSpec, name: &str, first: f64, out: &mut Declaration) {
    let lags = out.lags(Role::Reaction, name, spec.arch_order, FREE, first);
    if spec.restricted {
        for lags in first_and_total(&lags) {
            out.space.constrain(Constraint::at_least(weighted(lags, 1.0), 0.0));
        }
    }
}

/// Declares the parameters of the short-run component, if there is one. The two components are told apart by the
/// constraint that the short run's persistence is below the weighted sum `long_run`.
pub(crate) fn declare_short_run(
    spec: &ResolvedSpec,
    long_run: &[(usize, f64)],
    guess: &Guess,
    out: &mut Declaration,
) {
    let Some(form) = spec.short_run else { return };
    let long_run_arch = out.positions(Role::Reaction).next();
    let arch_coefficient = 0.6 * guess.arch_coefficient * guess.extension.abs();
    let persistence = guess.persistence * (0.7 + 0.25 * guess.extension);
    let (short, short_run_arch) = if form == ShortRun::Score {
        let phi = out.add(Role::ShortPersistence, Parameter::new("short.phi1"), persistence);
        (vec![phi], out.add(Role::Reaction, Parameter::new("short.theta1"), arch_coefficient))
    } else {
        let alpha = out.add(Role::Reaction, Parameter::new("short.alpha1"), arch_coefficient);
        let beta = out.add(
            Role::ShortPersistence,
            Parameter::new("short.beta1"),
            persistence - arch_coefficient,
        );
        (vec![alpha, beta], alpha)
    };
    if spec.leverage.is_some() {
        out.add(Role::Asymmetry, Parameter::new("short.leverage"), 0.0);
    }
    if !spec.restricted {
        return;
    }
    out.space.constrain(Constraint::at_least(weighted(&short, 1.0), -1.0));
    out.space.constrain(if spec.long_memory {
        Constraint::at_most(weighted(&short, 1.0), 1.0)
    } else {
        Constraint::at_least(long_run.iter().copied().chain(weighted(&short, -1.0)), 0.0)
    });
    // As with one component, the search keeps the persistence and the total ARCH coefficient from being negative.
    out.space.confine(Constraint::at_least(weighted(&short, 1.0), 0.0));
    let arch_positions = long_run_arch.into_iter().chain([short_run_arch]);
    out.space.confine(Constraint::at_least(arch_positions.map(|position| (position, 1.0)), 0.0));
}

/// Adds the short-run component, if there is one, driven by a symmetric shock term and a leverage term.
pub(crate) fn with_short_run<R: Real>(
    spec: &ResolvedSpec,
    long_run: Equation<R>,
    [symmetric, asymmetric]: [ShockTerm; 2],
    values: &mut Reader<R>,
) -> Equation<R> {
    let Some(form) = spec.short_run else { return long_run };
    let first = values.one();
    let second = values.one();
    let (persistence, arch_coefficient) =
        if form == ShortRun::Score { (first, second) } else { (first + second, first) };
    let mut terms = vec![(symmetric, arch_coefficient)];
    terms.extend(values.optional(spec.leverage.is_some()).map(|leverage| (asymmetric, leverage)));
    long_run.clone().with_short_run(persistence, &terms).unwrap_or(long_run)
}

/// Refuses an equation with no ARCH term and no asymmetric term.
pub(crate) fn check_some_shock(spec: &ResolvedSpec) -> Result<()> {
    let has_shocks = spec.arch_order + spec.asymmetric_order > 0;
    spec.model.require(
        has_shocks,
        "needs a lag of the shock: an ARCH order in `order=`, or `asymmetric-lags=`",
    )
}

/// Refuses an asymmetric order above the ARCH order, for equations whose asymmetry is inside the ARCH term.
pub(crate) fn check_asymmetry_within_arch_order(spec: &ResolvedSpec) -> Result<()> {
    limits::check("the number of asymmetric lags", spec.asymmetric_order, 0, spec.arch_order)
}

/// Refuses `start=first`, for equations with no GARCH term to carry a given first variance forward.
pub(crate) fn check_starts_before_sample(spec: &ResolvedSpec) -> Result<()> {
    spec.model.require(spec.start != Start::First, "takes `start=presample` or `start=backcast`")
}
