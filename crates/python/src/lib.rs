//! `scorevol._native`: conversions between Python and `scorevol-api`. The package's interface is in the
//! Python sources beside this crate, and `_native.pyi` there lists what this module gives them.
#![cfg(feature = "extension")]

mod arch;
mod backtest;
mod classes;
mod compare;
mod convert;
mod data;
mod error;
mod fit;
mod live;
mod model;
mod reading;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command line, and gives its exit status.
#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| scorevol::run(arguments))
}

/// The default of each option, as JSON.
#[pyfunction]
fn defaults() -> String {
    scorevol_api::defaults::all().to_string()
}

#[pymodule]
mod _native {
    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const version: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const MOST_OPERATIONS: usize = models::internal::Formula::MOST_OPERATIONS;

    #[pymodule_export]
    use super::{
        arch::{Replay, UnitDistribution, autoregression, coverage, gamma_tail},
        backtest::{backtest, backtest_windows, evaluate},
        classes::{Calendar, Data, Fit, Live, Model},
        command,
        compare::{check_rivals, compare},
        data::log_returns,
        defaults,
        model::{candidates, catalogue, settle},
        reading::{built_in, inspect, read},
        work::set_threads,
    };
}
