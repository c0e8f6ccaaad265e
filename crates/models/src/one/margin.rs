//! A one-series model as the first step of a correlation model.

use estimation::Matrix;
use estimation::internal::Stage;

use super::likelihood::Term;
use super::{OneSeries, Spec, likelihood, search};
use crate::process::Process;
use crate::{Data, Error, Result};

pub(crate) struct Margin {
    pub(crate) stage: Stage,
    pub(crate) constants: Vec<f64>,
    pub(crate) warnings: Vec<String>,
    /// The errors over their standard deviations.
    pub(crate) residuals: Vec<f64>,
    /// The residuals' derivatives with respect to the coordinates.
    pub(crate) slopes: Matrix,
    /// The sum of the logarithms of the standard deviations.
    pub(crate) ln_deviations: f64,
}

impl OneSeries {
    /// The standardised residuals, and the sum of the logarithms of the standard deviations.
    pub(crate) fn standardise(&self, data: &Data) -> Result<(Vec<f64>, f64)> {
        let (mut residuals, mut total) = (Vec::with_capacity(data.len()), 0.0);
        <dyn Process>::run(self, data, |state, row, _| {
            let (mean, deviation) = self.mean_and_volatility(state);
            residuals.push((row.values[0] - mean) / deviation);
            total += deviation.ln();
        })?;
        Ok((residuals, total))
    }
}

impl Spec {
    pub(crate) fn series(&self) -> &str {
        &self.names.series[0]
    }

    pub(crate) fn margin(&self, data: &Data, warm: Option<&[f64]>) -> Result<Margin> {
        let ((stage, slopes), estimated) = search::estimate_and(self, data, warm, |found| {
            let stage = found.problem.stage(found.maximum, self.model.covariance)?;
            let mut residuals =
                likelihood::problem(self, found.sample, found.rows, found.space, Term::Residual)?;
            let slopes = residuals.at(&stage.estimates().values())?.scores();
            let slopes = if slopes.columns() == 0 { Matrix::zeros(data.len(), 0) } else { slopes };
            Ok((stage, slopes))
        })?;
        let process = self.at(&estimated.estimates.values(), &estimated.constants)?;
        if !process.has_variance {
            return Err(Error::Data(format!(
                "the margin \"{}\" has no variance, since its nu is at most 2",
                self.series()
            )));
        }
        let (residuals, ln_deviations) = process.standardise(data)?;
        Ok(Margin {
            stage,
            constants: estimated.constants,
            warnings: estimated.warnings,
            residuals,
            slopes,
            ln_deviations,
        })
    }
}
