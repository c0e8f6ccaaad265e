//! Moves between columns and SIMD vectors, and within vectors.
//!
//! Each function is written lane by lane, which the compiler turns into one load, store or shuffle.

use pulp::{Simd, bytemuck};

use crate::columns::{CHUNK, Cells};

/// The lanes of the widest vector.
pub(super) const MOST_LANES: usize = 8;

/// The vector at the front of the cells.
#[inline(always)]
pub(super) fn read<S: Simd>(simd: S, cells: &Cells) -> S::f64s {
    let mut vector = [simd.splat_f64s(0.0)];
    let lanes: &mut [f64] = bytemuck::cast_slice_mut(&mut vector);
    let cells = &cells[..S::F64_LANES];
    for i in 0..S::F64_LANES {
        lanes[i] = cells[i].get();
    }
    vector[0]
}

/// Puts a vector at the front of the cells.
#[inline(always)]
pub(super) fn write<S: Simd>(vector: S::f64s, cells: &Cells) {
    let vector = [vector];
    let lanes: &[f64] = bytemuck::cast_slice(&vector);
    let cells = &cells[..S::F64_LANES];
    for i in 0..S::F64_LANES {
        cells[i].set(lanes[i]);
    }
}

/// The vector that begins at this lane of `low` and goes on into `high`.
#[inline(always)]
#[allow(clippy::manual_memcpy)]
pub(super) fn straddling<S: Simd>(low: S::f64s, high: S::f64s, first: usize) -> S::f64s {
    let both = [low, high];
    let mut result = [low];
    let from: &[f64] = bytemuck::cast_slice(&both);
    let to: &mut [f64] = bytemuck::cast_slice_mut(&mut result);
    for i in 0..S::F64_LANES {
        to[i] = from[first + i];
    }
    result[0]
}

/// For one vector of a chunk, which lanes lie among the chunk's first `rows`.
#[inline(always)]
pub(super) fn within<S: Simd>(simd: S, vector: usize, rows: usize) -> S::m64s {
    const POSITIONS: [f64; CHUNK] = {
        let mut positions = [0.0; CHUNK];
        let mut i = 0;
        while i < CHUNK {
            positions[i] = i as f64;
            i += 1;
        }
        positions
    };
    simd.less_than_f64s(S::as_simd_f64s(&POSITIONS).0[vector], simd.splat_f64s(rows as u32 as f64))
}
