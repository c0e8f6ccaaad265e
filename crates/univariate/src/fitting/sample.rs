//! Summaries of the data that scale the search and start the recursion.

use std::ops::Add;
use std::sync::Arc;

use autodiff::Rows;
use model_core::data::{backcast_weights, fold};
use model_core::{Data, Mean};

/// Squares are cut off at this many variances, which is five standard deviations.
const TRIM: f64 = 25.0;
/// Trimming changes little unless a square is this many variances.
const WORTH_TRIMMING: f64 = 100.0;

#[derive(Clone, Debug)]
pub struct Sample {
    /// The mean return per period.
    pub(crate) mean: f64,
    /// The first observed return, per period.
    pub(crate) first: f64,
    /// A rough variance of the errors, from the deviations from the mean or, for a level, from the differences.
    pub(crate) variance: f64,
    /// The variance with the largest squared errors cut off, so that an outlier does not spoil the starting values.
    pub(crate) trimmed_variance: f64,
    /// The largest squared error, in variances.
    pub(crate) largest: f64,
    /// The variance before the sample, from a weighted mean of the first errors.
    pub(crate) backcast: f64,
    /// The number of periods that the observations span.
    pub(crate) periods: usize,
    /// The presample values: each regressor's value for the first observation, and then the observations that a
    /// regression mean conditions on. Where a regressor's value predates the sample, its sample mean stands in.
    pub(crate) presample: Vec<f64>,
    /// Each regressor's root mean square.
    pub(crate) regressor_sizes: Vec<f64>,
    /// Starting values from least squares: of a regression mean's own terms, and then of the regressors.
    pub(crate) coefficients: Vec<f64>,
    /// What the likelihood reads: the series, any terms of a regression mean, and the regressors. A row
    /// holds the terms and the regressors of the next observation.
    pub(crate) columns: Vec<Arc<[f64]>>,
    /// Whether `columns` includes the terms of a regression mean.
    pub(crate) has_lag_columns: bool,
    /// The kind of each row, if there are gaps.
    pub(crate) kinds: Arc<[usize]>,
}

impl Sample {
    /// The summary for a model without data: a mean of zero and a variance of 1.
    pub(crate) fn unit(regressors: usize) -> Self {
        Self {
            mean: 0.0,
            first: 0.0,
            variance: 1.0,
            trimmed_variance: 1.0,
            largest: 1.0,
            backcast: 1.0,
            periods: 1,
            presample: vec![0.0; regressors],
            regressor_sizes: vec![1.0; regressors],
            coefficients: Vec::new(),
            columns: Vec::new(),
            has_lag_columns: false,
            kinds: Arc::default(),
        }
    }

    pub fn rows(&self) -> Rows {
        if self.kinds.is_empty() {
            Rows::new(&self.columns)
        } else {
            Rows::with_kinds(&self.columns, &self.kinds)
        }
    }

    /// Summarises the first series of the data. The backcast is the variance whose σᵖ is the weighted mean of |ε|ᵖ,
    /// where p is `power`.
    pub(crate) fn new(data: &Data, form: Mean, power: f64) -> Self {
        let y = &data.columns[0];
        let observed = || {
            (0..y.len())
                .map(|t| (y[t], data.periods(t) as f64))
                .filter(|&(_, periods)| periods > 0.0)
        };
        let periods = if data.kinds.is_empty() {
            y.len()
        } else {
            (0..y.len()).map(|t| data.periods(t)).sum()
        };
        let mean = fold(y, 0.0, |y| y, f64::add) / periods as f64;
        let first = observed().next().map_or(0.0, |(y, n)| y / n);
        let centre = if form == Mean::Zero { 0.0 } else { mean };
        let squares = || {
            observed().scan(first, |last, (y, n)| {
                let step = y / n - std::mem::replace(last, y / n);
                Some(if form.is_level() { 0.5 * step * step } else { (y - n * centre).powi(2) / n })
            })
        };
        let count = data.observed() as f64;
        let larger = |a: f64, b: f64| if b > a { b } else { a };
        let (total, largest) = if form.is_level() {
            squares().fold((0.0, 0.0), |(total, largest), x| (total + x, larger(largest, x)))
        } else if data.kinds.is_empty() {
            let square = |y: f64| (y - centre).powi(2);
            (fold(y, 0.0, square, f64::add), fold(y, 0.0, square, larger))
        } else {
            // Few rows span a gap, so only those pay for a division.
            let mut squares: Vec<f64> = y.iter().map(|y| (y - centre).powi(2)).collect();
            for t in (0..y.len()).filter(|&t| data.kinds[t] != 0) {
                let n = data.periods(t) as f64;
                squares[t] = if n > 0.0 { (y[t] - n * centre).powi(2) / n } else { 0.0 };
            }
            (fold(&squares, 0.0, |x| x, f64::add), fold(&squares, 0.0, |x| x, larger))
        };
        let variance = if total > 0.0 { total / count } else { 1.0 };
        let trimmed = |limit: f64| squares().map(|x| x.min(TRIM * limit)).sum::<f64>() / count;
        let trimmed_variance =
            if largest > WORTH_TRIMMING * variance { trimmed(trimmed(variance)) } else { variance };
        let in_power = |x: f64, power: f64| if power == 1.0 { x } else { x.powf(power) };
        let weighted = squares().skip(form.is_level().into()).zip(backcast_weights());
        let (sum, weight) = weighted.fold((0.0, 0.0), |(sum, weight), (x, w)| {
            (sum + w * in_power(x, power / 2.0), weight + w)
        });

        let used = data.columns[1..].iter().map(|column| &column[..(column.len() - 1).max(1)]);
        let moment = |order| {
            used.clone().map(move |x| x.iter().map(|x| x.powi(order)).sum::<f64>() / x.len() as f64)
        };
        Self {
            mean,
            first,
            variance,
            trimmed_variance,
            largest: largest / variance,
            backcast: in_power(sum / weight, 2.0 / power),
            periods,
            presample: moment(1).collect(),
            coefficients: Vec::new(),
            columns: data.columns.clone(),
            has_lag_columns: false,
            kinds: data.kinds.clone(),
            regressor_sizes: moment(2)
                .map(|square| if square > 0.0 { square.sqrt() } else { 1.0 })
                .collect(),
        }
    }
}
