//! A one-series model with its defaults filled in, and what its volatility equation must provide.

use std::any::Any;

use autodiff::Rows;
use dists::{Family, Law, Scaling};
use estimation::{Parameter, Problem, Real, Space};
use filters::one::{Equation, Filter};

use super::conventions::Conventions;
use super::guess::Guess;
use super::mean;
use super::mean::Additions;
use super::sample::Sample;
use model_core::data::Names;
use model_core::fitting::declaration::{Declaration, Reader, Role};
use model_core::spec::{Key, OtherEquation};
use model_core::{Leverage, Mean, Result, ShortRun, Specification, Start, limits};

/// A fixed power outside these takes σᵖ, or σ from it, towards the end of the numbers.
const POWERS: std::ops::RangeInclusive<f64> = 0.05..=10.0;

/// A volatility equation. It combines with every mean, law and rule for gaps.
pub trait Volatility: Compiled + Any + Sync {
    /// Lists the parameters, with their roles, bounds and starting values. Returns the typical size
    /// of the quantity that the equation moves.
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64;

    /// Reads them back in the same order.
    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        law: &Law<R>,
    ) -> Equation<R>
    where
        Self: Sized;

    /// For x = c + Σ λᵢ n, lagged: the weights λ, from the equation's own parameters. Its `equation` is then
    /// x′ = c + n. They may depend only on persistences, the long memory and, linearly, reactions.
    fn lag_weights<R: Real>(&self, _variant: &Variant, _values: &mut Reader<R>) -> Vec<R>
    where
        Self: Sized,
    {
        Vec::new()
    }

    /// Fills in the parameters that the others imply.
    fn complete<R: Real>(&self, _variant: &Variant, _values: &mut [R])
    where
        Self: Sized,
    {
    }

    /// Refuses combinations of options that it cannot take.
    fn check(&self, _variant: &Variant) -> Result<()> {
        Ok(())
    }

    /// Whether σ is the law's standard deviation or its scale.
    fn scaling(&self) -> Scaling {
        Scaling::UnitVariance
    }

    /// Whether it starts from sample means. Otherwise its state starts at zero.
    fn needs_start_up(&self) -> bool {
        true
    }

    /// The power of |ε| that its backcast averages.
    fn backcast_power(&self, _variant: &Variant) -> f64 {
        2.0
    }

    /// Whether it makes sense without a lag of symmetric news.
    fn takes_no_news(&self) -> bool {
        false
    }

    /// The few (reaction, persistence) that its hills are reached from, if they are not GARCH's.
    fn own_starts(&self) -> Option<&'static [(f64, f64)]> {
        None
    }

    /// Whether its starting values are the user's, whatever the guess.
    fn has_given_start(&self) -> bool {
        false
    }

    /// Moves such values to where the equation is most like a guess.
    fn imitate(&self, _variant: &Variant, _guess: &Guess, _point: &mut Declaration) {}

    /// The most periods that one return may span.
    fn longest_gap(&self, _variant: &Variant) -> usize {
        limits::GAP
    }

    /// Whether its news has a kink where the error is zero.
    fn is_rough(&self, _variant: &Variant) -> bool {
        false
    }

    /// Whether its likelihood may have several maxima at one persistence.
    fn has_other_hills(&self, _variant: &Variant) -> bool {
        false
    }

    /// The equations that are special cases of this one, or nearly.
    fn nested(&self) -> &'static [&'static dyn Volatility] {
        &[]
    }

    /// Corrects a point that took a nested equation's values by name, so that it is that equation.
    fn embed(&self, _point: &mut Declaration, _nested: &Declaration) {}
}

/// What each row adds to a sum.
#[derive(Clone, Copy)]
pub enum Term {
    LogDensity,
    /// The standardised residual, so that the scores are the residuals' derivatives.
    Residual,
}

/// The uses of an equation's generic methods. Every equation has them, from `likelihood.rs`.
pub trait Compiled {
    /// The filter, from the parameters, the means of the start-up terms and the [outset](Sample::outset).
    fn filter(&self, variant: &Variant, values: &[f64], means: &[f64], outset: &[f64]) -> Filter;

    fn complete_values(&self, variant: &Variant, values: &mut [f64]);

    fn problem<'a>(
        &'a self,
        variant: &'a Variant,
        sample: &'a Sample,
        rows: &'a Rows,
        space: &'a Space,
        term: Term,
    ) -> Result<Problem<'a>>;
}

#[derive(Clone)]
pub struct Variant {
    pub model: Specification,
    pub names: Names,
    pub conventions: Conventions,
    pub equation: &'static dyn Volatility,
    pub family: Family,
    pub mean: Mean,
    pub additions: Additions,
    pub news_lags: usize,
    pub asymmetric_lags: usize,
    pub own_lags: usize,
    pub start: Start,
    pub leverage: Option<Leverage>,
    pub short_run: Option<ShortRun>,
    pub integrated: bool,
    pub long_memory: bool,
    pub restricted: bool,
    /// Whether derivatives leave out the mean's effect on the news.
    pub has_given_news: bool,
}

