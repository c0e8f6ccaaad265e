//! A model at known parameters, and the one loop that steps it.

pub(crate) mod contraction;
pub(crate) mod copula;
mod custom;
pub(crate) mod dense;
mod dynamics;
mod expected_step;
mod interface;
mod joint;
mod margins;
pub(crate) mod moments;
mod one;
pub(crate) mod output;
pub(crate) mod panel;
pub(crate) mod regimes;
mod residual_pool;
pub(crate) mod sample_moments;
pub(crate) mod standalone;
mod stepper;
mod survey;

pub(crate) use custom::CustomProcess;
pub(crate) use dynamics::Dynamics;
pub(crate) use interface::{Columns, Mixture, Outlook, Prediction, Process, first_state};
pub(crate) use joint::{JointModel, JointProcess, Shareable};
pub(crate) use margins::WithMargins;
pub(crate) use one::{OneSeries, Traits, common_paths, residual_tests};
pub(crate) use panel::Panel;
pub(crate) use residual_pool::ResidualPool;
pub(crate) use stepper::{Stepper, log_likelihood, run, run_from};
pub(crate) use survey::{Path, Watch, is_not_invertible, lyapunov_exponent, survey};
