//! A one-series model as the first step of a correlation model.

use autodiff::Rows;
use estimation::internal::Stage;
use estimation::{Matrix, Space};

use super::sample::Sample;
use super::variant::{Term, Variant};
use crate::warning::Warnings;
use crate::{Data, Error, Result};

pub(crate) struct Margin {
    pub(crate) stage: Stage,
    pub(crate) constants: Vec<f64>,
    pub(crate) warnings: Warnings,
    /// The errors over their standard deviations.
    pub(crate) residuals: Vec<f64>,
    /// The residuals' derivatives with respect to the coordinates.
    pub(crate) slopes: Matrix,
    /// The sum of the logarithms of the standard deviations.
    pub(crate) ln_deviations: f64,
}

impl Variant {
    pub(crate) fn series(&self) -> &str {
        &self.names.series[0]
    }

    /// The residuals' derivatives with respect to the coordinates of a space.
    fn slopes(
        &self,
        sample: &Sample,
        rows: &Rows,
        space: &Space,
        values: &[f64],
    ) -> Result<Matrix> {
        if space.dimension() == 0 {
            return Ok(Matrix::zeros(rows.len(), 0));
        }
        Ok(self.problem(sample, rows, space, Term::Residual)?.at(values)?.scores())
    }

    /// The residuals at given values, and their derivatives with respect to those values.
    pub(crate) fn residuals(&self, data: &Data, values: &[f64]) -> Result<(Vec<f64>, Matrix)> {
        let mut fixed = self.clone();
        let declared = self.blank().0;
        let named =
            declared.space.parameters().iter().zip(values).filter(|named| named.0.is_free());
        fixed.model.fixed =
            named.map(|(parameter, &value)| (parameter.name().to_owned(), value)).collect();
        let slopes =
            self.slopes(&self.sample(data), &data.rows(), &declared.plain_space(), values)?;
        Ok((fixed.margin(data, None)?.residuals, slopes))
    }

    pub(crate) fn margin(&self, data: &Data, warm: Option<&[f64]>) -> Result<Margin> {
        let ((stage, slopes), estimated) = self.estimate_and(data, warm, |found| {
            let stage = found.problem.stage(found.maximum, found.estimator)?;
            let slopes = self.slopes(
                found.sample,
                found.rows,
                &found.declared.space,
                &stage.estimates().values(),
            )?;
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
