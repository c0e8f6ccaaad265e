//! A model at known parameters. Filtering, simulation and forecasting see every model through this.

use estimation::Matrix;
use estimation::monte_carlo::Stream;
use filters::{Row, Step};

use crate::{Data, Diagnostic, Error, Result, Table};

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

/// A forecast of one step, and the covariance of the sum of all steps so far.
#[derive(Clone, Debug)]
pub(crate) struct Outlook {
    pub(crate) step: Prediction,
    pub(crate) cumulated: Matrix,
}

impl Outlook {
    /// For observations whose errors are uncorrelated over time.
    pub(crate) fn uncorrelated(steps: impl Iterator<Item = Prediction>) -> Vec<Self> {
        let mut outlooks: Vec<Self> = Vec::new();
        for step in steps {
            let cumulated = outlooks
                .last()
                .map_or(step.covariance.clone(), |last| &last.cumulated + &step.covariance);
            outlooks.push(Self { step, cumulated });
        }
        outlooks
    }
}

/// The state that meets the first observation.
pub(crate) fn first_state(filter: &impl Step<f64>, length: usize) -> Vec<f64> {
    let mut state = vec![0.0; length];
    filter.start(&mut state);
    state
}

/// Named paths.
pub(crate) type Columns = Vec<(String, Vec<f64>)>;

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

    /// As [`Self::draw`], with given uncorrelated residuals in place of random ones.
    fn shock(&self, state: &[f64], residuals: &[f64], values: &mut [f64], next: &mut [f64]) {
        let Prediction { mean, covariance } = self.predict(state);
        let errors = covariance
            .cholesky()
            .map_or(vec![f64::NAN; mean.len()], |root| root.factor().times(residuals));
        values
            .iter_mut()
            .zip(mean)
            .zip(errors)
            .for_each(|((value, mean), error)| *value = mean + error);
        self.advance(state, Row { kind: 0, values }, next);
    }

    /// The expectation of the next state, in models of several series where it is linear.
    fn expected(&self, _state: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// Exact forecasts, which are infinite where the variance is.
    fn closed_form(&self, _state: &[f64], _horizon: usize) -> Option<Vec<Outlook>> {
        None
    }

    /// The law of any portfolio's next error, and the number that its reported volatility is at scale 1.
    fn standard_law(&self) -> Option<(dists::Law, f64)> {
        None
    }

    /// The long-run covariance of several series, if it has a closed form.
    fn unconditional(&self) -> Option<Matrix> {
        None
    }

    /// The mean length of a stay in each regime.
    fn expected_durations(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The rate at which a shock fades, if it does so geometrically.
    fn persistence(&self) -> Option<f64>;

    /// One row for each observation.
    fn paths(&self, data: &Data) -> Result<Table>;

    /// Tests of the standardised residuals. Those that the sample is too short for are left out.
    fn diagnostics(&self, data: &Data) -> Result<Vec<Diagnostic>>;

    /// What a user should know about the filter on these data.
    fn warnings_on(&self, _data: &Data) -> Vec<String> {
        Vec::new()
    }

    /// What a user should know about these parameters.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

impl dyn Process {
    /// The log-likelihood of the data, and the last state.
    pub(crate) fn log_likelihood(&self, data: &Data) -> Result<(f64, Vec<f64>)> {
        let mut total = 0.0;
        let state = self.run(data, |state, row, _| total += self.log_density(state, row))?;
        if total.is_finite() {
            Ok((total, state))
        } else {
            Err(Error::Data("the model's covariance is not positive definite on these data".into()))
        }
    }

    /// The errors of the ordinary observations, made uncorrelated and of unit variance by the Cholesky factor.
    pub(crate) fn white_residuals(&self, data: &Data) -> Result<Vec<Vec<f64>>> {
        let mut rows = Vec::new();
        self.run(data, |state, row, _| {
            let Prediction { mean, covariance } = self.predict(state);
            let errors: Vec<f64> = row.values.iter().zip(mean).map(|(y, mean)| y - mean).collect();
            rows.extend(
                covariance.cholesky().filter(|_| row.kind == 0).map(|root| root.whiten(&errors)),
            );
        })?;
        if rows.is_empty() { Err(Error::Data("there are no residuals".into())) } else { Ok(rows) }
    }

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
                return Err(data.breakdown(t));
            }
            visit(&state, row, &next);
            std::mem::swap(&mut state, &mut next);
        }
        Ok(state)
    }
}
