//! The inverse of a symmetric matrix of jets, by the sweep operator (Goodnight, 1979).
//!
//! Sweeping on the column c with the pivot d subtracts vv′/d, where v is c less 1 at the pivot. After all columns,
//! twice the identity less the matrix is the inverse. Each sweep is the same simple loop, which vectorises.

use std::array::from_fn;

use pulp::{Simd, bytemuck};

use super::Jet;
use crate::Real;

/// The sweeps that are applied in one pass over the matrix.
const PANEL: usize = 4;

/// Consecutive entries of a column. Their values fill the lanes of one vector, and so do their
/// derivatives in each direction.
#[derive(Clone, Copy)]
struct Run<S: Simd, const P: usize> {
    values: S::f64s,
    slopes: [S::f64s; P],
}

#[inline(always)]
fn lanes<S: Simd>(vector: &mut S::f64s) -> &mut [f64] {
    bytemuck::cast_slice_mut(std::slice::from_mut(vector))
}

impl<S: Simd, const P: usize> Run<S, P> {
    #[inline(always)]
    fn splat(simd: S, jet: Jet<P>) -> Self {
        let mut run =
            Self { values: simd.splat_f64s(jet.value), slopes: [simd.splat_f64s(0.0); P] };
        for k in 0..P {
            run.slopes[k] = simd.splat_f64s(jet.slopes[k]);
        }
        run
    }

    /// The entry of this row.
    #[inline(always)]
    fn get(&mut self, row: usize) -> Jet<P> {
        let lane = row % S::F64_LANES;
        Jet {
            value: lanes::<S>(&mut self.values)[lane],
            slopes: from_fn(|k| lanes::<S>(&mut self.slopes[k])[lane]),
        }
    }

    #[inline(always)]
    fn set(&mut self, row: usize, jet: Jet<P>) {
        lanes::<S>(&mut self.values)[row % S::F64_LANES] = jet.value;
        for k in 0..P {
            lanes::<S>(&mut self.slopes[k])[row % S::F64_LANES] = jet.slopes[k];
        }
    }

    #[inline(always)]
    fn add_product(&mut self, simd: S, a: &Self, b: &Self) {
        self.values = simd.mul_add_e_f64s(a.values, b.values, self.values);
        for k in 0..P {
            self.slopes[k] = simd.mul_add_e_f64s(
                a.values,
                b.slopes[k],
                simd.mul_add_e_f64s(a.slopes[k], b.values, self.slopes[k]),
            );
        }
    }
}

struct Invert<'a, const P: usize> {
    vech: &'a mut [Jet<P>],
    size: usize,
}

impl<const P: usize> pulp::WithSimd for Invert<'_, P> {
    type Output = Option<Jet<P>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { vech, size } = self;
        let width = S::F64_LANES;
        let zero = Run::<S, P>::splat(simd, Jet::zero());
        // Column j holds the runs from its diagonal on. Its run r is at `offsets[j] + r`.
        let height = size.div_ceil(width);
        let mut runs = Vec::with_capacity(size * (height + 2) / 2);
        let mut offsets = Vec::with_capacity(size);
        let mut entries = vech.iter();
        for j in 0..size {
            offsets.push(runs.len() - j / width);
            runs.resize(offsets[j] + height, zero);
            for (i, &entry) in (j..size).zip(&mut entries) {
                runs[offsets[j] + i / width].set(i, entry);
            }
        }

        let mut vectors = vec![[zero; PANEL]; height];
        let mut ln_determinant = Jet::zero();
        for first in (0..size).step_by(PANEL) {
            let mut weights = [Jet::<P>::zero(); PANEL];
            let mut product = Jet::one();
            for (m, k) in (first..size.min(first + PANEL)).enumerate() {
                for r in k / width..height {
                    vectors[r][m] = runs[offsets[k] + r];
                }
                for j in 0..k {
                    vectors[j / width][m].set(j, runs[offsets[j] + k / width].get(k));
                }
                for earlier in 0..m {
                    let factor =
                        Run::splat(simd, vectors[k / width][earlier].get(k) * weights[earlier]);
                    for run in &mut vectors {
                        let other = run[earlier];
                        run[m].add_product(simd, &factor, &other);
                    }
                }
                let pivot = Some(vectors[k / width][m].get(k)).filter(|pivot| pivot.value > 0.0)?;
                vectors[k / width][m].set(k, pivot - 1.0);
                weights[m] = -pivot.recip();
                product = product * pivot;
            }
            ln_determinant += product.ln();
            for j in 0..size {
                let mut factors = [zero; PANEL];
                for m in 0..PANEL {
                    factors[m] = Run::splat(simd, vectors[j / width][m].get(j) * weights[m]);
                }
                for (run, others) in
                    runs[offsets[j] + j / width..].iter_mut().zip(&vectors[j / width..])
                {
                    let mut updated = *run;
                    for m in 0..PANEL {
                        updated.add_product(simd, &factors[m], &others[m]);
                    }
                    *run = updated;
                }
            }
        }

        let mut entries = vech.iter_mut();
        for j in 0..size {
            let diagonal = entries.next()?;
            *diagonal = -runs[offsets[j] + j / width].get(j) + 2.0;
            for (i, entry) in (j + 1..size).zip(&mut entries) {
                *entry = -runs[offsets[j] + i / width].get(i);
            }
        }
        Some(ln_determinant)
    }
}

impl<const P: usize> Jet<P> {
    /// Inverts a symmetric matrix, given as its vech, in place. Returns its log determinant, or
    /// `None` unless it is positive definite. The diagonal should be near 1, since rounding errors
    /// are relative to 1.
    pub fn invert(vech: &mut [Self], size: usize) -> Option<Self> {
        pulp::Arch::new().dispatch(Invert { vech, size })
    }
}
