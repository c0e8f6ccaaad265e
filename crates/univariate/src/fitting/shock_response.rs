//! Whether a fitted volatility can react to shocks at all.

use estimation::monte_carlo::stream;
use model_core::fitting::declaration::{Declaration, Role};
use model_core::process::Process;
use model_core::warning::{WarningCode, Warnings};

/// The shock that is tried, in standard deviations.
const SHOCK: f64 = 5.0;
/// The least relative change of the volatility that counts as a response. An EWMA gives it at λ = 0.9992.
const LEAST_CHANGE: f64 = 0.01;
/// The periods for which the shock is repeated, since the first lags may have no weight.
const PERIODS: usize = 5;

/// Whether the volatility after a run of this shock differs from the volatility after a run of zero errors.
fn reacts_to(process: &dyn Process, shock: f64) -> bool {
    let mut states = [process.start(), process.start()];
    let mut next = process.start();
    for period in 0..PERIODS {
        let mut volatilities = [0.0; 2];
        for (k, residual) in [shock, 0.0].into_iter().enumerate() {
            let mut marginal = [(0.0, 0.0)];
            process.shock(
                &states[k],
                residual,
                &mut stream(0, period as u64),
                &mut [0.0],
                &mut next,
            );
            states[k].copy_from_slice(&next);
            process.marginals(&next, &mut marginal);
            [(_, volatilities[k])] = marginal;
        }
        let change = (volatilities[0] / volatilities[1]).ln().abs();
        if change.is_nan() || change > LEAST_CHANGE * (period + 1) as f64 {
            return true;
        }
    }
    false
}

/// Warns if the search has ended where the volatility ignores shocks of both signs.
pub(super) fn review_shock_response(
    process: &dyn Process,
    declared: &Declaration,
    warnings: &mut Warnings,
) {
    // A model without an ARCH coefficient, such as EWMA, reacts through its persistence.
    let has_arch_coefficient = declared.roles.contains(&Role::Reaction);
    let mut deciding =
        declared.positions(if has_arch_coefficient { Role::Reaction } else { Role::Persistence });
    let is_estimated = deciding.any(|position| declared.space.parameters()[position].is_free());
    if is_estimated && !reacts_to(process, -SHOCK) && !reacts_to(process, SHOCK) {
        let remedy = match declared.positions(Role::Persistence).next() {
            Some(position) if !has_arch_coefficient => {
                format!(
                    "fix the persistence, as in `set {}=0.94`",
                    declared.space.parameters()[position].name()
                )
            }
            _ => "use `model=ewma` with `set lambda=0.94`".to_owned(),
        };
        let text = format!(
            "at these estimates the volatility cannot react to shocks: a move of {SHOCK} standard deviations changes it by \
             less than 1%, so the value at risk would not rise in a crisis. Use a longer sample, or {remedy}"
        );
        warnings.push(WarningCode::NoReaction, text);
    }
}