impl Variant {
    pub fn new(
        model: &Specification,
        names: &Names,
        equation: &'static dyn Volatility,
    ) -> Result<Self> {
        let options = &model.options;
        let (news_lags, own_lags) = options.order.unwrap_or((1, 1));
        limits::check("the number of components", options.components.unwrap_or(1), 1, 2)?;
        // A model that offers no choice of short run has Engle and Lee's.
        let usual =
            if model.description.takes(Key::ShortRun) { ShortRun::Score } else { ShortRun::Square };
        let conventions = Conventions::of(model);
        let (mean, additions) = mean::split(model, &conventions);
        let variant = Self {
            model: model.clone(),
            names: names.clone(),
            conventions,
            equation,
            family: model.distribution().family(),
            mean,
            additions,
            news_lags,
            asymmetric_lags: options.asymmetric_lags.unwrap_or(news_lags.max(1)),
            own_lags,
            start: model.start_rule(),
            leverage: options.leverage,
            short_run: (options.components == Some(2)).then(|| options.short_run.unwrap_or(usual)),
            integrated: options.integrated == Some(true),
            long_memory: options.long_memory == Some(true),
            restricted: options.unrestricted != Some(true),
            has_given_news: false,
        };
        variant.check()?;
        Ok(variant)
    }

    fn check(&self) -> Result<()> {
        let fewest = usize::from(!self.equation.takes_no_news());
        limits::check("the number of news lags", self.news_lags, fewest, limits::TERMS)?;
        limits::check("the number of asymmetric lags", self.asymmetric_lags, 0, limits::TERMS)?;
        if let Some(lag) = self.model.options.regressor_lag {
            limits::check("the regressors' lag", lag, 0, 1)?;
            self.model
                .require(self.names.width() > 1, "takes `regressor-lag=` only with a regressor")?;
        }
        let power = self.model.fixed_power();
        self.model.require(POWERS.contains(&power), "takes a `power=` from 0.05 to 10")?;
        let needs_own_lag = self.integrated || self.short_run.is_some();
        limits::check(
            "the number of own lags",
            self.own_lags,
            needs_own_lag.into(),
            limits::ORDER,
        )?;
        if let Mean::Arma(p, q) | Mean::StationaryLevel(p, q) = self.mean {
            limits::check("the mean's own lags", p, 0, limits::ORDER)?;
            limits::check(
                "the mean's lags of errors",
                q,
                self.mean.is_level().into(),
                limits::ORDER,
            )?;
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

    /// Whether two variants of one model have the same likelihood.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        let key = |v: &Self| {
            let equation = (v.equation as &dyn Any).type_id();
            (
                equation,
                v.family,
                v.mean,
                v.additions.premium.is_some(),
                v.news_lags,
                v.asymmetric_lags,
                v.own_lags,
                v.leverage,
                v.short_run,
                v.long_memory,
                v.restricted,
            )
        };
        key(self) == key(other)
    }

    /// The mean's parameters, the volatility's, then the law's. Nothing is fixed yet.
    pub fn declare(&self, sample: &Sample, guess: &Guess) -> Declaration {
        let mut out = Declaration::default();
        let is_rough = self.equation.is_rough(self)
            || self.family.is_peaked()
            || self.model.fixed_power() < 2.0
            || self.leverage.is_some()
            || self.short_run == Some(ShortRun::Abs);
        let form = (self.mean, &self.additions);
        mean::declare(form, &self.names.regressors, is_rough, sample, guess, &mut out);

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

    /// The point at which it is most like a guess.
    pub(super) fn guessed(&self, sample: &Sample, guess: &Guess) -> Declaration {
        let mut point = self.declare(sample, guess);
        self.equation.imitate(self, guess, &mut point);
        point
    }

    /// The law, whose shapes are the last of the values.
    pub fn law<R: Real>(&self, values: &[R]) -> Law<R> {
        let shapes = &values[values.len() - self.family.shapes().len()..];
        Law::unchecked(self.family, self.equation.scaling(), shapes)
    }

    /// The parameters at the usual guess, for a model without data.
    pub fn blank(&self) -> (Declaration, Sample) {
        let mut sample = Sample::unit(self.names.width() - 1);
        sample.outset.extend(vec![0.0; self.model.conditioning()]);
        (self.declare(&sample, &Guess::usual(&sample)), sample)
    }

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
            title += &format!("{}({},{})", description.title, self.news_lags, self.own_lags);
        } else {
            title += description.title;
        }
        let variants = [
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
        let variants: Vec<String> = variants.into_iter().flatten().collect();
        if !variants.is_empty() {
            title += &format!(" with {}", variants.join(" and "));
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
