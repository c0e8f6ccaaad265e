//! Fractional integration at a constant cost for each observation.
//!
//! The weights of (1 − L)^−d are a mixture of geometric decays:
//! ψⱼ = sin(πd)/π ∫ e^(−s(j + d)) (1 − e^−s)^−d ds. The trapezoid rule in ln s turns the mixture
//! into 37 first-order filters, so that no lag is cut off.

use crate::Real;
use crate::univariate::equation::Equation;
use crate::univariate::equation::{MAX_TERMS, Update};

/// The smallest decay rate s. Its memory, 1/s periods, is longer than any sample.
const SLOWEST_RATE: f64 = 1e-7;
/// The spacing in ln s. It gives the first 20,000 weights to a relative error of 2e-5.
const STEP: f64 = 0.57;
/// The number of rates. The largest is then 46, at which a shock is gone after one period.
const RATES: i32 = 36;

/// Pairs (ρ, c) with ψⱼ = Σ cρ^(j − 1) for j ≥ 1.
fn decays<R: Real>(d: R) -> impl Iterator<Item = (R, R)> {
    let factor = d * (-(d + 1.0).ln_gamma() - d.complement().ln_gamma()).exp() * STEP;
    // Rates below the slowest form a geometric series, and share one filter at their mean rate.
    let below = |power: R| (power * SLOWEST_RATE.ln()).exp() / ((power * STEP).exp() - 1.0);
    let lumped = below(d.complement());
    let lumped_rate = below(d.complement() + 1.0) / lumped;
    let rates = (0..RATES).map(|i| SLOWEST_RATE * (f64::from(i) * STEP).exp());
    let weights = rates.map(move |s| (R::from((-s).exp()), (d * -s.exp_m1().ln() - s).exp() * s));
    weights
        .chain([((-lumped_rate).exp(), lumped)])
        .map(move |(decay, weight)| (decay, weight * factor))
}

impl<R: Real> Equation<R> {
    /// Makes (1 − L)^d x follow the equation so far, for −½ ≤ d < 1. The state must start at zero.
    pub fn with_long_memory(mut self, d: R) -> Self {
        // The fractionally integrated x becomes entry 0, so every other entry moves up by one.
        for lag in self.updates.iter_mut().flat_map(|update| &mut update.lags) {
            lag.entry += 1;
        }
        let mut total = self.updates[0].clone();
        for (decay, weight) in decays(d) {
            let memory = Update::new(
                [R::zero(); MAX_TERMS],
                [(self.updates.len() + 1, decay), (1, R::one())],
            );
            total.add(&memory, weight);
            self.updates.push(memory);
        }
        self.updates.insert(0, total);
        self
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_mixture_gives_the_binomial_weights() {
        for d in [-0.45, 0.1, 0.4, 0.7, 0.999] {
            let decays: Vec<(f64, f64)> = super::decays(d).collect();
            let mut exact = 1.0;
            for j in 1..=20_000 {
                exact *= (f64::from(j) - 1.0 + d) / f64::from(j);
                let mixed: f64 =
                    decays.iter().map(|(decay, weight)| weight * decay.powi(j - 1)).sum();
                assert!(
                    (mixed / exact - 1.0).abs() < 2e-5,
                    "d = {d}, lag {j}: {mixed} against {exact}"
                );
            }
        }
    }
}
