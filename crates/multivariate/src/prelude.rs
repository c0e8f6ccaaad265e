//! What most models' files use.

pub(crate) use dists::Distribution;
pub(crate) use estimation::{Constraint, Matrix, Maximum, Parameter, Problem, Real};
pub(crate) use model_core::fitting::multistart::Flaw;
pub(crate) use model_core::fitting::{Declaration, RandomStart, Reader, Role};
pub(crate) use model_core::process::Columns;
pub(crate) use model_core::spec::{Description, Key};
pub(crate) use model_core::warning::{WarningCode, Warnings};
pub(crate) use model_core::{Data, Result, limits};

pub(crate) use crate::engine::{Engines, Parametrised};
pub(crate) use crate::entry::{Entry, Method};
pub(crate) use crate::fitting::{
    Estimable, OneStep, OneStepRules, Reordering, SearchRules, TwoStep,
};
pub(crate) use crate::process::{
    Dynamics, Features, Forecasts, Innovations, Invertibility, MultivariateProcess, Persistence,
    StateUnits,
};
pub(crate) use crate::spec::MultivariateSpec;
pub(crate) use crate::target::{MarginMoments, Source, Target};
