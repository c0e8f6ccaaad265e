//! What most models' files use.

pub(super) use dists::Law;
pub(super) use estimation::{Constraint, Matrix, Maximum, Parameter, Problem, Real};
pub(super) use filters::one::{Equation, News, volatility};

pub(super) use crate::fitting::one::{Guess, Sample, Variant, Volatility};
pub(super) use crate::fitting::several::{
    Correlation, Flaw, JointSearch, OneStep, Reordering, Spread, TwoStep,
};
pub(super) use crate::fitting::{
    Declaration, Entry, FREE, Method, NON_NEGATIVE, Reader, Role, weighted,
};
pub(super) use crate::process::{Columns, JointModel, JointProcess, Panel};
pub(super) use crate::spec::{Description, Key};
pub(super) use crate::warning::{WarningCode, Warnings};
pub(super) use crate::{Data, Result, limits};
