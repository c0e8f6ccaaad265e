//! Equations with a long distributed lag of shocks, or ARCH(∞) form.
//!
//! ```text
//! xₜ = c + Σᵢ λᵢ n(εₜ₋ᵢ),   n a sum of shock terms
//! ```
//!
//! FIGARCH (Baillie, Bollerslev and Mikkelsen, 1996) and HARCH (Müller et al., 1997) differ in the
//! weights λ.

use crate::Real;
use crate::univariate::equation::Equation;
use crate::univariate::equation::Link;
use crate::univariate::equation::{MAX_TERMS, Update};
use crate::univariate::shock::ShockTerm;

/// The first `lags` FIGARCH weights of Baillie, Bollerslev and Mikkelsen (1996): the coefficients
/// of 1 − (1 − φL)(1 − L)^d / (1 − βL).
pub fn figarch_weights<R: Real>(phi: R, d: R, beta: R, lags: usize) -> Vec<R> {
    let mut weights = vec![R::zero(); lags];
    let mut binomial = d;
    let mut weight = d - beta + phi;
    let decrement = -(d + 1.0);
    for (entry, next_lag) in weights.iter_mut().zip(2_u32..) {
        *entry = weight;
        // The next binomial weight is (i − 1 − d)/i of this one.
        let next = binomial + binomial * (decrement * f64::from(next_lag).recip());
        weight = beta * weight + (next - phi * binomial);
        binomial = next;
    }
    weights
}

/// The weights of Müller et al. (1997): each α is spread evenly over the lags up to its horizon.
pub fn harch_weights<R: Real>(alpha: &[R], horizons: &[usize]) -> Vec<R> {
    let mut weights = vec![R::zero(); horizons.iter().copied().max().unwrap_or(0)];
    for (&alpha, &horizon) in alpha.iter().zip(horizons) {
        for weight in &mut weights[..horizon] {
            *weight = *weight + alpha / horizon as f64;
        }
    }
    weights
}

/// Weights that sum to 1, in proportion to Γ(i + θ)/Γ(i + 1).
#[doc(hidden)]
pub fn hyperbolic_weights<R: Real>(theta: R, lags: usize) -> Vec<R> {
    let mut weights = vec![R::one()];
    for lag in 1..lags {
        weights.push(weights[lag - 1] * (theta + lag as f64) / (lag + 1) as f64);
    }
    let share = autodiff::sum(weights.iter().copied()).recip();
    weights.into_iter().map(|weight| weight * share).collect()
}

/// σ² is a weighted mean of exponentially weighted moving averages of ε². Each average is given as
/// its weight, its decay and its first value.
#[doc(hidden)]
pub fn moving_averages<R: Real>(averages: &[[f64; 3]]) -> Equation<R> {
    let mut equation =
        Equation::with_lags(Link::Variance, R::zero(), &[(ShockTerm::Square, &[])], &[]);
    equation.first_state.push(R::zero());
    for (index, &[weight, decay, first]) in averages.iter().enumerate() {
        let mut shocks = [R::zero(); MAX_TERMS];
        shocks[0] = R::from(1.0 - decay);
        let average = Update::new(shocks, [(index + 1, R::from(decay))]);
        equation.updates[0].add(&average, weight.into());
        equation.updates.push(average);
        equation.first_state[0] = equation.first_state[0] + weight * first;
        equation.first_state.push(first.into());
    }
    equation
}

impl<R: Real> Equation<R> {
    /// Turns x′ = c + n, with n the shock terms, into xₜ = c + Σ λᵢ nₜ₋ᵢ. The equation must have
    /// ARCH order 1 and GARCH order 0.
    ///
    /// ```
    /// use filters::univariate::volatility::{figarch_weights, garch};
    /// let omega = 0.02;
    /// let phi = 0.2;
    /// let d = 0.4;
    /// let beta = 0.5;
    /// let figarch = garch(omega / (1.0 - beta), &[1.0], &[]).distributed(figarch_weights(phi, d, beta, 1000));
    /// ```
    pub fn distributed(self, lag_weights: Vec<R>) -> Self {
        Self { lag_weights, ..self }
    }

    /// The length of the [distributed lag](Self::distributed), or zero if there is none.
    #[doc(hidden)]
    pub fn distributed_lags(&self) -> usize {
        self.lag_weights.len()
    }

    /// Drops the intercept and the regressors from an equation x′ = c + n, which leaves the shock
    /// terms n.
    #[doc(hidden)]
    pub fn shocks_only(mut self) -> Self {
        self.updates[0].intercept = R::zero();
        self.updates[0].exogenous = R::zero();
        self
    }

    /// Drops the shock terms n from an equation x′ = c + n, which leaves the intercept and the
    /// regressors.
    #[doc(hidden)]
    pub fn without_shocks(mut self) -> Self {
        self.updates[0].shocks = [R::zero(); MAX_TERMS];
        self.presample_arch(&[])
    }
}
