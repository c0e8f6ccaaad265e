//! The model as a recursion that can be differentiated, start-up values included.

use autodiff::{Information, Real, Recursion, Row, Rows, Step};
use estimation::{Problem, Space};
use filters::one::{Equation, Filter, Mean, News, Presample, Proxy, SampleMean};

use super::dynamics::Dynamics;
use super::sample::Sample;
use super::{Spec, volatility};
use crate::{Kind, Result, Start};

/// The news terms whose means start the equation. The first, the square, gives the variance.
pub(super) fn start_up_terms<R: Real>(spec: &Spec, equation: &Equation<R>) -> Vec<News> {
    let needs_news =
        spec.start == Start::Presample || (spec.start == Start::First && spec.news_lags > 1);
    let others = equation
        .terms()
        .iter()
        .filter(|&&term| needs_news && term.is_observable() && term != News::Square);
    [News::Square]
        .into_iter()
        .chain(others.copied())
        .filter(|_| spec.kind != Kind::BetaTEgarch)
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

/// The filter, from the parameters, the means of the start-up terms and the regressors' first values.
pub(super) fn filter<R: Real>(
    spec: &Spec,
    values: &[R],
    means: &[R],
    regressors: &[f64],
) -> Filter<R> {
    let (mean, mut equation, law) = spec.parts(values, regressors);
    if let Some(&variance) = means.first() {
        let known = start_up_terms(spec, &equation);
        let news = |&term: &News| match known.iter().position(|&known| known == term) {
            Some(i) => means[i],
            None => typical_news(term, variance, &equation),
        };
        let presample =
            Presample::new(variance, &equation.terms().iter().map(news).collect::<Vec<_>>());
        equation = equation.start(if spec.start == Start::First {
            presample.at_first()
        } else {
            presample
        });
    }
    Filter::new(mean, equation, law)
}

/// Start-up values for a model without data: its long-run level, or 1 if it has none.
pub(super) fn long_run_statistics(spec: &Spec, values: &[f64]) -> Vec<f64> {
    let (mean, equation, law) = spec.parts(values, &[]);
    let filter = Filter::new(mean, equation.clone(), law);
    let level =
        Dynamics::new(&filter).long_run().map(|state| equation.link().scale(state[0]).squared());
    let variance = level.filter(|level| level.is_normal() && *level > 0.0).unwrap_or(1.0);
    let mean = |term| {
        if term == News::Square { variance } else { typical_news(term, variance, &equation) }
    };
    start_up_terms(spec, &equation).into_iter().map(mean).collect()
}

/// The sum of a [`Term`], or the sample mean of some [`News`].
#[derive(Clone, Copy)]
struct Sum<'a, T> {
    spec: &'a Spec,
    sample: &'a Sample,
    parameters: usize,
    states: usize,
    term: T,
}

/// What each row adds to the sum.
#[derive(Clone, Copy)]
pub(super) enum Term {
    LogDensity,
    /// The standardised residual, so that the scores are the residuals' derivatives.
    Residual,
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

impl Recursion for Sum<'_, Term> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn reparametrise<R: Real>(&self, parameters: &[R]) -> Vec<R> {
        let mut values = parameters.to_vec();
        volatility::complete(self.spec, &mut values);
        values
    }

    fn step<R: Real>(&self, values: &[R], means: &[R]) -> impl Step<R> {
        let backcast = [self.sample.backcast.into()];
        let means = if self.spec.start == Start::Backcast { &backcast } else { means };
        MainStep(filter(self.spec, values, means, &self.sample.regressor_means), self.term)
    }
}

fn proxy<R: Real>(spec: &Spec, sample: &Sample, mean: Mean<R>) -> Proxy<R> {
    match spec.mean {
        form if form.is_level() => Proxy::Difference(sample.first),
        crate::Mean::Recursive => Proxy::Error(Mean::constant(sample.mean.into())),
        _ => Proxy::Error(mean),
    }
}

impl Recursion for Sum<'_, News> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        let (mean, equation, _) = self.spec.parts(values, &self.sample.regressor_means);
        SampleMean::new(
            proxy(self.spec, self.sample, mean),
            self.term,
            equation.link().power(),
            self.sample.periods,
        )
    }
}

pub(super) fn problem<'a>(
    spec: &'a Spec,
    sample: &'a Sample,
    rows: &'a Rows,
    space: &'a Space,
    term: Term,
) -> Result<Problem<'a>> {
    let parameters = space.parameters().len();
    let (mean, equation, law) = spec.parts(&vec![0.5; parameters], &sample.regressor_means);
    let terms =
        if spec.start == Start::Backcast { Vec::new() } else { start_up_terms(spec, &equation) };
    let states = proxy(spec, sample, mean.clone()).states();
    let means =
        terms.into_iter().map(|term| Sum { spec, sample, parameters, states, term }).collect();
    let states = Filter::new(mean, equation, law).states();
    Ok(Problem::with_statistics(
        Sum { spec, sample, parameters, states, term },
        means,
        rows,
        space,
    )?)
}
