//! The form that all volatility equations share.
//!
//! ```text
//! xₜ = intercept + Σₖ Σᵢ aₖᵢ nₖ(εₜ₋ᵢ) + Σⱼ bⱼ xₜ₋ⱼ + regressors
//! ```
//!
//! The [`Link`] says whether x is σ², σᵖ or ln σ², and each nₖ is a [`ShockTerm`]. The first entry
//! of the state is x. Every entry of the next state is linear in the current state and the shock
//! terms.

use autodiff::Bound;
use smallvec::SmallVec;

use super::shock::ShockTerm;
use crate::{Real, Scale};

/// An equation has at most this many shock terms.
pub(super) const MAX_TERMS: usize = 3;

/// How x, the first entry of the state, gives the scale σ.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Link<R> {
    /// x = σ².
    Variance,
    /// x = σᵖ, with this p.
    Power(R),
    /// x = ln σ² − ω, with this ω.
    Log(R),
}

impl<R: Real> Link<R> {
    /// The scale at state x.
    #[inline(always)]
    pub fn scale(self, x: R) -> Scale<R> {
        match self {
            Self::Variance => Scale::Squared(x),
            Self::Power(power) => Scale::LnSquared(x.ln() * (power.recip() * 2.0)),
            Self::Log(level) => Scale::LnSquared(x + level),
        }
    }

    /// The state at which the squared scale has this value.
    pub fn state(self, squared: R) -> R {
        match self {
            Self::Variance => squared,
            Self::Power(power) => (squared.ln() * power * 0.5).exp(),
            Self::Log(level) => squared.ln() - level,
        }
    }

    /// The power of σ that the equation is written in. An equation in logarithms gives 2.
    pub fn power(self) -> R {
        if let Self::Power(power) = self { power } else { R::from(2.0) }
    }

    /// The ratio of a shock term at state x to the same term at σ = 1, for the same innovation.
    pub(super) fn shock_unit(self, x: R) -> R {
        if let Self::Log(_) = self { R::one() } else { x }
    }
}

/// The weight that one entry of the current state has in an [`Update`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Lag<R> {
    pub(super) entry: usize,
    pub(super) weight: R,
}

/// The linear equation for one entry of the next state.
#[derive(Clone, Debug)]
pub(super) struct Update<R> {
    pub(super) intercept: R,
    /// The weight of each shock term.
    pub(super) shocks: [R; MAX_TERMS],
    /// Weights on entries of the current state.
    pub(super) lags: SmallVec<[Lag<R>; 2]>,
    /// The weight of the regressors' sum.
    pub(super) exogenous: R,
}

impl<R: Real> Update<R> {
    pub(super) fn new(shocks: [R; MAX_TERMS], lags: impl IntoIterator<Item = (usize, R)>) -> Self {
        let lags = lags.into_iter().map(|(entry, weight)| Lag { entry, weight }).collect();
        Self { intercept: R::zero(), shocks, lags, exogenous: R::zero() }
    }

    /// Adds a multiple of another update's shock terms and lags to this one.
    pub(super) fn add(&mut self, other: &Self, factor: R) {
        for (weight, other) in self.shocks.iter_mut().zip(other.shocks) {
            *weight = *weight + factor * other;
        }
        for &Lag { entry, weight } in &other.lags {
            match self.lags.iter_mut().find(|lag| lag.entry == entry) {
                Some(lag) => lag.weight = lag.weight + factor * weight,
                None => self.lags.push(Lag { entry, weight: factor * weight }),
            }
        }
    }

    /// The part of the next value that is known before the shock: the intercept and the lags.
    #[inline(always)]
    pub(super) fn carried(&self, state: &[R]) -> R {
        self.lags.iter().fold(self.intercept, |total, lag| total + lag.weight * state[lag.entry])
    }
}

/// The values from before the sample that start a recursion.
#[derive(Clone, Copy, Debug)]
pub struct Presample<R> {
    pub(super) variance: R,
    shocks: [R; MAX_TERMS],
    pub(super) is_first: bool,
}

