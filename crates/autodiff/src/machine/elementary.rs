//! exp and ln without branches or tables, so that loops over them vectorise.

const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// 1.5 × 2⁵². Adding it rounds to an integer and leaves that integer in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// a × b + c, fused where the processor can do so.
#[inline(always)]
pub(super) fn fma<const FUSED: bool>(a: f64, b: f64, c: f64) -> f64 {
    if FUSED { a.mul_add(b, c) } else { a * b + c }
}

/// The polynomial with these coefficients, lowest first, as two interleaved Horner chains.
#[inline(always)]
fn polynomial<const FUSED: bool>(x: f64, c: [f64; 12]) -> f64 {
    let square = x * x;
    let (mut even, mut odd) = (c[10], c[11]);
    for i in [8, 6, 4, 2, 0] {
        even = fma::<FUSED>(even, square, c[i]);
        odd = fma::<FUSED>(odd, square, c[i + 1]);
    }
    fma::<FUSED>(odd, x, even)
}

/// eˣ. Results below 1e-304 are flushed to zero.
#[inline(always)]
pub(super) fn exp<const FUSED: bool>(x: f64) -> f64 {
    const INVERSE_FACTORIALS: [f64; 12] = {
        let (mut c, mut i) = ([1.0; 12], 1);
        while i < 12 {
            c[i] = c[i - 1] / (i + 1) as f64;
            i += 1;
        }
        c
    };
    let shifted = fma::<FUSED>(x, std::f64::consts::LOG2_E, ROUNDER);
    let k = shifted - ROUNDER;
    let r = fma::<FUSED>(k, -LN_2_LOW, fma::<FUSED>(k, -LN_2_HIGH, x));
    let power_of_two = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    let y = fma::<FUSED>(r, polynomial::<FUSED>(r, INVERSE_FACTORIALS), 1.0) * power_of_two;
    let y = if x < -700.0 { 0.0 } else { y };
    if x > 709.0 { f64::INFINITY } else { y }
}

/// ln x. NaN unless x is positive, normal and finite.
#[inline(always)]
pub(super) fn ln<const FUSED: bool>(x: f64) -> f64 {
    const ODD_RECIPROCALS: [f64; 12] = {
        let (mut c, mut i) = ([0.0; 12], 0);
        while i < 12 {
            c[i] = 2.0 / (2 * i + 1) as f64;
            i += 1;
        }
        c
    };
    // x = m × 2ᵏ with m between √½ and √2, and ln m = 2 artanh((m − 1)/(m + 1)).
    let lowest = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(1f64.to_bits() - lowest);
    let k = f64::from_bits((bits >> 52) | ROUNDER.to_bits()) - (ROUNDER + 1023.0);
    let m = f64::from_bits((bits & ((1 << 52) - 1)) + lowest);
    let s = (m - 1.0) / (m + 1.0);
    let y =
        fma::<FUSED>(k, std::f64::consts::LN_2, s * polynomial::<FUSED>(s * s, ODD_RECIPROCALS));
    if (f64::MIN_POSITIVE..=f64::MAX).contains(&x) { y } else { f64::NAN }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agree_with_the_standard_library() {
        for i in -69_000..69_000 {
            let x = f64::from(i) * 0.010_07;
            let y = x.exp();
            for (exp, ln) in [(exp::<true>(x), ln::<true>(y)), (exp::<false>(x), ln::<false>(y))] {
                assert!((exp / y - 1.0).abs() < 7e-16, "exp {x}");
                assert!((ln - y.ln()).abs() <= 7e-16 * y.ln().abs(), "ln {y}");
            }
        }
    }

    #[test]
    fn values_out_of_range_do_not_become_ordinary_numbers() {
        assert_eq!([exp::<true>(-1e9), exp::<true>(1e9)], [0.0, f64::INFINITY]);
        assert!(exp::<true>(f64::NAN).is_nan());
        assert!([0.0, -1.0, f64::NAN, f64::INFINITY].into_iter().all(|x| ln::<true>(x).is_nan()));
    }
}
