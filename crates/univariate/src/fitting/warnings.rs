//! What an estimate means for the user.

use estimation::hypothesis::{likelihood_ratio, ljung_box};
use estimation::{Covariance, Estimate, Estimates, Matrix, Maximum};

use super::resolved::Variant;
use crate::process::OneSeries;
use model_core::data::zero_share;
use model_core::fitting::declaration::{Declaration, Role};
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Mean};

/// Below this power of |z| in the density, the Hessian's terms have no variance.
const KINKED_DENSITY: f64 = 1.5;
/// News in |ε| to a power has a cusp below 1. This leaves room for the power's own error.
const KINKED_NEWS: f64 = 1.1;
/// Inverse roots of the AR and the MA part that lie this close leave almost no trace in the data.
const CANCELLING: f64 = 0.1;
/// With a smaller share of zeros, the likelihood has a regular maximum.
const ENOUGH_ZEROS: f64 = 0.1;
/// A law whose 1% quantile is this many times the residuals' own, or as small a part, has been bent by the zeros.
const MISFIT: f64 = 2.0;

/// One crash can make every robust standard error large, so the data are asked as well.
fn has_clustering(y: &[f64]) -> bool {
    let sizes: Vec<f64> = y.iter().map(|y| y.abs()).collect();
    ljung_box(&sizes, 10, 0).is_ok_and(|test| test.p_value() < 1e-3)
}

/// Whether the likelihood ratio rejects a constant variance at 1%.
fn is_rejected(constant: &Estimates, estimates: &Estimates) -> bool {
    likelihood_ratio(estimates, constant).is_ok_and(|test| test.p_value() < 0.01)
}

/// Whether the power of the errors in the news is low enough for a cusp. `None` is for news without one.
pub(super) fn has_cusp_in_news(
    variant: &Variant,
    declared: &Declaration,
    values: &[f64],
) -> Option<bool> {
    let estimated = declared.positions(Role::Power).next().map(|at| values[at] < KINKED_NEWS);
    estimated.or((variant.model.fixed_power() < 1.0).then_some(true))
}

/// Whether the Hessian misleads about the mean's parameters, for a kink or a cusp where an error is zero.
pub(super) fn is_kinked(
    variant: &Variant,
    declared: &Declaration,
    values: &[f64],
    maximum: &Maximum,
) -> bool {
    let of_mean = [Role::Location, Role::Mean, Role::Regressor];
    let moves_mean = (declared.space.parameters().iter().zip(&declared.roles))
        .any(|(parameter, role)| parameter.is_free() && of_mean.contains(role));
    let of_density = variant.law(values).exponent().map(|power| power < KINKED_DENSITY);
    let of_news = has_cusp_in_news(variant, declared, values);
    moves_mean
        && [of_density, of_news]
            .into_iter()
            .flatten()
            .any(|is_well_identified| is_well_identified || maximum.is_at_kink())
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

/// Says in plain words what weak reactions, a tail on its bound and cancelling roots mean. `constant_variance` fits the
/// model without its dynamics.
pub(super) fn explain(
    variant: &Variant,
    data: &Data,
    declared: &Declaration,
    estimates: &Estimates,
    constant_variance: impl FnOnce() -> Option<Estimates>,
    warnings: &mut Warnings,
) {
    let with = |role| declared.positions(role).map(|position| &estimates.parameters()[position]);
    let is_weak = |p: &Estimate| {
        let is_insignificant = p.value() == 0.0 || p.p_value().is_some_and(|p| p > 0.1);
        !p.is_fixed() && is_insignificant && p.value().abs() < 0.1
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
        // Every law's lower bound is under 3, and its upper one far above.
        if tail.value() < 3.0 {
            let text = format!(
                "{name} ran to its lower bound: the errors' tails are fatter than this law allows"
            );
            warnings.push(WarningCode::FatTails, text);
        } else if !variant.family.is_peaked() {
            let text = format!(
                "{name} ran to its upper bound: the errors' tails are no fatter than normal, so `dist=normal` fits as well"
            );
            warnings.push(WarningCode::ThinTails, text);
        }
    }
    if let Mean::Arma(p @ 1.., 1..) = variant.mean
        && with(Role::Mean).any(|lag| !lag.is_fixed())
    {
        let lags: Vec<f64> = with(Role::Mean).map(Estimate::value).collect();
        let (ar, ma) = (inverse_roots(&lags[..p], 1.0), inverse_roots(&lags[p..], -1.0));
        if ar.iter().any(|a| ma.iter().any(|m| (a.0 - m.0).hypot(a.1 - m.1) < CANCELLING)) {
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

pub(super) fn has_enough_zeros(data: &Data) -> bool {
    zero_share(data, 0) >= ENOUGH_ZEROS
}

/// A law with fat tails can gain without limit by shrinking its scale around the zeros, and leaving
/// every other return to its tails. Its quantiles then say nothing about the data.
pub(super) fn check_degeneracy(process: &OneSeries, data: &Data, warnings: &mut Warnings) {
    let law = process.filter.law();
    let Ok(residuals) = process.standardise(data) else { return };
    let mut sizes: Vec<f64> = residuals.iter().map(|z| z.abs() * process.spread).collect();
    let rank = sizes.len() * 49 / 50;
    let observed = *sizes.select_nth_unstable_by(rank, f64::total_cmp).1;
    let ratio = law.quantile(0.01).map_or(f64::NAN, |quantile| -quantile / observed);
    if law.shapes().count() > 0
        && !(process.has_variance && (MISFIT.recip()..MISFIT).contains(&ratio))
    {
        let text = format!(
            "the maximum is degenerate: {:.0}% of the returns are exactly zero, and the law has collapsed on them. \
             Use `model=garch dist=normal`, or treat the days without a trade as missing",
            (100.0 * zero_share(data, 0)).floor()
        );
        warnings.push(WarningCode::Degenerate, text);
    }
}
