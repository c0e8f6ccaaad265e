//! A recursion in several variables, as a small matrix product for each row.

use pulp::Simd;

use super::system::{Entry, Group, Link};
use super::transpose::{gather, scatter, step_of};
use crate::machine::block::Block;
use crate::machine::vector::MOST_LANES;

/// The rows that are copied out of their columns at a time.
const STRETCH: usize = 32;
/// Up to this many states, vectors of four lanes are faster than those of eight.
#[cfg(target_arch = "x86_64")]
const LARGEST_NARROW: usize = 4;

/// The arguments of [`Group::multiply`], until the vectors' width is chosen.
struct Call<'a, const BACK: bool> {
    group: &'a Group,
    block: &'a Block<'a>,
    scalars: &'a [f64],
    carry: &'a mut [f64],
    work: &'a mut Vec<f64>,
}

impl<const BACK: bool> pulp::WithSimd for Call<'_, BACK> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.group.multiply::<S, BACK>(simd, self.block, self.scalars, self.carry, self.work);
    }
}

impl Group {
    /// Solves the group over the rows of a block, from the values in `carry`, and leaves the last
    /// values there.
    pub(super) fn solve_coupled<S: Simd, const BACK: bool>(
        &self,
        simd: S,
        block: &Block,
        scalars: &[f64],
        carry: &mut [f64],
        work: &mut Vec<f64>,
    ) {
        let call = Call::<BACK> { group: self, block, scalars, carry, work };
        // A small group would leave many of eight lanes empty, and transposing them costs more.
        #[cfg(target_arch = "x86_64")]
        if S::F64_LANES > 4
            && self.size <= LARGEST_NARROW
            && let Some(narrow) = pulp::x86::V3::try_new()
        {
            return Simd::vectorize(narrow, call);
        }
        simd.vectorize(call);
    }

    /// Runs z′ = Az + f row by row. With a single solution the lanes hold its states. With several,
    /// they hold one state of each solution.
    #[inline(always)]
    fn multiply<S: Simd, const BACK: bool>(
        &self,
        simd: S,
        block: &Block,
        scalars: &[f64],
        carry: &mut [f64],
        work: &mut Vec<f64>,
    ) {
        let size = self.size;
        let solutions = self.chains.len() / size;
        let is_single = solutions == 1;
        let width = if is_single { size } else { solutions }.next_multiple_of(S::F64_LANES);
        let (z_length, a_length) =
            if is_single { (width, size * width) } else { (size * width, size * size) };
        let entry_at = |to, from| if is_single { from * width + to } else { to * size + from };
        let lines = || self.chains.chunks(if is_single { size } else { solutions }).enumerate();
        let varies = self.entries.iter().any(|link| matches!(link.entry, Entry::Varying(_)));
        let (copies, a_stride) = if varies { (STRETCH, a_length) } else { (1, 0) };

        work.clear();
        work.resize(copies * a_length + (STRETCH + 1) * z_length, 0.0);
        let (a, z) = work.split_at_mut(copies * a_length);
        for &Link { to, from, entry } in &self.entries {
            if let Entry::Constant(id) = entry {
                for a in a.chunks_exact_mut(a_length) {
                    a[entry_at(to, from)] = scalars[id as usize];
                }
            }
        }
        for done in (0..block.length).step_by(STRETCH) {
            let length = STRETCH.min(block.length - done);
            let part = block.part(if BACK { block.length - done - length } else { done }, length);
            for &Link { to, from, entry } in self.entries.iter().filter(|_| varies) {
                if let Entry::Varying(place) = entry {
                    let column = part.exact(place);
                    let at = entry_at(to, from);
                    for t in 0..length {
                        a[step_of::<BACK>(t, length) * a_length + at] = column[t].get();
                    }
                }
            }
            for (line, chains) in lines() {
                for (at, chains) in
                    (line * width..).step_by(S::F64_LANES).zip(chains.chunks(S::F64_LANES))
                {
                    let mut columns = [part.exact(chains[0].forcing); MOST_LANES];
                    for (i, chain) in chains.iter().enumerate() {
                        z[at + i] = carry[chain.carry];
                        columns[i] = chain.forcing(&part, scalars);
                    }
                    scatter::<S, BACK>(simd, &columns, &mut z[z_length + at..], z_length);
                }
            }
            for step in 0..length {
                let (before, after) = z[step * z_length..][..2 * z_length].split_at_mut(z_length);
                let a = &a[step * a_stride..][..a_length];
                if is_single {
                    add_product(simd, after, &before[..size], a);
                    continue;
                }
                for to in 0..size {
                    let out = &mut after[to * width..][..width];
                    add_product(simd, out, &a[to * size..][..size], before);
                }
            }
            for (line, chains) in lines() {
                for (at, chains) in
                    (line * width..).step_by(S::F64_LANES).zip(chains.chunks(S::F64_LANES))
                {
                    let mut columns = [part.exact(chains[0].output); MOST_LANES];
                    for (i, chain) in chains.iter().enumerate() {
                        carry[chain.carry] = z[length * z_length + at + i];
                        columns[i] = part.exact(chain.output);
                    }
                    gather::<S, BACK>(simd, &columns, &z[at..], z_length);
                }
            }
        }
    }
}

/// Adds to `out` the rows of `matrix`, each times its weight.
#[inline(always)]
fn add_product<S: Simd>(simd: S, out: &mut [f64], weights: &[f64], matrix: &[f64]) {
    let out = S::as_mut_simd_f64s(out).0;
    let matrix = S::as_simd_f64s(matrix).0;
    let mut first = 0;
    while first < out.len() {
        first += match out.len() - first {
            6.. => add_tile::<S, 6>(simd, out, first, weights, matrix),
            3.. => add_tile::<S, 3>(simd, out, first, weights, matrix),
            2 => add_tile::<S, 2>(simd, out, first, weights, matrix),
            _ => add_tile::<S, 1>(simd, out, first, weights, matrix),
        };
    }
}

/// [`add_product`] for the `N` vectors of `out` from `first` on, which stay in registers. Returns
/// `N`.
#[inline(always)]
fn add_tile<S: Simd, const N: usize>(
    simd: S,
    out: &mut [S::f64s],
    first: usize,
    weights: &[f64],
    matrix: &[S::f64s],
) -> usize {
    let mut totals = [out[first]; N];
    totals.copy_from_slice(&out[first..first + N]);
    for (k, &weight) in weights.iter().enumerate() {
        let weight = simd.splat_f64s(weight);
        let row = &matrix[k * out.len() + first..][..N];
        for i in 0..N {
            totals[i] = simd.mul_add_e_f64s(weight, row[i], totals[i]);
        }
    }
    out[first..first + N].copy_from_slice(&totals);
    N
}
