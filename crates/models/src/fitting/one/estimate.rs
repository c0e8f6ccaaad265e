//! From one series to estimates, and from estimates to a process.

use std::sync::Arc;

use autodiff::Rows;
use dists::Law;
use estimation::{Covariance, Estimates, Maximum, Problem};

use super::guess::Guess;
use super::likelihood::long_run_statistics;
use super::reaction::review_reaction;
use super::sample::Sample;
use super::search::Search;
use super::sums::start_up_terms;
use super::variant::{Term, Variant};
use super::{centred, warnings};
use crate::data::{check_length, check_sample};
use crate::fitting::declaration::{Declaration, ModelParameter, Role};
use crate::fitting::estimator::{
    Derivatives, Estimated, Estimator, check_counts, check_start, watch_for_cancel,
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
        let sample = self.sample(data);
        let declared = self.declared(&sample)?;
        // Like arch, the models that follow it fit a sample however short it is.
        let free = declared.space.dimension();
        let is_excused = self.arch().is_some() && check_length(data, free).is_err();
        let mut warnings = check_sample(data, if is_excused { 0 } else { free })?;
        data.check_gaps(self.equation.longest_gap(self))?;
        let rows = sample.rows();
        let smooth: Variant;
        let mut problem = self.problem(&sample, &rows, &declared.space, Term::LogDensity)?;
        watch_for_cancel(&self.model, &mut problem);
        if self.equation.has_given_start() {
            let start = declared.users_start(&self.model)?.unwrap_or(declared.start.clone());
            if !problem.rough_value(&start)?.is_finite() {
                self.model.interrupt.check()?;
                let constants = [&[sample.variance], &sample.outset[..]].concat();
                check_start(&self.at(&declared.held(&start), &constants)?, data)?;
            }
        }
        if let Some(steps) = self.arch().and_then(|arch| arch.most_steps) {
            problem.limit_steps(steps);
        }

        let warm = warm.and_then(|start| problem.maximise(start).ok());
        let warm = warm.filter(|found| found.converged() && !found.is_at_bound());
        let mut maximum = match warm.or_else(|| centred::maximise(self, data, &mut problem)) {
            Some(maximum) => maximum,
            None => Search::new(&rows, &sample).maximise(self, &declared, &mut problem)?,
        };
        if let Some(start) = declared.users_start(&self.model)? {
            maximum = maximum.or(problem.maximise(&start)?);
        }

        let values = problem.values(&maximum);
        let is_kinked = warnings::is_kinked(self, &declared, &values, &maximum);
        let usual = if is_kinked { Covariance::ExpectedSandwich } else { Covariance::Sandwich };
        let estimator = self.model.covariance.unwrap_or(usual);
        let mut constants = if self.start == Start::Backcast {
            vec![sample.backcast]
        } else {
            problem.statistics(&maximum)
        };
        constants.extend(&sample.outset);
        let path = problem.states(&maximum).and_then(|states| {
            let [states] = &states[..] else { return None };
            Path::new(states, problem.lyapunov_exponent(&maximum)?)
        });
        // The slopes at a cusp of the news would count as knowledge of the mean, which they are not.
        let has_cusp =
            is_kinked && warnings::has_cusp_in_news(self, &declared, &values) == Some(true);
        if has_cusp && matches!(estimator, Covariance::ExpectedSandwich | Covariance::Information) {
            smooth = Variant { has_given_news: true, ..self.clone() };
            problem.differentiate_as(smooth.problem(
                &sample,
                &rows,
                &declared.space,
                Term::LogDensity,
            )?);
        }
        let estimates = problem.estimates(&maximum, estimator)?;

        let constant_variance = || self.without_dynamics(&sample, &rows, &declared);
        warnings::explain(self, data, &declared, &estimates, constant_variance, &mut warnings);
        let process = self.at(&estimates.values(), &constants);
        if let Ok(process) = &process {
            review_reaction(process, &declared, &mut warnings);
        }
        if is_kinked {
            warnings::explain_kink(self.model.covariance, &mut warnings);
        }
        if declared.space.dimension() > 0 && warnings::has_enough_zeros(data) {
            warnings::check_degeneracy(&process?, data, &mut warnings);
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

    /// The estimates with no reaction to shocks and, where the model allows it, no persistence.
    fn without_dynamics(
        &self,
        sample: &Sample,
        rows: &Rows,
        declared: &Declaration,
    ) -> Option<Estimates> {
        let dynamics = [
            Role::Reaction,
            Role::Asymmetry,
            Role::Persistence,
            Role::ShortPersistence,
            Role::LongMemory,
        ];
        let start = self
            .declare(sample, &Guess { reaction: 0.0, persistence: 0.0, ..Guess::usual(sample) })
            .start;
        let mut space = declared.space.clone();
        for (name, role) in declared.names().zip(&declared.roles) {
            let mut restricted = space.clone();
            if dynamics.contains(role)
                && restricted.fix(name, 0.0).is_ok()
                && restricted.check().is_ok()
            {
                space = restricted;
            }
        }
        let mut problem = self.problem(sample, rows, &space, Term::LogDensity).ok()?;
        let maximum = problem.maximise(&start).ok()?;
        problem.estimates(&maximum, Covariance::Hessian).ok()
    }

    /// The parameters without data, the number of start-up terms, and that of all start-up values.
    fn layout(&self) -> (Declaration, usize, usize) {
        let (blank, sample) = self.blank();
        let filter = self.equation.filter(self, &blank.start, &[], &sample.outset);
        let terms = start_up_terms(self, filter.equation()).len();
        (blank, terms, terms + sample.outset.len())
    }

    /// The number of parameters, and of start-up values.
    pub(crate) fn counts(&self) -> (usize, usize) {
        let (blank, _, constants) = self.layout();
        (blank.start.len(), constants)
    }

    pub(crate) fn at(&self, values: &[f64], constants: &[f64]) -> Result<OneSeries> {
        let (blank, terms, expected) = self.layout();
        check_counts((values.len(), constants.len()), (blank.start.len(), expected))?;
        let filter = self.equation.filter(self, values, &constants[..terms], &constants[terms..]);
        Law::new(self.family, self.equation.scaling(), &filter.law().shapes().collect::<Vec<_>>())?;
        let traits = Traits {
            title: self.title(),
            is_integrated: self.integrated,
            memory: blank.positions(Role::LongMemory).next().map(|position| values[position]),
            fitted_lags: if let Mean::Arma(p, q) = self.mean {
                p + q
            } else {
                self.additions.spans.as_ref().map_or(0, Vec::len)
            },
            has_current_regressors: self.model.has_current_regressors(),
        };
        Ok(OneSeries::new(filter, traits))
    }
}

impl Estimator for Variant {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        let sample = data.map_or_else(|| self.blank().1, |data| self.sample(data));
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
        let sample = self.sample(data);
        let (rows, space) = (sample.rows(), self.blank().0.plain_space());
        Derivatives::of(&mut self.problem(&sample, &rows, &space, Term::LogDensity)?, values)
    }
}
