//! Warnings that explain the estimates of a mean, a volatility equation and a distribution.

use estimation::hypothesis::{likelihood_ratio, ljung_box};
use estimation::{Covariance, Estimate, Estimates, Matrix, Maximum};
use model_core::data::zero_share;
use model_core::fitting::declaration::{Declaration, Role};
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Mean};

use super::resolved::ResolvedSpec;
use crate::process::EquationProcess;

/// Below this power of |z| in the density, the Hessian's terms have no variance.
const KINKED_DENSITY: f64 = 1.5;
/// A shock term |ε|ᵖ has a cusp if p is below 1. This limit leaves room for the sampling error of p.
const KINKED_SHOCK: f64 = 1.1;
/// Inverse roots of the AR and the MA part that lie this close leave almost no trace in the data.
const CANCELLING: f64 = 0.1;
/// If a smaller share of the returns is exactly zero, the likelihood has a regular maximum.
const ENOUGH_ZEROS: f64 = 0.1;
/// The zeros have distorted a distribution if its 1% quantile differs from the residuals' own by this factor.
const MISFIT: f64 = 2.0;
/// The lags and the level of the Ljung-Box test of absolute returns. It overrules a warning, so its level is strict.
const CLUSTERING_LAGS: usize = 10;
const CLUSTERING_LEVEL: f64 = 1e-3;
/// The level of the likelihood-ratio test of a constant variance.
const CONSTANT_VARIANCE_LEVEL: f64 = 0.01;
/// A coefficient is weak if it is smaller than this, and also has a p-value above `WEAK_P_VALUE`.
const WEAK_COEFFICIENT: f64 = 0.1;
const WEAK_P_VALUE: f64 = 0.1;
/// The lower bound of every distribution's tail parameter is below this, and the upper bound is above it.
const BETWEEN_TAIL_BOUNDS: f64 = 3.0;

/// Whether the absolute returns are autocorrelated. One crash can make every robust standard error large, so the
/// estimates alone cannot show that there is no clustering.
fn has_clustering(y: &[f64]) -> bool {
    let sizes: Vec<f64> = y.iter().map(|y| y.abs()).collect();
    ljung_box(&sizes, CLUSTERING_LAGS, 0).is_ok_and(|test| test.p_value() < CLUSTERING_LEVEL)
}

/// Whether the likelihood-ratio test rejects a constant variance.
fn is_rejected(constant: &Estimates, estimates: &Estimates) -> bool {
    likelihood_ratio(estimates, constant).is_ok_and(|test| test.p_value() < CONSTANT_VARIANCE_LEVEL)
}

/// Whether the power of |ε| in the shock term is low enough for a cusp. `None` means that no estimate could give one.
pub(super) fn has_cusp_in_shock(
    spec: &ResolvedSpec,
    declared: &Declaration,
    values: &[f64],
) -> Option<bool> {
    let estimated = declared.positions(Role::Power).next().map(|at| values[at] < KINKED_SHOCK);
    estimated.or((spec.model.fixed_power() < 1.0).then_some(true))
}

/// Whether the Hessian misleads about the mean's parameters, for a kink or a cusp where an error is zero.
pub(super) fn is_kinked(
    spec: &ResolvedSpec,
    declared: &Declaration,
    values: &[f64],
    maximum: &Maximum,
) -> bool {
    let of_mean = [Role::Location, Role::Mean, Role::Regressor];
    let moves_mean = (declared.space.parameters().iter().zip(&declared.roles))
        .any(|(parameter, role)| parameter.is_free() && of_mean.contains(role));
    let of_density = spec.distribution(values).exponent().map(|power| power < KINKED_DENSITY);
    let of_shocks = has_cusp_in_shock(spec, declared, values);
    moves_mean
        && [of_density, of_shocks]
            .into_iter()
            .flatten()
            .any(|is_low_power| is_low_power || maximum.is_at_kink())
}

pub(super) fn explain_kink(chosen: Option<Covariance>, warnings: &mut Warnings) {
    let cause =
        "the likelihood has a kink or a cusp where an error is zero, so its Hessian misleads";
    if chosen.is_none() {
        warnings.push(
            WarningCode::Kink,
            format!("{cause}. The standard errors are from the expected sandwich"),
        );
    } else if matches!(chosen, Some(Covariance::Sandwich | Covariance::Hessian)) {
        warnings.push(
            WarningCode::Kink,
            format!("{cause}. `covariance=expected-sandwich` does not use it"),
        );
    }
}

