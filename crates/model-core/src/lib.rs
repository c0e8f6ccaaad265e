//! What every model shares: its specification, its data, the process at known parameters, and the tools of estimation.
//!
//! This crate is internal to scorevol, and any release may change it. Use it through `scorevol-models`.

// The public interface is documented in `scorevol-models`.
#![allow(missing_docs)]

pub mod affine;
pub mod cancel;
pub mod data;
pub mod entries;
pub mod error;
pub mod fitting;
pub mod limits;
pub mod margin;
pub mod process;
pub mod spec;
pub mod table;
pub mod warning;

pub use cancel::Cancel;
pub use data::{Data, Series, Treatment, samples};
pub use error::{Error, Result};
pub use spec::{
    Dist, Form, Gaps, Lags, Leverage, Mean, Period, Scaling, ShortRun, Specification, Start,
};
pub use table::{Diagnostic, Table};
pub use warning::WarningCode;
