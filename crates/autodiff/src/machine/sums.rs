//! Totals over the rows of a block.

use pulp::Simd;

use super::block::{Block, Place};
use super::elementary::{Four, ln};
use super::vector::{read, within};
use crate::columns::CHUNK;
use crate::trace::Id;

/// A product of this many values, each between 1e-18 and 1e18, stays in range.
const FACTORS: usize = 16;
const SMALLEST_FACTOR: f64 = 1e-18;

/// Runs `$body` for each `$vector` of each `$chunk` of `$length` rows. Within the body,
/// `$keep!(new, old)` is `new` on the rows and `old` on the padding after them.
macro_rules! for_vectors {
    ($simd:ident, $length:expr, |$chunk:ident, $vector:ident, $keep:ident| $body:expr) => {{
        let whole = $length / CHUNK;
        let rest = $length % CHUNK;
        for $chunk in 0..whole {
            macro_rules! $keep {
                ($new:expr, $old:expr) => {
                    $new
                };
            }
            for $vector in 0..CHUNK / S::F64_LANES {
                $body
            }
        }
        if rest > 0 {
            let $chunk = whole;
            for $vector in 0..CHUNK / S::F64_LANES {
                macro_rules! $keep {
                    ($new:expr, $old:expr) => {
                        $simd.select_f64s(within($simd, $vector, rest), $new, $old)
                    };
                }
                $body
            }
        }
    }};
}

#[inline(always)]
fn total<S: Simd>(simd: S, [a, b, c, d]: Four<S>) -> f64 {
    simd.reduce_sum_f64s(simd.add_f64s(simd.add_f64s(a, b), simd.add_f64s(c, d)))
}

/// Σ x.
#[inline(always)]
pub(super) fn sum<S: Simd>(simd: S, block: &Block, x: Place) -> f64 {
    let x = block.padded(x);
    let mut totals = [simd.splat_f64s(0.0); 4];
    for_vectors!(simd, block.length, |chunk, vector, keep| {
        let old = totals[vector % 4];
        let x = read(simd, &x[chunk][vector * S::F64_LANES..]);
        totals[vector % 4] = keep!(simd.add_f64s(old, x), old);
    });
    total(simd, totals)
}

/// Adds Σ x·y to the total that each y is paired with. Each sum is split among `SPLIT` vectors, so that
/// an addition need not wait for the one before.
#[inline(always)]
pub(super) fn add_dots<S: Simd, const N: usize, const SPLIT: usize>(
    simd: S,
    block: &Block,
    x: Place,
    others: [(Id, Place); N],
    scalars: &mut [f64],
) {
    let x = block.padded(x);
    let mut y = [x; N];
    for k in 0..N {
        y[k] = &block.padded(others[k].1)[..x.len()];
    }
    let mut totals = [[simd.splat_f64s(0.0); SPLIT]; N];
    for_vectors!(simd, block.length, |chunk, vector, keep| {
        let x = read(simd, &x[chunk][vector * S::F64_LANES..]);
        for k in 0..N {
            let old = totals[k][vector % SPLIT];
            let y = read(simd, &y[k][chunk][vector * S::F64_LANES..]);
            totals[k][vector % SPLIT] = keep!(simd.mul_add_e_f64s(x, y, old), old);
        }
    });
    for k in 0..N {
        let mut total = totals[k][0];
        for part in 1..SPLIT {
            total = simd.add_f64s(total, totals[k][part]);
        }
        scalars[others[k].0 as usize] += simd.reduce_sum_f64s(total);
    }
}

/// Σ ln x, with one logarithm for each product of several values. If a product overflows or
/// underflows, the logarithms are taken one by one.
#[inline(always)]
pub(super) fn sum_ln<S: Simd>(simd: S, block: &Block, x: Place) -> f64 {
    let smallest = simd.splat_f64s(SMALLEST_FACTOR);
    let zero = simd.splat_f64s(0.0);
    let longest = FACTORS * 4 * S::F64_LANES;
    let mut logarithms = [zero; 4];
    let mut first = 0;
    while first < block.length {
        let part = block.part(first, longest.min(block.length - first));
        let x = part.padded(x);
        let mut products = [simd.splat_f64s(1.0); 4];
        for_vectors!(simd, part.length, |chunk, vector, keep| {
            let old = products[vector % 4];
            let x = read(simd, &x[chunk][vector * S::F64_LANES..]);
            let factor = simd.select_f64s(simd.greater_than_f64s(x, smallest), x, zero);
            products[vector % 4] = keep!(simd.mul_f64s(old, factor), old);
        });
        let terms = ln(simd, products);
        for i in 0..4 {
            logarithms[i] = simd.add_f64s(logarithms[i], terms[i]);
        }
        first += longest;
    }
    let total = total(simd, logarithms);
    if total.is_finite() { total } else { one_by_one(block, x) }
}

#[cold]
fn one_by_one(block: &Block, x: Place) -> f64 {
    let mut total = 0.0;
    for x in block.exact(x) {
        total += x.get().ln();
        if total.is_nan() {
            break;
        }
    }
    total
}
