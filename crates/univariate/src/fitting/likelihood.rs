//! The filter of a resolved specification, and its likelihood as a problem for the search.

use autodiff::Rows;
use estimation::{Problem, Space};
use filters::univariate::{Filter, ShockTerm};
use model_core::Result;
use model_core::fitting::declaration::Reader;

use super::convolution::Convolved;
use super::recursion::{Parts, Sum, start_up_terms, started, typical_shock};
use super::resolved::{Compiled, ResolvedSpec, Term, Volatility};
use super::sample::Sample;
use crate::process::Dynamics;

/// The start-up values of a model without data. The variance starts at its long-run level, or at 1 if it has none.
pub(super) fn long_run_statistics(spec: &ResolvedSpec, values: &[f64]) -> Vec<f64> {
    let filter = spec.equation.filter(spec, values, &[], &[]);
    let equation = filter.equation();
    let level =
        Dynamics::new(&filter).long_run().map(|state| equation.link().scale(state[0]).squared());
    let variance = level.filter(|level| level.is_normal() && *level > 0.0).unwrap_or(1.0);
    let mean = |term| {
        if term == ShockTerm::Square { variance } else { typical_shock(term, variance, equation) }
    };
    let mut statistics: Vec<f64> = start_up_terms(spec, equation).into_iter().map(mean).collect();
    // A regression mean starts at its long-run level too. Its intercept and its slopes are the first values.
    if let Some(spans) = &spec.additions.spans {
        let fading = 1.0 - values[1..=spans.len()].iter().sum::<f64>();
        let level = if fading > 0.0 { values[0] / fading } else { 0.0 };
        statistics.extend(vec![level; spec.model.conditioning()]);
    }
    statistics
}

impl<V: Volatility> Compiled for V {
    fn filter(
        &self,
        spec: &ResolvedSpec,
        values: &[f64],
        means: &[f64],
        presample: &[f64],
    ) -> Filter {
        let parts = Parts::new(self, spec, values, presample, false);
        started(spec, parts.distributed(self, spec), means)
    }

    fn complete_values(&self, spec: &ResolvedSpec, values: &mut [f64]) {
        self.complete(spec, values);
    }

    fn problem<'a>(
        &'a self,
        spec: &'a ResolvedSpec,
        sample: &'a Sample,
        rows: &'a Rows,
        space: &'a Space,
        term: Term,
    ) -> Result<Problem<'a>> {
        let parameters = space.parameters().len();
        let mut sum = Sum { volatility: self, spec, sample, parameters, states: 0, term };
        // Any values will do, since only the form of the filter is read.
        let values = vec![0.5; parameters];
        let parts = sum.parts(&values);
        let lags = self.lag_weights(spec, &mut Reader(parts.own)).len();
        // The shock terms can be computed before the volatility, and then convolved with the lag weights, unless the
        // mean depends on the volatility or an observation is missing.
        let is_linear = parts.mean.is_linear();
        let has_gaps = !sample.kinds.is_empty();
        sum.states = started(spec, parts, &[]).states();
        if lags > 0 && is_linear && !has_gaps {
            return Ok(Problem::from_objective(Convolved::new(sum, rows, space, lags), space)?);
        }
        if lags > model_core::limits::TRACED_LAGS {
            let limit = format!("only up to {} lags", model_core::limits::TRACED_LAGS);
            let means = "Choose a constant, ARMA or regression mean";
            spec.model.require(is_linear, &format!("takes this mean {limit}. {means}"))?;
            spec.model
                .require(false, &format!("models gaps {limit}. `gaps=bind` closes them up"))?;
        }
        sum.states += lags.saturating_sub(1);
        let statistics = sum.statistics();
        Ok(Problem::with_statistics(sum, statistics, rows, space)?)
    }
}
