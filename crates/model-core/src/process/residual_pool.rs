//! Uncorrelated residuals, which a simulation can draw in place of the model's distribution.
//!
//! Errors e with the covariance H become residuals u = M⁻¹e through a root M with MM′ = H. The Cholesky factor of H
//! would make every result depend on the order of the series. The symmetric root would not, but it needs an
//! eigendecomposition on each date of each simulated path. So M = DVLV′, where D has the volatilities, V has the
//! principal axes of the first date's correlation matrix, and L is the Cholesky factor of V′RV for the date's own
//! correlation matrix R. That is as independent of the order, and for two series it is D times the symmetric root of R.

use autodiff::dot;
use estimation::Matrix;
use estimation::monte_carlo::Stream;
use filters::Row;
use filters::rows::PARTIAL;
use linalg_kit::Cholesky;

use super::interface::{Prediction, Process};
use super::stepper::{Invalid, Stepper, run};
use crate::{Data, Error, Result};

/// A date on which some series are missing is used if the others account for this share of the portfolio's variance.
const LEAST_OBSERVED_SHARE: f64 = 2.0 / 3.0;

/// V and V′, with the axis of the largest variance first.
#[derive(Clone)]
pub struct PrincipalAxes {
    in_columns: Matrix,
    in_rows: Matrix,
}

/// The root M of one covariance matrix.
pub struct Root<'a> {
    axes: &'a PrincipalAxes,
    volatilities: Vec<f64>,
    factor: Cholesky,
}

fn volatilities_and_correlations(covariance: &Matrix) -> (Vec<f64>, Matrix) {
    let size = covariance.rows();
    let volatilities: Vec<f64> = (0..size).map(|i| covariance[(i, i)].sqrt()).collect();
    let correlations = Matrix::from_fn(size, size, |i, j| {
        covariance[(i, j)] / (volatilities[i] * volatilities[j])
    });
    (volatilities, correlations)
}

impl PrincipalAxes {
    fn of(process: &dyn Process) -> Self {
        let (volatilities, correlations) =
            volatilities_and_correlations(&process.predict(&process.start()).covariance);
        let eigen = (&correlations * -1.0).symmetric_eigen();
        let in_columns = eigen.map_or(Matrix::identity(volatilities.len()), |eigen| eigen.vectors);
        Self { in_rows: in_columns.transpose(), in_columns }
    }

    /// It is `None` unless the covariance is positive definite.
    pub fn root(&self, covariance: &Matrix) -> Option<Root<'_>> {
        let (volatilities, correlations) = volatilities_and_correlations(covariance);
        Some(Root {
            axes: self,
            volatilities,
            factor: self.in_rows.sandwich(&correlations).cholesky()?,
        })
    }
}

impl Root<'_> {
    /// Mu.
    pub(super) fn errors(&self, residuals: &[f64]) -> Vec<f64> {
        let mut errors = self
            .axes
            .in_columns
            .times(&self.factor.factor().times(&self.axes.in_rows.times(residuals)));
        for (error, volatility) in errors.iter_mut().zip(&self.volatilities) {
            *error *= volatility;
        }
        errors
    }

    /// M⁻¹e.
    fn residuals(&self, errors: &[f64]) -> Vec<f64> {
        let standardised: Vec<f64> =
            errors.iter().zip(&self.volatilities).map(|(e, volatility)| e / volatility).collect();
        self.axes.in_columns.times(&self.factor.whiten(&self.axes.in_rows.times(&standardised)))
    }

    /// M′w: what each residual adds to the error of a portfolio.
    pub fn loadings(&self, weights: &[f64]) -> Vec<f64> {
        let scaled: Vec<f64> =
            weights.iter().zip(&self.volatilities).map(|(w, volatility)| w * volatility).collect();
        self.axes
            .in_columns
            .times(&self.factor.factor().transpose().times(&self.axes.in_rows.times(&scaled)))
    }

    /// The expected residuals, given the errors of the observed series. An expectation varies less than what it
    /// predicts, so it is scaled up until the portfolio with these loadings has its whole variance.
    fn expected_residuals(
        &self,
        covariance: &Matrix,
        errors: &[f64],
        observed: &[usize],
        loadings: &[f64],
    ) -> Option<Vec<f64>> {
        let among_observed =
            |values: &[f64]| observed.iter().map(|&i| values[i]).collect::<Vec<f64>>();
        let block = Matrix::from_fn(observed.len(), observed.len(), |i, j| {
            covariance[(observed[i], observed[j])]
        });
        let block = block.cholesky()?;
        let explained = block.whiten(&among_observed(&self.errors(loadings)));
        let share = dot(&explained, &explained) / dot(loadings, loadings);
        let mut weights = vec![0.0; errors.len()];
        for (&i, weight) in observed.iter().zip(block.solve(&among_observed(errors))) {
            weights[i] = weight / share.sqrt();
        }
        (share >= LEAST_OBSERVED_SHARE).then(|| self.loadings(&weights))
    }
}

