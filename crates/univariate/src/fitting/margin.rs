//! A one-series model as the first step of a correlation model.

use autodiff::Rows;
use dists::{Law, Residual};

use estimation::{Matrix, Space};

use super::resolved::{Term, Variant};
use super::sample::Sample;
use model_core::fitting::estimator::{Derivatives, Estimator};
use model_core::margin::{Margin, MarginEstimator, MarginProcess};
use model_core::process::copula::{carried, tail};
use model_core::process::run;
use model_core::{Data, Error, Result, Specification};

/// The step of a central difference in a shape. Its error is then near 1e-9.
const SHIFT: f64 = 1e-5;

/// The rows on their dates, and zeros on those without a residual.
fn where_ordinary(slopes: &Matrix, dates: &[usize], residuals: &[f64]) -> Matrix {
    let mut spread = slopes.spread_over(dates, residuals.len());
    for t in (0..residuals.len()).filter(|&t| residuals[t].is_nan()) {
        spread.row_mut(t).fill(0.0);
    }
    spread
}

impl Variant {
    pub fn series(&self) -> &str {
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

    /// Replaces residuals and their slopes by those of their normal scores, and gives the sum of ln dx/dz.
    fn to_normal_scores(
        &self,
        space: &Space,
        values: &[f64],
        residuals: &mut [f64],
        slopes: &mut Matrix,
    ) -> Result<f64> {
        let point = space.coordinates(values)?;
        let standardised = |point: &[f64]| {
            let law = self.law(&space.natural(point));
            (law, law.variance().sqrt())
        };
        let (law, normal) = (self.law(values), Law::normal());
        let spread = law.variance().sqrt();
        // No law has the derivative of its distribution function in closed form.
        let shifted = |axis: usize, shift: f64| {
            standardised(
                &(0..point.len())
                    .map(|k| point[k] + f64::from(k == axis) * shift)
                    .collect::<Vec<_>>(),
            )
        };
        let neighbours =
            (0..point.len()).map(|axis| (axis, [SHIFT, -SHIFT].map(|shift| shifted(axis, shift))));
        let neighbours: Vec<_> =
            neighbours.filter(|(_, [up, down])| up.0.shapes().ne(down.0.shapes())).collect();
        let mut total = 0.0;
        for (t, residual) in
            residuals.iter_mut().enumerate().filter(|residual| !residual.1.is_nan())
        {
            let z = std::mem::replace(residual, carried(&law, &normal, *residual * spread));
            let ln_normal = normal.log_density(Residual::standard(*residual));
            let ln_rate = law.log_density(Residual::standard(z * spread)) + spread.ln() - ln_normal;
            slopes.row_mut(t).iter_mut().for_each(|slope| *slope *= ln_rate.exp());
            for (axis, laws) in &neighbours {
                let [up, down] = laws.map(|(law, spread)| tail(&law, z * spread, *residual < 0.0));
                slopes[(t, *axis)] -=
                    residual.signum() * (up - down) / (2.0 * SHIFT) / ln_normal.exp();
            }
            total += ln_rate;
        }
        Ok(total)
    }
}

impl MarginEstimator for Variant {
    fn specification(&self) -> &Specification {
        &self.model
    }

    fn counts(&self) -> (usize, usize) {
        let (blank, _, constants) = self.layout();
        (blank.start.len(), constants)
    }

    fn margin_process(&self, values: &[f64], constants: &[f64]) -> Result<Box<dyn MarginProcess>> {
        Ok(Box::new(self.at(values, constants)?))
    }

    fn residuals(
        &self,
        data: &Data,
        series: usize,
        values: &[f64],
        for_copula: bool,
    ) -> Result<(Vec<f64>, Derivatives, Matrix)> {
        let mut fixed = self.clone();
        let declared = self.blank().0;
        let named =
            declared.space.parameters().iter().zip(values).filter(|named| named.0.is_free());
        fixed.model.fixed =
            named.map(|(parameter, &value)| (parameter.name().to_owned(), value)).collect();
        let (own, dates) = self.own_data(data, series)?;
        let slopes =
            self.slopes(&self.sample(&own), &own.rows(), &declared.plain_space(), values)?;
        let mut derivatives = self.derivatives(&own, values)?;
        derivatives.scores = derivatives.scores.spread_over(&dates, data.len());
        let mut residuals = fixed.margin(data, series, None, false)?.residuals;
        let mut slopes = where_ordinary(&slopes, &dates, &residuals);
        if for_copula {
            self.to_normal_scores(&declared.plain_space(), values, &mut residuals, &mut slopes)?;
        }
        Ok((residuals, derivatives, slopes))
    }

    fn own_data(&self, data: &Data, series: usize) -> Result<(Data, Vec<usize>)> {
        let own = data.only(series).modelled_by(&self.model)?;
        let dates = own
            .source_rows()
            .iter()
            .map(|row| data.source_rows().partition_point(|other| other < row))
            .collect();
        Ok((own, dates))
    }

    fn margin(
        &self,
        data: &Data,
        series: usize,
        warm: Option<&[f64]>,
        for_copula: bool,
    ) -> Result<Margin> {
        let (own, dates) = self.own_data(data, series)?;
        let ((mut stage, slopes, space), estimated) = self.estimate_and(&own, warm, |found| {
            let stage = found.problem.stage(found.maximum, found.estimator)?;
            let slopes = self.slopes(
                found.sample,
                found.rows,
                &found.declared.space,
                &stage.estimates().values(),
            )?;
            Ok((stage, slopes, found.declared.space.clone()))
        })?;
        let process = self.at(&estimated.estimates.values(), &estimated.constants)?;
        if !process.has_variance {
            return Err(Error::Data(format!(
                "the margin \"{}\" has no variance, since its nu is at most 2",
                self.series()
            )));
        }
        let (mut residuals, mut ln_jacobian, mut dated) =
            (vec![f64::NAN; data.len()], 0.0, dates.iter());
        run(&process, &own, |state, row, _| {
            if let Some(&t) = dated.next().filter(|&&t| data.periods_of(series, t) == 1) {
                let (mean, deviation) = process.mean_and_volatility(state);
                residuals[t] = (row.values[0] - mean) / deviation;
                ln_jacobian -= deviation.ln();
            }
        })?;
        stage.spread_over(&dates, data.len());
        let mut slopes = where_ordinary(&slopes, &dates, &residuals);
        if for_copula {
            ln_jacobian += self.to_normal_scores(
                &space,
                &estimated.estimates.values(),
                &mut residuals,
                &mut slopes,
            )?;
        }
        Ok(Margin {
            stage,
            constants: estimated.constants,
            warnings: estimated.warnings,
            residuals,
            slopes,
            ln_jacobian,
        })
    }
}
