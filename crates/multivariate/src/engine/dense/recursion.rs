//! The recursion that the dense kernels work on, and its step in plain numbers.

use autodiff::{Real, Row, Step};
use filters::multivariate::{Dcc, MultivariateFilter, rescaled};
use filters::rows::PARTIAL;
use linalg_kit::vech_index;

use super::density::{self, expectation, observed_and_missing};
use crate::spec::MultivariateSpec;

/// From this many series, a factorisation on each date is faster than one that is unrolled into a graph.
pub(crate) const FEWEST_SERIES: usize = 8;
/// The same for a search on data without missing observations, where the graph is vectorised over the dates.
pub(crate) const FEWEST_SERIES_IN_SEARCH: usize = 20;

/// Q′ = (1 − a − b)Q̄ + axx′ + bQ with scalar coefficients, where Q rescaled to a unit diagonal is the correlation matrix
/// of the residuals z.
///
/// The parameters are a, b, any g and any ν, in that order. The sample statistics are the vech of Q̄, and of any N̄.
#[derive(Clone, Copy)]
pub(crate) enum ScalarRecursion {
    /// The shock x is z.
    Symmetric,
    /// The shock x is z, and g(ηη′ − N̄) is added, with η = min(z, 0).
    Asymmetric,
    /// The shock x is diag(Q)^½ z, and Q̄ is rescaled to a unit diagonal: Aielli (2013).
    Corrected,
}

impl ScalarRecursion {
    pub(crate) fn filter<R: Real>(
        self,
        spec: &MultivariateSpec,
        values: &[R],
        targets: &[R],
    ) -> Dcc<R> {
        let target = spec.target(0, targets);
        let with_target =
            |target: &[R]| Dcc::new(values[0], values[1], target, spec.distribution(values));
        match self {
            Self::Symmetric => with_target(&target),
            Self::Asymmetric => {
                let of_negative_parts =
                    spec.target(1, targets.get(target.len()..).unwrap_or_default());
                with_target(&target).asymmetric(values[2], &of_negative_parts)
            }
            Self::Corrected => with_target(&rescaled(&target, spec.size)).corrected(),
        }
    }

    pub(crate) fn is_corrected(self) -> bool {
        matches!(self, Self::Corrected)
    }

    /// The coefficient g of the negative residuals, if there is one.
    pub(crate) fn asymmetry<R: Real>(self, values: &[R]) -> Option<R> {
        matches!(self, Self::Asymmetric).then(|| values[2])
    }
}

/// The filter's step. Only a date with missing observations needs a factorisation.
pub(crate) fn advance(filter: &Dcc, state: &[f64], row: Row<f64>, next: &mut [f64]) {
    let size = filter.distribution().series();
    if row.kind != PARTIAL || size < FEWEST_SERIES {
        return filter.advance(state, row, next);
    }
    let (z, missing) = row.values.split_at(size);
    let expected = expectation(
        filter.distribution(),
        state,
        &filter.rescaled_residuals(state, z),
        &observed_and_missing(row, size),
    );
    filter.advance_expecting(state, missing, &expected, next);
}

/// The filter's log density: that of diag(Q)^½ z with the covariance Q, plus the log Jacobian of that rescaling.
pub(crate) fn log_density(filter: &Dcc, state: &[f64], row: Row<f64>) -> f64 {
    let size = filter.distribution().series();
    if size < FEWEST_SERIES {
        return filter.log_density(state, row);
    }
    let (observed, _) = observed_and_missing(row, size);
    let ln_diagonal: f64 = observed.iter().map(|&i| state[vech_index(size, i, i)].ln()).sum();
    let rescaled_residuals = filter.rescaled_residuals(state, &row.values[..size]);
    density::log_density(filter.distribution(), state, &rescaled_residuals, &observed)
        + 0.5 * ln_diagonal
}
