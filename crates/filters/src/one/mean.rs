//! The conditional mean.

use autodiff::dot;

use crate::{Law, Real, Residual, Scale};

#[derive(Clone, Copy, Debug)]
pub(super) enum Form<R> {
    /// Driven by the error. Without lags, a constant.
    Arma,
    InMean(R),
    /// Driven by the location's score.
    Level,
    /// A level whose gain falls as 1/t. The second entry of the state is t.
    Recursive(R),
}

/// A mean equation. Its state is μₜ − μ and the lags' pending effects, then the regressors' sum.
#[derive(Clone, Debug)]
pub struct Mean<R> {
    mu: R,
    pub(super) form: Form<R>,
    /// For each lag, the weight of the mean's own deviation from μ, and that of the innovation.
    lags: Vec<(R, R)>,
    pub(super) regressors: Vec<R>,
    first_exogenous: R,
}

impl<R: Real> Mean<R> {
    fn new(mu: R, form: Form<R>, own: &[R], innovation: &[R]) -> Self {
        let at = |weights: &[R], lag: usize| weights.get(lag).copied().unwrap_or(R::zero());
        let lags = (0..own.len().max(innovation.len()))
            .map(|lag| (at(own, lag), at(innovation, lag)))
            .collect();
        Self { mu, form, lags, regressors: Vec::new(), first_exogenous: R::zero() }
    }

    /// μₜ = μ.
    pub fn constant(mu: R) -> Self {
        Self::arma(mu, &[], &[])
    }

    /// μₜ = μ + Σ aᵢ(yₜ₋ᵢ − μ) + Σ mⱼεₜ₋ⱼ.
    pub fn arma(mu: R, ar: &[R], ma: &[R]) -> Self {
        let mut mean = Self::new(mu, Form::Arma, ar, ma);
        mean.lags.iter_mut().for_each(|(own, innovation)| *innovation = *own + *innovation);
        mean
    }

    /// μₜ = μ + cσₜ, with σₜ the model's scale.
    pub fn in_mean(mu: R, premium: R) -> Self {
        Self::new(mu, Form::InMean(premium), &[], &[])
    }

    /// Harvey and Chakravarty (2008), §9: μₜ = μ + Σ aᵢ(μₜ₋ᵢ − μ) + Σ κⱼvₜ₋ⱼ, with v the location's
    /// score. `ar = [1]` is the random walk of eq. 43.
    pub fn level(mu: R, ar: &[R], kappa: &[R]) -> Self {
        Self::new(mu, Form::Level, ar, kappa)
    }

    /// The robust running mean μₜ₊₁ = μₜ + (ν + 3)/(νt) vₜ, from zero.
    pub fn recursive(law: &Law<R>) -> Self {
        Self::new(R::zero(), Form::Recursive(law.location_gain()), &[R::one(); 2], &[])
    }

    /// Adds regressors, with their coefficients and their values before the sample.
    pub fn regressors(self, coefficients: &[R], presample: &[R]) -> Self {
        Self {
            regressors: coefficients.to_vec(),
            first_exogenous: dot(coefficients, presample),
            ..self
        }
    }

    /// The length of the state.
    pub(super) fn states(&self) -> usize {
        self.lags.len() + usize::from(!self.regressors.is_empty())
    }

    /// Whether the mean is a linear function of past errors.
    #[doc(hidden)]
    pub fn is_linear(&self) -> bool {
        matches!(self.form, Form::Arma)
    }

    pub(super) fn write_start(&self, state: &mut [R]) {
        state.fill(R::zero());
        if let Form::Recursive(_) = self.form {
            state[1] = R::one();
        }
        if !self.regressors.is_empty() {
            state[self.lags.len()] = self.first_exogenous;
        }
    }

    /// The mean without the premium for volatility.
    #[inline(always)]
    pub(super) fn base(&self, state: &[R]) -> R {
        let moving = if self.lags.is_empty() { self.mu } else { self.mu + state[0] };
        if self.regressors.is_empty() { moving } else { moving + state[self.lags.len()] }
    }

    #[inline(always)]
    pub(super) fn value(&self, state: &[R], scale: Scale<R>) -> R {
        match self.form {
            Form::InMean(premium) => self.base(state) + premium * scale.value(),
            _ => self.base(state),
        }
    }

    #[inline(always)]
    pub(super) fn innovation(&self, residual: Residual<R>, law: &Law<R>) -> R {
        match self.form {
            Form::Arma | Form::InMean(_) => residual.error,
            Form::Level | Form::Recursive(_) => law.location_score(residual),
        }
    }

    /// Without `regressors`, their last values are held.
    #[inline(always)]
    pub(super) fn advance(
        &self,
        state: &[R],
        innovation: R,
        regressors: Option<&[R]>,
        next: &mut [R],
    ) {
        let order = self.lags.len();
        if !self.regressors.is_empty() {
            next[order] = regressors.map_or(state[order], |values| dot(&self.regressors, values));
        }
        if let Form::Recursive(gain) = self.form {
            (next[0], next[1]) = (state[0] + gain / state[1] * innovation, state[1] + 1.0);
            return;
        }
        for (lag, &(own, weight)) in self.lags.iter().enumerate() {
            // An autoregression looks back at y − μ, which includes the regressors' part.
            let deviation = if self.is_linear() && !self.regressors.is_empty() {
                state[0] + state[order]
            } else {
                state[0]
            };
            let moved = own * deviation + weight * innovation;
            next[lag] = if lag + 1 < order { moved + state[lag + 1] } else { moved };
        }
    }

    /// The effect of a unit innovation on the observation, from now to `length` − 1 steps ahead.
    #[doc(hidden)]
    pub fn impulse_response(&self, length: usize) -> Vec<R> {
        let mut responses = vec![R::zero(); length];
        let (mut state, mut next) =
            (vec![R::zero(); self.states()], vec![R::zero(); self.states()]);
        for (step, response) in responses.iter_mut().enumerate() {
            let innovation = R::from(f64::from(step == 0));
            *response = innovation + if self.lags.is_empty() { R::zero() } else { state[0] };
            if !matches!(self.form, Form::Recursive(_)) {
                self.advance(&state, innovation, None, &mut next);
                std::mem::swap(&mut state, &mut next);
            }
        }
        responses
    }
}
