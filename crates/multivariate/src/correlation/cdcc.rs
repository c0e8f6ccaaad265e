//! The corrected DCC: Aielli (2013). It differs from DCC only in its news and its target.

use super::dcc::Dcc;
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "cdcc",
        title: "Corrected DCC",
        about: "DCC with a consistent target (Aielli, 2013).",
        options: &[
            Key::Composite,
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
            Key::AsymmetricLags,
            Key::Power,
            Key::Horizons,
            Key::Truncation,
            Key::Exhaustive,
            Key::Gaps,
        ],
        ..Description::MULTIVARIATE
    },
    method: Method::Correlation(TwoStep::<Dcc<true>>::boxed),
};
