//! The passes over the rows: forwards for the states, and backwards for the adjoints.

use std::ops::Range;

use super::compiled::{Curvature, Kind, Taped, Vector};
use super::machine::{Lanes, Program, Slots};

/// The most numbers that are stored for the states of one stretch of rows. The backward pass
/// recomputes each stretch from a checkpoint, so memory stays bounded.
const STORED: usize = 1 << 20;

pub(super) struct Run<'a, const W: usize> {
    tape: &'a Taped,
    slots: Slots<W>,
    spare: Slots<W>,
    arch: pulp::Arch,
}

impl Vector {
    fn push<const W: usize>(&self, slots: &Slots<W>, stack: &mut Slots<W>) {
        stack.values.extend(self.values.iter().map(|&slot| slots.values[slot as usize]));
        stack.slopes.extend(self.moving.iter().map(|&slot| slots.slopes[slot as usize]));
    }

    fn pop<const W: usize>(&self, stack: &mut Slots<W>, slots: &mut Slots<W>) {
        let values = stack.values.drain(stack.values.len() - self.values.len()..);
        for (&slot, value) in self.values.iter().zip(values) {
            slots.values[slot as usize] = value;
        }
        let first = stack.slopes.len() - self.moving.len();
        for (&slot, slopes) in self.moving.iter().zip(&stack.slopes[first..]) {
            slots.slopes[slot as usize] = *slopes;
        }
        stack.slopes.truncate(first);
    }
}

impl<'a, const W: usize> Run<'a, W> {
    /// A pass at the first state. It carries a derivative with respect to each input in
    /// `directions`.
    pub(super) fn new(tape: &'a Taped, inputs: &[f64], directions: Range<usize>) -> Self {
        let mut slots = Slots::zeros(tape.slots);
        for (slot, value) in tape
            .inputs
            .iter()
            .copied()
            .zip(inputs.iter().copied())
            .chain(tape.numbers.iter().copied())
        {
            slots.values[slot as usize] = value;
        }
        for (lane, &slot) in tape.inputs[directions].iter().enumerate() {
            slots.slopes[slot as usize].0[lane] = 1.0;
        }
        let mut run = Self { tape, slots, spare: Slots::default(), arch: pulp::Arch::new() };
        run.run(&tape.preparation);
        run.copy(&tape.start, &tape.state);
        run
    }

    fn run(&mut self, program: &Program) {
        self.slots.run(self.arch, program);
    }

    fn copy(&mut self, from: &Vector, to: &Vector) {
        from.push(&self.slots, &mut self.spare);
        to.pop(&mut self.spare, &mut self.slots);
    }

    /// Puts row `t` in the slots of the data, and returns the programs for its kind.
    fn load_row(&mut self, t: usize) -> &'a Kind {
        let Taped { data, cells, kinds, kind_of_row, .. } = self.tape;
        for (&slot, &value) in data.iter().zip(&cells[t * data.len()..]) {
            self.slots.values[slot as usize] = value;
        }
        &kinds[kind_of_row[t]]
    }

    fn advance(&mut self, t: usize) {
        let kind = self.load_row(t);
        self.run(&kind.advance);
        self.copy(&kind.next, &self.tape.state);
    }

    pub(super) fn value(mut self) -> f64 {
        let mut total = 0.0;
        for t in 0..self.tape.kind_of_row.len() {
            let kind = self.load_row(t);
            self.run(&kind.forward);
            total += self.slots.values[kind.log_density as usize];
            self.copy(&kind.next, &self.tape.state);
        }
        total
    }

    /// The backward pass, which leaves the gradient in its slots. `visit` is called for each row,
    /// from the last to the first, once the row's adjoints are known.
    fn backwards(&mut self, mut visit: impl FnMut(usize, &Kind, &[Lanes<W>])) {
        let Taped { state, adjoint, kind_of_row, .. } = self.tape;
        let length = kind_of_row.len();
        let stretch =
            (STORED / (state.values.len() + W * state.moving.len() + 1)).max(length.isqrt()).max(1);
        let mut stack = Slots::default();
        for t in 0..length.saturating_sub(1) / stretch * stretch {
            if t.is_multiple_of(stretch) {
                state.push(&self.slots, &mut stack);
            }
            self.advance(t);
        }
        state.push(&self.slots, &mut stack);
        for first in (0..length).step_by(stretch).rev() {
            let rows = first..length.min(first + stretch);
            state.pop(&mut stack, &mut self.slots);
            for t in rows.clone() {
                state.push(&self.slots, &mut stack);
                self.advance(t);
            }
            for t in rows.rev() {
                state.pop(&mut stack, &mut self.slots);
                let kind = self.load_row(t);
                self.run(&kind.backward);
                visit(t, kind, &self.slots.slopes);
                self.copy(&kind.adjoint, adjoint);
            }
        }
        self.run(&self.tape.conclusion);
    }

    pub(super) fn gradient(mut self) -> Vec<f64> {
        self.backwards(|_, _, _| {});
        self.tape.gradient.iter().map(|&slot| self.slots.values[slot as usize]).collect()
    }

    /// The second derivatives and the scores, in the first `count` directions.
    pub(super) fn curvature(
        mut self,
        count: usize,
        of_data: &mut dyn FnMut(usize, usize, &[f64]),
    ) -> Curvature {
        let mut scores = vec![0.0; count * self.tape.kind_of_row.len()];
        self.backwards(|t, kind, slopes| {
            scores[t * count..][..count]
                .copy_from_slice(&slopes[kind.log_density as usize].0[..count]);
            for (column, &slot) in kind.data_adjoints.iter().enumerate() {
                of_data(t, column, &slopes[slot as usize].0[..count]);
            }
        });
        let rows =
            self.tape.gradient.iter().map(|&slot| &self.slots.slopes[slot as usize].0[..count]);
        Curvature { second: rows.flatten().copied().collect(), scores }
    }
}
