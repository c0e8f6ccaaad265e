//! Volatilities that switch between hidden regimes.

pub mod ms_garch;
mod process;
mod search;
