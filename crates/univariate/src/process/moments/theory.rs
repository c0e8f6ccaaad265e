//! What is asked of an equation about its moments.

use filters::one::Filter;

/// What the two kinds of equation can say.
pub trait Theory {
    /// Why E|ε|^power is infinite, if it is. The law's own moment exists.
    fn obstacle(&self, power: f64) -> Option<String>;

    /// E σ^power, where that has a closed form.
    fn scale_moment(&self, power: f64) -> Option<f64>;

    /// For each lag, E |εₜ|^power σₜ₊ₗ^power, where that has a closed form.
    fn cross_moments(&self, power: f64, lags: usize) -> Option<Vec<f64>>;
}

/// E|z|ᵖ.
pub fn law_moment(filter: &Filter, power: f64) -> f64 {
    filter.law().power_moments(power).iter().sum()
}
