//! The inverse of a tail probability.

/// Positive numbers have logarithms within this, with room for their squares.
const LN_RANGE: f64 = 345.0;

/// The a ≥ 0 at which a falling function `beyond`, from 1 at zero, equals `tail`. `density` is minus
/// its slope.
///
/// Newton's method works on ln(−ln beyond) against ln a, which is nearly a line for any tail.
/// Bisection takes over whenever a step leaves the bracket.
pub(crate) fn invert(tail: f64, beyond: impl Fn(f64) -> f64, density: impl Fn(f64) -> f64) -> f64 {
    if tail >= 1.0 {
        return 0.0;
    }
    let target = (-tail.ln()).ln();
    let (mut low, mut high) = (-LN_RANGE, LN_RANGE);
    let mut ln_a: f64 = 0.5;
    for _ in 0..100 {
        let a = ln_a.exp();
        let found = beyond(a);
        if found > tail {
            low = ln_a
        } else {
            high = ln_a
        }
        let slope = a * density(a) / (-found * found.ln());
        let step = (target - (-found.ln()).ln()) / slope;
        // The error after such a step is its square, which is rounding.
        if step.abs() < 1e-8 {
            return a * step.exp();
        }
        ln_a = if (low..high).contains(&(ln_a + step)) { ln_a + step } else { 0.5 * (low + high) };
    }
    ln_a.exp()
}
