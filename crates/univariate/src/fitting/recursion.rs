//! The likelihood and the start-up values as recursions that can be differentiated.
//!
//! The start-up values are sample means of shock terms. They depend on the parameters of the mean, and the derivatives
//! of the likelihood allow for that.

use autodiff::{Information, Real, Recursion, Row, Step};
use dists::Distribution;
use filters::univariate::{Equation, Filter, Mean, Presample, Proxy, SampleMean, ShockTerm};
use model_core::Start;
use model_core::fitting::declaration::Reader;

use super::mean;
use super::mean::PresampleValues;
use super::resolved::{ResolvedSpec, Term, Volatility};
use super::sample::Sample;

/// The shock terms whose sample means start the equation. The first is ε², whose mean is the presample variance.
pub(super) fn start_up_terms<R: Real>(
    spec: &ResolvedSpec,
    equation: &Equation<R>,
) -> Vec<ShockTerm> {
    let needs_shocks = spec.start == Start::Presample
        || (spec.start == Start::First && spec.arch_order.max(spec.asymmetric_order) > 1);
    let others = equation
        .terms()
        .iter()
        .filter(|&&term| needs_shocks && term.is_observable() && term != ShockTerm::Square);
    [ShockTerm::Square]
        .into_iter()
        .chain(others.copied())
        .filter(|_| spec.equation.needs_start_up())
        .collect()
}

/// The mean of a shock term if every error were ±√variance with equal probability.
pub(super) fn typical_shock<R: Real>(term: ShockTerm, variance: R, equation: &Equation<R>) -> R {
    match term {
        ShockTerm::Square | ShockTerm::Power => equation.link().state(variance),
        ShockTerm::NegativeSquare | ShockTerm::NegativePower => {
            equation.link().state(variance) * 0.5
        }
        _ => R::zero(),
    }
}

/// The mean, the equation and the distribution at given parameters, before they have start-up values.
pub(super) struct Parts<'a, R> {
    pub(super) mean: Mean<R>,
    /// The equation without its [lag weights](Volatility::lag_weights), until `distributed` adds them.
    pub(super) equation: Equation<R>,
    pub(super) distribution: Distribution<R>,
    /// The parameters from the volatility equation's first one onwards.
    pub(super) own: &'a [R],
}

impl<'a, R: Real> Parts<'a, R> {
    pub(super) fn new(
        volatility: &impl Volatility,
        spec: &ResolvedSpec,
        values: &'a [R],
        presample: &[f64],
        has_lag_columns: bool,
    ) -> Self {
        let presample: Vec<R> = presample.iter().map(|&x| x.into()).collect();
        let (regressors, rest) = presample.split_at(spec.names.regressors.len());
        let (for_variance, before) = rest.split_at(spec.names.variance_regressors.len());
        let distribution = spec.distribution(values);
        let mut reader = Reader(values);
        let presample = PresampleValues { regressors, before, has_lag_columns };
        let mean = mean::build(spec.mean, &spec.additions, &mut reader, &distribution, presample);
        let own = reader.0;
        let equation = volatility.equation(spec, &mut reader, &distribution);
        let equation = equation.regressors(reader.many(for_variance.len()), for_variance);
        Self { mean, equation, distribution, own }
    }

    pub(super) fn distributed(self, volatility: &impl Volatility, spec: &ResolvedSpec) -> Self {
        let weights = volatility.lag_weights(spec, &mut Reader(self.own));
        Self { equation: self.equation.distributed(weights), ..self }
    }
}

/// Joins the parts into a filter that starts from `means`, the means of the start-up terms.
pub(super) fn started<R: Real>(
    spec: &ResolvedSpec,
    Parts { mean, mut equation, distribution, .. }: Parts<R>,
    means: &[R],
) -> Filter<R> {
    if let Some(&variance) = means.first() {
        let known = start_up_terms(spec, &equation);
        let mean_of = |&term: &ShockTerm| match known.iter().position(|&known| known == term) {
            Some(i) => means[i],
            None => typical_shock(term, variance, &equation),
        };
        let start =
            Presample::new(variance, &equation.terms().iter().map(mean_of).collect::<Vec<_>>());
        equation =
            equation.start(if spec.start == Start::First { start.at_first() } else { start });
    }
    let filter = Filter::new(mean, equation, distribution);
    if spec.has_fixed_shocks { filter.with_fixed_shocks() } else { filter }
}

