//! A variant's filter, and its likelihood as a problem for the search.

use autodiff::Rows;
use estimation::{Problem, Space};
use filters::one::{Filter, News};

use super::convolution::Convolved;
use super::recursion::{Parts, Sum, start_up_terms, started, typical_news};
use super::resolved::{Compiled, Term, Variant, Volatility};
use super::sample::Sample;
use crate::process::Dynamics;
use model_core::Result;
use model_core::fitting::declaration::Reader;

/// Start-up values for a model without data: its long-run level, or 1 if it has none.
pub(super) fn long_run_statistics(variant: &Variant, values: &[f64]) -> Vec<f64> {
    let filter = variant.equation.filter(variant, values, &[], &[]);
    let equation = filter.equation();
    let level =
        Dynamics::new(&filter).long_run().map(|state| equation.link().scale(state[0]).squared());
    let variance = level.filter(|level| level.is_normal() && *level > 0.0).unwrap_or(1.0);
    let mean = |term| {
        if term == News::Square { variance } else { typical_news(term, variance, equation) }
    };
    let mut statistics: Vec<f64> =
        start_up_terms(variant, equation).into_iter().map(mean).collect();
    // A regression mean starts at its long-run level too. Its intercept and its slopes are the first values.
    if let Some(spans) = &variant.additions.spans {
        let fading = 1.0 - values[1..=spans.len()].iter().sum::<f64>();
        let level = if fading > 0.0 { values[0] / fading } else { 0.0 };
        statistics.extend(vec![level; variant.model.conditioning()]);
    }
    statistics
}

impl<V: Volatility> Compiled for V {
    fn filter(&self, variant: &Variant, values: &[f64], means: &[f64], outset: &[f64]) -> Filter {
        let parts = Parts::new(self, variant, values, (outset, false));
        started(variant, parts.distributed(self, variant), means)
    }

    fn complete_values(&self, variant: &Variant, values: &mut [f64]) {
        self.complete(variant, values);
    }

    fn problem<'a>(
        &'a self,
        variant: &'a Variant,
        sample: &'a Sample,
        rows: &'a Rows,
        space: &'a Space,
        term: Term,
    ) -> Result<Problem<'a>> {
        let parameters = space.parameters().len();
        let mut sum = Sum { volatility: self, variant, sample, parameters, states: 0, term };
        // Any values will do, since only the form of the filter is read.
        let values = vec![0.5; parameters];
        let parts = sum.parts(&values);
        let lags = self.lag_weights(variant, &mut Reader(parts.own)).len();
        // The news is known before the volatility, unless the mean waits for that or a gap hides it.
        let (is_linear, has_gaps) = (parts.mean.is_linear(), !sample.kinds.is_empty());
        sum.states = started(variant, parts, &[]).states();
        if lags > 0 && is_linear && !has_gaps {
            return Ok(Problem::from_objective(Convolved::new(sum, rows, space, lags), space)?);
        }
        if lags > model_core::limits::TRACED_LAGS {
            let limit = format!("only up to {} lags", model_core::limits::TRACED_LAGS);
            let means = "Choose a constant, ARMA or regression mean";
            variant.model.require(is_linear, &format!("takes this mean {limit}. {means}"))?;
            variant
                .model
                .require(false, &format!("models gaps {limit}. `gaps=bind` closes them up"))?;
        }
        sum.states += lags.saturating_sub(1);
        let statistics = sum.statistics();
        Ok(Problem::with_statistics(sum, statistics, rows, space)?)
    }
}
