//! The moment generating function of the beta distribution, which is Kummer's function:
//!
//! ```text
//! E exp(xB) = ₁F₁(a; a + b; x) = Σₖ (a)ₖ/(a + b)ₖ xᵏ/k!,   B ~ Beta(a, b)
//! ```

use autodiff::Real;

use crate::error::Error;

/// The largest a and b. The series needs more terms as they grow.
const LARGEST_SHAPE: f64 = 1e4;
/// A partial sum above this is rescaled, well before it could overflow.
const RESCALE_ABOVE: f64 = 1e200;
/// A term this small relative to the sum is lost in rounding.
const NEGLIGIBLE_TERM: f64 = 1e-17;
/// Where the expansion in 1/x is used, its terms are negligible after this many.
const ASYMPTOTIC_TERMS: i32 = 60;

/// E exp(xB) for B ~ Beta(a, b). It overflows above x ≈ 700, where [`ln_beta_mgf`] does not.
///
/// ```
/// // Beta(1, 1) is uniform.
/// assert!((dists::beta_mgf(1.0, 1.0, 2.0)? - 2_f64.exp_m1() / 2.0).abs() < 1e-12);
/// # Ok::<(), dists::Error>(())
/// ```
pub fn beta_mgf(a: f64, b: f64, x: f64) -> Result<f64, Error> {
    ln_beta_mgf(a, b, x).map(f64::exp)
}

/// ln E exp(xB) for B ~ Beta(a, b), with a and b up to 10000 and any finite x.
pub fn ln_beta_mgf(a: f64, b: f64, x: f64) -> Result<f64, Error> {
    for (name, shape) in [("a", a), ("b", b)] {
        Error::unless(
            shape > 0.0 && shape <= LARGEST_SHAPE,
            name,
            shape,
            "above 0 and at most 10000",
        )?;
    }
    Error::unless(x.is_finite(), "x", x, "finite")?;
    // The series alternates and cancels for negative x. 1 − B ~ Beta(b, a) makes every term
    // positive.
    let (a, b) = if x < 0.0 { (b, a) } else { (a, b) };
    let size = x.abs();
    Ok(asymptotic(a, b, size).map_or_else(|| series(a, b, size) + x.min(0.0), |ln| ln + x.max(0.0)))
}

/// The logarithm of the power series at x ≥ 0, rescaled as it grows.
fn series(a: f64, b: f64, x: f64) -> f64 {
    let mut term = 1.0;
    let mut later_terms = 0.0;
    let mut ln_unit = 0.0;
    let mut k = 0.0;
    loop {
        let ratio = (a + k) / (a + b + k) * x / (k + 1.0);
        term *= ratio;
        later_terms += term;
        k += 1.0;
        if later_terms > RESCALE_ABOVE {
            ln_unit += later_terms.ln();
            term /= later_terms;
            later_terms = 1.0;
        }
        if k > x && term <= NEGLIGIBLE_TERM * later_terms {
            return if ln_unit > 0.0 { ln_unit + later_terms.ln() } else { later_terms.ln_1p() };
        }
    }
}

/// ln E exp(xB) − x from the expansion in 1/x, or `None` if x is too small for that expansion.
fn asymptotic(a: f64, b: f64, x: f64) -> Option<f64> {
    // From here on the terms shrink quickly, and the part of order exp(−x) is negligible.
    let least_x = 1000.0 + 2.0 * (a + 1.0) * (b + 1.0) + 40.0 * (a + b);
    if x < least_x {
        return None;
    }
    let mut term = 1.0;
    let mut total = 1.0;
    for k in (0..ASYMPTOTIC_TERMS).map(f64::from) {
        term *= (b + k) * (1.0 - a + k) / ((k + 1.0) * x);
        total += term;
    }
    Some(Real::ln_gamma(a + b) - Real::ln_gamma(a) - b * x.ln() + total.ln())
}
