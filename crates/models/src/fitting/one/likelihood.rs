//! The model as a recursion that can be differentiated, start-up values included.

use autodiff::{Information, Real, Recursion, Row, Rows, Step};
use dists::Law;
use estimation::{Problem, Space};
use filters::one::{Equation, Filter, Mean, News, Presample, Proxy, SampleMean};

use super::mean;
use super::sample::Sample;
use super::variant::{Compiled, Term, Variant, Volatility};
use crate::fitting::declaration::Reader;
use crate::process::Dynamics;
use crate::{Result, Start};

/// The news terms whose means start the equation. The first, the square, gives the variance.
pub(super) fn start_up_terms<R: Real>(variant: &Variant, equation: &Equation<R>) -> Vec<News> {
    let needs_news = variant.start == Start::Presample
        || (variant.start == Start::First && variant.news_lags > 1);
    let others = equation
        .terms()
        .iter()
        .filter(|&&term| needs_news && term.is_observable() && term != News::Square);
    [News::Square]
        .into_iter()
        .chain(others.copied())
        .filter(|_| variant.equation.needs_start_up())
        .collect()
}

/// A news term's mean under a symmetric law, were every error of this squared size.
fn typical_news<R: Real>(term: News, variance: R, equation: &Equation<R>) -> R {
    match term {
        News::Square | News::Power => equation.link().state(variance),
        News::NegativeSquare | News::NegativePower => equation.link().state(variance) * 0.5,
        _ => R::zero(),
    }
}

/// The mean, the equation and the law. `presample` has a value for each regressor.
fn parts<R: Real>(
    volatility: &impl Volatility,
    variant: &Variant,
    values: &[R],
    presample: &[f64],
) -> (Mean<R>, Equation<R>, Law<R>) {
    let presample: Vec<R> = presample.iter().map(|&x| x.into()).collect();
    let (for_mean, for_variance) = presample.split_at(variant.names.regressors.len());
    let law = variant.law(values);
    let mut reader = Reader(values);
    let mean = mean::build(variant.mean, &mut reader, &law)
        .regressors(reader.many(for_mean.len()), for_mean);
    let equation = volatility.equation(variant, &mut reader, &law);
    (mean, equation.regressors(reader.many(for_variance.len()), for_variance), law)
}

/// Joins the parts, started from the means of the start-up terms.
fn started<R: Real>(
    variant: &Variant,
    (mean, mut equation, law): (Mean<R>, Equation<R>, Law<R>),
    means: &[R],
) -> Filter<R> {
    if let Some(&variance) = means.first() {
        let known = start_up_terms(variant, &equation);
        let news = |&term: &News| match known.iter().position(|&known| known == term) {
            Some(i) => means[i],
            None => typical_news(term, variance, &equation),
        };
        let presample =
            Presample::new(variance, &equation.terms().iter().map(news).collect::<Vec<_>>());
        equation = equation.start(if variant.start == Start::First {
            presample.at_first()
        } else {
            presample
        });
    }
    Filter::new(mean, equation, law)
}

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
    start_up_terms(variant, equation).into_iter().map(mean).collect()
}

/// The sum of a [`Term`], or the sample mean of some [`News`].
struct Sum<'a, V, T> {
    volatility: &'a V,
    variant: &'a Variant,
    sample: &'a Sample,
    parameters: usize,
    states: usize,
    term: T,
}

struct MainStep<R>(Filter<R>, Term);

impl<R: Real> Step<R> for MainStep<R> {
    fn start(&self, state: &mut [R]) {
        self.0.start(state);
    }

    #[inline(always)]
    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.0.advance(state, row, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        match self.1 {
            Term::LogDensity => self.0.log_density(state, row),
            Term::Residual => self.0.residual(state, row).z() / self.0.law().variance().sqrt(),
        }
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        self.0.information(state, row)
    }
}

impl<V: Volatility> Recursion for Sum<'_, V, Term> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn reparametrise<R: Real>(&self, parameters: &[R]) -> Vec<R> {
        let mut values = parameters.to_vec();
        self.volatility.complete(self.variant, &mut values);
        values
    }

    fn step<R: Real>(&self, values: &[R], means: &[R]) -> impl Step<R> {
        let backcast = [self.sample.backcast.into()];
        let means = if self.variant.start == Start::Backcast { &backcast } else { means };
        let parts = parts(self.volatility, self.variant, values, &self.sample.regressor_means);
        MainStep(started(self.variant, parts, means), self.term)
    }
}

fn proxy<R: Real>(variant: &Variant, sample: &Sample, mean: Mean<R>) -> Proxy<R> {
    if variant.mean.is_level() {
        Proxy::Difference(sample.first)
    } else if variant.mean == crate::Mean::Recursive {
        Proxy::Error(Mean::constant(sample.mean.into()))
    } else {
        Proxy::Error(mean)
    }
}

impl<V: Volatility> Recursion for Sum<'_, V, News> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        let (mean, equation, _) =
            parts(self.volatility, self.variant, values, &self.sample.regressor_means);
        SampleMean::new(
            proxy(self.variant, self.sample, mean),
            self.term,
            equation.link().power(),
            self.sample.periods,
        )
    }
}

impl<V: Volatility> Compiled for V {
    fn filter(
        &self,
        variant: &Variant,
        values: &[f64],
        means: &[f64],
        regressors: &[f64],
    ) -> Filter {
        started(variant, parts(self, variant, values, regressors), means)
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
        // Any values will do, since only the form of the filter is read.
        let filter = self.filter(variant, &vec![0.5; parameters], &[], &sample.regressor_means);
        let terms = if variant.start == Start::Backcast {
            Vec::new()
        } else {
            start_up_terms(variant, filter.equation())
        };
        let states = proxy(variant, sample, filter.mean().clone()).states();
        let mean_of = |term| Sum { volatility: self, variant, sample, parameters, states, term };
        let whole =
            Sum { volatility: self, variant, sample, parameters, states: filter.states(), term };
        Ok(Problem::with_statistics(whole, terms.into_iter().map(mean_of).collect(), rows, space)?)
    }
}
