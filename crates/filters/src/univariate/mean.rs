//! The conditional mean μₜ.
//!
//! ```text
//! ARMA:          μₜ = μ + Σ aᵢ(yₜ₋ᵢ − μ) + Σ mⱼεₜ₋ⱼ
//! regression:    μₜ = c + Σ aᵢyₜ₋ᵢ
//! score-driven:  μₜ = μ + Σ aᵢ(μₜ₋ᵢ − μ) + Σ κⱼvₜ₋ⱼ,   v the score of the location
//! ```
//!
//! The score-driven level is from Harvey and Chakravarty (2008), §9. Each form may add regressors
//! and a risk premium in σₜ.

use autodiff::dot;

use crate::{Distribution, Real, Residual, Scale};

/// What moves the mean.
#[derive(Clone, Copy, Debug)]
pub(super) enum Form<R> {
    /// Driven by the error. Without lags, a constant.
    Arma,
    /// Driven by the observation itself.
    Regression,
    /// Driven by the location's score.
    Level,
    /// A level with the gain c/t, for this c. The second entry of the state is t.
    Recursive(R),
}

/// The coefficients of one lag.
#[derive(Clone, Copy, Debug)]
struct Lag<R> {
    /// The coefficient of the mean's own deviation from μ.
    ar: R,
    /// The coefficient of the error, or of the score that takes its place.
    innovation: R,
}

/// A term weight × σᵖ in the mean. A power of zero stands for ln σ².
#[derive(Clone, Copy, Debug)]
struct Premium<R> {
    weight: R,
    power: f64,
}

/// A mean equation. Its state is μₜ − μ, then the effects that earlier periods will have on later
/// means, then the regressors' sum.
#[derive(Clone, Debug)]
pub struct Mean<R> {
    mu: R,
    pub(super) form: Form<R>,
    lags: Vec<Lag<R>>,
    pub(super) regressors: Vec<R>,
    /// The regressors' sum before the sample.
    first_exogenous: R,
    premium: Option<Premium<R>>,
    /// The observations before the sample, the oldest first.
    before: Vec<R>,
}

impl<R: Real> Mean<R> {
    fn new(mu: R, form: Form<R>, ar: &[R], innovation: &[R]) -> Self {
        let at = |weights: &[R], lag: usize| weights.get(lag).copied().unwrap_or(R::zero());
        let lags = (0..ar.len().max(innovation.len()))
            .map(|lag| Lag { ar: at(ar, lag), innovation: at(innovation, lag) })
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
        // y − μ is the deviation of the mean plus the error, so the error takes both coefficients.
        for lag in &mut mean.lags {
            lag.innovation = lag.ar + lag.innovation;
        }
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

    /// Adds the risk premium weight × σₜᵖ. A power of zero adds weight × ln σ²ₜ.
    pub fn premium(self, weight: R, power: f64) -> Self {
        Self { premium: Some(Premium { weight, power }), ..self }
    }

    /// Harvey and Chakravarty (2008), §9: μₜ = μ + Σ aᵢ(μₜ₋ᵢ − μ) + Σ κⱼvₜ₋ⱼ, with v the location's
    /// score. `ar = [1]` is the random walk of eq. 43.
    pub fn level(mu: R, ar: &[R], kappa: &[R]) -> Self {
        Self::new(mu, Form::Level, ar, kappa)
    }

    /// The robust running mean μₜ₊₁ = μₜ + (ν + 3)/(νt) vₜ, from zero.
    pub fn recursive(distribution: &Distribution<R>) -> Self {
        Self::new(R::zero(), Form::Recursive(distribution.location_gain()), &[R::one(); 2], &[])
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
            Some(Premium { weight, power: 0.0 }) => {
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
            for (pending, lag) in state.iter_mut().zip(self.lags.iter().skip(age)) {
                *pending = *pending + lag.ar * past;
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
            Some(Premium { weight, power: 0.0 }) => value + weight * scale.ln_squared(),
            Some(Premium { weight, power: 1.0 }) => value + weight * scale.value(),
            Some(Premium { weight, power: 2.0 }) => value + weight * scale.squared(),
            Some(Premium { weight, power }) => {
                value + weight * (scale.ln_squared() * (power / 2.0)).exp()
            }
        }
    }

    /// The conditional mean, with any risk premium.
    #[inline(always)]
    pub(super) fn value(&self, state: &[R], scale: Scale<R>) -> R {
        self.with_premium(self.base(state), scale)
    }

    /// The quantity that moves the mean: the error, or the score of the location.
    #[inline(always)]
    pub(super) fn innovation(&self, residual: Residual<R>, distribution: &Distribution<R>) -> R {
        match self.form {
            Form::Arma => residual.error,
            Form::Regression => self.with_premium(residual.error, residual.scale),
            Form::Level | Form::Recursive(_) => distribution.location_score(residual),
        }
    }

    /// Replaces the regressors' values in a state.
    pub(super) fn set_regressors(&self, state: &mut [R], values: &[R]) {
        if !self.regressors.is_empty() {
            state[self.lags.len()] = dot(&self.regressors, values);
        }
    }

    /// Writes the next state. Without `regressors`, their last values are held.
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
            next[0] = state[0] + gain / state[1] * innovation;
            next[1] = state[1] + 1.0;
            return;
        }
        for (lag, &Lag { ar, innovation: weight }) in self.lags.iter().enumerate() {
            let deviation = match self.form {
                Form::Regression => self.base(state),
                // An ARMA looks back at y − μ, which includes the regressors' part.
                Form::Arma if !self.regressors.is_empty() => state[0] + state[order],
                Form::Arma | Form::Level | Form::Recursive(_) => state[0],
            };
            let moved = ar * deviation + weight * innovation;
            next[lag] = if lag + 1 < order { moved + state[lag + 1] } else { moved };
        }
    }

    /// The effect of a unit innovation on the observation, from now to `length` − 1 steps ahead.
    #[doc(hidden)]
    pub fn impulse_response(&self, length: usize) -> Vec<R> {
        let centred = Self { mu: R::zero(), ..self.clone() };
        let mut responses = vec![R::zero(); length];
        let mut state = vec![R::zero(); self.states()];
        let mut next = vec![R::zero(); self.states()];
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
