//! A recursion in one variable, vectorised over time.

use pulp::Simd;

use crate::columns::Cells;
use crate::machine::vector::{read, straddling, write};

/// Reads a vector. Adding zero keeps the compiler from splitting the load to suit the shuffles that
/// follow it.
#[inline(always)]
fn whole_vector<S: Simd>(simd: S, cells: &Cells) -> S::f64s {
    simd.add_f64s(read(simd, cells), simd.splat_f64s(0.0))
}

/// For each lane of `now`, the value that the recursion met `steps` earlier. `before` is the vector
/// that it met before `now`.
#[inline(always)]
fn lagged<S: Simd, const BACK: bool>(before: S::f64s, now: S::f64s, steps: usize) -> S::f64s {
    if BACK {
        straddling::<S>(now, before, steps)
    } else {
        straddling::<S>(before, now, S::F64_LANES - steps)
    }
}

/// For each lane, the map z ↦ gain·z + shift of some consecutive steps.
struct Steps<S: Simd> {
    gain: S::f64s,
    shift: S::f64s,
}

impl<S: Simd> Clone for Steps<S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: Simd> Copy for Steps<S> {}

impl<S: Simd> Steps<S> {
    #[inline(always)]
    fn lagged<const BACK: bool, const VARYING: bool>(self, before: Self, steps: usize) -> Self {
        let gain =
            if VARYING { lagged::<S, BACK>(before.gain, self.gain, steps) } else { self.gain };
        Self { gain, shift: lagged::<S, BACK>(before.shift, self.shift, steps) }
    }

    #[inline(always)]
    fn apply(self, simd: S, z: S::f64s) -> S::f64s {
        simd.mul_add_e_f64s(self.gain, z, self.shift)
    }

    #[inline(always)]
    fn after(self, simd: S, earlier: Self) -> Self {
        Self {
            gain: simd.mul_f64s(self.gain, earlier.gain),
            shift: self.apply(simd, earlier.shift),
        }
    }
}

/// Solves z′ = az + f from `z`, and returns the last z′. The gain a is `column` if `VARYING`, and
/// otherwise `constant`. The output may be the forcing's own column.
///
/// Steps are composed by doubling (Kogge and Stone, 1973): two, then four, until as many as there are
/// lanes. A whole vector of z then follows from the one before it. The first z enters as the forcing
/// of a step before the first.
#[inline(always)]
pub(super) fn solve<S: Simd, const BACK: bool, const VARYING: bool>(
    simd: S,
    mut z: f64,
    constant: f64,
    column: &Cells,
    forcing: &Cells,
    output: &Cells,
) -> f64 {
    let length = output.len();
    let lanes = S::F64_LANES;
    let column = &column[..length];
    let forcing = &forcing[..length];
    let gain_at = |t: usize| if VARYING { column[t].get() } else { constant };
    // The vectors cover the first rows in either direction, since those are aligned.
    let whole = length / lanes * lanes;
    if BACK {
        for t in (whole..length).rev() {
            let next = gain_at(t) * z + forcing[t].get();
            output[t].set(std::mem::replace(&mut z, next));
        }
    }
    if whole > 0 {
        let last = if BACK { 0 } else { whole - 1 };
        let last_forcing = forcing[last].get();
        let zero = simd.splat_f64s(0.0);
        let none = Steps::<S> { gain: zero, shift: zero };
        let first = lagged::<S, BACK>(zero, simd.splat_f64s(z), lanes - 1);
        // The previous vector's compositions of one step, of two and of four.
        let mut before = [Steps { gain: zero, shift: first }, none, none];
        let mut state = zero;
        for k in 0..whole / lanes {
            let t = if BACK { whole - (k + 1) * lanes } else { k * lanes };
            let gain = if VARYING {
                whole_vector(simd, &column[t..t + lanes])
            } else {
                simd.splat_f64s(constant)
            };
            let own = Steps { gain, shift: whole_vector(simd, &forcing[t..t + lanes]) };
            let mut steps = own.lagged::<BACK, VARYING>(before[0], 1);
            if lanes >= 2 {
                steps = steps.after(simd, own.lagged::<BACK, VARYING>(before[0], 2));
            }
            before[0] = own;
            for level in 1..3 {
                if lanes >= 2 << level {
                    let earlier = steps.lagged::<BACK, VARYING>(before[level], 1 << level);
                    before[level] = steps;
                    steps = steps.after(simd, earlier);
                }
            }
            state = steps.apply(simd, state);
            write::<S>(state, &output[t..t + lanes]);
        }
        z = gain_at(last) * output[last].get() + last_forcing;
    }
    if !BACK {
        for t in whole..length {
            let next = gain_at(t) * z + forcing[t].get();
            output[t].set(std::mem::replace(&mut z, next));
        }
    }
    z
}
