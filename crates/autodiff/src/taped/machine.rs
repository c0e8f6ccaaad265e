//! The interpreter. Each slot holds a value, and its derivatives along `W` directions in SIMD lanes.

use crate::Function;
use crate::slope::slope;

pub(super) type Slot = u32;

/// factor × a × b.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) factor: f64,
    pub(super) a: Slot,
    pub(super) b: Slot,
}

/// A sum of terms, or a function of one.
pub(super) struct Instruction {
    pub(super) out: Slot,
    /// The number of terms.
    pub(super) count: u32,
    /// The terms are sorted by how many of their factors carry derivatives: neither, only a, or
    /// both. These are the ends of the first two classes.
    pub(super) ends: [u32; 2],
    pub(super) function: Option<Function>,
}

#[derive(Default)]
pub(super) struct Program {
    pub(super) instructions: Vec<Instruction>,
    /// The terms of all the instructions, in order.
    pub(super) terms: Vec<Term>,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Lanes<const W: usize>(pub(super) [f64; W]);

/// Values and derivatives, of slots or of copies of them.
#[derive(Default)]
pub(super) struct Slots<const W: usize> {
    pub(super) values: Vec<f64>,
    pub(super) slopes: Vec<Lanes<W>>,
}

impl<const W: usize> Slots<W> {
    pub(super) fn zeros(count: usize) -> Self {
        let count = count.next_power_of_two();
        Self { values: vec![0.0; count], slopes: vec![Lanes([0.0; W]); count] }
    }

    pub(super) fn run(&mut self, arch: pulp::Arch, program: &Program) {
        struct Call<'a, const W: usize> {
            slots: &'a mut Slots<W>,
            program: &'a Program,
        }
        impl<const W: usize> pulp::WithSimd for Call<'_, W> {
            type Output = ();
            #[inline(always)]
            fn with_simd<S: pulp::Simd>(self, _: S) {
                execute(&mut self.slots.values, &mut self.slots.slopes, self.program);
            }
        }
        arch.dispatch(Call { slots: self, program });
    }
}

#[inline(always)]
fn execute<const W: usize>(values: &mut [f64], slopes: &mut [Lanes<W>], program: &Program) {
    // The number of slots is a power of two, so a mask takes the place of each check of an index.
    let Some(mask) = values.len().checked_sub(1) else { return };
    let values = &mut values[..=mask];
    let slopes = &mut slopes[..=mask];
    let at = |slot: Slot| slot as usize & mask;
    let mut rest = &program.terms[..];
    for instruction in &program.instructions {
        let out = at(instruction.out);
        let (terms, later) = rest.split_at(instruction.count as usize);
        rest = later;
        let is_constant = W == 0 || instruction.ends[0] == instruction.count;
        if let Some(function) = instruction.function {
            let argument = at(terms[0].a);
            values[out] = function.value(values[argument]);
            if !is_constant {
                let rate = slope(function, values[argument], values[out]);
                let mut total = slopes[argument];
                for k in 0..W {
                    total.0[k] *= rate;
                }
                slopes[out] = total;
            }
            continue;
        }
        let (constant, active) =
            terms.split_at(if is_constant { terms.len() } else { instruction.ends[0] as usize });
        let mut value = 0.0;
        for term in constant {
            value += term.factor * values[at(term.b)] * values[at(term.a)];
        }
        if !is_constant {
            let (single, double) =
                active.split_at((instruction.ends[1] - instruction.ends[0]) as usize);
            let mut total = [0.0; W];
            for term in single {
                let b = term.factor * values[at(term.b)];
                let of_a = &slopes[at(term.a)].0;
                value += b * values[at(term.a)];
                for k in 0..W {
                    total[k] += b * of_a[k];
                }
            }
            for term in double {
                let a = values[at(term.a)];
                let b = term.factor * values[at(term.b)];
                let of_a = &slopes[at(term.a)].0;
                let of_b = &slopes[at(term.b)].0;
                value += b * a;
                let a = term.factor * a;
                for k in 0..W {
                    total[k] += b * of_a[k] + a * of_b[k];
                }
            }
            slopes[out] = Lanes(total);
        }
        values[out] = value;
    }
}