impl<R: Real> Presample<R> {
    /// σ² and the equation's shock terms, in order, have these values before the sample.
    pub fn new(variance: R, shocks: &[R]) -> Self {
        Self {
            variance,
            shocks: std::array::from_fn(|i| shocks.get(i).copied().unwrap_or(R::zero())),
            is_first: false,
        }
    }

    /// σ² has this value at the first observation.
    pub fn first(variance: R) -> Self {
        Self::new(variance, &[]).at_first()
    }

    /// Makes the presample variance the σ² of the first observation as well.
    pub fn at_first(self) -> Self {
        Self { is_first: true, ..self }
    }
}

/// A volatility equation. The functions in [`volatility`](super::volatility) build one.
#[derive(Clone, Debug)]
pub struct Equation<R> {
    pub(super) link: Link<R>,
    pub(super) terms: SmallVec<[ShockTerm; MAX_TERMS]>,
    pub(super) updates: Vec<Update<R>>,
    /// The larger of the ARCH and GARCH orders. So many leading entries of the state hold x and the
    /// effects that earlier periods will have on it.
    pub(super) order: usize,
    /// The entry that holds the short-run component.
    pub(super) short_run: Option<usize>,
    pub(super) presample: Option<Presample<R>>,
    pub(super) regressors: Vec<R>,
    /// The regressors' sum before the sample.
    pub(super) first_exogenous: R,
    /// For a distributed lag such as FIGARCH's, the weight of the shock terms at each lag. The
    /// state has an entry for each lag. It is empty for other equations.
    pub(super) lag_weights: Vec<R>,
    /// The coefficient of the presample σᵖ at each lag, which replaces the presample shock terms.
    /// It is usually empty.
    pub(super) presample_arch: Vec<R>,
    /// The first state, or empty if the presample values give it.
    pub(super) first_state: Vec<R>,
    /// A user's formula for σ²′ from σ² and ε, which takes the place of the shock terms and the
    /// lags.
    pub(super) custom: Option<Bound<R>>,
}

impl<R: Real> Equation<R> {
    /// x′ = intercept + Σ ARCH coefficients × lagged shock terms + Σ GARCH coefficients × lagged x.
    ///
    /// Each shock term comes with its coefficient at each lag. Entry i of the state holds what is
    /// already known about x, i steps ahead.
    pub(super) fn with_lags(
        link: Link<R>,
        intercept: R,
        terms: &[(ShockTerm, &[R])],
        garch: &[R],
    ) -> Self {
        let order =
            terms.iter().map(|(_, weights)| weights.len()).fold(garch.len().max(1), usize::max);
        let update = |lag: usize| {
            let weight = |k: usize| {
                terms.get(k).and_then(|(_, weights)| weights.get(lag)).copied().unwrap_or(R::zero())
            };
            let pending = (lag + 1 < order).then_some((lag + 1, R::one()));
            Update::new(
                std::array::from_fn(weight),
                garch.get(lag).map(|&garch| (0, garch)).into_iter().chain(pending),
            )
        };
        let mut updates: Vec<_> = (0..order).map(update).collect();
        updates[0].intercept = intercept;
        updates[0].exogenous = R::one();
        Self {
            link,
            terms: terms.iter().map(|&(term, _)| term).collect(),
            updates,
            order,
            short_run: None,
            presample: None,
            regressors: Vec::new(),
            first_exogenous: R::zero(),
            lag_weights: Vec::new(),
            presample_arch: Vec::new(),
            first_state: Vec::new(),
            custom: None,
        }
    }

    /// Replaces the presample shock terms of each lag by this coefficient times the presample σᵖ,
    /// which leaves out any asymmetry.
    #[doc(hidden)]
    pub fn presample_arch(self, coefficients: &[R]) -> Self {
        Self { presample_arch: coefficients.to_vec(), ..self }
    }

    /// Sets the presample values. Without them, the state starts at zero.
    pub fn start(self, presample: Presample<R>) -> Self {
        Self { presample: Some(presample), ..self }
    }