/// Residuals of unit variance, with a row for each date.
#[derive(Clone)]
pub struct ResidualPool {
    pub axes: PrincipalAxes,
    pub rows: Vec<Vec<f64>>,
}

/// The series that have a return over one period, in a row where some lack one.
fn observed_series(row: Row<f64>, size: usize) -> Vec<usize> {
    (0..size).filter(|&i| row.values[size + i] == 0.0).collect()
}

impl ResidualPool {
    /// From the dates on which every series has a return over one period.
    pub fn of_complete_dates(process: &dyn Process, data: &Data) -> Result<Self> {
        Self::new(process, data, PrincipalAxes::of(process), None)
    }

    /// Also from the other dates that say enough about a portfolio, whose next covariance is given.
    pub fn for_portfolio(
        process: &dyn Process,
        data: &Data,
        next: &Matrix,
        weights: &[f64],
    ) -> Result<Self> {
        let axes = PrincipalAxes::of(process);
        let loadings = axes.root(next).map(|root| root.loadings(weights));
        Self::new(process, data, axes, loadings.as_deref())
    }

    fn new(
        process: &dyn Process,
        data: &Data,
        axes: PrincipalAxes,
        loadings: Option<&[f64]>,
    ) -> Result<Self> {
        let residuals = |state: &[f64], row: Row<f64>| {
            let partial_loadings = loadings.filter(|_| row.kind == PARTIAL);
            if row.kind != 0 && partial_loadings.is_none() {
                return None;
            }
            let Prediction { mean, covariance } = process.predict(state);
            let errors: Vec<f64> = row.values.iter().zip(mean).map(|(y, mean)| y - mean).collect();
            let root = axes.root(&covariance)?;
            let Some(loadings) = partial_loadings else { return Some(root.residuals(&errors)) };
            let observed =
                Some(observed_series(row, errors.len())).filter(|series| !series.is_empty())?;
            root.expected_residuals(&covariance, &errors, &observed, loadings)
        };
        let mut rows = Vec::new();
        run(process, data, |state, row, _| rows.extend(residuals(state, row)))?;
        if rows.is_empty() {
            return Err(Error::Data("no date has a return over one period for enough of the series, so there are no residuals".into()));
        }
        Ok(Self { axes, rows })
    }

    /// Draws a row, and writes the observation that it gives and the state after that.
    fn draw(
        &self,
        process: &dyn Process,
        state: &[f64],
        stream: &mut Stream,
        values: &mut [f64],
        next: &mut [f64],
    ) {
        let row = &self.rows[rand::RngExt::random_range(stream, 0..self.rows.len())];
        if let [residual] = row[..] {
            return process.shock(state, residual, stream, values, next);
        }
        let Prediction { mean, covariance } = process.predict(state);
        let errors =
            self.axes.root(&covariance).map_or(vec![f64::NAN; row.len()], |root| root.errors(row));
        for i in 0..values.len() {
            values[i] = mean[i] + errors[i];
        }
        process.advance(state, Row { kind: 0, values }, next);
    }
}

impl Stepper {
    /// Draws the next observation into `values`: from the model's distribution, or from a pool of residuals.
    pub fn draw(
        &mut self,
        process: &dyn Process,
        residuals: Option<&ResidualPool>,
        stream: &mut Stream,
        values: &mut [f64],
    ) -> Result<(), Invalid> {
        self.step(process, |state, next| match residuals {
            Some(pool) => pool.draw(process, state, stream, values, next),
            None => process.draw(state, stream, values, next),
        })?;
        if values.iter().all(|x| x.is_finite()) { Ok(()) } else { Err(Invalid) }
    }
}
