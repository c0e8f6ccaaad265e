//! The model as a recursion that can be differentiated, start-up values included.

use autodiff::{Information, Real, Recursion, Row, Step};
use dists::Law;
use filters::one::{Equation, Filter, Mean, News, Presample, Proxy, SampleMean};

use super::mean::{self, Outset};
use super::sample::Sample;
use super::variant::{Term, Variant, Volatility};
use crate::Start;
use crate::fitting::declaration::Reader;

/// The news terms whose means start the equation. The first, the square, gives the variance.
pub(super) fn start_up_terms<R: Real>(variant: &Variant, equation: &Equation<R>) -> Vec<News> {
    let needs_news = variant.start == Start::Presample
        || (variant.start == Start::First && variant.news_lags.max(variant.asymmetric_lags) > 1);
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
pub(super) fn typical_news<R: Real>(term: News, variance: R, equation: &Equation<R>) -> R {
    match term {
        News::Square | News::Power => equation.link().state(variance),
        News::NegativeSquare | News::NegativePower => equation.link().state(variance) * 0.5,
        _ => R::zero(),
    }
}

/// A model at some values, before it is started.
pub(super) struct Parts<'a, R> {
    pub(super) mean: Mean<R>,
    /// Without its [lag weights](Volatility::lag_weights).
    pub(super) equation: Equation<R>,
    pub(super) law: Law<R>,
    /// The values from the equation's first.
    pub(super) own: &'a [R],
}

impl<'a, R: Real> Parts<'a, R> {
    pub(super) fn new(
        volatility: &impl Volatility,
        variant: &Variant,
        values: &'a [R],
        (outset, has_lag_columns): (&[f64], bool),
    ) -> Self {
        let outset: Vec<R> = outset.iter().map(|&x| x.into()).collect();
        let (regressors, rest) = outset.split_at(variant.names.regressors.len());
        let (for_variance, before) = rest.split_at(variant.names.variance_regressors.len());
        let law = variant.law(values);
        let mut reader = Reader(values);
        let outset = Outset { regressors, before, has_lag_columns };
        let mean = mean::build((variant.mean, &variant.additions), &mut reader, &law, outset);
        let own = reader.0;
        let equation = volatility.equation(variant, &mut reader, &law);
        let equation = equation.regressors(reader.many(for_variance.len()), for_variance);
        Self { mean, equation, law, own }
    }

    pub(super) fn distributed(self, volatility: &impl Volatility, variant: &Variant) -> Self {
        let weights = volatility.lag_weights(variant, &mut Reader(self.own));
        Self { equation: self.equation.distributed(weights), ..self }
    }
}

/// Joins the parts, started from the means of the start-up terms.
pub(super) fn started<R: Real>(
    variant: &Variant,
    Parts { mean, mut equation, law, .. }: Parts<R>,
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
    let filter = Filter::new(mean, equation, law);
    if variant.has_given_news { filter.with_given_news() } else { filter }
}

/// The sum of a [`Term`], or the sample mean of some [`News`].
pub(super) struct Sum<'a, V, T> {
    pub(super) volatility: &'a V,
    pub(super) variant: &'a Variant,
    pub(super) sample: &'a Sample,
    pub(super) parameters: usize,
    pub(super) states: usize,
    pub(super) term: T,
}

impl<'a, V: Volatility, T> Sum<'a, V, T> {
    pub(super) fn parts<'v, R: Real>(&self, values: &'v [R]) -> Parts<'v, R> {
        let outset = (&self.sample.outset[..], self.sample.has_lag_columns);
        Parts::new(self.volatility, self.variant, values, outset)
    }

    /// Joins the parts, started from the backcast or else from the totals of the [statistics](Self::statistics).
    pub(super) fn started<R: Real>(&self, parts: Parts<R>, means: &[R]) -> Filter<R> {
        let backcast = [self.sample.backcast.into()];
        started(
            self.variant,
            parts,
            if self.variant.start == Start::Backcast { &backcast } else { means },
        )
    }

    /// The sample means that start the equation.
    pub(super) fn statistics(&self) -> Vec<Sum<'a, V, News>> {
        let Self { volatility, variant, sample, parameters, .. } = *self;
        if variant.start == Start::Backcast {
            return Vec::new();
        }
        // Any values will do, since only the form of the filter is read.
        let values = vec![0.5; parameters];
        let Parts { mean, equation, .. } = self.parts(&values);
        let states = proxy(variant, sample, mean).states();
        let mean_of = |term| Sum { volatility, variant, sample, parameters, states, term };
        start_up_terms(variant, &equation).into_iter().map(mean_of).collect()
    }
}

pub(super) struct MainStep<R>(pub(super) Filter<R>, pub(super) Term);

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
        let parts = self.parts(values).distributed(self.volatility, self.variant);
        MainStep(self.started(parts, means), self.term)
    }
}

fn proxy<R: Real>(variant: &Variant, sample: &Sample, mean: Mean<R>) -> Proxy<R> {
    if variant.mean.is_level() {
        Proxy::Difference(sample.first)
    } else if variant.mean == crate::Mean::Recursive {
        Proxy::Error(Mean::constant(sample.mean.into()))
    } else {
        Proxy::Error(mean.with_log_premium_at(sample.variance))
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
        let Parts { mean, equation, .. } = self.parts(values);
        SampleMean::new(
            proxy(self.variant, self.sample, mean),
            self.term,
            equation.link().power(),
            self.sample.periods,
        )
    }
}
