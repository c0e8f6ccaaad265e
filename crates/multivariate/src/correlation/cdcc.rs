//! The corrected DCC: Aielli (2013), "Dynamic conditional correlation: on properties and estimation".
//!
//! ```text
//! Qₜ₊₁ = (1 − a − b)S + a z*ₜz*ₜ′ + bQₜ,    z*ₜ = diag(Qₜ)^½ zₜ
//! ```
//!
//! The target S is the correlation matrix of the rescaled residuals z*, so it moves with a and b. All else is as in `dcc.rs`.

use super::dcc::{Dcc, warn_of_bias};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "cdcc",
        title: "Corrected DCC",
        about: "DCC with a consistent target (Aielli, 2013).",
        options: around_margin_options!([Key::Composite], [Key::Gaps]),
        ..Description::MULTIVARIATE
    },
    method: Method::Correlation(|model, names, margin, build| {
        TwoStep::<Dcc<true>>::with_review(model, names, margin, build, warn_of_bias::<true>)
    }),
};
