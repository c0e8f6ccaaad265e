//! The estimation of a user's score-driven model or recursion.

use std::sync::Arc;

use model_core::Specification;
use model_core::data::{Names, check_size};
use model_core::fitting::{
    Derivatives, Estimated, Estimator, ModelParameter, check_counts, review_rivals,
};
use model_core::process::{Path, Process};

use super::search::Search;
use super::states::CustomStates;
use crate::prelude::*;

pub(super) fn boxed(model: &Specification, names: &Names) -> Result<Box<dyn Estimator>> {
    Ok(Box::new(CustomStates::new(model, names)?))
}

/// The root of the mean square, or 1 for a path that is zero throughout.
fn typical_size(path: &[f64]) -> f64 {
    let size = (autodiff::dot(path, path) / path.len() as f64).sqrt();
    if size.is_normal() { size } else { 1.0 }
}

impl Estimator for CustomStates {
    fn parameters(&self, _: Option<&Data>) -> Result<Vec<ModelParameter>> {
        Ok(self.declare(&[]).fixed(&self.model)?.listed())
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let mut warnings =
            check_size(data, self.declare(&[]).fixed(&self.model)?.space.dimension())?;
        let (traced, rows) = self.traced(data);
        let search = Search { model: self, data, traced, rows: &rows };
        let declared = search.declared()?;
        let mut problem = search.problem(&declared)?;
        let (maximum, search_warnings) = search.maximise(&declared, &mut problem, warm)?;
        warnings.extend(search_warnings);
        let states = problem.states(&maximum).unwrap_or_default();
        let path = problem
            .lyapunov_exponent(&maximum)
            .and_then(|exponent| Path::new(&states[0], exponent));
        let estimates = problem.estimates(&maximum, self.model.estimator())?;
        review_rivals(&problem, &maximum, &estimates, &mut warnings);
        let start_up_values = states.iter().map(|path| typical_size(path)).collect();
        Ok(Estimated { estimates, constants: start_up_values, warnings, path })
    }

    fn specify(&self) -> Result<Estimated> {
        Ok(Estimated::given(
            &self.declare(&[]).fixed(&self.model)?.all_set()?,
            vec![1.0; self.states()],
        ))
    }

    fn process(&self, values: &[f64], units: &[f64]) -> Result<Arc<dyn Process>> {
        check_counts((values.len(), units.len()), (self.declare(&[]).start.len(), self.states()))?;
        Ok(Arc::new(self.at(values, units.to_vec())))
    }

    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives> {
        let (traced, rows) = self.traced(data);
        let space = self.declare(&[]).plain_space();
        Derivatives::of(&mut Problem::new(traced, &rows, &space)?, values)
    }
}
