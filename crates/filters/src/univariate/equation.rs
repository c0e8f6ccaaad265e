//! The form that all volatility equations share: a link, shock terms and linear dynamics.

use autodiff::Bound;
use smallvec::SmallVec;

use super::shock::ShockTerm;
use crate::{Real, Scale};

/// An equation has at most this many shock terms.
pub(super) const MAX_TERMS: usize = 3;

/// How the first state x gives the scale.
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

    /// The power of σ that the equation is written in, or 2.
    pub fn power(self) -> R {
        if let Self::Power(power) = self { power } else { R::from(2.0) }
    }

    /// The factor between a shock term at state x and the same term at σ = 1.
    pub(super) fn shock_unit(self, x: R) -> R {
        if let Self::Log(_) = self { R::one() } else { x }
    }
}

/// How one entry of the state moves.
#[derive(Clone, Debug)]
pub(super) struct Update<R> {
    pub(super) intercept: R,
    /// The weight of each shock term.
    pub(super) shocks: [R; MAX_TERMS],
    /// Weights on entries of the current state.
    pub(super) lags: SmallVec<[(usize, R); 2]>,
    /// The weight of the regressors' sum.
    pub(super) exogenous: R,
}

impl<R: Real> Update<R> {
    pub(super) fn new(shocks: [R; MAX_TERMS], lags: impl IntoIterator<Item = (usize, R)>) -> Self {
        Self {
            intercept: R::zero(),
            shocks,
            lags: lags.into_iter().collect(),
            exogenous: R::zero(),
        }
    }

    /// Adds a multiple of another entry's next value.
    pub(super) fn add(&mut self, other: &Self, factor: R) {
        self.shocks
            .iter_mut()
            .zip(other.shocks)
            .for_each(|(weight, other)| *weight = *weight + factor * other);
        for &(from, weight) in &other.lags {
            match self.lags.iter_mut().find(|lag| lag.0 == from) {
                Some(lag) => lag.1 = lag.1 + factor * weight,
                None => self.lags.push((from, factor * weight)),
            }
        }
    }

