//! The resolved specification of a univariate model, and the interface of a volatility equation.
//!
//! ```text
//! yₜ = μₜ + εₜ,   εₜ = σₜzₜ
//! ```
//!
//! The mean μ, the volatility equation for σ and the distribution of the innovations z are chosen separately.

use std::any::Any;

use autodiff::Rows;
use dists::{Distribution, Family, Scaling};
use estimation::{Parameter, Problem, Real, Space};
use filters::univariate::{Equation, Filter};
use model_core::data::Names;
use model_core::fitting::declaration::{Declaration, Reader, Role};
use model_core::spec::{Key, OtherEquation};
use model_core::{Leverage, Mean, Result, ShortRun, Specification, Start, limits};

use super::conventions::Conventions;
use super::guess::Guess;
use super::mean;
use super::mean::Additions;
use super::sample::Sample;

/// The range of a fixed power p. Outside it, σᵖ or the σ that is recovered from it can overflow or underflow.
const POWERS: std::ops::RangeInclusive<f64> = 0.05..=10.0;

/// A volatility equation. It combines with every mean, distribution and treatment of missing observations.
///
/// Only `declare` and `equation` are required. The other methods describe how the equation differs from GARCH.
pub trait Volatility: Compiled + Any + Sync {
    /// Lists the parameters, with their roles, bounds and starting values. Returns the typical size
    /// of the quantity that the equation moves.
    fn declare(
        &self,
        spec: &ResolvedSpec,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64;

    /// Builds the equation, reading the parameters in the order in which `declare` listed them.
    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        distribution: &Distribution<R>,
    ) -> Equation<R>
    where
        Self: Sized;

    /// The weights λ of an equation in ARCH(∞) form, xₜ = c + Σ λᵢ nₜ₋ᵢ, where n is the shock term. `equation` must
    /// then give xₜ = c + nₜ₋₁.
    ///
    /// The weights may depend only on parameters with the role `Persistence` or `LongMemory`, and linearly on those
    /// with the role `Reaction`.
    fn lag_weights<R: Real>(&self, _variant: &ResolvedSpec, _values: &mut Reader<R>) -> Vec<R>
    where
        Self: Sized,
    {
        Vec::new()
    }

    /// Fills in the parameters that the others imply.
    fn complete<R: Real>(&self, _variant: &ResolvedSpec, _values: &mut [R])
    where
        Self: Sized,
    {
    }

    /// Refuses the combinations of options that the equation cannot take.
    fn check(&self, _variant: &ResolvedSpec) -> Result<()> {
        Ok(())
    }

    /// Whether σ is the standard deviation of the errors or their scale.
    fn scaling(&self) -> Scaling {
        Scaling::UnitVariance
    }

    /// Whether the recursion starts from sample means. Otherwise its state starts at zero.
    fn needs_start_up(&self) -> bool {
        true
    }

    /// The power of |ε| that the backcast averages.
    fn backcast_power(&self, _variant: &ResolvedSpec) -> f64 {
        2.0
    }

    /// Whether the ARCH order may be zero.
    fn allows_zero_arch_order(&self) -> bool {
        false
    }

    /// The (ARCH coefficient, persistence) to start from, if those that suit GARCH do not suit this equation.
    fn own_starts(&self) -> Option<&'static [(f64, f64)]> {
        None
    }

    /// Whether `declare` ignores the guess and gives starting values that the user chose.
    fn has_given_start(&self) -> bool {
        false
    }

    /// Moves starting values that the user chose to where the equation is most like the guess.
    fn imitate(&self, _variant: &ResolvedSpec, _guess: &Guess, _point: &mut Declaration) {}

    /// The most periods that one return may span.
    fn longest_gap(&self, _variant: &ResolvedSpec) -> usize {
        limits::GAP
    }

    /// Whether the shock term has a kink where the error is zero.
    fn is_rough(&self, _variant: &ResolvedSpec) -> bool {
        false
    }

    /// Whether the likelihood may have several maxima at one persistence, so that a profile along the persistence could
    /// miss the highest.
    fn has_maxima_off_profile(&self, _variant: &ResolvedSpec) -> bool {
        false
    }

    /// The equations that are special cases of this one, or nearly.
    fn nested(&self) -> &'static [&'static dyn Volatility] {
        &[]
    }

    /// Turns `point`, which has copied a nested equation's estimates by name, into the point at which this equation
    /// equals the nested one.
    fn embed(&self, _point: &mut Declaration, _nested: &Declaration) {}
}

/// What each observation adds to the objective.
#[derive(Clone, Copy)]
pub enum Term {
    LogDensity,
    /// The standardised residual, so that the scores are the residuals' derivatives.
    Residual,
}

/// The uses of [`Volatility`]'s generic methods, which a trait object cannot call. `likelihood.rs` implements this
/// trait for every equation.
pub trait Compiled {
    /// The filter at these parameters. `means` are the sample means of the start-up terms, and `presample` has the
    /// presample regressors and observations.
    fn filter(
        &self,
        spec: &ResolvedSpec,
        values: &[f64],
        means: &[f64],
        presample: &[f64],
    ) -> Filter;