/// Warns of weak ARCH coefficients, a tail parameter on its bound, and AR and MA roots that cancel. `constant_variance`
/// fits the model without its dynamics.
pub(super) fn explain(
    spec: &ResolvedSpec,
    data: &Data,
    declared: &Declaration,
    estimates: &Estimates,
    constant_variance: impl FnOnce() -> Option<Estimates>,
    warnings: &mut Warnings,
) {
    let with = |role| declared.positions(role).map(|position| &estimates.parameters()[position]);
    let is_weak = |p: &Estimate| {
        let is_insignificant = p.value() == 0.0 || p.p_value().is_some_and(|p| p > WEAK_P_VALUE);
        !p.is_fixed() && is_insignificant && p.value().abs() < WEAK_COEFFICIENT
    };
    if with(Role::Reaction).next().is_some()
        && with(Role::Reaction).chain(with(Role::Asymmetry)).all(is_weak)
        && !has_clustering(&data.columns[0])
        && !constant_variance().is_some_and(|constant| is_rejected(&constant, estimates))
    {
        let text = "the data show little or no volatility clustering, so the persistence is not identified. \
                    Use a longer sample, or `model=constant`";
        warnings.push(WarningCode::NoClustering, text);
    }
    for tail in with(Role::Tail).filter(|tail| tail.is_at_bound()) {
        let name = tail.name();
        if tail.value() < BETWEEN_TAIL_BOUNDS {
            let text = format!(
                "{name} ran to its lower bound: the errors' tails are fatter than this distribution allows"
            );
            warnings.push(WarningCode::FatTails, text);
        } else if !spec.family.is_peaked() {
            let text = format!(
                "{name} ran to its upper bound: the errors' tails are no fatter than normal, so `dist=normal` fits as well"
            );
            warnings.push(WarningCode::ThinTails, text);
        }
    }
    if let Mean::Arma(p @ 1.., 1..) = spec.mean
        && with(Role::Mean).any(|lag| !lag.is_fixed())
    {
        let lags: Vec<f64> = with(Role::Mean).map(Estimate::value).collect();
        let ar = inverse_roots(&lags[..p], 1.0);
        let ma = inverse_roots(&lags[p..], -1.0);
        let cancels = |&(real, imaginary): &(f64, f64)| {
            ma.iter().any(|(x, y)| (real - x).hypot(imaginary - y) < CANCELLING)
        };
        if ar.iter().any(cancels) {
            let text = "a root of the AR part nearly cancels one of the MA part, so neither is well determined. \
                        A mean with fewer lags fits about as well";
            warnings.push(WarningCode::CancellingRoots, text);
        }
    }
}

/// The inverse roots of 1 − sign × Σ θᵢLⁱ, which are the eigenvalues of its companion matrix.
fn inverse_roots(lags: &[f64], sign: f64) -> Vec<(f64, f64)> {
    let entry = |i: usize, j: usize| if i == 0 { sign * lags[j] } else { f64::from(i == j + 1) };
    Matrix::from_fn(lags.len(), lags.len(), entry).eigenvalues().unwrap_or_default()
}

/// Whether so many returns are exactly zero that the maximum may be degenerate.
pub(super) fn has_enough_zeros(data: &Data) -> bool {
    zero_share(data, 0) >= ENOUGH_ZEROS
}

/// Warns if the distribution has collapsed on the returns that are exactly zero. A fat-tailed distribution can raise
/// the likelihood without limit by shrinking its scale around the zeros, and leaving every other return to its tails.
/// Its quantiles then say nothing about the data.
pub(super) fn check_degeneracy(process: &EquationProcess, data: &Data, warnings: &mut Warnings) {
    let distribution = process.filter.distribution();
    let Ok(residuals) = process.standardise(data) else { return };
    let mut sizes: Vec<f64> = residuals.iter().map(|z| z.abs() * process.spread).collect();
    // The 98% quantile of |z| corresponds to the 1% quantile of z.
    let rank = sizes.len() * 49 / 50;
    let observed = *sizes.select_nth_unstable_by(rank, f64::total_cmp).1;
    let ratio = distribution.quantile(0.01).map_or(f64::NAN, |quantile| -quantile / observed);
    if distribution.shapes().count() > 0
        && !(process.has_variance && (MISFIT.recip()..MISFIT).contains(&ratio))
    {
        let text = format!(
            "the maximum is degenerate: {:.0}% of the returns are exactly zero, and the distribution has collapsed on them. \
             Use `model=garch dist=normal`, or treat the days without a trade as missing",
            (100.0 * zero_share(data, 0)).floor()
        );
        warnings.push(WarningCode::Degenerate, text);
    }
}