/// A sum over the observations. `T` says of what: a [`Term`] gives the objective, and a [`ShockTerm`] gives its sample
/// mean.
pub(super) struct Sum<'a, V, T> {
    pub(super) volatility: &'a V,
    pub(super) spec: &'a ResolvedSpec,
    pub(super) sample: &'a Sample,
    pub(super) parameters: usize,
    pub(super) states: usize,
    pub(super) term: T,
}

impl<'a, V: Volatility, T> Sum<'a, V, T> {
    pub(super) fn parts<'v, R: Real>(&self, values: &'v [R]) -> Parts<'v, R> {
        Parts::new(
            self.volatility,
            self.spec,
            values,
            &self.sample.presample,
            self.sample.has_lag_columns,
        )
    }

    /// Joins the parts into a filter that starts from the backcast, or else from the totals of the
    /// [statistics](Self::statistics).
    pub(super) fn started<R: Real>(&self, parts: Parts<R>, means: &[R]) -> Filter<R> {
        let backcast = [self.sample.backcast.into()];
        started(
            self.spec,
            parts,
            if self.spec.start == Start::Backcast { &backcast } else { means },
        )
    }

    /// The sample means that start the equation.
    pub(super) fn statistics(&self) -> Vec<Sum<'a, V, ShockTerm>> {
        let Self { volatility, spec, sample, parameters, .. } = *self;
        if spec.start == Start::Backcast {
            return Vec::new();
        }
        // Any values will do, since only the form of the filter is read.
        let values = vec![0.5; parameters];
        let Parts { mean, equation, .. } = self.parts(&values);
        let states = proxy(spec, sample, mean).states();
        let mean_of = |term| Sum { volatility, spec, sample, parameters, states, term };
        start_up_terms(spec, &equation).into_iter().map(mean_of).collect()
    }
}

/// The step of a filter, which adds `term` to the objective at each observation.
pub(super) struct MainStep<R> {
    pub(super) filter: Filter<R>,
    pub(super) term: Term,
}

impl<R: Real> Step<R> for MainStep<R> {
    fn start(&self, state: &mut [R]) {
        self.filter.start(state);
    }

    #[inline(always)]
    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.filter.advance(state, row, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        match self.term {
            Term::LogDensity => self.filter.log_density(state, row),
            Term::Residual => {
                self.filter.residual(state, row).z() / self.filter.distribution().variance().sqrt()
            }
        }
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        self.filter.information(state, row)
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
        self.volatility.complete(self.spec, &mut values);
        values
    }

    fn step<R: Real>(&self, values: &[R], means: &[R]) -> impl Step<R> {
        let parts = self.parts(values).distributed(self.volatility, self.spec);
        MainStep { filter: self.started(parts, means), term: self.term }
    }
}

/// What stands in for the errors in the start-up values, since the true errors may depend on the volatility.
fn proxy<R: Real>(spec: &ResolvedSpec, sample: &Sample, mean: Mean<R>) -> Proxy<R> {
    if spec.mean.is_level() {
        Proxy::Difference(sample.first)
    } else if spec.mean == model_core::Mean::Recursive {
        Proxy::Error(Mean::constant(sample.mean.into()))
    } else {
        Proxy::Error(mean)
    }
}

impl<V: Volatility> Recursion for Sum<'_, V, ShockTerm> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        let Parts { mean, equation, .. } = self.parts(values);
        SampleMean::new(
            proxy(self.spec, self.sample, mean),
            self.term,
            equation.link().power(),
            self.sample.periods,
        )
    }
}
