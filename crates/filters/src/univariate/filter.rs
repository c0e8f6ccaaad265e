//! A mean equation, a volatility equation and a distribution, combined into one filter.
//!
//! ```text
//! yₜ = μₜ + εₜ,   εₜ = σₜzₜ,   zₜ independent draws from the distribution
//! ```
//!
//! This file moves the state by a given error. `step.rs` does so for a row of data.

use std::sync::OnceLock;

use autodiff::{Bound, dot, sum};

use super::equation::Equation;
use super::equation::MAX_TERMS;
use super::mean::Mean;
use super::shock::Context;

use crate::{Distribution, Real, Residual, Scale};

/// The recursion of a univariate model.
///
/// The state holds the volatility equation's entries, then the sum of that equation's regressors if
/// it has any, then the mean's entries.
///
/// ```
/// use filters::univariate::{Filter, Mean, volatility};
/// use filters::{Distribution, Step, rows};
/// let equation = volatility::beta_t_egarch(0.0, &[0.98], &[0.05], None);
/// let filter = Filter::new(Mean::constant(0.0), equation, Distribution::student_t(6.0).unwrap());
/// let mut next = vec![0.0; filter.states()];
/// filter.advance(&[0.0], rows::observed(&[1e6]), &mut next);
/// assert!(next[0] <= 0.05 * 6.0);    // the score is bounded
/// ```
#[derive(Clone, Debug)]
pub struct Filter<R = f64> {
    pub(super) mean: Mean<R>,
    pub(super) equation: Equation<R>,
    pub(super) context: Context<R>,
    /// Where the mean's state begins.
    pub(super) mean_offset: usize,
    /// Whether a step reads the scale, which can cost a logarithm.
    pub(super) needs_scale: bool,
    /// Whether derivatives treat the errors in the shock terms as constants.
    has_fixed_shocks: bool,
    /// The shock terms' expectations at σ = 1. They can be costly, so they are computed on first
    /// use.
    expected: OnceLock<[R; MAX_TERMS]>,
    /// The nodes and weights that give the expectation of a user's equation, computed on first use.
    quadrature: OnceLock<Vec<(R, R)>>,
}

impl<R: Real> Filter<R> {
    /// Combines a mean equation, a volatility equation and the distribution of the innovations.
    pub fn new(mean: Mean<R>, equation: Equation<R>, distribution: Distribution<R>) -> Self {
        Self {
            context: Context::new(distribution, equation.link.power(), &equation.terms),
            mean_offset: equation.states() + usize::from(!equation.regressors.is_empty()),
            needs_scale: !mean.is_linear()
                || equation.is_custom()
                || !equation.terms.iter().all(|term| term.is_observable()),
            has_fixed_shocks: false,
            expected: Default::default(),
            quadrature: Default::default(),
            mean,
            equation,
        }
    }

    /// The same filter, whose derivatives leave out the mean's effect on the shock terms.
    #[doc(hidden)]
    pub fn with_fixed_shocks(self) -> Self {
        Self { has_fixed_shocks: true, ..self }
    }

    /// The mean equation.
    #[doc(hidden)]
    pub fn mean(&self) -> &Mean<R> {
        &self.mean
    }

    /// The volatility equation.
    #[doc(hidden)]
    pub fn equation(&self) -> &Equation<R> {
        &self.equation
    }

    /// The distribution of the innovations.
    pub fn distribution(&self) -> &Distribution<R> {
        &self.context.distribution
    }

    /// Another name for [`Self::distribution`].
    pub fn law(&self) -> &Distribution<R> {
        self.distribution()
    }

    /// The length of the state.
    pub fn states(&self) -> usize {
        self.mean_offset + self.mean.states()
    }

    /// Whether the next state is a linear function of this one, whatever the observation.
    #[doc(hidden)]
    pub fn is_linear(&self) -> bool {
        self.mean.is_linear()
            && !self.equation.is_custom()
            && self.equation.terms.iter().all(|term| term.is_linear())
    }

    /// A typical size for each entry of this state. It is zero for an entry that counts the
    /// observations.
    #[doc(hidden)]
    pub fn units(&self, state: &[R]) -> Vec<R> {
        let mut units = vec![self.equation.link.shock_unit(state[0]); self.mean_offset];
        let (_, scale) = self.predict(state);
        units.resize(self.states(), scale.value());
        if let super::mean::Form::Recursive(_) = self.mean.form {
            units[self.mean_offset + 1] = R::zero();
        }
        units
    }

    /// The mean and the scale of the next observation.
    #[inline(always)]
    pub fn predict(&self, state: &[R]) -> (R, Scale<R>) {
        let scale = self.equation.link.scale(state[0]);
        (self.mean.value(&state[self.mean_offset..], scale), scale)
    }

