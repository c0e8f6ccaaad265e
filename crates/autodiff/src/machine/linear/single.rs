//! A recursion in one variable, vectorised over time.

use pulp::Simd;

use crate::machine::columns::{Cells, MOST_LANES, read, write};

/// Solves z′ = az + f from `z`, and returns the last z′. `a` is `column` if it is `VARYING`.
///
/// With W lanes, W steps compose to z[t + W] = A[t] z[t] + g[t], where A and g come from shifted
/// loads. So a whole vector of z follows from the one before it.
#[inline(always)]
pub(super) fn solve<S: Simd, const BACK: bool, const VARYING: bool>(
    simd: S,
    mut z: f64,
    constant: f64,
    column: &Cells,
    forcing: &Cells,
    output: &Cells,
) -> f64 {
    let (length, lanes) = (output.len(), S::F64_LANES);
    let (column, forcing) = (&column[..length], &forcing[..length]);
    let one_by_one = |mut z: f64, steps: std::ops::Range<usize>| {
        for step in steps {
            let t = if BACK { length - 1 - step } else { step };
            output[t].set(z);
            z = if VARYING { column[t].get() } else { constant } * z + forcing[t].get();
        }
        z
    };
    let vectors = length / lanes;
    if vectors < 3 {
        return one_by_one(z, 0..length);
    }
    one_by_one(z, 0..lanes);
    let (known, unknown) = if BACK { (lanes, 0) } else { (0, lanes) };
    let pair = |k: usize| if BACK { length - (k + 2) * lanes } else { k * lanes };
    let mut last = read(simd, &output[pair(0) + known..]);
    let (mut earlier, mut last_shift) = (simd.splat_f64s(0.0), last);
    // Seeing that the shifted loads overlap, the compiler would build them from slower shuffles.
    let mut offsets = [0; MOST_LANES];
    for i in 1..lanes {
        offsets[i] = std::hint::black_box(i) % lanes;
    }
    for k in 0..vectors - 1 {
        let rows = pair(k)..pair(k) + 2 * lanes;
        let (column, forcing) = (&column[rows.clone()], &forcing[rows.clone()]);
        let mut gain =
            if VARYING { read(simd, &column[known..]) } else { simd.splat_f64s(constant) };
        let mut shift = read(simd, &forcing[known..]);
        for i in 1..lanes {
            let t = offsets[if BACK { lanes - i } else { i }];
            let a = if VARYING { read(simd, &column[t..]) } else { simd.splat_f64s(constant) };
            gain = simd.mul_f64s(a, gain);
            shift = simd.mul_add_e_f64s(a, shift, read(simd, &forcing[t..]));
        }
        // A constant leaves time to compose once more, which halves the wait for the last result.
        let next = if VARYING {
            simd.mul_add_e_f64s(gain, last, shift)
        } else {
            let both = simd.mul_add_e_f64s(gain, last_shift, shift);
            simd.mul_add_e_f64s(simd.mul_f64s(gain, gain), earlier, both)
        };
        (earlier, last, last_shift) = (last, next, shift);
        write::<S>(next, &output[rows][unknown..]);
    }
    let step = vectors * lanes - 1;
    z = output[if BACK { length - 1 - step } else { step }].get();
    one_by_one(z, step..length)
}
