//! From one series to estimates, and from estimates to a process.

use std::sync::Arc;

use autodiff::Rows;
use dists::Law;
use estimation::{Covariance, Maximum, Problem};

use super::guess::Guess;
use super::likelihood::{long_run_statistics, start_up_terms};
use super::sample::Sample;
use super::search::Search;
use super::variant::{Term, Variant};
use super::warnings;
use crate::data::check_sample;
use crate::fitting::declaration::{Declaration, ModelParameter, Role};
use crate::fitting::estimator::{
    Derivatives, Estimated, Estimator, check_counts, watch_for_cancel,
};
use crate::fitting::review::review_rivals;
use crate::process::{OneSeries, Path, Process, Traits};
use crate::{Data, Mean, Result, Start};

/// The end of a search, for a caller who needs more than the estimates.
pub(super) struct Found<'f, 'a> {
    pub(super) problem: &'f mut Problem<'a>,
    pub(super) maximum: &'f Maximum,
    pub(super) estimator: Covariance,
    pub(super) sample: &'f Sample,
    pub(super) rows: &'f Rows,
    pub(super) declared: &'f Declaration,
}

impl Variant {
    /// The parameters for these data, with those that are set held.
    pub(crate) fn declared(&self, sample: &Sample) -> Result<Declaration> {
        self.declare(sample, &Guess::usual(sample)).fixed(&self.model)
    }

    pub(super) fn estimate_and<T>(
        &self,
        data: &Data,
        warm: Option<&[f64]>,
        more: impl FnOnce(Found) -> Result<T>,
    ) -> Result<(T, Estimated)> {
        let sample = Sample::new(data, self.mean);
        let declared = self.declared(&sample)?;
        let mut warnings = check_sample(data, declared.space.dimension())?;
        let rows = data.rows();
        let mut problem = self.problem(&sample, &rows, &declared.space, Term::LogDensity)?;
        watch_for_cancel(&self.model, &mut problem);

        let warm = warm.and_then(|start| problem.maximise(start).ok());
        let mut maximum = match warm.filter(|found| found.converged() && !found.is_at_bound()) {
            Some(maximum) => maximum,
            None => Search::new(&rows, &sample).maximise(self, &declared, &mut problem)?,
        };
        if let Some(start) = declared.users_start(&self.model)? {
            maximum = maximum.or(problem.maximise(&start)?);
        }

        let is_kinked = warnings::is_kinked(self, &declared, &problem.values(&maximum), &maximum);
        let usual = if is_kinked { Covariance::ExpectedSandwich } else { Covariance::Sandwich };
        let estimator = self.model.covariance.unwrap_or(usual);
        let mut constants = if self.start == Start::Backcast {
            vec![sample.backcast]
        } else {
            problem.statistics(&maximum)
        };
        constants.extend(&sample.regressor_means);
        let path = problem.states(&maximum).and_then(|states| {
            let [states] = &states[..] else { return None };
            Path::new(states, problem.lyapunov_exponent(&maximum)?)
        });
        let estimates = problem.estimates(&maximum, estimator)?;

        warnings::explain(self, data, &declared, &estimates, &mut warnings);
        if is_kinked {
            warnings::explain_kink(self.model.covariance, &mut warnings);
        }
        if declared.space.dimension() > 0 && warnings::has_enough_zeros(data) {
            warnings::check_degeneracy(
                &self.at(&estimates.values(), &constants)?,
                data,
                &mut warnings,
            );
        }
        review_rivals(&problem, &maximum, &estimates, &mut warnings);
        let found = Found {
            problem: &mut problem,
            maximum: &maximum,
            estimator,
            sample: &sample,
            rows: &rows,
            declared: &declared,
        };
        Ok((more(found)?, Estimated { estimates, constants, warnings, path }))
    }

    /// The parameters without data, and the number of start-up terms.
    fn layout(&self) -> (Declaration, usize) {
        let (blank, sample) = self.blank();
        let filter = self.equation.filter(self, &blank.start, &[], &sample.regressor_means);
        (blank, start_up_terms(self, filter.equation()).len())
    }

    /// The number of parameters, and of start-up values.
    pub(crate) fn counts(&self) -> (usize, usize) {
        let (blank, terms) = self.layout();
        (blank.start.len(), terms + self.names.width() - 1)
    }

    pub(crate) fn at(&self, values: &[f64], constants: &[f64]) -> Result<OneSeries> {
        let (blank, terms) = self.layout();
        check_counts(
            (values.len(), constants.len()),
            (blank.start.len(), terms + self.names.width() - 1),
        )?;
        let filter = self.equation.filter(self, values, &constants[..terms], &constants[terms..]);
        Law::new(self.family, self.equation.scaling(), &filter.law().shapes().collect::<Vec<_>>())?;
        let traits = Traits {
            title: self.title(),
            is_integrated: self.integrated,
            memory: blank.positions(Role::LongMemory).next().map(|position| values[position]),
            fitted_lags: if let Mean::Arma(p, q) = self.mean { p + q } else { 0 },
        };
        Ok(OneSeries::new(filter, traits))
    }
}

impl Estimator for Variant {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        let sample = data.map_or_else(|| self.blank().1, |data| Sample::new(data, self.mean));
        Ok(self.declared(&sample)?.listed())
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        Ok(self.estimate_and(data, warm, |_| Ok(()))?.1)
    }

    fn specify(&self) -> Result<Estimated> {
        let mut point = self.blank().0.fixed(&self.model)?.all_set()?;
        self.equation.complete_values(self, &mut point.start);
        Ok(Estimated::given(&point, long_run_statistics(self, &point.start)))
    }

    fn process(&self, values: &[f64], constants: &[f64]) -> Result<Arc<dyn Process>> {
        Ok(Arc::new(self.at(values, constants)?))
    }

    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives> {
        let (sample, rows, space) =
            (Sample::new(data, self.mean), data.rows(), self.blank().0.plain_space());
        Derivatives::of(&mut self.problem(&sample, &rows, &space, Term::LogDensity)?, values)
    }
}
