//! What a correlation model needs of the univariate model of each series.

use dists::Distribution;
use estimation::Matrix;
use estimation::internal::Stage;

use crate::data::Names;
use crate::fitting::{Derivatives, Estimator};
use crate::process::Process;
use crate::warning::Warnings;
use crate::{Data, Result, Specification};

/// The fit of one series, as the first step of a correlation model.
pub struct Margin {
    pub stage: Stage,
    pub constants: Vec<f64>,
    pub warnings: Warnings,
    /// The errors over their standard deviations, on all the dates. They are NaN without an ordinary return.
    pub residuals: Vec<f64>,
    /// The residuals' derivatives with respect to the coordinates.
    pub slopes: Matrix,
    /// What the log-likelihood of the returns has beyond that of the residuals.
    pub ln_jacobian: f64,
}

/// Checks the specification of a margin, and gives what estimates it for one named series.
pub type MarginBuilder = fn(&Specification, &Names) -> Result<Box<dyn MarginEstimator>>;

/// A univariate model whose options have been checked. `series` is a position among the columns of `data`.
pub trait MarginEstimator: Estimator {
    fn specification(&self) -> &Specification;

    /// The number of parameters, and of start-up values.
    fn counts(&self) -> (usize, usize);

    /// One series as the margin would see it alone, and where each of its observations is among all the dates.
    fn own_data(&self, data: &Data, series: usize) -> Result<(Data, Vec<usize>)>;

    /// The fit of one series. For a copula, its residuals are normal scores.
    fn margin(
        &self,
        data: &Data,
        series: usize,
        warm: Option<&[f64]>,
        for_copula: bool,
    ) -> Result<Margin>;

    /// At given values: the residuals, the likelihood's derivatives, and the residuals' derivatives.
    fn residuals(
        &self,
        data: &Data,
        series: usize,
        values: &[f64],
        for_copula: bool,
    ) -> Result<(Vec<f64>, Derivatives, Matrix)>;

    fn margin_process(&self, values: &[f64], constants: &[f64]) -> Result<Box<dyn MarginProcess>>;
}

/// A margin at known parameters.
pub trait MarginProcess: Process {
    /// The next mean and standard deviation.
    fn mean_and_volatility(&self, state: &[f64]) -> (f64, f64);

    /// The distribution of the innovations.
    fn distribution(&self) -> &Distribution;

    /// The standard deviation of that distribution, which is not 1 if it has unit scale.
    fn spread(&self) -> f64;

    /// A natural unit for each entry of the state.
    fn units(&self) -> Vec<f64>;
}
