//! BEKK(p, q, K): Engle and Kroner (1995), "Multivariate simultaneous generalized ARCH".
//!
//! ```text
//! Hₜ = CC′ + Σₖ Σᵢ Aᵢₖ′ εₜ₋ᵢεₜ₋ᵢ′ Aᵢₖ + Σₖ Σⱼ Bⱼₖ′ Hₜ₋ⱼ Bⱼₖ
//! ```
//!
//! C is lower triangular, and the other matrices are full, diagonal or scalar. The option `leverage` adds the terms G′ηη′G,
//! with η = min(ε, 0). With the option `target`, the intercept is the one that makes the sample covariance the long-run
//! covariance. Inference follows Hafner and Herwartz.

mod definite;
mod model;
mod order;
mod search;
mod wald;

use estimation::Estimates;

use super::start_up;
use crate::prelude::*;

pub use model::Bekk;
pub(super) use search::MOST_TARGETED_SCALAR_SERIES;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "bekk",
        title: "BEKK",
        about: "Covariances with spillovers between series (Engle and Kroner, 1995).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Form,
            Key::Order,
            Key::Terms,
            Key::Leverage,
            Key::Target,
            Key::Start,
            Key::Gaps,
            Key::Exhaustive,
        ],
        ..Description::MULTIVARIATE
    },
    method: Method::Whole(|model, names| OneStep::<Bekk>::boxed(model, names, ONE_STEP)),
};

const ONE_STEP: OneStepRules = OneStepRules {
    start_at: start_up::start_at,
    finish,
    without_spillover: wald::without_spillover,
    ..OneStepRules::USUAL
};

/// Keeps a targeted intercept positive definite, and warns if the Wald test of no spillover is unreliable.
fn finish(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    unrestricted: Estimates,
    warnings: &mut Warnings,
) -> Result<Estimates> {
    let estimates = definite::impose(spec, columns, unrestricted, warnings)?;
    wald::review(spec, &estimates, warnings);
    Ok(estimates)
}