    fn complete_values(&self, spec: &ResolvedSpec, values: &mut [f64]);

    fn problem<'a>(
        &'a self,
        spec: &'a ResolvedSpec,
        sample: &'a Sample,
        rows: &'a Rows,
        space: &'a Space,
        term: Term,
    ) -> Result<Problem<'a>>;
}

/// A specification with its defaults filled in and its options checked.
#[derive(Clone)]
pub struct ResolvedSpec {
    /// The specification as the user gave it. In a nested model the fields below differ from it, and they decide.
    pub model: Specification,
    pub(crate) names: Names,
    pub conventions: Conventions,
    pub(crate) equation: &'static dyn Volatility,
    pub(crate) family: Family,
    pub(crate) mean: Mean,
    pub(crate) additions: Additions,
    /// The number of lags of the shock.
    pub(crate) arch_order: usize,
    /// The number of lags at which negative returns have a coefficient of their own.
    pub(crate) asymmetric_order: usize,
    /// The number of lags of the volatility.
    pub(crate) garch_order: usize,
    pub(crate) start: Start,
    pub(crate) leverage: Option<Leverage>,
    pub(crate) short_run: Option<ShortRun>,
    pub(crate) integrated: bool,
    pub(crate) long_memory: bool,
    /// Whether the search keeps to the stationary and invertible region.
    pub(crate) restricted: bool,
    /// Whether derivatives leave out the mean's effect on the shock terms.
    pub(crate) has_fixed_shocks: bool,
}

impl ResolvedSpec {
    pub fn new(
        model: &Specification,
        names: &Names,
        equation: &'static dyn Volatility,
    ) -> Result<Self> {
        let options = &model.options;
        let (arch_order, garch_order) = options.order.unwrap_or((1, 1));
        limits::check("the number of components", options.components.unwrap_or(1), 1, 2)?;
        // A model that offers no choice of short run has Engle and Lee's.
        let usual =
            if model.description.takes(Key::ShortRun) { ShortRun::Score } else { ShortRun::Square };
        let conventions = Conventions::of(model);
        let (mean, additions) = mean::split(model, &conventions);
        let spec = Self {
            model: model.clone(),
            names: names.clone(),
            conventions,
            equation,
            family: model.distribution().family(),
            mean,
            additions,
            arch_order,
            asymmetric_order: options.asymmetric_lags.unwrap_or(arch_order.max(1)),
            garch_order,
            start: model.start_rule(),
            leverage: options.leverage,
            short_run: (options.components == Some(2)).then(|| options.short_run.unwrap_or(usual)),
            integrated: options.integrated == Some(true),
            long_memory: options.long_memory == Some(true),
            restricted: options.unrestricted != Some(true),
            has_fixed_shocks: false,
        };
        spec.check()?;
        Ok(spec)
    }

    fn check(&self) -> Result<()> {
        let lowest_order = usize::from(!self.equation.allows_zero_arch_order());
        limits::check("the ARCH order", self.arch_order, lowest_order, limits::TERMS)?;
        limits::check("the number of asymmetric lags", self.asymmetric_order, 0, limits::TERMS)?;
        if let Some(lag) = self.model.options.regressor_lag {
            limits::check("the regressors' lag", lag, 0, 1)?;
            self.model
                .require(self.names.width() > 1, "takes `regressor-lag=` only with a regressor")?;
        }
        let power = self.model.fixed_power();
        self.model.require(POWERS.contains(&power), "takes a `power=` from 0.05 to 10")?;
        let needs_garch_term = self.integrated || self.short_run.is_some();
        limits::check("the GARCH order", self.garch_order, needs_garch_term.into(), limits::ORDER)?;
        if let Mean::Arma(p, q) | Mean::StationaryLevel(p, q) = self.mean {
            limits::check("the AR order", p, 0, limits::ORDER)?;
            limits::check("the MA order", q, self.mean.is_level().into(), limits::ORDER)?;
        }
        for &(first, last) in self.additions.spans.iter().flatten() {
            limits::check("a lag of the mean", last, 1, limits::DISTANT_LAG)?;
            limits::check("the first lag of a span", first, 1, last)?;
        }
        self.model.require(self.names.series.len() == 1, "models one series. Choose one column")?;
        let is_used = self.model.options.short_run.is_none() || self.short_run.is_some();
        self.model.require(is_used, "takes `short-run=` only with `components=2`")?;
        self.equation.check(self)
    }

