//! The conditional mean.

use autodiff::dot;

use crate::{Law, Real, Residual, Scale};

#[derive(Clone, Copy, Debug)]
pub(super) enum Form<R> {
    /// Driven by the error. Without lags, a constant.
    Arma,
    /// Driven by the observation itself.
    Regression,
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
    /// The weight of the volatility, and the power of σ that it multiplies. Zero stands for ln σ².
    premium: Option<(R, f64)>,
    /// The observations before the sample, the oldest first.
    before: Vec<R>,
}

impl<R: Real> Mean<R> {
    fn new(mu: R, form: Form<R>, own: &[R], innovation: &[R]) -> Self {
        let at = |weights: &[R], lag: usize| weights.get(lag).copied().unwrap_or(R::zero());
        let lags = (0..own.len().max(innovation.len()))
            .map(|lag| (at(own, lag), at(innovation, lag)))
            .collect();
        Self {
            mu,
            form,
            lags,
            regressors: Vec::new(),
            first_exogenous: R::zero(),
            premium: None,
            before: Vec::new(),
        }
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
        Self::constant(mu).premium(premium, 1.0)
    }

    /// μₜ = c + Σ aᵢyₜ₋ᵢ. `before` has the observations before the sample, the oldest first.
    pub fn regression(intercept: R, ar: &[R], before: &[R]) -> Self {
        Self { before: before.to_vec(), ..Self::new(intercept, Form::Regression, ar, ar) }
    }

    /// Adds a weight times σₜ to a power, or at a power of zero times ln σ²ₜ.
    pub fn premium(self, weight: R, power: f64) -> Self {
        Self { premium: Some((weight, power)), ..self }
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

    /// The same with a premium on ln σ² held at this variance, as a part of μ. Without that part, μ alone would depend on
    /// the unit of the data in more than its scale.
    #[doc(hidden)]
    pub fn with_log_premium_at(self, variance: f64) -> Self {
        match self.premium {
            Some((weight, 0.0)) => {
                Self { mu: self.mu + weight * variance.ln(), premium: None, ..self }
            }
            _ => self,
        }
    }

    /// The length of the state.
    pub(super) fn states(&self) -> usize {
        self.lags.len() + usize::from(!self.regressors.is_empty())
    }

    /// Whether the mean is a linear function of past errors.
    #[doc(hidden)]
    pub fn is_linear(&self) -> bool {
        matches!(self.form, Form::Arma | Form::Regression) && self.premium.is_none()
    }

    pub(super) fn write_start(&self, state: &mut [R]) {
        state.fill(R::zero());
        if let Form::Recursive(_) = self.form {
            state[1] = R::one();
        }
        for (age, &past) in self.before.iter().rev().enumerate() {
            for (pending, &(own, _)) in state.iter_mut().zip(self.lags.iter().skip(age)) {
                *pending = *pending + own * past;
            }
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
    fn with_premium(&self, value: R, scale: Scale<R>) -> R {
        match self.premium {
            None => value,
            Some((weight, 0.0)) => value + weight * scale.ln_squared(),
            Some((weight, 1.0)) => value + weight * scale.value(),
            Some((weight, 2.0)) => value + weight * scale.squared(),
            Some((weight, power)) => value + weight * (scale.ln_squared() * (power / 2.0)).exp(),
        }
    }

    #[inline(always)]
    pub(super) fn value(&self, state: &[R], scale: Scale<R>) -> R {
        self.with_premium(self.base(state), scale)
    }

    #[inline(always)]
    pub(super) fn innovation(&self, residual: Residual<R>, law: &Law<R>) -> R {
        match self.form {
            Form::Arma => residual.error,
            Form::Regression => self.with_premium(residual.error, residual.scale),
            Form::Level | Form::Recursive(_) => law.location_score(residual),
        }
    }

    /// Replaces the regressors' values in a state.
    pub(super) fn set_regressors(&self, state: &mut [R], values: &[R]) {
        if !self.regressors.is_empty() {
            state[self.lags.len()] = dot(&self.regressors, values);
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
            let deviation = match self.form {
                Form::Regression => self.base(state),
                // An ARMA looks back at y − μ, which includes the regressors' part.
                Form::Arma if !self.regressors.is_empty() => state[0] + state[order],
                Form::Arma | Form::Level | Form::Recursive(_) => state[0],
            };
            let moved = own * deviation + weight * innovation;
            next[lag] = if lag + 1 < order { moved + state[lag + 1] } else { moved };
        }
    }

    /// The effect of a unit innovation on the observation, from now to `length` − 1 steps ahead.
    #[doc(hidden)]
    pub fn impulse_response(&self, length: usize) -> Vec<R> {
        let centred = Self { mu: R::zero(), ..self.clone() };
        let mut responses = vec![R::zero(); length];
        let (mut state, mut next) =
            (vec![R::zero(); self.states()], vec![R::zero(); self.states()]);
        for (step, response) in responses.iter_mut().enumerate() {
            let innovation = R::from(f64::from(step == 0));
            *response = innovation + if self.lags.is_empty() { R::zero() } else { state[0] };
            if !matches!(self.form, Form::Recursive(_)) {
                centred.advance(&state, innovation, None, &mut next);
                std::mem::swap(&mut state, &mut next);
            }
        }
        responses
    }
}