    /// The part that does not wait for the news.
    #[inline(always)]
    pub(super) fn carried(&self, state: &[R]) -> R {
        self.lags.iter().fold(self.intercept, |total, &(from, weight)| total + weight * state[from])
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

    /// The first observation has this σ² as well.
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
    /// The leading entries of the state that hold x and its lags' pending effects.
    pub(super) order: usize,
    /// The entry that holds the short-run component.
    pub(super) short_run: Option<usize>,
    pub(super) presample: Option<Presample<R>>,
    pub(super) regressors: Vec<R>,
    /// The regressors' sum before the sample.
    pub(super) first_exogenous: R,
    /// If there are any, the weight of the one update's news at each lag. The state has an entry for each.
    pub(super) lag_weights: Vec<R>,
    /// If there are any, each lag's reaction to σᵖ from before the sample, in place of its news.
    pub(super) presample_arch: Vec<R>,
    /// The first state, if no start-up rule gives it.
    pub(super) first_state: Vec<R>,
    /// If a user wrote it, σ²′ from σ² and ε. It takes the place of the shock terms and the lags.
    pub(super) custom: Option<Bound<R>>,
}

impl<R: Real> Equation<R> {
    /// x′ = intercept + Σ weights × news, lagged + Σ own × x, lagged.
    ///
    /// Each term comes with its weight at each lag. Entry i of the state holds what is already known
    /// about x, i steps ahead.
    pub(super) fn with_lags(
        link: Link<R>,
        intercept: R,
        terms: &[(ShockTerm, &[R])],
        own: &[R],
    ) -> Self {
        let order = terms.iter().map(|term| term.1.len()).fold(own.len().max(1), usize::max);
        let update = |lag: usize| {
            let weight = |k: usize| {
                terms.get(k).and_then(|term| term.1.get(lag)).copied().unwrap_or(R::zero())
            };
            let pending = (lag + 1 < order).then_some((lag + 1, R::one()));
            Update::new(
                std::array::from_fn(weight),
                own.get(lag).map(|&own| (0, own)).into_iter().chain(pending),
            )
        };
        let mut updates: Vec<_> = (0..order).map(update).collect();
        (updates[0].intercept, updates[0].exogenous) = (intercept, R::one());
        Self {
            link,
            terms: terms.iter().map(|term| term.0).collect(),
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

    /// Before the sample, each lag reacts to σᵖ by this much, whatever its asymmetry.
    #[doc(hidden)]
    pub fn presample_arch(self, reactions: &[R]) -> Self {
        Self { presample_arch: reactions.to_vec(), ..self }
    }

    #[doc(hidden)] // former name
    #[inline(always)]
    pub fn first_reactions(self, coefficients: &[R]) -> Self {
        self.presample_arch(coefficients)
    }

    /// Sets the start-up rule. Without one, the state starts at zero.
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

    /// Whether a user wrote it.
    #[doc(hidden)]
    #[inline(always)]
    pub fn is_custom(&self) -> bool {
        self.custom.is_some()
    }

    /// The link.
    #[doc(hidden)]
    pub fn link(&self) -> Link<R> {
        self.link
    }

    /// The shock terms.
    pub fn terms(&self) -> &[ShockTerm] {
        &self.terms
    }

    /// The entry of the state that holds the short-run component, if there are two.
    #[doc(hidden)]
    pub fn short_run(&self) -> Option<usize> {
        self.short_run
    }

    /// The length of the state, without the entry that remembers regressors.
    #[doc(hidden)]
    pub fn states(&self) -> usize {
        self.updates.len().max(self.lag_weights.len())
    }

    /// The linear part: writes the state that follows given shock terms and regressors' sum.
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

    /// Entry i of the state holds what the news so far adds to x, i steps ahead.
    fn apply_distributed(&self, state: &[R], shocks: &[R], exogenous: Option<R>, next: &mut [R]) {
        let (update, last) = (&self.updates[0], self.lag_weights.len() - 1);
        let shocks = autodiff::dot(&update.shocks, shocks);
        for ((next, &pending), &weight) in
            next[..last].iter_mut().zip(&state[1..]).zip(&self.lag_weights)
        {
            *next = pending + weight * shocks;
        }
        next[last] = self.lag_weights[last] * shocks;
        next[0] = next[0] + update.intercept + exogenous.unwrap_or(R::zero());
    }

    /// The state after the same news at every lag.
    fn start_distributed(&self, shocks: R, state: &mut [R]) {
        let mut pending = R::zero();
        for (lag, &weight) in self.lag_weights.iter().enumerate().rev() {
            pending = pending + weight * shocks;
            state[lag] = pending;
        }
        state[0] = state[0] + self.updates[0].intercept + self.first_exogenous;
    }

    /// Changes the regressors' sum that led to a state.
    pub(super) fn shift_exogenous(&self, state: &mut [R], change: R) {
        for (update, entry) in self.updates.iter().zip(state) {
            *entry = *entry + update.exogenous * change;
        }
    }

    pub(super) fn write_start(&self, state: &mut [R]) {
        state.fill(R::zero());
        if !self.first_state.is_empty() {
            return state[..self.first_state.len()].copy_from_slice(&self.first_state);
        }
        let Some(Presample { variance, shocks, is_first }) = self.presample else { return };
        let before = self.link.state(variance);
        let reaction = |lag: usize| match self.presample_arch.get(lag) {
            Some(&reaction) => reaction * before,
            None => autodiff::dot(&self.updates[lag].shocks, &shocks),
        };
        if !self.lag_weights.is_empty() {
            return self.start_distributed(reaction(0), state);
        }
        state[0] = before;
        for lag in (usize::from(is_first)..self.order).rev() {
            let update = &self.updates[lag];
            state[lag] =
                update.carried(state) + reaction(lag) + update.exogenous * self.first_exogenous;
        }
    }
}
