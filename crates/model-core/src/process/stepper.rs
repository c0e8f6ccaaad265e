//! The one loop: advance the state, check it, and keep it.

use filters::Row;

use super::interface::Process;
use crate::{Data, Error, Result};

/// The next state would give no proper distribution. The stepper has kept the one before it.
#[derive(Debug)]
pub struct Invalid;

/// A state that moves one period at a time, without allocating.
#[derive(Clone, Debug)]
pub struct Stepper {
    state: Vec<f64>,
    spare: Vec<f64>,
}

impl Stepper {
    pub fn new(state: Vec<f64>) -> Self {
        Self { spare: state.clone(), state }
    }

    pub fn state(&self) -> &[f64] {
        &self.state
    }

    /// The state before the last step, if that step succeeded.
    pub fn previous(&self) -> &[f64] {
        &self.spare
    }

    pub fn state_mut(&mut self) -> &mut [f64] {
        &mut self.state
    }

    /// `advance` writes the next state from the current one.
    #[inline]
    pub fn step<P: Process + ?Sized>(
        &mut self,
        process: &P,
        advance: impl FnOnce(&[f64], &mut [f64]),
    ) -> Result<(), Invalid> {
        advance(&self.state, &mut self.spare);
        if !process.is_valid(&self.spare) {
            return Err(Invalid);
        }
        std::mem::swap(&mut self.state, &mut self.spare);
        Ok(())
    }

    #[inline]
    pub fn observe<P: Process + ?Sized>(
        &mut self,
        process: &P,
        row: Row<f64>,
    ) -> Result<(), Invalid> {
        process.meet(&mut self.state, row);
        self.step(process, |state, next| process.advance(state, row, next))
    }
}

/// Visits each observation with the state that meets it and the state that follows, and returns the last.
pub fn run<P: Process + ?Sized>(
    process: &P,
    data: &Data,
    visit: impl FnMut(&[f64], Row<f64>, &[f64]),
) -> Result<Vec<f64>> {
    run_from(process, process.start(), data, visit)
}

/// As [`run`], from any first state.
pub fn run_from<P: Process + ?Sized>(
    process: &P,
    first: Vec<f64>,
    data: &Data,
    mut visit: impl FnMut(&[f64], Row<f64>, &[f64]),
) -> Result<Vec<f64>> {
    let mut stepper = Stepper::new(first);
    let mut values = data.buffer();
    for t in 0..data.len() {
        let row = data.row(t, &mut values);
        stepper.observe(process, row).map_err(|Invalid| data.breakdown(t, process.failure()))?;
        visit(stepper.previous(), row, stepper.state());
    }
    Ok(stepper.state)
}

pub fn log_likelihood(process: &dyn Process, data: &Data) -> Result<f64> {
    let mut total = 0.0;
    run(process, data, |state, row, _| total += process.log_density(state, row))?;
    if total.is_finite() {
        Ok(total)
    } else {
        Err(Error::Data("the model's covariance is not positive definite on these data".into()))
    }
}
