//! A model's specification, before it meets data.

mod choices;
mod kind;

use estimation::{Covariance, Space};
use serde::{Deserialize, Serialize};

use crate::data::Names;
use crate::{Error, Fit, Input, Result};
pub use choices::{Dist, Form, Gaps, Leverage, Mean, Scaling, ShortRun, Start};
pub use kind::*;

/// A model and its options. They are checked when it is used, and one that it would ignore is an error.
///
/// ```
/// use models::{Dist, Gjr, Mean, samples};
/// let fit = Gjr::new().dist(Dist::T).mean(Mean::Zero).set("nu", 7.0).fit(samples::ecb(&["USD"])?)?;
/// assert!(fit.estimates().converged());
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[must_use]
pub struct Model {
    pub(crate) kind: Kind,
    pub(crate) options: Options,
    pub(crate) covariance: Covariance,
    pub(crate) fixed: Vec<(String, f64)>,
}

macro_rules! options {
    ($($field:ident: $type:ty,)*) => {
        /// What the user chose. The rest takes the model's defaults.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub(crate) struct Options {
            $(#[serde(skip_serializing_if = "Option::is_none")] pub(crate) $field: Option<$type>,)*
        }

        impl Options {
            fn given(&self) -> impl Iterator<Item = &'static str> {
                [$(self.$field.as_ref().map(|_| stringify!($field))),*].into_iter().flatten()
            }
        }
    };
}

options! {
    dist: Dist,
    mean: Mean,
    order: (usize, usize),
    start: Start,
    leverage: Leverage,
    integrated: bool,
    long_memory: bool,
    components: usize,
    short_run: ShortRun,
    gaps: Gaps,
    unrestricted: bool,
    form: Form,
    terms: usize,
    target: bool,
    factors: usize,
    margin: Box<Model>,
    lags: usize,
    regimes: usize,
    groups: Vec<(String, String)>,
    composite: bool,
    dynamic_correlation: bool,
    scaling: Scaling,
    invertible: bool,
}

