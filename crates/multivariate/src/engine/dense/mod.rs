//! Dense matrix kernels for a [`ScalarRecursion`] in many series, with one factorisation for each date.
//!
//! A model whose correlations follow that recursion names it in its `Engines`, and gets the likelihood, the Hessian and
//! the cross derivatives. Any model can use the densities in [`density`].

mod date;
pub(crate) mod density;
mod jet_matrix;
mod likelihood;
mod low_rank;
mod recursion;
mod reverse;

pub(crate) use likelihood::{Likelihood, cross_derivatives};
pub(crate) use low_rank::low_rank_log_likelihood;
pub(crate) use recursion::{
    FEWEST_SERIES, FEWEST_SERIES_IN_SEARCH, ScalarRecursion, advance, log_density,
};
