//! Correlations between margins that each have a univariate model.

/// The options of a correlation model, in the order in which they are listed to users: some of its own, then those that
/// every correlation model takes for its margins and its search, and then the rest of its own.
macro_rules! around_margin_options {
    ([$($first:expr),*], [$($last:expr),*]) => {
        &[
            $($first,)*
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
            $($last,)*
        ]
    };
}

pub mod ccc;
pub mod cdcc;
pub mod dcc;
mod em;
pub mod rsdc;
pub mod vcc;
