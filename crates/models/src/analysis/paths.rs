//! Simulated futures, advanced together one step at a time, so that memory does not grow with the horizon.

use autodiff::dot;
use estimation::Matrix;
use estimation::monte_carlo::{Stream, stream};
use rayon::prelude::*;

use crate::{Error, Result};
use model_core::process::{Prediction, Process, ResidualPool, Stepper};

/// The paths that share a random stream. Fixing it makes results independent of the threads.
const BATCH: usize = 2048;

pub(super) struct Paths<'a> {
    process: &'a dyn Process,
    weights: &'a [f64],
    /// Residuals to resample, in place of the model's distribution.
    residuals: Option<&'a ResidualPool>,
    batches: Vec<Batch>,
    count: usize,
}

struct Batch {
    stream: Stream,
    states: Vec<f64>,
    /// For each path, the portfolio's last return and its cumulated return. NaN once the path has failed.
    returns: Vec<[f64; 2]>,
}

/// Sums over paths of the conditional mean less a reference, and of the second moment around that reference.
struct Sums {
    count: f64,
    shift: Vec<f64>,
    second: Matrix,
}

impl<'a> Paths<'a> {
    pub(super) fn new(
        process: &'a dyn Process,
        state: &[f64],
        weights: &'a [f64],
        residuals: Option<&'a ResidualPool>,
        count: usize,
        seed: u64,
    ) -> Self {
        let batch = |index: usize| {
            let size = BATCH.min(count - index * BATCH);
            Batch {
                stream: stream(seed, index as u64),
                states: state.repeat(size),
                returns: vec![[0.0; 2]; size],
            }
        };
        Self {
            process,
            weights,
            residuals,
            batches: (0..count.div_ceil(BATCH)).map(batch).collect(),
            count,
        }
    }

    /// The mean and the covariance of the next observation over all paths, from their conditional
    /// moments, and whether all paths have the same mean.
    pub(super) fn predict(&self, centre: &[f64]) -> (Prediction, bool) {
        let size = centre.len();
        let of_batch = |batch: &Batch| {
            let mut sums =
                Sums { count: 0.0, shift: vec![0.0; size], second: Matrix::zeros(size, size) };
            let states = batch.states.chunks(batch.states.len() / batch.returns.len());
            for (state, _) in states.zip(&batch.returns).filter(|path| !path.1[1].is_nan()) {
                let Prediction { mean, covariance } = self.process.predict(state);
                sums.count += 1.0;
                for i in 0..size {
                    sums.shift[i] += mean[i] - centre[i];
                    for j in 0..size {
                        sums.second[(i, j)] +=
                            covariance[(i, j)] + (mean[i] - centre[i]) * (mean[j] - centre[j]);
                    }
                }
            }
            sums
        };
        let sums: Vec<Sums> = self.batches.par_iter().map(of_batch).collect();
        let average = |of: &dyn Fn(&Sums) -> f64| {
            sums.iter().map(of).sum::<f64>() / sums.iter().map(|sums| sums.count).sum::<f64>()
        };
        let shift: Vec<f64> = (0..size).map(|i| average(&|sums| sums.shift[i])).collect();
        let covariance = Matrix::from_fn(size, size, |i, j| {
            average(&|sums| sums.second[(i, j)]) - shift[i] * shift[j]
        });
        (
            Prediction {
                mean: centre.iter().zip(&shift).map(|(centre, shift)| centre + shift).collect(),
                covariance,
            },
            shift.iter().all(|&x| x == 0.0),
        )
    }

    /// The mean and the volatility of a position in one series, on each path: over the next step, and up to its end.
    pub(super) fn next_distributions(&self) -> [Vec<(f64, f64)>; 2] {
        let mut own = Vec::new();
        let mut total = Vec::new();
        let mut distribution = [(0.0, 0.0)];
        for batch in &self.batches {
            let states = batch.states.chunks(batch.states.len() / batch.returns.len());
            for (state, path) in states.zip(&batch.returns).filter(|path| !path.1[1].is_nan()) {
                self.process.marginals(state, &mut distribution);
                let mean = self.weights[0] * distribution[0].0;
                let volatility = self.weights[0].abs() * distribution[0].1;
                own.push((mean, volatility));
                total.push((path[1] + mean, volatility));
            }
        }
        [own, total]
    }

    /// Draws one more step, and returns the portfolio's returns over it and up to it. Paths whose variance
    /// is no longer positive and finite are left out, as long as they are under 1%.
    pub(super) fn advance(&mut self) -> Result<[Vec<f64>; 2]> {
        let process = self.process;
        let weights = self.weights;
        let residuals = self.residuals;
        self.batches.par_iter_mut().for_each(|Batch { stream, states, returns }| {
            let mut values = vec![0.0; weights.len()];
            let mut stepper = Stepper::new(vec![0.0; states.len() / returns.len()]);
            for (state, path) in states
                .chunks_mut(stepper.state().len())
                .zip(returns)
                .filter(|path| !path.1[1].is_nan())
            {
                stepper.state_mut().copy_from_slice(state);
                let drawn = stepper.draw(process, residuals, stream, &mut values);
                let value = if drawn.is_ok() { dot(weights, &values) } else { f64::NAN };
                *path = [value, path[1] + value];
                state.copy_from_slice(stepper.state());
            }
        });
        let returns = [0, 1].map(|k| {
            self.batches
                .iter()
                .flat_map(|batch| &batch.returns)
                .map(|path| path[k])
                .filter(|x| !x.is_nan())
                .collect::<Vec<f64>>()
        });
        if 100 * returns[0].len() < 99 * self.count {
            return Err(Error::Data("the forecast explodes: the variance of over 1% of the simulated paths is not positive and finite".into()));
        }
        Ok(returns)
    }
}
