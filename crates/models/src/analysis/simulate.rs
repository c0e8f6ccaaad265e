//! New samples from a model.

use estimation::monte_carlo::{Stream, stream};
use rayon::prelude::*;

use super::fitted::Fitted;
use crate::{Error, Result, Table};
use model_core::limits;
use model_core::process::{ResidualPool, Stepper};

/// Simulated periods that are thrown away, so that a stationary model forgets how it started.
const BURN_IN: usize = 1000;

/// Simulated paths. Each array runs over paths, then periods, then series.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// The number of paths, of periods and of series.
    pub shape: [usize; 3],
    /// The observations.
    pub values: Vec<f64>,
    /// The standard deviation that each observation was drawn with.
    pub volatilities: Vec<f64>,
}

impl Fitted {
    /// Draws some periods, and shows `keep` each one's position, its values and the state that met it.
    pub(super) fn draw_path(
        &self,
        stepper: &mut Stepper,
        residuals: Option<&ResidualPool>,
        stream: &mut Stream,
        length: usize,
        mut keep: impl FnMut(usize, &[f64], &[f64]),
    ) -> Result<()> {
        let mut values = vec![0.0; self.names.series.len()];
        for t in 0..length {
            self.model.spec.interrupt.check()?;
            stepper.draw(self.process.as_ref(), residuals, stream, &mut values).map_err(|_| {
                Error::Data(format!(
                    "the simulated variance is not positive and finite after period {}",
                    t + 1
                ))
            })?;
            keep(t, &values, stepper.previous());
        }
        Ok(())
    }

    /// The state after any burn-in.
    fn warmed_up(&self, stream: &mut Stream) -> Result<Stepper> {
        self.model.spec.require_distribution("a simulation")?;
        let mut stepper = Stepper::new(self.process.start());
        if self.half_life().is_some() && !self.model.is_level() {
            self.draw_path(&mut stepper, None, stream, BURN_IN, |_, _, _| {})?;
        }
        Ok(stepper)
    }

    pub(crate) fn simulate(&self, length: usize, seed: u64) -> Result<Vec<Vec<f64>>> {
        let mut columns = vec![Vec::new(); self.names.series.len()];
        limits::check("the length", length, 1, limits::VALUES / columns.len())?;
        let mut stream = stream(seed, 0);
        self.draw_path(
            &mut self.warmed_up(&mut stream)?,
            None,
            &mut stream,
            length,
            |_, values, _| {
                for (column, &value) in columns.iter_mut().zip(values) {
                    column.push(value);
                }
            },
        )?;
        Ok(columns)
    }

    /// The sample of [`Self::simulate`], with any realised variance beside it.
    pub(crate) fn simulate_table(&self, length: usize, seed: u64) -> Result<Table> {
        let mut columns = self.simulate(length, seed)?;
        if self.names.realised.is_some() {
            let mut stream = stream(seed, 0);
            let mut realised = Vec::new();
            let mut stepper = self.warmed_up(&mut stream)?;
            self.draw_path(&mut stepper, None, &mut stream, length, |_, _, state| {
                realised.extend(self.process.drawn_realised(state))
            })?;
            realised.extend(self.process.drawn_realised(stepper.state()));
            // Each state shows the value of the period before it.
            columns.push(realised.split_off(1));
        }
        let mut table = Table::new(self.names.series.iter().chain(&self.names.realised).cloned());
        for t in 0..length {
            table.extend(columns.iter().map(|column| column[t]));
        }
        Ok(table)
    }

    pub(crate) fn simulate_paths(
        &self,
        paths: usize,
        length: usize,
        seed: u64,
    ) -> Result<Simulation> {
        self.fill(None, paths, length, seed, |stream| self.warmed_up(stream))
    }

    pub(super) fn simulate_from(
        &self,
        state: &[f64],
        residuals: Option<&ResidualPool>,
        paths: usize,
        length: usize,
        seed: u64,
    ) -> Result<Simulation> {
        self.fill(residuals, paths, length, seed, |_| Ok(Stepper::new(state.to_vec())))
    }

    /// Each path has its own stream, so the threads do not matter.
    fn fill(
        &self,
        residuals: Option<&ResidualPool>,
        paths: usize,
        length: usize,
        seed: u64,
        begin: impl Fn(&mut Stream) -> Result<Stepper> + Sync,
    ) -> Result<Simulation> {
        let series = self.names.series.len();
        limits::check("the length", length, 1, limits::VALUES / 2 / series)?;
        limits::check(
            "at this length, the number of paths",
            paths,
            1,
            limits::VALUES / 2 / series / length,
        )?;
        let mut values = vec![0.0; paths * length * series];
        let mut volatilities = values.clone();
        let path = |(index, (values, volatilities)): (usize, (&mut [f64], &mut [f64]))| {
            let mut stream = stream(seed, index as u64);
            let mut marginals = vec![(0.0, 0.0); series];
            self.draw_path(
                &mut begin(&mut stream)?,
                residuals,
                &mut stream,
                length,
                |t, drawn, state| {
                    self.process.marginals(state, &mut marginals);
                    for i in 0..series {
                        values[t * series + i] = drawn[i];
                        volatilities[t * series + i] = marginals[i].1;
                    }
                },
            )
        };
        let chunks = values
            .par_chunks_mut(length * series)
            .zip(volatilities.par_chunks_mut(length * series));
        chunks.enumerate().map(path).find_first(Result::is_err).unwrap_or(Ok(()))?;
        Ok(Simulation { shape: [paths, length, series], values, volatilities })
    }
}
