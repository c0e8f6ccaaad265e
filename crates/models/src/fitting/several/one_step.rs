//! Estimation of all parameters together.

use std::marker::PhantomData;
use std::sync::Arc;

use filters::several::Joint;

use super::interface::JointSearch;
use super::parts::{blank, process};
use super::search::{declared, maximise};
use crate::data::{Names, check_sample};
use crate::fitting::declaration::ModelParameter;
use crate::fitting::estimator::{Derivatives, Estimated, Estimator};
use crate::fitting::review::review_rivals;
use crate::process::{Panel, Process};
use crate::{Data, Mean, Model, Result};

/// A model whose parameters are all estimated together, after any sample means are subtracted.
pub(crate) struct OneStep<D> {
    blank: Panel,
    /// How many of the constants are sample means.
    means: usize,
    model: PhantomData<D>,
}

impl<D: JointSearch> OneStep<D> {
    pub(crate) fn boxed(model: &Model, names: &Names) -> Result<Box<dyn Estimator>> {
        let panel = Panel::new(model, names)?;
        let mean = model.options.mean;
        model.require(
            matches!(mean, None | Some(Mean::Constant | Mean::Zero)),
            "takes `mean=constant` or `mean=zero`",
        )?;
        D::check(&panel)?;
        let means = if mean == Some(Mean::Zero) || D::HAS_LEVEL { 0 } else { panel.size };
        Ok(Box::new(Self { blank: blank::<D>(&panel), means, model: PhantomData }))
    }

    /// The sample means, the data less those, and the panel with their constants.
    fn centre(&self, data: &Data) -> (Vec<f64>, Vec<Vec<f64>>, Panel) {
        let mean = |column: &[f64]| column.iter().sum::<f64>() / data.len() as f64;
        let means: Vec<f64> = data.columns().take(self.means).map(mean).collect();
        let centre = |(i, column): (usize, &[f64])| {
            column.iter().map(|x| x - means.get(i).unwrap_or(&0.0)).collect()
        };
        let columns: Vec<Vec<f64>> = data.columns().enumerate().map(centre).collect();
        let panel = self.blank.with_constants(D::constants(&self.blank, &columns));
        (means, columns, panel)
    }
}

impl<D: JointSearch> Estimator for OneStep<D> {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        let panel = data.map(|data| self.centre(data).2);
        Ok(declared::<D>(panel.as_ref().unwrap_or(&self.blank))?.listed())
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let mut warnings = check_sample(data, declared::<D>(&self.blank)?.space.dimension())?;
        let (means, columns, panel) = self.centre(data);
        if D::NEEDS_FULL_RANK {
            panel.check_rank(panel.vech(0))?;
        }
        let (declared, rows) = (declared::<D>(&panel)?, D::rows(&panel, &columns));
        let mut problem = D::problem(&panel, &rows, &declared.space)?;
        let (maximum, mut of_search) =
            maximise::<D>(&panel, &declared, &mut problem, &columns, warm)?;
        let estimates = problem.estimates(&maximum, panel.model.estimator())?;
        review_rivals(&problem, &maximum, &estimates, &mut of_search);
        let estimates = D::finish(&panel, &columns, estimates, &mut of_search)?;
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
        let (_, columns, panel) = self.centre(data);
        let (space, rows) = (D::declare(&panel).plain_space(), D::rows(&panel, &columns));
        Derivatives::of(&mut D::problem(&panel, &rows, &space)?, values)
    }

    fn means<'a>(&self, constants: &'a [f64]) -> &'a [f64] {
        &constants[..self.means]
    }

    fn without_spillover(&self) -> Option<Model> {
        D::without_spillover(&self.blank)
    }
}
