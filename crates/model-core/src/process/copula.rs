//! From one distribution to another, at equal probabilities.

use dists::Distribution;

/// The least tail probability. Quantiles further out leave the range of numbers.
const LEAST_TAIL: f64 = 1e-300;
/// The knots of a table in each unit of asinh z, and the largest |asinh z| that the table covers.
const KNOTS: f64 = 64.0;
const REACH: f64 = 3.0;

/// The probability beyond z on its own side, from the nearer tail so that a crash keeps its digits.
pub fn tail(distribution: &Distribution, z: f64, is_lower: bool) -> f64 {
    if is_lower { distribution.cdf(z) } else { distribution.mirrored().cdf(-z) }.max(LEAST_TAIL)
}

/// The quantile of `to` at the probability that `from` gives to z.
pub fn carried(from: &Distribution, to: &Distribution, z: f64) -> f64 {
    if from.family() == to.family() && from.shapes().eq(to.shapes()) {
        return z;
    }
    let lower = from.cdf(z);
    let found = if lower <= 0.5 {
        to.quantile(lower.max(LEAST_TAIL))
    } else {
        to.mirrored().quantile(tail(from, z, false)).map(|x| -x)
    };
    found.unwrap_or(f64::NAN)
}

/// The map of [`carried`] by cubic interpolation, for simulations. It is good to six digits, or to four near a cusp.
pub struct Interpolated {
    distributions: (Distribution, Distribution),
    /// The value at each knot, and its slope from one knot to the next.
    knots: Vec<(f64, f64)>,
}

impl Interpolated {
    pub fn new(from: Distribution, to: Distribution) -> Self {
        let knot = |k: usize| {
            let position = k as f64 / KNOTS - REACH;
            let value = carried(&from, &to, position.sinh());
            (value, from.density(position.sinh()) / to.density(value) * position.cosh() / KNOTS)
        };
        Self {
            knots: (0..=(2.0 * REACH * KNOTS) as usize).map(knot).collect(),
            distributions: (from, to),
        }
    }

    pub fn at(&self, z: f64) -> f64 {
        let position = ((z.abs() + (z * z + 1.0).sqrt()).ln().copysign(z) + REACH) * KNOTS;
        let Some(&[(a, from), (b, to)]) =
            self.knots.get(position as usize..position as usize + 2).filter(|_| position >= 0.0)
        else {
            return carried(&self.distributions.0, &self.distributions.1, z);
        };
        let t = position.fract();
        let rise = b - a;
        a + t * (from + t * (3.0 * rise - 2.0 * from - to + t * (from + to - 2.0 * rise)))
    }
}
