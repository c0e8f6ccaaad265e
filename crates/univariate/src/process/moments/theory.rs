//! What a volatility equation must provide for the unconditional moments of the errors.

use filters::univariate::Filter;

/// The known results about the moments of one kind of equation.
pub trait Theory {
    /// Why E|ε|^power is infinite, if it is. The caller has checked that E|z|^power is finite.
    fn obstacle(&self, power: f64) -> Option<String>;

    /// E σ^power, where that has a closed form.
    fn scale_moment(&self, power: f64) -> Option<f64>;

    /// For each lag, E |εₜ|^power σₜ₊ₗ^power, where that has a closed form.
    fn cross_moments(&self, power: f64, lags: usize) -> Option<Vec<f64>>;
}

/// E|z|ᵖ.
pub fn innovation_moment(filter: &Filter, power: f64) -> f64 {
    filter.distribution().power_moments(power).iter().sum()
}
