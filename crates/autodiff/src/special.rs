//! The log-gamma function and its derivatives, for positive arguments.
//!
//! Each function shifts its argument above 12 by recurrence, and then sums Stirling's series.

/// B₂, B₄, …, B₁₆.
const BERNOULLI: [f64; 8] = [
    1.0 / 6.0,
    -1.0 / 30.0,
    1.0 / 42.0,
    -1.0 / 30.0,
    5.0 / 66.0,
    -691.0 / 2730.0,
    7.0 / 6.0,
    -3617.0 / 510.0,
];
/// From this argument on, eight terms of Stirling's series are exact to double precision.
const ASYMPTOTIC_FROM: f64 = 12.0;

/// ln Γ(x) less (x − ½) ln x − x + ½ ln 2π.
fn stirling_remainder(x: f64) -> f64 {
    let inverse_square = 1.0 / (x * x);
    let terms = BERNOULLI.iter().enumerate().rev();
    terms.fold(0.0, |total, (i, b)| total * inverse_square + b / ((2 * i + 1) * (2 * i + 2)) as f64)
        / x
}

/// ln Γ(x). NaN unless x > 0.
pub(crate) fn ln_gamma(mut x: f64) -> f64 {
    if x <= 0.0 {
        return f64::NAN;
    }
    let mut product = 1.0;
    while x < ASYMPTOTIC_FROM {
        product *= x;
        x += 1.0;
    }
    (x - 0.5) * x.ln() - x + 0.5 * std::f64::consts::TAU.ln() + stirling_remainder(x) - product.ln()
}

/// ln Γ(x + ½) − ln Γ(x), accurate for any large x. NaN unless x > 0.
pub(crate) fn ln_gamma_half_ratio(mut x: f64) -> f64 {
    if x <= 0.0 {
        return f64::NAN;
    }
    let mut ratio = 1.0;
    while x < ASYMPTOTIC_FROM {
        ratio *= x / (x + 0.5);
        x += 1.0;
    }
    (x.sqrt() * ratio).ln()
        + (x * (0.5 / x).ln_1p() - 0.5)
        + (stirling_remainder(x + 0.5) - stirling_remainder(x))
}

/// The digamma function for `order` 0, and its derivatives. NaN unless x > 0.
pub(crate) fn polygamma(order: u8, mut x: f64) -> f64 {
    if x <= 0.0 {
        return f64::NAN;
    }
    let n = u32::from(order);
    let power = |x: f64, exponent: u32| (0..exponent).fold(1.0, |product, _| product * x);
    let factorial = (1..=n).map(f64::from).product::<f64>();
    let mut total = 0.0;
    while x < ASYMPTOTIC_FROM {
        total += factorial / power(x, n + 1);
        x += 1.0;
    }
    let inverse = x.recip();
    // Σ B₂ₖ (2k + n − 1)! / (2k)! / x²ᵏ.
    let mut series = 0.0;
    for (i, b) in BERNOULLI.iter().enumerate().rev() {
        let twice_k = 2.0 * (i + 1) as f64;
        let rising: f64 = (0..n).map(|j| twice_k + f64::from(j)).product();
        series = (series + b / twice_k * rising) * (inverse * inverse);
    }
    let leading = if n == 0 { -x.ln() } else { factorial / f64::from(n) };
    total += (leading + 0.5 * factorial * inverse + series) * power(inverse, n);
    if n % 2 == 0 { -total } else { total }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    #[test]
    fn closed_forms_hold() {
        let cases = [
            (ln_gamma(0.5), PI.sqrt().ln()),
            (ln_gamma(21.0), 2_432_902_008_176_640_000_f64.ln()),
            (ln_gamma_half_ratio(1.0), (PI.sqrt() / 2.0).ln()),
            (ln_gamma_half_ratio(1e12), 1e6_f64.ln() - 1.0 / 8e12),
            (polygamma(0, 1.0), -0.577_215_664_901_532_9),
            (polygamma(1, 0.5), PI * PI / 2.0),
            (polygamma(3, 1.0), PI.powi(4) / 15.0),
        ];
        for (ours, exact) in cases {
            assert!((ours - exact).abs() < 1e-14 * exact.abs().max(1.0), "{ours} against {exact}");
        }
    }
}
