//! Copies between columns and a table with a row for each step of a recursion.

use pulp::{Simd, bytemuck};

use crate::columns::Cells;
use crate::machine::vector::{MOST_LANES, read, write};

/// A column for each lane. A vector with fewer lanes uses only the first columns.
type Columns<'a> = [&'a Cells; MOST_LANES];

/// The step at which a recursion meets row `t`.
#[inline(always)]
pub(super) fn step_of<const BACK: bool>(t: usize, length: usize) -> usize {
    if BACK { length - 1 - t } else { t }
}

#[inline(always)]
fn transposed<S: Simd>(vectors: [S::f64s; MOST_LANES]) -> [S::f64s; MOST_LANES] {
    let mut result = vectors;
    let lanes = S::F64_LANES;
    let (to, from): (&mut [f64], &[f64]) =
        (bytemuck::cast_slice_mut(&mut result), bytemuck::cast_slice(&vectors));
    for i in 0..lanes {
        for j in 0..lanes {
            to[i * lanes + j] = from[j * lanes + i];
        }
    }
    result
}

/// Copies as many columns as a vector has lanes to the front of each row of the table.
#[inline(always)]
pub(super) fn scatter<S: Simd, const BACK: bool>(
    simd: S,
    columns: &Columns,
    table: &mut [f64],
    stride: usize,
) {
    let length = columns[0].len();
    let lanes = S::F64_LANES;
    for first in (0..length / lanes).map(|tile| tile * lanes) {
        let mut vectors = [simd.splat_f64s(0.0); MOST_LANES];
        for i in 0..lanes {
            vectors[i] = read(simd, &columns[i][first..first + lanes]);
        }
        let vectors = transposed::<S>(vectors);
        for i in 0..lanes {
            let at = step_of::<BACK>(first + i, length) * stride;
            S::as_mut_simd_f64s(&mut table[at..at + lanes]).0[0] = vectors[i];
        }
    }
    for t in length / lanes * lanes..length {
        for i in 0..lanes {
            table[step_of::<BACK>(t, length) * stride + i] = columns[i][t].get();
        }
    }
}

/// The inverse of [`scatter`]. A column that is listed twice gets the lane where it first appears.
#[inline(always)]
pub(super) fn gather<S: Simd, const BACK: bool>(
    simd: S,
    columns: &Columns,
    table: &[f64],
    stride: usize,
) {
    let length = columns[0].len();
    let lanes = S::F64_LANES;
    for first in (0..length / lanes).map(|tile| tile * lanes) {
        let mut vectors = [simd.splat_f64s(0.0); MOST_LANES];
        for i in 0..lanes {
            let at = step_of::<BACK>(first + i, length) * stride;
            vectors[i] = S::as_simd_f64s(&table[at..at + lanes]).0[0];
        }
        let vectors = transposed::<S>(vectors);
        for i in (0..lanes).rev() {
            write::<S>(vectors[i], &columns[i][first..first + lanes]);
        }
    }
    for t in length / lanes * lanes..length {
        for i in (0..lanes).rev() {
            columns[i][t].set(table[step_of::<BACK>(t, length) * stride + i]);
        }
    }
}
