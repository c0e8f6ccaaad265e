//! Filtering a whole multivariate sample in one call.

use super::filter::MultivariateFilter;
use crate::error::Error;
use crate::rows;

/// A filtered multivariate sample. Each moment is conditional on the earlier dates only.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Filtered {
    /// For each date, the conditional mean of each series.
    pub means: Vec<Vec<f64>>,
    /// For each date, the conditional covariance matrix as its `vech`: the lower triangle, column
    /// by column. A correlation model takes standardised residuals, so it gives correlation
    /// matrices.
    pub covariances: Vec<Vec<f64>>,
    /// The sum of the log densities of the dates.
    pub log_likelihood: f64,
    /// The state after the last date, from which to predict or to go on filtering.
    pub next_state: Vec<f64>,
}

/// Filters a sample in which each date has one value for each series. NaN stands for a missing
/// observation.
///
/// The result holds N(N + 1)/2 numbers for each date. To keep less, call
/// [`advance`](crate::Step::advance) in a loop of your own.
///
/// ```
/// use filters::multivariate::{self, Dcc, Elliptical, MultivariateFilter};
/// let dcc = Dcc::new(0.05, 0.9, &[1.0, 0.3, 1.0], Elliptical::new(2, None));
/// let filtered = multivariate::run(&dcc, &[[-2.0, -2.0], [0.5, f64::NAN], [0.1, 0.4]])?;
/// assert_eq!(filtered.covariances[0], [1.0, 0.3, 1.0]);
/// let next_correlation = dcc.covariance(&filtered.next_state)[1];
/// assert!(next_correlation > 0.3);
/// # Ok::<(), filters::Error>(())
/// ```
///
/// # Errors
///
/// If a date has the wrong number of values or an infinite one, if a value is missing and the
/// filter does not [accept that](MultivariateFilter::accepts_missing), or if the parameters give no
/// finite density.
pub fn run(
    filter: &(impl MultivariateFilter<f64> + ?Sized),
    dates: &[impl AsRef<[f64]>],
) -> Result<Filtered, Error> {
    let series = filter.distribution().series();
    let mut means = Vec::with_capacity(dates.len());
    let mut covariances = Vec::with_capacity(dates.len());
    let mut log_likelihood = 0.0;
    let mut state = vec![0.0; filter.states()];
    let mut next = state.clone();
    let mut flagged = Vec::new();
    filter.start(&mut state);
    for (index, values) in dates.iter().map(AsRef::as_ref).enumerate() {
        if values.len() != series {
            return Err(Error::WrongLength { row: index, found: values.len(), expected: series });
        }
        if values.iter().any(|value| value.is_infinite()) {
            return Err(Error::NotFinite { row: index });
        }
        let row = if !values.iter().any(|value| value.is_nan()) {
            rows::observed(values)
        } else if filter.accepts_missing() {
            flagged.clear();
            flagged.extend(values.iter().map(|&value| if value.is_nan() { 0.0 } else { value }));
            flagged.extend(values.iter().map(|value| f64::from(value.is_nan())));
            rows::partial(&flagged)
        } else {
            return Err(Error::PartlyMissing { row: index });
        };
        log_likelihood += filter.log_density(&state, row);
        if !log_likelihood.is_finite() {
            return Err(Error::InvalidVariance { row: index });
        }
        means.push(filter.mean(&state));
        covariances.push(filter.covariance(&state));
        filter.advance(&state, row, &mut next);
        std::mem::swap(&mut state, &mut next);
    }
    Ok(Filtered { means, covariances, log_likelihood, next_state: state })
}
