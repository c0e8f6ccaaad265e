//! The columns that the likelihood reads, and the least-squares starting values of a regression mean.

use std::sync::Arc;

use estimation::Matrix;
use model_core::{Data, Mean};

use super::mean::span_mean;
use super::resolved::ResolvedSpec;
use super::sample::Sample;

/// At its least-squares value a dummy leaves an error of zero, which is a saddle point of a GARCH likelihood. So each
/// regressor starts at this share of its least-squares value.
const SHRINKAGE: f64 = 0.9;

/// Shifts a column so that each row has the value for the next observation. The last row is never used.
fn one_ahead(column: &[f64]) -> Arc<[f64]> {
    column[1..].iter().chain(column.last()).copied().collect()
}

/// The intercept and then the slopes. If the columns are collinear, all the slopes are zero.
fn least_squares(y: &[f64], columns: &[Vec<f64>]) -> Vec<f64> {
    let mean = |x: &[f64]| x.iter().sum::<f64>() / x.len() as f64;
    let means: Vec<f64> = columns.iter().map(|x| mean(x)).collect();
    let centred: Vec<Vec<f64>> =
        columns.iter().zip(&means).map(|(x, mean)| x.iter().map(|x| x - mean).collect()).collect();
    let count = columns.len();
    let moments = Matrix::from_fn(count, count, |i, j| autodiff::dot(&centred[i], &centred[j]));
    let with_y: Vec<f64> = centred.iter().map(|x| autodiff::dot(x, y)).collect();
    let slopes = moments.cholesky().map_or(vec![0.0; count], |root| root.solve(&with_y));
    [vec![mean(y) - autodiff::dot(&slopes, &means)], slopes].concat()
}

impl ResolvedSpec {
    /// Summarises the data. They must not include the presample rows that the likelihood conditions on.
    pub fn sample(&self, data: &Data) -> Sample {
        let mut sample = Sample::new(data, self.mean, self.equation.backcast_power(self));
        if self.model.has_current_regressors() {
            sample.presample = data.columns[1..].iter().map(|column| column[0]).collect();
            for column in &mut sample.columns[1..] {
                *column = one_ahead(column);
            }
        }
        if let Some(spans) = &self.additions.spans {
            sample = self.regressed(data, spans, sample);
        } else if self.model.has_current_regressors() && !self.mean.is_level() {
            let columns = data.columns[1..=self.names.regressors.len()].iter();
            let slopes =
                least_squares(&data.columns[0], &columns.map(|x| x.to_vec()).collect::<Vec<_>>());
            sample.coefficients = slopes[1..].iter().map(|slope| SHRINKAGE * slope).collect();
        }
        if let Some(backcast) = self.conventions.backcast {
            sample.backcast = backcast;
        }
        sample
    }

    /// The summary for a regression mean, whose variances are those of the least-squares residuals.
    fn regressed(&self, data: &Data, spans: &[(usize, usize)], plain: Sample) -> Sample {
        let length = data.len();
        let conditioning = data.before.len();
        let y: Vec<f64> =
            data.before.iter().copied().chain((0..length).map(|t| data.per_period(t))).collect();
        let term = |&span| (0..length).map(|t| span_mean(span, &y[..conditioning + t])).collect();
        let mut terms: Vec<Vec<f64>> = spans.iter().map(term).collect();
        for (column, &first) in
            plain.columns[1..].iter().zip(&plain.presample).take(self.names.regressors.len())
        {
            terms.push([&[first], &column[..length - 1]].concat());
        }
        let coefficients = least_squares(&y[conditioning..], &terms);
        let error = |t: usize| {
            let fitted: f64 = terms.iter().zip(&coefficients[1..]).map(|(x, b)| b * x[t]).sum();
            (y[conditioning + t] - coefficients[0] - fitted) * data.periods(t) as f64
        };
        let mut errors = data.clone();
        errors.columns[0] = (0..length).map(error).collect();

        // Across a gap the lags are not observed, so there they are states of the filter.
        let has_lag_columns = data.kinds.is_empty();
        let mut columns = plain.columns;
        if has_lag_columns {
            columns.splice(1..1, terms[..spans.len()].iter().map(|term| one_ahead(term)));
        }
        Sample {
            presample: [&plain.presample[..], &data.before].concat(),
            coefficients,
            columns,
            has_lag_columns,
            ..Sample::new(&errors, Mean::Zero, self.equation.backcast_power(self))
        }
    }
}
