//! What an estimate means for the user.

use estimation::{Covariance, Estimates, Maximum};

use super::Spec;
use crate::{Data, Kind};

/// One crash can make every robust standard error large, so the data are asked as well.
fn has_clustering(y: &[f64]) -> bool {
    let sizes: Vec<f64> = y.iter().map(|y| y.abs()).collect();
    estimation::hypothesis::ljung_box(&sizes, 10, 0).is_ok_and(|test| test.p_value() < 1e-3)
}

/// Says in plain words what an estimate on a bound or a kink means.
pub(super) fn explain(
    spec: &Spec,
    data: &Data,
    estimates: &Estimates,
    maximum: &Maximum,
) -> impl Iterator<Item = String> {
    let on_bound =
        |name: &str| estimates.get(name).ok().filter(|p| p.is_at_bound()).map(|p| p.value());
    let is_weak =
        |p: &&estimation::Estimate| p.value() == 0.0 || p.p_value().is_some_and(|p| p > 0.1);
    let reacts = |p: &&estimation::Estimate| {
        ["alpha", "gamma", "theta", "leverage"].iter().any(|name| p.name().contains(name))
    };
    let reactions: Vec<_> = estimates.parameters().iter().filter(reacts).collect();
    let is_calm = !reactions.is_empty()
        && reactions.iter().all(|p| !p.is_fixed() && is_weak(p) && p.value().abs() < 0.1)
        && !has_clustering(&data.columns[0]);
    let notes = [
        (
            is_calm,
            "the data show little or no volatility clustering, so the persistence is not identified",
        ),
        (
            on_bound("nu").is_some_and(|nu| nu > 100.0),
            "nu ran to its upper bound: the errors' tails are no fatter than normal, so --dist normal fits as well",
        ),
        (
            on_bound("nu").is_some_and(|nu| nu < 3.0),
            "nu ran to its lower bound: the errors' tails are fatter than this law allows",
        ),
        (
            maximum.is_at_kink()
                && matches!(spec.model.covariance, Covariance::Sandwich | Covariance::Hessian)
                && spec.kind != Kind::Egarch,
            "the maximum lies on a kink of the likelihood, where the Hessian understates the mean's standard errors. \
             --covariance expected-sandwich does not use it",
        ),
    ];
    notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned())
}