    /// Adds regressors, with their coefficients and their values before the sample.
    pub fn regressors(self, coefficients: &[R], presample: &[R]) -> Self {
        Self {
            regressors: coefficients.to_vec(),
            first_exogenous: autodiff::dot(coefficients, presample),
            ..self
        }
    }

    /// Whether the equation is a user's formula.
    #[doc(hidden)]
    #[inline(always)]
    pub fn is_custom(&self) -> bool {
        self.custom.is_some()
    }

    /// How the first entry of the state gives the scale.
    #[doc(hidden)]
    pub fn link(&self) -> Link<R> {
        self.link
    }

    /// The shock terms.
    pub fn terms(&self) -> &[ShockTerm] {
        &self.terms
    }

    /// The entry of the state that holds the short-run component, in a two-component model.
    #[doc(hidden)]
    pub fn short_run(&self) -> Option<usize> {
        self.short_run
    }

    /// The length of the state, without the entry that remembers regressors.
    #[doc(hidden)]
    pub fn states(&self) -> usize {
        self.updates.len().max(self.lag_weights.len())
    }

    /// Writes the next state, given the values of the shock terms and the regressors' sum.
    #[inline(always)]
    #[doc(hidden)]
    pub fn apply(&self, state: &[R], shocks: &[R], exogenous: Option<R>, next: &mut [R]) {
        if !self.lag_weights.is_empty() {
            return self.apply_distributed(state, shocks, exogenous, next);
        }
        for (update, next) in self.updates.iter().zip(next) {
            let carried = update.carried(state);
            let known = exogenous.map_or(carried, |sum| carried + update.exogenous * sum);
            *next = update
                .shocks
                .iter()
                .zip(shocks)
                .fold(known, |total, (&weight, &shocks)| total + weight * shocks);
        }
    }

    /// [`Self::apply`] for a distributed lag. Entry i of the state holds what the shocks so far add
    /// to x, i steps ahead.
    fn apply_distributed(&self, state: &[R], shocks: &[R], exogenous: Option<R>, next: &mut [R]) {
        let update = &self.updates[0];
        let last = self.lag_weights.len() - 1;
        let shocks = autodiff::dot(&update.shocks, shocks);
        for ((next, &pending), &weight) in
            next[..last].iter_mut().zip(&state[1..]).zip(&self.lag_weights)
        {
            *next = pending + weight * shocks;
        }
        next[last] = self.lag_weights[last] * shocks;
        next[0] = next[0] + update.intercept + exogenous.unwrap_or(R::zero());
    }

    /// Writes the first state of a distributed lag, with the same presample shock term at every
    /// lag.
    fn start_distributed(&self, shocks: R, state: &mut [R]) {
        let mut pending = R::zero();
        for (lag, &weight) in self.lag_weights.iter().enumerate().rev() {
            pending = pending + weight * shocks;
            state[lag] = pending;
        }
        state[0] = state[0] + self.updates[0].intercept + self.first_exogenous;
    }

    /// Corrects a state for a change in the regressors' sum that led to it.
    pub(super) fn shift_exogenous(&self, state: &mut [R], change: R) {
        for (update, entry) in self.updates.iter().zip(state) {
            *entry = *entry + update.exogenous * change;
        }
    }

    /// Writes the state that meets the first observation.
    pub(super) fn write_start(&self, state: &mut [R]) {
        state.fill(R::zero());
        if !self.first_state.is_empty() {
            return state[..self.first_state.len()].copy_from_slice(&self.first_state);
        }
        let Some(Presample { variance, shocks, is_first }) = self.presample else { return };
        let before = self.link.state(variance);
        let arch_term = |lag: usize| match self.presample_arch.get(lag) {
            Some(&coefficient) => coefficient * before,
            None => autodiff::dot(&self.updates[lag].shocks, &shocks),
        };
        if !self.lag_weights.is_empty() {
            return self.start_distributed(arch_term(0), state);
        }
        state[0] = before;
        for lag in (usize::from(is_first)..self.order).rev() {
            let update = &self.updates[lag];
            state[lag] =
                update.carried(state) + arch_term(lag) + update.exogenous * self.first_exogenous;
        }
    }
}
