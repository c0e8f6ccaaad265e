//! Constant conditional correlations: Bollerslev (1990). It is the switching model with one regime.

use super::prelude::*;
use super::rsdc::Regimes;

pub(super) static ENTRY: Entry = Entry {
    description: Description {
        name: "ccc",
        title: "CCC",
        about: "Constant correlations between any margins (Bollerslev, 1990).",
        options: &[
            Key::Groups,
            Key::Margin,
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Start,
            Key::Integrated,
            Key::LongMemory,
            Key::Components,
            Key::ShortRun,
            Key::Unrestricted,
        ],
        ..Description::JOINT
    },
    method: Method::Correlation(TwoStep::<Regimes>::boxed),
};
