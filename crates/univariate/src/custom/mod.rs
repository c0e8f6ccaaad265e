//! The three kinds of model that users write.
//!
//! ```text
//! volatility:    σ²ₜ₊₁ = step(σ²ₜ, εₜ)
//! score-driven:  fₜ₊₁  = ω + φ(fₜ − ω) + κsₜ,   s the scaled score of the log density
//! recursion:     fₜ₊₁  = step(fₜ, yₜ)
//! ```
//!
//! The score-driven form is that of Creal, Koopman and Lucas (2013).

mod definition;
mod estimator;
mod imitation;
mod process;
mod search;
mod states;
mod volatility;

pub use process::CustomProcess;

use crate::prelude::*;

pub static VOLATILITY: Entry = Entry {
    description: Description {
        name: "volatility",
        title: "Volatility equation",
        about: "A volatility equation that a user wrote.",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Start,
            Key::Gaps,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        defaults: &[(Key::Start, "first")],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&volatility::CustomEquation),
};

const WITH_OWN_DENSITY: Description = Description {
    options: &[Key::Gaps],
    is_level: true,
    has_distribution: false,
    ..Description::UNIVARIATE
};

pub static SCORE_DRIVEN: Entry = Entry {
    description: Description {
        name: "score-driven",
        title: "Score-driven model",
        about: "A model that follows the score of a user's log density (Creal, Koopman and Lucas, 2013).",
        ..WITH_OWN_DENSITY
    },
    method: Method::Whole(estimator::boxed),
};

pub static RECURSION: Entry = Entry {
    description: Description {
        name: "recursion",
        title: "Recursion",
        about: "A user's start, step and log density.",
        defaults: &[(Key::Gaps, "bind")],
        ..WITH_OWN_DENSITY
    },
    method: Method::Whole(estimator::boxed),
};
