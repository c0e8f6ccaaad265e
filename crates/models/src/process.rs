//! A model at known parameters. Filtering, simulation and forecasting see every model through this.

use estimation::Matrix;
use estimation::monte_carlo::Stream;
use filters::Row;

use crate::{Data, Diagnostic, Result, Table};

/// The mean and the covariance of an observation.
#[derive(Clone, Debug)]
pub(crate) struct Prediction {
    pub(crate) mean: Vec<f64>,
    pub(crate) covariance: Matrix,
}

impl Prediction {
    pub(crate) fn of_one(mean: f64, variance: f64) -> Self {
        Self { mean: vec![mean], covariance: Matrix::from_rows(&[[variance]]) }
    }
}

pub(crate) trait Process: std::any::Any + Send + Sync {
    /// The model's name in print, with its options.
    fn title(&self) -> String;

    /// The state before the first observation.
    fn start(&self) -> Vec<f64>;

    fn advance(&self, state: &[f64], row: Row<f64>, next: &mut [f64]);

    fn log_density(&self, state: &[f64], row: Row<f64>) -> f64;

    /// Whether a state gives a proper law for the next observation.
    fn is_valid(&self, state: &[f64]) -> bool {
        state.iter().all(|x| x.is_finite())
    }

    fn predict(&self, state: &[f64]) -> Prediction;

    /// Draws the next observation into `values`, and writes the state after it. Regressors are held.
    fn draw(&self, state: &[f64], stream: &mut Stream, values: &mut [f64], next: &mut [f64]);

    /// The rate at which a shock fades, if it does so geometrically.
    fn persistence(&self) -> Option<f64>;

    /// One row for each observation.
    fn paths(&self, data: &Data) -> Result<Table>;

    /// Tests of the standardised residuals. Those that the sample is too short for are left out.
    fn diagnostics(&self, data: &Data) -> Result<Vec<Diagnostic>>;

    /// What a user should know about these parameters.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

impl dyn Process {
    /// Visits each observation with the state that meets it and the state that follows, and returns the last.
    pub(crate) fn run(
        &self,
        data: &Data,
        mut visit: impl FnMut(&[f64], Row<f64>, &[f64]),
    ) -> Result<Vec<f64>> {
        let (mut state, mut values) = (self.start(), vec![0.0; data.names.width()]);
        let mut next = state.clone();
        for t in 0..data.len() {
            let row = data.row(t, &mut values);
            self.advance(&state, row, &mut next);
            if !self.is_valid(&next) {
                return Err(data.error(
                    t,
                    "after this value, the model's variance is not positive and finite",
                ));
            }
            visit(&state, row, &next);
            std::mem::swap(&mut state, &mut next);
        }
        Ok(state)
    }
}
