//! The names that most models' files use.

pub(crate) use dists::Distribution;
pub(crate) use estimation::{Constraint, Maximum, Parameter, Problem, Real};
pub(crate) use filters::univariate::{Equation, ShockTerm, volatility};
pub(crate) use model_core::fitting::multistart::{Multistart, SearchPlan};
pub(crate) use model_core::fitting::{
    Declaration, FREE, NON_NEGATIVE, RandomStart, Reader, Role, weighted,
};
pub(crate) use model_core::spec::{Description, Key};
pub(crate) use model_core::warning::{WarningCode, Warnings};
pub(crate) use model_core::{Data, Result, limits};

pub(crate) use crate::entry::{Entry, Method};
pub(crate) use crate::fitting::{Guess, ResolvedSpec, Sample, Volatility};
