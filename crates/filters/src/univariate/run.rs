//! Filtering a whole univariate sample in one call.

use super::filter::Filter;
use super::stochastic::StochasticVolatility;
use crate::error::Error;
use crate::{Row, Scale, Step, rows};

/// A filtered univariate sample. Each vector but the state has one entry for each observation, and
/// each moment is conditional on the earlier observations only.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Filtered {
    /// The conditional means μₜ.
    pub means: Vec<f64>,
    /// The conditional variances σ²ₜ. They are squared scales if the distribution of the
    /// innovations has [unit scale](dists::Scaling::UnitScale).
    pub variances: Vec<f64>,
    /// (yₜ − μₜ)/σₜ, or NaN for a missing observation.
    pub standardised_residuals: Vec<f64>,
    /// The sum of the log densities of the observations.
    pub log_likelihood: f64,
    /// The state after the last observation, from which to predict or to go on filtering.
    pub next_state: Vec<f64>,
}

impl Filter {
    /// Filters a series from the presample values. NaN stands for a missing observation.
    ///
    /// ```
    /// use filters::Distribution;
    /// use filters::univariate::{Filter, Mean, Presample, volatility};
    /// let equation = volatility::ewma(0.75).start(Presample::first(1.0));
    /// let filter = Filter::new(Mean::constant(0.0), equation, Distribution::normal());
    /// let filtered = filter.run(&[3.0, f64::NAN, 1.0])?;
    /// assert_eq!(filtered.variances, [1.0, 3.0, 3.0]);
    /// assert_eq!(filter.predict(&filtered.next_state).1.squared(), 2.5);
    /// # Ok::<(), filters::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an observation is infinite, or a variance is not positive. A filter with regressors needs
    /// [`Self::run_rows`].
    pub fn run(&self, observations: &[f64]) -> Result<Filtered, Error> {
        self.run_rows(observations.iter().map(row_of))
    }

    /// Filters [rows] that may hold regressors, or returns over several periods. The moments of
    /// such a return are those of the sum.
    ///
    /// A row holds the observation, the mean's regressors and then the volatility's. The regressors
    /// in a row enter the prediction of the *next* row.
    ///
    /// # Errors
    ///
    /// If a row has the wrong length or a value that is not finite, or a variance is not positive.
    pub fn run_rows<'a>(
        &self,
        rows: impl IntoIterator<Item = Row<'a, f64>>,
    ) -> Result<Filtered, Error> {
        let width = 1 + self.mean.regressors.len() + self.equation.regressors.len();
        run(self, self.states(), width, rows, |state, row| self.predict_row(state, row))
    }
}

impl StochasticVolatility {
    /// Filters a series, as [`Filter::run`] does. The log-likelihood is the quasi-likelihood of ln
    /// ε².
    ///
    /// # Errors
    ///
    /// If an observation is infinite, or the parameters give no finite density.
    pub fn run(&self, observations: &[f64]) -> Result<Filtered, Error> {
        let predict = |state: &[f64], row: Row<f64>| (self.mu, self.residual(state, row).scale);
        run(self, self.states(), 1, observations.iter().map(row_of), predict)
    }
}

fn row_of(observation: &f64) -> Row<'_, f64> {
    if observation.is_nan() {
        rows::missing(&[0.0])
    } else {
        rows::observed(std::slice::from_ref(observation))
    }
}

/// Steps through rows of `width` values. `predict` gives a row's conditional mean and scale.
fn run<'a>(
    step: &impl Step<f64>,
    states: usize,
    width: usize,
    sample: impl IntoIterator<Item = Row<'a, f64>>,
    predict: impl Fn(&[f64], Row<f64>) -> (f64, Scale<f64>),
) -> Result<Filtered, Error> {
    let mut means = Vec::new();
    let mut variances = Vec::new();
    let mut standardised_residuals = Vec::new();
    let mut log_likelihood = 0.0;
    let mut state = vec![0.0; states];
    let mut next = vec![0.0; states];
    step.start(&mut state);
    for (index, row) in sample.into_iter().enumerate() {
        check(row, index, width)?;
        let (mean, scale) = predict(&state, row);
        let variance = scale.squared();
        log_likelihood += step.log_density(&state, row);
        if !(variance > 0.0 && variance.is_finite() && log_likelihood.is_finite()) {
            return Err(Error::InvalidVariance { row: index });
        }
        let error = if row.kind == rows::MISSING { f64::NAN } else { row.values[0] - mean };
        means.push(mean);
        variances.push(variance);
        standardised_residuals.push(error / scale.value());
        step.advance(&state, row, &mut next);
        std::mem::swap(&mut state, &mut next);
    }
    Ok(Filtered { means, variances, standardised_residuals, log_likelihood, next_state: state })
}

fn check(row: Row<f64>, index: usize, width: usize) -> Result<(), Error> {
    if row.kind == rows::PARTIAL {
        return Err(Error::PartlyMissing { row: index });
    }
    if row.values.len() != width {
        return Err(Error::WrongLength { row: index, found: row.values.len(), expected: width });
    }
    if !row.values.iter().all(|value| value.is_finite()) {
        return Err(Error::NotFinite { row: index });
    }
    Ok(())
}
