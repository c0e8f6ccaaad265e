//! A univariate model as a margin, which is the first step of a correlation model.

use autodiff::Rows;
use dists::{Distribution, Residual};
use estimation::{Matrix, Space};
use model_core::fitting::estimator::{Derivatives, Estimator};
use model_core::margin::{Margin, MarginEstimator, MarginProcess};
use model_core::process::copula::{carried, tail};
use model_core::process::run;
use model_core::{Data, Error, Result, Specification};

use super::resolved::{ResolvedSpec, Term};
use super::sample::Sample;

/// The step of a central difference in a shape parameter. The error of the difference is then near 1e-9.
const SHIFT: f64 = 1e-5;

/// Spreads the rows of derivatives over all the dates, with zeros on the dates that have no residual.
fn on_all_dates(slopes: &Matrix, dates: &[usize], residuals: &[f64]) -> Matrix {
    let mut spread = slopes.spread_over(dates, residuals.len());
    for t in (0..residuals.len()).filter(|&t| residuals[t].is_nan()) {
        spread.row_mut(t).fill(0.0);
    }
    spread
}

impl ResolvedSpec {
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

    /// Replaces the residuals z and their derivatives by those of the normal scores x = Φ⁻¹(F(z)), and returns the sum
    /// of ln dx/dz.
    fn to_normal_scores(
        &self,
        space: &Space,
        values: &[f64],
        residuals: &mut [f64],
        slopes: &mut Matrix,
    ) -> Result<f64> {
        let point = space.coordinates(values)?;
        let standardised = |point: &[f64]| {
            let distribution = self.distribution(&space.natural(point));
            (distribution, distribution.variance().sqrt())
        };
        let distribution = self.distribution(values);
        let normal = Distribution::normal();
        let spread = distribution.variance().sqrt();
        // The derivative of F with respect to a shape has no closed form, so it is a central difference.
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
            neighbours.filter(|(_, [(up, _), (down, _)])| up.shapes().ne(down.shapes())).collect();
        let mut total = 0.0;
        for (t, residual) in
            residuals.iter_mut().enumerate().filter(|(_, residual)| !residual.is_nan())
        {
            let z =
                std::mem::replace(residual, carried(&distribution, &normal, *residual * spread));
            let ln_normal = normal.log_density(Residual::standard(*residual));
            let ln_rate =
                distribution.log_density(Residual::standard(z * spread)) + spread.ln() - ln_normal;
            for slope in slopes.row_mut(t) {
                *slope *= ln_rate.exp();
            }
            for (axis, distributions) in &neighbours {
                let [up, down] = distributions
                    .map(|(distribution, spread)| tail(&distribution, z * spread, *residual < 0.0));
                slopes[(t, *axis)] -=
                    residual.signum() * (up - down) / (2.0 * SHIFT) / ln_normal.exp();
            }
            total += ln_rate;
        }
        Ok(total)
    }
}

impl MarginEstimator for ResolvedSpec {
    fn specification(&self) -> &Specification {
        &self.model
    }

    fn counts(&self) -> (usize, usize) {
        let layout = self.layout();
        (layout.declared.start.len(), layout.start_up_count)
    }

    fn margin_process(
        &self,
        values: &[f64],
        start_up_values: &[f64],
    ) -> Result<Box<dyn MarginProcess>> {
        Ok(Box::new(self.at(values, start_up_values)?))
    }

    fn residuals(
        &self,
        data: &Data,
        series: usize,
        values: &[f64],
        for_copula: bool,
    ) -> Result<(Vec<f64>, Derivatives, Matrix)> {
        let mut fixed = self.clone();
        let declared = self.declare_without_data();
        let named = declared
            .space
            .parameters()
            .iter()
            .zip(values)
            .filter(|(parameter, _)| parameter.is_free());
        fixed.model.fixed =
            named.map(|(parameter, &value)| (parameter.name().to_owned(), value)).collect();
        let (own, dates) = self.own_data(data, series)?;
        let slopes =
            self.slopes(&self.sample(&own), &own.rows(), &declared.plain_space(), values)?;
        let mut derivatives = self.derivatives(&own, values)?;
        derivatives.scores = derivatives.scores.spread_over(&dates, data.len());
        let mut residuals = fixed.margin(data, series, None, false)?.residuals;
        let mut slopes = on_all_dates(&slopes, &dates, &residuals);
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
        let mut residuals = vec![f64::NAN; data.len()];
        let mut ln_jacobian = 0.0;
        let mut dated = dates.iter();
        run(&process, &own, |state, row, _| {
            if let Some(&t) = dated.next().filter(|&&t| data.periods_of(series, t) == 1) {
                let (mean, deviation) = process.mean_and_volatility(state);
                residuals[t] = (row.values[0] - mean) / deviation;
                ln_jacobian -= deviation.ln();
            }
        })?;
        stage.spread_over(&dates, data.len());
        let mut slopes = on_all_dates(&slopes, &dates, &residuals);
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
