//! Estimation of all parameters together.

use std::marker::PhantomData;
use std::sync::Arc;

use estimation::Matrix;
use estimation::internal::Stage;
use filters::several::Joint;

use super::fixed_point;
use super::fixed_point::settle;
use super::interface::JointSearch;
use super::parts::{blank, process};
use super::search::declared;
use model_core::data::{Names, check_sample};
use model_core::fitting::declaration::ModelParameter;
use model_core::fitting::estimator::{Derivatives, Estimated, Estimator};

use crate::process::{JointProcess, Panel};
use crate::spec::FactorFit;
use model_core::process::Process;
use model_core::{Data, Mean, Result, Specification};

/// A model whose parameters are all estimated together, after any sample means are subtracted.
pub struct OneStep<D> {
    blank: Panel,
    /// How many of the constants are sample means.
    means: usize,
    model: PhantomData<D>,
}

impl<D: JointSearch> OneStep<D> {
    pub fn boxed(model: &Specification, names: &Names) -> Result<Box<dyn Estimator>> {
        Self::checked(Panel::new(model, names)?)
    }

    /// The same for a model whose factors start from univariate fits.
    pub fn with_factor_fit(
        model: &Specification,
        names: &Names,
        fit: FactorFit,
    ) -> Result<Box<dyn Estimator>> {
        Self::checked(Panel { factor_fit: Some(fit), ..Panel::new(model, names)? })
    }

    fn checked(panel: Panel) -> Result<Box<dyn Estimator>> {
        let model = &panel.model;
        let mean = model.options.mean;
        model.require(
            matches!(mean, None | Some(Mean::Constant | Mean::Zero)),
            "takes `mean=constant` or `mean=zero`",
        )?;
        D::check(&panel)?;
        let means = if mean == Some(Mean::Zero) || D::HAS_LEVEL { 0 } else { panel.size };
        Ok(Box::new(Self { blank: blank::<D>(&panel), means, model: PhantomData }))
    }

    /// The sample means, the data less those, and the panel with their constants. A return over several periods is
    /// scaled down to one.
    fn centre(&self, data: &Data) -> (Vec<f64>, Vec<Vec<f64>>, Panel) {
        let periods = periods(data);
        let mean = |column: &[f64]| column.iter().sum::<f64>() / periods.iter().sum::<f64>();
        let means: Vec<f64> = data.columns().take(self.means).map(mean).collect();
        let centre = |(i, column): (usize, &[f64])| {
            column
                .iter()
                .zip(&periods)
                .map(|(x, k)| (x - k * means.get(i).unwrap_or(&0.0)) / k.sqrt())
                .collect()
        };
        let columns: Vec<Vec<f64>> = data.columns().enumerate().map(centre).collect();
        let panel = self.blank.with_constants(D::constants(&self.blank, &columns));
        (means, columns, panel)
    }

    /// Adds to the scores what each date does to the gradient through the sample means and the targets.
    fn allow_for_statistics(
        &self,
        panel: &Panel,
        data: &Data,
        columns: &[Vec<f64>],
        stage: &mut Stage,
    ) {
        let (periods, values) = (periods(data), stage.estimates().values());
        let slopes = Matrix::from_fn(data.len(), 1, |t, _| -periods[t].sqrt());
        let found = D::effects(panel, columns, &values, &vec![&slopes; self.means]);
        let total: f64 = periods.iter().sum();
        let shares = Matrix::from_fn(data.len(), self.means, |t, i| {
            columns[i][t] * periods[t].sqrt() / total
        });
        stage.add_to_scores(
            &(&shares
                * &Matrix::from_fn(self.means, values.len(), |i, k| found.through_data[i][(0, k)])),
        );
        if !D::targets(panel).is_empty() {
            let process = JointProcess::<D>::new(panel.clone(), &values, &[]);
            if let Some(terms) = D::target_influence(&process, columns, &found.of_statistics) {
                stage.add_to_scores(&terms);
            }
        }
    }
}

fn periods(data: &Data) -> Vec<f64> {
    (0..data.len()).map(|t| data.periods(t) as f64).collect()
}

impl<D: JointSearch> Estimator for OneStep<D> {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        let panel = data.map(|data| self.centre(data).2);
        Ok(declared::<D>(panel.as_ref().unwrap_or(&self.blank))?.listed())
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let mut warnings = check_sample(data, declared::<D>(&self.blank)?.space.dimension())?;
        let (means, columns, mut panel) = self.centre(data);
        if D::NEEDS_FULL_RANK {
            panel.check_rank(panel.vech(0))?;
        }
        let has_statistics = self.means + D::targets(&panel).len() > 0
            && declared::<D>(&panel)?.space.dimension() > 0;
        let (mut stage, mut of_search) =
            fixed_point::estimate::<D>(&mut panel, &columns, warm, has_statistics)?;
        let mut estimates = stage.estimates().clone();
        if has_statistics && stage.is_robust() {
            self.allow_for_statistics(&panel, data, &columns, &mut stage);
            estimates = stage.after(&[]);
        }
        let estimates = D::finish(&panel, &columns, estimates, &mut of_search)?;
        let ln_periods: f64 = periods(data).iter().map(|k| k.ln()).sum();
        let log_likelihood = estimates.log_likelihood() - 0.5 * panel.size as f64 * ln_periods;
        let estimates = estimates.with_log_likelihood(log_likelihood);
        warnings.extend(of_search);
        Ok(Estimated::new(estimates, [&means[..], &panel.constants].concat(), warnings))
    }

    fn specify(&self) -> Result<Estimated> {
        self.blank
            .require(self.blank.options().target.is_none(), "takes `target` only with data")?;
        let point = declared::<D>(&self.blank)?.all_set()?;
        let process = process::<D>(&self.blank, &[], &point.start, &self.blank.constants)?;
        let mut constants = self.blank.constants.clone();
        // A stationary model starts at its long-run covariance.
        if let Some(state) = process.long_run() {
            D::start_at(&process.filter.covariance(&state), &mut constants);
        }
        Ok(Estimated::given(&point, [vec![0.0; self.means], constants].concat()))
    }

    fn process(&self, values: &[f64], constants: &[f64]) -> Result<Arc<dyn Process>> {
        let (means, constants) = constants.split_at(self.means.min(constants.len()));
        Ok(Arc::new(process::<D>(&self.blank, means, values, constants)?))
    }

    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives> {
        let (_, columns, mut panel) = self.centre(data);
        settle::<D>(&mut panel, values, &columns);
        let (space, rows) = (D::declare(&panel).plain_space(), D::rows(&panel, &columns));
        Derivatives::of(&mut D::problem(&panel, &columns, &rows, &space)?, values)
    }

    fn means<'a>(&self, constants: &'a [f64]) -> &'a [f64] {
        &constants[..self.means]
    }

    fn targeted_parameters(&self) -> usize {
        D::targeted_parameters(&self.blank)
    }

    fn without_spillover(&self) -> Option<Specification> {
        D::without_spillover(&self.blank)
    }
}
