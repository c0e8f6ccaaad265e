//! The estimator of a mean, a volatility equation and a distribution: from a series to estimates, and from estimates to
//! a process.

use std::sync::Arc;

use autodiff::Rows;
use dists::Distribution;
use estimation::{Covariance, Estimates, Maximum, Problem};
use model_core::data::{check_length, check_sample};
use model_core::fitting::declaration::{Declaration, ModelParameter, Role};
use model_core::fitting::estimator::{
    Derivatives, Estimated, Estimator, check_counts, check_start, watch_for_cancel,
};
use model_core::fitting::multistart;
use model_core::fitting::review::review_rivals;
use model_core::process::{Path, Process};
use model_core::{Data, Mean, Result, Start};

use super::guess::Guess;
use super::likelihood::long_run_statistics;
use super::recursion::start_up_terms;
use super::resolved::{ResolvedSpec, Term};
use super::sample::Sample;
use super::search::EquationSearch;
use super::shock_response::review_shock_response;
use super::warnings;
use crate::process::{EquationProcess, Properties};

/// The end of a search, for a caller who needs more than the estimates.
pub(super) struct Found<'f, 'a> {
    pub(super) problem: &'f mut Problem<'a>,
    pub(super) maximum: &'f Maximum,
    pub(super) estimator: Covariance,
    pub(super) sample: &'f Sample,
    pub(super) rows: &'f Rows,
    pub(super) declared: &'f Declaration,
}

/// The values that a process needs, on any data.
pub(super) struct Layout {
    pub(super) declared: Declaration,
    /// The number of sample means. They are the first start-up values, and the presample values follow.
    pub(super) means: usize,
    pub(super) start_up_count: usize,
}

impl ResolvedSpec {
    /// The parameters for this sample, with those that the user has set held fixed.
    pub fn declared(&self, sample: &Sample) -> Result<Declaration> {
        self.declare(sample, &Guess::usual(sample)).fixed(&self.model)
    }

    /// Estimates the model, and lets `more` use the likelihood at the maximum.
    pub(super) fn estimate_and<T>(
        &self,
        data: &Data,
        warm: Option<&[f64]>,
        more: impl FnOnce(Found) -> Result<T>,
    ) -> Result<(T, Estimated)> {
        let sample = self.sample(data);
        let declared = self.declared(&sample)?;
        let free = declared.space.dimension();
        let is_excused = self.conventions.fits_short_samples && check_length(data, free).is_err();
        let mut warnings = check_sample(data, if is_excused { 0 } else { free })?;
        data.check_gaps(self.equation.longest_gap(self))?;
        let rows = sample.rows();
        let smooth: ResolvedSpec;
        let mut problem = self.problem(&sample, &rows, &declared.space, Term::LogDensity)?;
        watch_for_cancel(&self.model, &mut problem);
        if self.equation.has_given_start() {
            let start = declared.users_start(&self.model)?.unwrap_or(declared.start.clone());
            if !problem.rough_value(&start)?.is_finite() {
                self.model.interrupt.check()?;
                let start_up_values = [&[sample.variance], &sample.presample[..]].concat();
                check_start(&self.at(&declared.held(&start), &start_up_values)?, data)?;
            }
        }
        if let Some(steps) = self.conventions.max_iterations {
            problem.limit_steps(steps);
        }

        let mut plan = EquationSearch {
            spec: self,
            declared: &declared,
            rows: &rows,
            sample: &sample,
            nested_fits: &mut Vec::new(),
        };
        let (maximum, search_warnings) =
            multistart::maximise(&self.model, &declared, &mut problem, warm, &mut plan)?;
        warnings.extend(search_warnings);

        let values = problem.values(&maximum);
        let is_kinked = warnings::is_kinked(self, &declared, &values, &maximum);
        let usual = if is_kinked { Covariance::ExpectedSandwich } else { Covariance::Sandwich };
        let estimator = self.model.covariance.unwrap_or(usual);
        let mut start_up_values = if self.start == Start::Backcast {
            vec![sample.backcast]
        } else {
            problem.statistics(&maximum)
        };
        start_up_values.extend(&sample.presample);
        let path = problem.states(&maximum).and_then(|states| {
            let [states] = &states[..] else { return None };
            Path::new(states, problem.lyapunov_exponent(&maximum)?)
        });
        // At a cusp the derivatives of the shock terms are huge, and would count as information about the mean.
        let has_cusp =
            is_kinked && warnings::has_cusp_in_shock(self, &declared, &values) == Some(true);
        if has_cusp && matches!(estimator, Covariance::ExpectedSandwich | Covariance::Information) {
            smooth = ResolvedSpec { has_fixed_shocks: true, ..self.clone() };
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
        let process = self.at(&estimates.values(), &start_up_values);
        if let Ok(process) = &process {
            review_shock_response(process, &declared, &mut warnings);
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
        Ok((more(found)?, Estimated { estimates, constants: start_up_values, warnings, path }))
    }

    /// The estimates with no ARCH terms and, where the model allows it, no persistence.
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
            .declare(
                sample,
                &Guess { arch_coefficient: 0.0, persistence: 0.0, ..Guess::usual(sample) },
            )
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

    pub(super) fn layout(&self) -> Layout {
        let declared = self.declare_without_data();
        let presample = self.unit_sample().presample;
        let filter = self.equation.filter(self, &declared.start, &[], &presample);
        let means = start_up_terms(self, filter.equation()).len();
        Layout { declared, means, start_up_count: means + presample.len() }
    }

    /// The model at these parameters and start-up values.
    pub fn at(&self, values: &[f64], start_up_values: &[f64]) -> Result<EquationProcess> {
        let Layout { declared, means, start_up_count } = self.layout();
        check_counts(
            (values.len(), start_up_values.len()),
            (declared.start.len(), start_up_count),
        )?;
        let filter = self.equation.filter(
            self,
            values,
            &start_up_values[..means],
            &start_up_values[means..],
        );
        Distribution::new(
            self.family,
            self.equation.scaling(),
            &filter.distribution().shapes().collect::<Vec<_>>(),
        )?;
        let properties = Properties {
            title: self.title(),
            is_integrated: self.integrated,
            memory: declared.positions(Role::LongMemory).next().map(|position| values[position]),
            fitted_lags: if let Mean::Arma(p, q) = self.mean {
                p + q
            } else {
                self.additions.spans.as_ref().map_or(0, Vec::len)
            },
            has_current_regressors: self.model.has_current_regressors(),
        };
        Ok(EquationProcess::new(filter, properties))
    }
}

impl Estimator for ResolvedSpec {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        let sample = data.map_or_else(|| self.unit_sample(), |data| self.sample(data));
        Ok(self.declared(&sample)?.listed())
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        Ok(self.estimate_and(data, warm, |_| Ok(()))?.1)
    }

    fn specify(&self) -> Result<Estimated> {
        let mut point = self.declare_without_data().fixed(&self.model)?.all_set()?;
        self.equation.complete_values(self, &mut point.start);
        Ok(Estimated::given(&point, long_run_statistics(self, &point.start)))
    }

    fn process(&self, values: &[f64], start_up_values: &[f64]) -> Result<Arc<dyn Process>> {
        Ok(Arc::new(self.at(values, start_up_values)?))
    }

    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives> {
        let sample = self.sample(data);
        let rows = sample.rows();
        let space = self.declare_without_data().plain_space();
        Derivatives::of(&mut self.problem(&sample, &rows, &space, Term::LogDensity)?, values)
    }
}
