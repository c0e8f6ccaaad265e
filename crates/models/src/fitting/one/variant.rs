//! A one-series model with its defaults filled in, and what its volatility equation must provide.

use std::any::Any;

use autodiff::Rows;
use dists::{Family, Law, Scaling};
use estimation::{Parameter, Problem, Real, Space};
use filters::one::{Equation, Filter};

use super::guess::Guess;
use super::mean;
use super::sample::Sample;
use crate::data::Names;
use crate::fitting::declaration::{Declaration, Reader, Role};
use crate::spec::Key;
use crate::{Leverage, Mean, Model, Result, ShortRun, Start, limits};

/// A volatility equation. It combines with every mean, law and rule for gaps.
pub(crate) trait Volatility: Compiled + Any + Sync {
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

    /// Whether its news has a kink where the error is zero.
    fn is_rough(&self) -> bool {
        false
    }

    /// Whether its likelihood may have several maxima at one persistence.
    fn has_other_hills(&self) -> bool {
        false
    }

    /// The equation that is a special case of this one.
    fn nested(&self) -> Option<&'static dyn Volatility> {
        None
    }

    /// Corrects a point that took the nested equation's values by name, so that it is that equation.
    fn embed(&self, _point: &mut Declaration) {}
}

/// What each row adds to a sum.
#[derive(Clone, Copy)]
pub(crate) enum Term {
    LogDensity,
    /// The standardised residual, so that the scores are the residuals' derivatives.
    Residual,
}

/// The uses of an equation's generic methods. Every equation has them, from `likelihood.rs`.
pub(crate) trait Compiled {
    /// The filter, from the parameters, the means of the start-up terms and the regressors' first values.
    fn filter(
        &self,
        variant: &Variant,
        values: &[f64],
        means: &[f64],
        regressors: &[f64],
    ) -> Filter;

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
pub(crate) struct Variant {
    pub(crate) model: Model,
    pub(crate) names: Names,
    pub(crate) equation: &'static dyn Volatility,
    pub(crate) family: Family,
    pub(crate) mean: Mean,
    pub(crate) news_lags: usize,
    pub(crate) own_lags: usize,
    pub(crate) start: Start,
    pub(crate) leverage: Option<Leverage>,
    pub(crate) short_run: Option<ShortRun>,
    pub(crate) integrated: bool,
    pub(crate) long_memory: bool,
    pub(crate) restricted: bool,
}

impl Variant {
    pub(crate) fn new(
        model: &Model,
        names: &Names,
        equation: &'static dyn Volatility,
    ) -> Result<Self> {
        let options = &model.options;
        let (news_lags, own_lags) = options.order.unwrap_or((1, 1));
        limits::check("the number of components", options.components.unwrap_or(1), 1, 2)?;
        // A model that offers no choice of short run has Engle and Lee's.
        let usual =
            if model.description.takes(Key::ShortRun) { ShortRun::Score } else { ShortRun::Square };
        let variant = Self {
            model: model.clone(),
            names: names.clone(),
            equation,
            family: model.law().family(),
            mean: options.mean.unwrap_or(Mean::Constant),
            news_lags,
            own_lags,
            start: model.start_rule(),
            leverage: options.leverage,
            short_run: (options.components == Some(2)).then(|| options.short_run.unwrap_or(usual)),
            integrated: options.integrated == Some(true),
            long_memory: options.long_memory == Some(true),
            restricted: options.unrestricted != Some(true),
        };
        variant.check()?;
        Ok(variant)
    }

    fn check(&self) -> Result<()> {
        limits::check("the number of news lags", self.news_lags, 1, limits::ORDER)?;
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
                v.news_lags,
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
    pub(crate) fn declare(&self, sample: &Sample, guess: &Guess) -> Declaration {
        let mut out = Declaration::default();
        let is_rough = self.equation.is_rough()
            || self.family.is_peaked()
            || self.leverage.is_some()
            || self.short_run == Some(ShortRun::Abs);
        mean::declare(self.mean, &self.names.regressors, is_rough, sample, guess, &mut out);

        let persistence = if self.integrated { 1.0 } else { guess.persistence };
        let unit = self.equation.declare(self, sample, &Guess { persistence, ..*guess }, &mut out);
        let sizes = &sample.regressor_sizes[self.names.regressors.len()..];
        for (name, size) in self.names.variance_regressors.iter().zip(sizes) {
            out.add(
                Role::Regressor,
                Parameter::new(format!("variance[{name}]")).sized(unit / size),
                0.0,
            );
        }

        // A standardised short-run term needs the variance.
        let needs_variance = self.short_run.is_some_and(|form| form != ShortRun::Score);
        let scaling = if needs_variance { Scaling::UnitVariance } else { self.equation.scaling() };
        for (name, shape) in self.family.shapes().iter().zip(self.family.shape_ranges(scaling)) {
            out.shape(name, shape, guess.nu);
        }
        out
    }

    /// The law, whose shapes are the last of the values.
    pub(crate) fn law<R: Real>(&self, values: &[R]) -> Law<R> {
        let shapes = &values[values.len() - self.family.shapes().len()..];
        Law::unchecked(self.family, self.equation.scaling(), shapes)
    }

    /// The parameters at the usual guess, for a model without data.
    pub(crate) fn blank(&self) -> (Declaration, Sample) {
        let sample = Sample::unit(self.names.width() - 1);
        (self.declare(&sample, &Guess::usual(&sample)), sample)
    }

    pub(crate) fn problem<'a>(
        &'a self,
        sample: &'a Sample,
        rows: &'a Rows,
        space: &'a Space,
        term: Term,
    ) -> Result<Problem<'a>> {
        self.equation.problem(self, sample, rows, space, term)
    }

    pub(crate) fn title(&self) -> String {
        let mut title = if self.integrated { "Integrated " } else { "" }.to_owned()
            + self.model.description.title;
        if self.model.description.takes(Key::Order) {
            title += &format!("({},{})", self.news_lags, self.own_lags);
        }
        let variants = [
            self.leverage.map(|form| {
                if form == Leverage::Indicator { "indicator leverage" } else { "leverage" }
            }),
            self.long_memory.then_some("long memory"),
            self.short_run.map(|_| "two components"),
        ];
        let variants: Vec<&str> = variants.into_iter().flatten().collect();
        if !variants.is_empty() {
            title += &format!(" with {}", variants.join(" and "));
        }
        let mean = if self.mean == Mean::InMean {
            "volatility in the".to_owned()
        } else {
            self.mean.to_string()
        };
        format!("{title}, {} errors, {mean} mean", self.model.law())
    }
}
