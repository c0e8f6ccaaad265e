//! exp and ln of whole vectors, without branches or tables.

use pulp::Simd;

/// ln 2 in two parts. The first has so few digits that its product with an exponent is exact.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// 1.5 × 2⁵². Adding it rounds to an integer and leaves that integer in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Below this argument eˣ is flushed to zero, since subnormal numbers are slow.
const EXP_UNDERFLOW: f64 = -700.0;
/// Above this argument eˣ is about to overflow.
const EXP_OVERFLOW: f64 = 709.0;

/// Four vectors, which are worked on together because each operation on one must wait for the
/// previous operation.
pub(super) type Four<S> = [<S as Simd>::f64s; 4];

/// An array of `$body` at each of the four positions `$i`.
macro_rules! each {
    (|$i:ident| $body:expr) => {
        each!($i, $body, 0 1 2 3)
    };
    ($i:ident, $body:expr, $($position:literal)*) => {
        [$({
            let $i: usize = $position;
            $body
        }),*]
    };
}
pub(super) use each;

/// Changes the bits of each lane.
#[inline(always)]
fn map_bits<S: Simd>(x: S::f64s, change: impl Fn(u64) -> u64) -> S::f64s {
    let mut x = [x];
    for lane in pulp::bytemuck::cast_slice_mut(&mut x) {
        *lane = change(*lane);
    }
    x[0]
}

/// The polynomial with these coefficients, lowest first.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(simd: S, x: Four<S>, c: [f64; N]) -> Four<S> {
    let mut y = [simd.splat_f64s(c[N - 1]); 4];
    for k in (0..N - 1).rev() {
        y = each!(|i| simd.mul_add_e_f64s(y[i], x[i], simd.splat_f64s(c[k])));
    }
    y
}

/// eˣ. Results below 1e-304 are flushed to zero.
#[inline(always)]
pub(super) fn exp<S: Simd>(simd: S, x: Four<S>) -> Four<S> {
    const INVERSE_FACTORIALS: [f64; 13] = {
        let mut c = [1.0; 13];
        let mut i = 1;
        while i < 13 {
            c[i] = c[i - 1] / i as f64;
            i += 1;
        }
        c
    };
    // x = k ln 2 + r, with k an integer and r within ±ln √2.
    let log2_e = simd.splat_f64s(std::f64::consts::LOG2_E);
    let rounder = simd.splat_f64s(ROUNDER);
    let shifted = each!(|i| simd.mul_add_e_f64s(x[i], log2_e, rounder));
    let k = each!(|i| simd.sub_f64s(shifted[i], rounder));
    let r = each!(|i| simd.mul_add_e_f64s(k[i], simd.splat_f64s(-LN_2_HIGH), x[i]));
    let r = each!(|i| simd.mul_add_e_f64s(k[i], simd.splat_f64s(-LN_2_LOW), r[i]));
    let y = polynomial(simd, r, INVERSE_FACTORIALS);
    each!(|i| {
        let y = simd.mul_f64s(y[i], map_bits::<S>(shifted[i], |k| k.wrapping_add(1023) << 52));
        let is_tiny = simd.less_than_f64s(x[i], simd.splat_f64s(EXP_UNDERFLOW));
        let is_huge = simd.greater_than_f64s(x[i], simd.splat_f64s(EXP_OVERFLOW));
        let y = simd.select_f64s(is_tiny, simd.splat_f64s(0.0), y);
        simd.select_f64s(is_huge, simd.splat_f64s(f64::INFINITY), y)
    })
}

/// ln x. NaN unless x is positive, normal and finite.
#[inline(always)]
pub(super) fn ln<S: Simd>(simd: S, x: Four<S>) -> Four<S> {
    const ODD_RECIPROCALS: [f64; 11] = {
        let mut c = [0.0; 11];
        let mut i = 0;
        while i < 11 {
            c[i] = 2.0 / (2 * i + 1) as f64;
            i += 1;
        }
        c
    };
    // x = m × 2ᵏ with m between √½ and √2, and ln m = 2 artanh((m − 1)/(m + 1)).
    let lowest = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let one = simd.splat_f64s(1.0);
    let moved = each!(|i| map_bits::<S>(x[i], |x| x.wrapping_add(1f64.to_bits() - lowest)));
    let s = each!(|i| {
        let m = map_bits::<S>(moved[i], |x| (x & ((1 << 52) - 1)) + lowest);
        simd.div_f64s(simd.sub_f64s(m, one), simd.add_f64s(m, one))
    });
    let series = polynomial(simd, each!(|i| simd.mul_f64s(s[i], s[i])), ODD_RECIPROCALS);
    each!(|i| {
        let k = map_bits::<S>(moved[i], |x| (x >> 52) | ROUNDER.to_bits());
        let k = simd.sub_f64s(k, simd.splat_f64s(ROUNDER + 1023.0));
        let ln_2 = simd.splat_f64s(std::f64::consts::LN_2);
        let y = simd.mul_add_e_f64s(k, ln_2, simd.mul_f64s(s[i], series[i]));
        let is_regular = simd.and_m64s(
            simd.greater_than_or_equal_f64s(x[i], simd.splat_f64s(f64::MIN_POSITIVE)),
            simd.less_than_or_equal_f64s(x[i], simd.splat_f64s(f64::MAX)),
        );
        // A user's formula may compare ln 0 with a number.
        let is_zero = simd.equal_f64s(x[i], simd.splat_f64s(0.0));
        let other = simd.select_f64s(
            is_zero,
            simd.splat_f64s(f64::NEG_INFINITY),
            simd.splat_f64s(f64::NAN),
        );
        simd.select_f64s(is_regular, y, other)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// eˣ and ln y.
    struct Both {
        x: f64,
        y: f64,
    }

    impl pulp::WithSimd for Both {
        type Output = [f64; 2];
        fn with_simd<S: Simd>(self, simd: S) -> [f64; 2] {
            let x = [simd.splat_f64s(self.x); 4];
            let y = [simd.splat_f64s(self.y); 4];
            [exp(simd, x), ln(simd, y)].map(|four| pulp::cast_lossy(four[3]))
        }
    }

    /// With and without SIMD.
    fn both(x: f64, y: f64) -> [[f64; 2]; 2] {
        [pulp::Arch::new(), pulp::Arch::Scalar].map(|arch| arch.dispatch(Both { x, y }))
    }

    #[test]
    fn agree_with_the_standard_library() {
        for i in -69_000..69_000 {
            let x = f64::from(i) * 0.010_07;
            let y = x.exp();
            for [exp, ln] in both(x, y) {
                assert!((exp / y - 1.0).abs() < 7e-16, "exp {x}");
                assert!((ln - y.ln()).abs() <= 7e-16 * y.ln().abs(), "ln {y}");
            }
        }
    }

    #[test]
    fn values_out_of_range_do_not_become_ordinary_numbers() {
        assert_eq!(both(-1e9, 1.0), [[0.0, 0.0]; 2]);
        assert_eq!(both(1e9, 1.0), [[f64::INFINITY, 0.0]; 2]);
        assert_eq!(both(-1e9, 0.0), [[0.0, f64::NEG_INFINITY]; 2]);
        for y in [-1.0, f64::NAN, f64::INFINITY] {
            assert!(both(f64::NAN, y).as_flattened().iter().all(|x| x.is_nan()));
        }
    }
}
