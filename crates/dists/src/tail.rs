//! The inverse of a tail probability.

/// The search brackets ln a by ± this, so that a² neither overflows nor underflows.
const LN_RANGE: f64 = 345.0;
/// Enough for bisection alone to narrow that bracket to rounding error.
const MAX_ITERATIONS: usize = 100;
/// Newton's method squares the error, so after a step this small only rounding error is left.
const LAST_STEP: f64 = 1e-8;

/// Solves survival(a) = `tail` for a ≥ 0. `survival` decreases from 1 at zero, and `density` is
/// minus its slope.
///
/// Newton's method works on ln(−ln survival) against ln a, which is nearly a line for any tail.
/// Bisection takes over whenever a step leaves the bracket.
pub(crate) fn invert(
    tail: f64,
    survival: impl Fn(f64) -> f64,
    density: impl Fn(f64) -> f64,
) -> f64 {
    if tail >= 1.0 {
        return 0.0;
    }
    let target = (-tail.ln()).ln();
    let mut low = -LN_RANGE;
    let mut high = LN_RANGE;
    let mut ln_a: f64 = 0.5;
    for _ in 0..MAX_ITERATIONS {
        let a = ln_a.exp();
        let found = survival(a);
        if found > tail {
            low = ln_a
        } else {
            high = ln_a
        }
        let slope = a * density(a) / (-found * found.ln());
        let step = (target - (-found.ln()).ln()) / slope;
        if step.abs() < LAST_STEP {
            return a * step.exp();
        }
        ln_a = if (low..high).contains(&(ln_a + step)) { ln_a + step } else { 0.5 * (low + high) };
    }
    ln_a.exp()
}