    /// Whether two specifications that are nested in one model have the same likelihood.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        let key = |spec: &Self| {
            let equation = (spec.equation as &dyn Any).type_id();
            (
                equation,
                spec.family,
                spec.mean,
                spec.additions.premium.is_some(),
                spec.arch_order,
                spec.asymmetric_order,
                spec.garch_order,
                spec.leverage,
                spec.short_run,
                spec.long_memory,
                spec.restricted,
            )
        };
        key(self) == key(other)
    }

    /// Lists the parameters of the mean, the volatility and the distribution, in that order. None is fixed yet.
    pub(crate) fn declare(&self, sample: &Sample, guess: &Guess) -> Declaration {
        let mut out = Declaration::default();
        let is_rough = self.equation.is_rough(self)
            || self.family.is_peaked()
            || self.model.fixed_power() < 2.0
            || self.leverage.is_some()
            || self.short_run == Some(ShortRun::Abs);
        mean::declare(
            self.mean,
            &self.additions,
            &self.names.regressors,
            is_rough,
            sample,
            guess,
            &mut out,
        );

        let persistence = if self.integrated { 1.0 } else { guess.persistence };
        let unit = self.equation.declare(self, sample, &Guess { persistence, ..*guess }, &mut out);
        let sizes = &sample.regressor_sizes[self.names.regressors.len()..];
        let is_given = self.conventions.equation == Some(OtherEquation::Given);
        for (name, size) in self.names.variance_regressors.iter().zip(sizes) {
            out.add(
                Role::Regressor,
                Parameter::new(format!("variance[{name}]")).sized(unit / size),
                if is_given { unit / size } else { 0.0 },
            );
        }

        // A standardised short-run term needs the variance.
        let needs_variance = self.short_run.is_some_and(|form| form != ShortRun::Score);
        let scaling = if needs_variance { Scaling::UnitVariance } else { self.equation.scaling() };
        for (name, mut shape) in self.family.shapes().iter().zip(self.family.shape_ranges(scaling))
        {
            if let Some(bounds) = self.conventions.tail_bounds.filter(|_| shape.is_tail) {
                shape.bounds = bounds;
            }
            out.shape(name, shape, guess.nu);
        }
        out
    }

    /// The point at which the model is most like the guess.
    pub(super) fn guessed(&self, sample: &Sample, guess: &Guess) -> Declaration {
        let mut point = self.declare(sample, guess);
        self.equation.imitate(self, guess, &mut point);
        point
    }

    /// The distribution of the innovations, whose shape parameters are the last of the values.
    pub(crate) fn distribution<R: Real>(&self, values: &[R]) -> Distribution<R> {
        let shapes = &values[values.len() - self.family.shapes().len()..];
        Distribution::unchecked(self.family, self.equation.scaling(), shapes)
    }

    /// What stands in for the sample of a model without data: a mean of zero and a variance of 1.
    pub(crate) fn unit_sample(&self) -> Sample {
        let mut sample = Sample::unit(self.names.width() - 1);
        sample.presample.extend(vec![0.0; self.model.conditioning()]);
        sample
    }

    /// The parameters at the usual guess, for a model without data.
    pub fn declare_without_data(&self) -> Declaration {
        let sample = self.unit_sample();
        self.declare(&sample, &Guess::usual(&sample))
    }

    /// The objective on these rows, over this space of the parameters.
    pub fn problem<'a>(
        &'a self,
        sample: &'a Sample,
        rows: &'a Rows,
        space: &'a Space,
        term: Term,
    ) -> Result<Problem<'a>> {
        self.equation.problem(self, sample, rows, space, term)
    }

    pub fn title(&self) -> String {
        let Specification { description, options, .. } = &self.model;
        let mut title = if self.integrated { "Integrated " } else { "" }.to_owned();
        if let Some(other) = &self.conventions.equation {
            title += other.title();
        } else if let Some(definition) = &options.definition {
            title += &definition.source.name;
        } else if description.takes(Key::Order) {
            title += &format!("{}({},{})", description.title, self.arch_order, self.garch_order);
        } else {
            title += description.title;
        }
        let features = [
            self.leverage.map(|form| {
                if form == Leverage::Indicator { "indicator leverage" } else { "leverage" }.into()
            }),
            self.long_memory.then(|| "long memory".into()),
            self.short_run.map(|_| "two components".into()),
            options.asymmetric_lags.map(|count| format!("asymmetric order {count}")),
            options.power.map(|power| format!("power {power}")),
            options.horizons.map(|lengths| format!("horizons {lengths}")),
            options.truncation.map(|count| format!("{count} lags")),
        ];
        let features: Vec<String> = features.into_iter().flatten().collect();
        if !features.is_empty() {
            title += &format!(" with {}", features.join(" and "));
        }
        let mean = match (self.additions.premium, &self.additions.spans, options.mean) {
            (Some(0.0), ..) => "log variance in the".to_owned(),
            (Some(2.0), ..) => "variance in the".to_owned(),
            (Some(_), ..) => "volatility in the".to_owned(),
            (None, Some(_), None) => "regression".to_owned(),
            (None, _, chosen) => chosen.unwrap_or(self.mean).to_string(),
        };
        title += &format!(", {} errors, {mean} mean", self.model.distribution());
        if self.names.width() > 1 {
            title += &format!(", regressors at lag {}", options.regressor_lag.unwrap_or(1));
        }
        title
    }
}
