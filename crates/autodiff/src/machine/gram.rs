//! The sums of many products of columns, as one matrix product.

use pulp::Simd;

use super::block::{Block, Place};
use super::vector::read;
use crate::columns::Cells;

/// The height and the width of a tile of sums. Together with the vectors that they read, the sums
/// fill 16 registers.
const TALL: usize = 4;
const WIDE: usize = 3;

/// For each i ≤ j, the total of Σₖ left[i][k] × right[j][k].
#[derive(Debug)]
pub(crate) struct Gram<T> {
    pub(crate) left: Vec<Vec<T>>,
    pub(crate) right: Vec<Vec<T>>,
}

impl<T> Default for Gram<T> {
    fn default() -> Self {
        Self { left: Vec::new(), right: Vec::new() }
    }
}

impl Gram<Place> {
    /// Adds the block's rows to `totals`, which lists the upper triangle column by column.
    pub(super) fn add<S: Simd>(&self, simd: S, block: &Block, totals: &mut [f64]) {
        struct Call<'a> {
            gram: &'a Gram<Place>,
            block: &'a Block<'a>,
            totals: &'a mut [f64],
        }
        impl pulp::WithSimd for Call<'_> {
            type Output = ();
            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                self.gram.add_tiles(simd, self.block, self.totals);
            }
        }
        if !self.left.is_empty() {
            simd.vectorize(Call { gram: self, block, totals });
        }
    }

    #[inline(always)]
    fn add_tiles<S: Simd>(&self, simd: S, block: &Block, totals: &mut [f64]) {
        let count = self.left.len();
        let lanes = S::F64_LANES;
        let whole = block.length / lanes * lanes;
        for first_j in (0..count).step_by(WIDE) {
            for first_i in (0..count.min(first_j + WIDE)).step_by(TALL) {
                let mut vectors = [[simd.splat_f64s(0.0); TALL]; WIDE];
                let mut rest = [[0.0; TALL]; WIDE];
                for k in 0..self.left[0].len() {
                    let mut left: [&Cells; TALL] = Default::default();
                    let mut right: [&Cells; WIDE] = Default::default();
                    for i in 0..TALL {
                        left[i] = block.exact(self.left[(first_i + i).min(count - 1)][k]);
                    }
                    for j in 0..WIDE {
                        right[j] = block.exact(self.right[(first_j + j).min(count - 1)][k]);
                    }
                    for t in (0..whole).step_by(lanes) {
                        let mut y = [simd.splat_f64s(0.0); WIDE];
                        for j in 0..WIDE {
                            y[j] = read(simd, &right[j][t..t + lanes]);
                        }
                        for i in 0..TALL {
                            let x = read(simd, &left[i][t..t + lanes]);
                            for j in 0..WIDE {
                                vectors[j][i] = simd.mul_add_e_f64s(x, y[j], vectors[j][i]);
                            }
                        }
                    }
                    for t in whole..block.length {
                        for j in 0..WIDE {
                            for i in 0..TALL {
                                rest[j][i] += left[i][t].get() * right[j][t].get();
                            }
                        }
                    }
                }
                for j in 0..WIDE {
                    for i in 0..TALL {
                        rest[j][i] += simd.reduce_sum_f64s(vectors[j][i]);
                    }
                }
                for (j, sums) in (first_j..count).zip(rest) {
                    for (i, sum) in (first_i..=j).zip(sums) {
                        totals[j * (j + 1) / 2 + i] += sum;
                    }
                }
            }
        }
    }
}