macro_rules! setters {
    ($($(#[$doc:meta])* $method:ident($($argument:ident: $type:ty),*) $field:ident = $value:expr;)*) => {
        $(
            $(#[$doc])*
            pub fn $method(mut self, $($argument: $type),*) -> Self {
                self.options.$field = Some($value);
                self
            }
        )*
    };
}

impl Model {
    /// A model with its default options.
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            options: Options::default(),
            covariance: Covariance::default(),
            fixed: Vec::new(),
        }
    }

    setters! {
        /// The law of the errors. The default is the t in score-driven models, and otherwise the normal.
        dist(dist: Dist) dist = dist;
        /// The equation of the mean. The default is a constant.
        mean(mean: Mean) mean = mean;
        /// The lags of the news, and the equation's own lags. The default is 1 and 1.
        order(news: usize, own: usize) order = (news, own);
        /// The start-up rule.
        start(start: Start) start = start;
        /// Lets falls move the volatility more than rises.
        leverage() leverage = Leverage::Usual;
        /// Adds leverage in a given form.
        leverage_form(form: Leverage) leverage = form;
        /// Sets the persistence to 1 and drops the intercept.
        integrated() integrated = true;
        /// Adds fractional integration, with the parameter `d`.
        long_memory() long_memory = true;
        /// 2 adds a short-run component.
        components(count: usize) components = count;
        /// What drives the short-run component of Beta-t-EGARCH.
        short_run(form: ShortRun) short_run = form;
        /// How missing values are treated.
        gaps(rule: Gaps) gaps = rule;
        /// Keeps only the bounds that a positive variance needs.
        unrestricted() unrestricted = true;
        /// The form of a BEKK, which is full by default, or of a VEC, which is diagonal.
        form(form: Form) form = form;
        /// The number of terms K in a BEKK.
        terms(count: usize) terms = count;
        /// Sets a BEKK's intercept from the sample covariance.
        target() target = true;
        /// The number of factors: by default up to 3 in O-GARCH, and 1 in the score-driven factor model.
        factors(count: usize) factors = count;
        /// The model of each series in a correlation model. The default is GARCH.
        margin(model: Model) margin = Box::new(model);
        /// The lags of Tse and Tsui's sample correlation. The default is the number of series.
        lags(count: usize) lags = count;
        /// The number of regimes. The default is 2.
        regimes(count: usize) regimes = count;
        /// Pairs of a series and its group. Correlations are then equal within and between groups.
        groups(pairs: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>) groups =
            pairs.into_iter().map(|(series, group)| (series.into(), group.into())).collect();
        /// Fits a DCC by the likelihood of adjacent pairs, with a shrunk target.
        composite() composite = true;
        /// Lets the score move the correlation of a bivariate EGAS.
        dynamic_correlation() dynamic_correlation = true;
        /// How EGAS scales its score.
        scaling(scaling: Scaling) scaling = scaling;
        /// Keeps the contraction of EGAS negative.
        invertible() invertible = true;
    }

    /// The estimator of the standard errors. The default is the sandwich.
    pub fn covariance(self, covariance: Covariance) -> Self {
        Self { covariance, ..self }
    }

    /// Fixes a parameter.
    pub fn set(mut self, name: impl Into<String>, value: f64) -> Self {
        self.fixed.push((name.into(), value));
        self
    }

    /// Which model this is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Whether it models a moving level, so that prices should not become returns.
    pub fn is_level(&self) -> bool {
        self.kind == Kind::TLocation || self.options.mean.is_some_and(Mean::is_level)
    }

    /// Estimates the parameters that are not fixed, by maximum likelihood.
    ///
    /// A search that does not converge still returns its best point: see [`crate::Estimates::converged`].
    pub fn fit(&self, data: impl Input) -> Result<Fit> {
        Fit::estimate(self, &data.to_data()?, None)
    }

    /// The model at the values that are [set](Self::set), for this many series and without data, to
    /// simulate it or find its moments. The mean's parameters default to zero.
    ///
    /// ```
    /// let fit = models::Garch::new().set("omega", 0.1).set("alpha1", 0.1).set("beta1", 0.8).specify(1)?;
    /// assert!((fit.next_volatility()[0] - 1.0).abs() < 1e-12);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn specify(&self, series: usize) -> Result<Fit> {
        Fit::specify(self, series)
    }

    /// Checks that no option would be ignored.
    pub(crate) fn check(&self, names: &Names) -> Result<()> {
        let regressors =
            [("regressor", &names.regressors), ("variance_regressor", &names.variance_regressors)];
        let regressors =
            regressors.into_iter().filter(|used| !used.1.is_empty()).map(|used| used.0);
        for option in self.options.given().chain(regressors).map(|option| option.replace('_', "-"))
        {
            if !self.kind.options().any(|known| known == option) {
                let known: Vec<_> = self.kind.options().collect();
                let (kind, known) = (self.kind, known.join(", --"));
                return Err(Error::Usage(format!(
                    "{kind} does not take --{option}. Its options are --{known}"
                )));
            }
        }
        match self
            .fixed
            .iter()
            .enumerate()
            .find(|(i, set)| self.fixed[..*i].iter().any(|earlier| earlier.0 == set.0))
        {
            Some((_, (name, _))) => Err(Error::Usage(format!("{name} is set twice"))),
            None => Ok(()),
        }
    }

    pub(crate) fn gap_rule(&self) -> Gaps {
        self.options.gaps.unwrap_or(Gaps::Quasi)
    }

    /// Holds the parameters that are set.
    pub(crate) fn fix(&self, space: &mut Space) -> Result<()> {
        self.fixed.iter().try_for_each(|(name, value)| space.fix(name, *value))?;
        Ok(space.check()?)
    }
}
