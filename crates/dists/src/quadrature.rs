//! A double-exponential quadrature rule over the real line, good to about eight digits.
//!
//! Each half line uses the trapezoid rule in s, after the substitution x = exp(π/2 sinh s).

use std::f64::consts::FRAC_PI_2;

use autodiff::Real;

/// The spacing in s that suits a smooth density.
pub(crate) const STEP: f64 = 1.0 / 16.0;
/// The reach in s for tails that decay as a power. It puts the last node near 1e24.
pub(crate) const POWER_TAILS: f64 = 4.25;
/// The reach in s for thin tails. It puts the last node near 1,600, before powers of z overflow in
/// an exponent.
pub(crate) const THIN_TAILS: f64 = 2.25;
/// The reach in s between zero and a kink. The outer nodes are then within 1e-11 of the ends, as a
/// share of the length.
const FINITE_REACH: f64 = 3.5;

/// Nodes z and widths w such that Σ w g(z) is the integral of g, for any g that is smooth except at
/// zero and at the `kink`. `reach` says how far out the nodes go.
pub(crate) fn nodes<R: Real>(kink: Option<R>, step: f64, reach: f64) -> Vec<(R, R)> {
    // Points x on the half line, each with its relative width: the step times d ln x/ds.
    let grid = |from: f64, to: f64| {
        ((from / step) as i32..=(to / step) as i32)
            .map(move |i| f64::from(i) * step)
            .map(move |s| ((FRAC_PI_2 * s.sinh()).exp(), FRAC_PI_2 * s.cosh() * step))
    };
    let centre = kink.unwrap_or(R::zero());
    let left = centre * centre.negative();
    let mut nodes = Vec::new();
    for (x, rate) in grid(-POWER_TAILS, reach) {
        nodes.extend([(left - x, R::from(x * rate)), (centre - left + x, R::from(x * rate))]);
    }
    if kink.is_some() {
        let length = centre - left * 2.0;
        for (x, rate) in grid(-FINITE_REACH, FINITE_REACH).step_by(2) {
            nodes.push((centre * (x / (1.0 + x)), length * (2.0 * x * rate / (1.0 + x).powi(2))));
        }
    }
    nodes
}