    /// The equation's shock terms, in order and padded with zeros. A user's equation is all one
    /// term.
    #[inline(always)]
    #[doc(hidden)]
    pub fn shock_terms(&self, residual: Residual<R>) -> [R; MAX_TERMS] {
        let error = if self.has_fixed_shocks { residual.error.frozen() } else { residual.error };
        let mut shocks = [R::zero(); MAX_TERMS];
        if let Some(step) = &self.equation.custom {
            shocks[0] = step.value(&[residual.scale.squared()], &[error]);
            return shocks;
        }
        let shock = self.context.shock(Residual { error, ..residual });
        for (shocks, term) in shocks.iter_mut().zip(&self.equation.terms) {
            *shocks = term.value(&shock, &self.context);
        }
        shocks
    }

    /// The expectation of [`Self::shock_terms`] when the first entry of the state is `x`.
    #[doc(hidden)]
    pub fn expected_shock_terms(&self, x: R) -> [R; MAX_TERMS] {
        if let Some(step) = &self.equation.custom {
            return [self.expected_step(step, x, x), R::zero(), R::zero()];
        }
        let mean = |i: usize| {
            self.equation
                .terms
                .get(i)
                .map_or(R::zero(), |term| term.mean(self.distribution(), self.context.power))
        };
        self.expected
            .get_or_init(|| std::array::from_fn(mean))
            .map(|mean| mean * self.equation.link.shock_unit(x))
    }

    /// Writes the next state when each shock term equals its expectation. Regressors keep their
    /// last values.
    pub fn advance_expected(&self, state: &[R], next: &mut [R]) {
        self.apply(state, self.expected_shock_terms(state[0]), R::zero(), None, next);
    }

    /// Writes the state that follows an error. Without `regressors`, their last values are held.
    #[inline(always)]
    pub fn advance_by(
        &self,
        state: &[R],
        residual: Residual<R>,
        regressors: Option<&[R]>,
        next: &mut [R],
    ) {
        self.apply(
            state,
            self.shock_terms(residual),
            self.mean.innovation(residual, self.distribution()),
            regressors,
            next,
        );
    }

    /// Writes the next state, from the volatility's shock terms and the innovation that drives the
    /// mean.
    #[inline(always)]
    pub(super) fn apply(
        &self,
        state: &[R],
        shocks: [R; MAX_TERMS],
        innovation: R,
        regressors: Option<&[R]>,
        next: &mut [R],
    ) {
        let exogenous = (!self.equation.regressors.is_empty()).then(|| {
            let sum = |values: &[R]| {
                dot(&self.equation.regressors, &values[self.mean.regressors.len()..])
            };
            next[self.mean_offset - 1] = regressors.map_or(state[self.mean_offset - 1], sum);
            next[self.mean_offset - 1]
        });
        if self.equation.is_custom() {
            next[0] = exogenous.map_or(shocks[0], |sum| shocks[0] + sum);
        } else {
            self.equation.apply(state, &shocks[..self.equation.terms.len()], exogenous, next);
        }
        if state.len() > self.mean_offset {
            self.mean.advance(
                &state[self.mean_offset..],
                innovation,
                regressors,
                &mut next[self.mean_offset..],
            );
        }
    }

    /// Replaces the regressors' values that a state's prediction rests on: the mean's, then the
    /// equation's.
    #[doc(hidden)]
    pub fn set_regressors(&self, state: &mut [R], values: &[R]) {
        let (for_mean, for_equation) = values.split_at(self.mean.regressors.len());
        self.mean.set_regressors(&mut state[self.mean_offset..], for_mean);
        if !self.equation.regressors.is_empty() {
            let sum = dot(&self.equation.regressors, for_equation);
            let change = sum - std::mem::replace(&mut state[self.mean_offset - 1], sum);
            self.equation.shift_exogenous(state, change);
        }
    }

    /// The filter without the lags that cannot act within a horizon.
    #[doc(hidden)]
    pub fn within(&self, horizon: usize) -> Self {
        let mut equation = self.equation.clone();
        equation.lag_weights.truncate(horizon.max(1));
        Self::new(self.mean.clone(), equation, *self.distribution())
    }

    /// Converts a state of this filter to a state of `shorter`, which came from [`Self::within`].
    #[doc(hidden)]
    pub fn state_for(&self, shorter: &Self, state: &[R]) -> Vec<R> {
        [&state[..shorter.equation.states()], &state[self.equation.states()..]].concat()
    }

    /// E F(x, ε) for a user's equation F, where ε has this variance.
    pub(super) fn expected_step(&self, step: &Bound<R>, x: R, variance: R) -> R {
        let nodes = self.quadrature.get_or_init(|| self.distribution().short_quadrature());
        let deviation = variance.sqrt();
        sum(nodes.iter().map(|&(z, weight)| weight * step.value(&[x], &[deviation * z])))
    }
}
