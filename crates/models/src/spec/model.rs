//! A model, and the options that were chosen for it.

use std::str::FromStr;

use estimation::Covariance;
use serde::{Deserialize, Serialize};

use super::choices::{Dist, Form, Gaps, Leverage, Period, Scaling, ShortRun, Start};
use super::conventions::Conventions;
use super::custom::Definition;
use super::description::Description;
use super::lags::Lags;
use super::mean::Mean;
use super::options::Key;
use super::value::{Value, expected};
use crate::cancel::{Cancel, Interrupt};
use crate::error::{Error, Result};
use crate::limits;

/// A model and its options. They are checked when it is used, and one that it would ignore is an error.
///
/// ```
/// use models::{Dist, Gjr, Mean, samples};
/// let fit = Gjr::new().dist(Dist::T).mean(Mean::Zero).set("nu", 7.0).fit(samples::ecb(&["USD"])?)?;
/// assert!(fit.estimates().converged());
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(into = "Written")]
#[must_use]
pub struct Model {
    pub(crate) description: &'static Description,
    pub(crate) options: Options,
    /// The estimator of the standard errors, if one was chosen.
    pub(crate) covariance: Option<Covariance>,
    pub(crate) fixed: Vec<(String, f64)>,
    /// One more point for the search to start from.
    pub(crate) start_values: Vec<(String, f64)>,
    /// Whether it is a margin that was named without a law, and so has the normal.
    pub(crate) assumes_normal: bool,
    pub(crate) interrupt: Interrupt,
}

/// A model as JSON.
#[derive(Serialize, Deserialize)]
pub(crate) struct Written {
    pub(crate) kind: String,
    pub(crate) options: Options,
    pub(crate) covariance: Covariance,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) covariance_is_default: bool,
    pub(crate) fixed: Vec<(String, f64)>,
}

impl From<Model> for Written {
    fn from(model: Model) -> Self {
        Self {
            kind: model.description.name.to_owned(),
            covariance: model.estimator(),
            covariance_is_default: model.covariance.is_none(),
            options: model.options,
            fixed: model.fixed,
        }
    }
}

impl Value for Box<Model> {
    /// Only the catalogue knows the models' names.
    fn read(key: Key, text: &str) -> Result<Option<Self>> {
        Err(expected(key, "a model", text))
    }

    fn show(&self) -> String {
        self.description.name.to_owned()
    }
}

macro_rules! options {
    ($($field:ident: $type:ty = $key:ident,)*) => {
        /// What the user chose. The rest takes the model's defaults.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub(crate) struct Options {
            $(#[serde(skip_serializing_if = "Option::is_none")] pub(crate) $field: Option<$type>,)*
            /// Fits saved in format 1 took returns of zero for observations of the log variance.
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            pub(crate) observes_zeros: bool,
            #[serde(skip_serializing_if = "Option::is_none")]
            pub(crate) arch: Option<Box<Conventions>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            pub(crate) definition: Option<Definition>,
        }

        impl Options {
            fn given(&self) -> impl Iterator<Item = Key> {
                [$(self.$field.as_ref().map(|_| Key::$key)),*].into_iter().flatten()
            }

            /// A flag that is on is `Some`, so one that a file gives as false must become `None`.
            pub(crate) fn without_false_flags(mut self) -> Self {
                $(self.$field = self.$field.filter(|value| !value.is_off());)*
                self
            }

            pub(crate) fn show(&self, key: Key) -> Option<String> {
                $(if key == Key::$key {
                    return self.$field.as_ref().map(Value::show);
                })*
                None
            }

            pub(crate) fn read(&mut self, key: Key, text: &str) -> Result<()> {
                $(if key == Key::$key {
                    self.$field = Value::read(key, text)?;
                    return Ok(());
                })*
                Err(Error::Usage(format!("{} comes with the data, not with the model", key.quoted())))
            }
        }
    };
}

options! {
    dist: Dist = Dist,
    mean: Mean = Mean,
    order: (usize, usize) = Order,
    start: Start = Start,
    leverage: Leverage = Leverage,
    integrated: bool = Integrated,
    long_memory: bool = LongMemory,
    components: usize = Components,
    short_run: ShortRun = ShortRun,
    gaps: Gaps = Gaps,
    unrestricted: bool = Unrestricted,
    form: Form = Form,
    terms: usize = Terms,
    target: bool = Target,
    factors: usize = Factors,
    margin: Box<Model> = Margin,
    lags: usize = Lags,
    regimes: usize = Regimes,
    groups: Vec<(String, String)> = Groups,
    composite: bool = Composite,
    dynamic_correlation: bool = DynamicCorrelation,
    scaling: Scaling = Scaling,
    invertible: bool = Invertible,
    exhaustive: bool = Exhaustive,
    asymmetric_lags: usize = AsymmetricLags,
    power: f64 = Power,
    horizons: Lags = Horizons,
    truncation: usize = Truncation,
    regressor_lag: usize = RegressorLag,
    period: Period = Period,
    copula: bool = Copula,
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
    pub(crate) fn of(description: &'static Description) -> Self {
        Self {
            description,
            options: Options::default(),
            covariance: None,
            fixed: Vec::new(),
            start_values: Vec::new(),
            assumes_normal: false,
            interrupt: Interrupt::default(),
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
        /// Which entries of the coefficient matrices are free. The default is all, but in a VEC the diagonal.
        /// In a GAS factor model it is scalar, and the diagonal gives each series its own φ and κ.
        form(form: Form) form = form;
        /// The number of terms K in a BEKK.
        terms(count: usize) terms = count;
        /// Takes a BEKK's intercept, or another model's correlation matrix, from the sample's moments.
        target() target = true;
        /// The number of factors: by default up to 3 in O-GARCH, and 1 in the score-driven factor models.
        factors(count: usize) factors = count;
        /// The model of each series in a correlation model. The default is GARCH.
        margin(model: Model) margin = Box::new(model);
        /// The past periods in a GARCH-MIDAS, by default 12. Or the lags of Tse and Tsui's sample correlation, by
        /// default the number of series.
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
        /// Keeps to estimates at which small errors in the filter's state fade.
        invertible() invertible = true;
        /// Makes a one-series model search from every start, in place of those that a screen picks.
        exhaustive() exhaustive = true;
        /// The lags at which falls count differently from rises. The default is all the lags of the news.
        asymmetric_lags(count: usize) asymmetric_lags = count;
        /// The fixed power of σ and of |ε|: by default 1 in TARCH, and 2 in FIGARCH.
        power(power: f64) power = power;
        /// The lengths of HARCH's means of squares. The default is 1, 5 and 22.
        horizons(lengths: Lags) horizons = lengths;
        /// The lags at which FIGARCH and FIAPARCH cut their sum off. The default is 1,000.
        truncation(lags: usize) truncation = lags;
        /// 0 takes the regressors from an observation's own row. The default is 1, the row before.
        regressor_lag(lag: usize) regressor_lag = lag;
        /// The period of a GARCH-MIDAS's slow variable. The default is the month.
        period(period: Period) period = period;
        /// Lets each margin of a CCC or a DCC keep its own law, and makes [`Self::dist`] that of their copula.
        copula() copula = true;
    }

    /// Makes it the model of the Python package arch.
    #[doc(hidden)]
    pub fn like_arch(mut self, conventions: Conventions) -> Self {
        self.options.arch = Some(Box::new(conventions));
        self
    }

    /// The estimator of the standard errors. The default is the sandwich, or at a kink of the
    /// likelihood the expected sandwich.
    pub fn covariance(self, covariance: Covariance) -> Self {
        Self { covariance: Some(covariance), ..self }
    }

    /// Fixes a parameter.
    pub fn set(mut self, name: impl Into<String>, value: f64) -> Self {
        self.fixed.push((name.into(), value));
        self
    }

    /// Gives a parameter a starting value. The search tries that point as well as its own.
    pub fn start_value(mut self, name: impl Into<String>, value: f64) -> Self {
        self.start_values.push((name.into(), value));
        self
    }

    /// Lets a switch stop this model's fits and backtests.
    pub fn cancellable(self, cancel: &Cancel) -> Self {
        Self { interrupt: Interrupt(Some(cancel.clone())), ..self }
    }

    /// The parameters that are [set](Self::set).
    pub fn fixed(&self) -> &[(String, f64)] {
        &self.fixed
    }

    /// The model of each series in a correlation model, if one was chosen.
    pub fn margin_model(&self) -> Option<&Model> {
        self.options.margin.as_deref()
    }

    /// Whether it models a moving level, so that prices should not become returns.
    pub fn is_level(&self) -> bool {
        self.description.is_level || self.options.mean.is_some_and(Mean::is_level)
    }

    /// Whether it predicts a mean, a volatility and a law. A user's score-driven model or recursion does not.
    #[doc(hidden)]
    pub fn has_law(&self) -> bool {
        self.description.has_law
    }

    /// Whether it models the correlations of series that each have a model of their own.
    pub(crate) fn has_margins(&self) -> bool {
        self.description.takes(Key::Margin)
    }

    /// Whether its standard errors need the expected Hessian.
    pub(crate) fn needs_information(&self) -> bool {
        matches!(self.estimator(), Covariance::ExpectedSandwich | Covariance::Information)
    }

    /// Refuses something that needs a law of the observations, if the model has none.
    pub(crate) fn require_law(&self, what: &str) -> Result<()> {
        let text = format!(
            "has only a log density, and no sampler, mean or volatility, which {what} needs. Its paths have its states"
        );
        self.require(self.has_law(), &text)
    }

    /// Whether one fit takes several columns together.
    #[doc(hidden)]
    pub fn takes_several(&self) -> bool {
        self.description.is_joint
            || self.options.definition.as_ref().is_some_and(|own| own.source.columns > 1)
    }

    /// An error of usage, which begins with the model's name.
    pub(crate) fn require(&self, holds: bool, text: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(Error::Usage(format!("{} {text}", self.description.name))) }
    }

    /// Checks that no option would be ignored, whether chosen here or implied by the data.
    pub(crate) fn check(&self, of_data: impl IntoIterator<Item = Key>) -> Result<()> {
        let Description { name, options, .. } = self.description;
        if let Some(key) =
            self.options.given().chain(of_data).find(|&key| !self.description.takes(key))
        {
            let known: Vec<String> = options.iter().map(|key| key.quoted()).collect();
            let (key, known) = (key.quoted(), known.join(", "));
            return Err(Error::Usage(format!(
                "{name} does not take {key}. Its options are {known}"
            )));
        }
        for (i, (name, _)) in self.fixed.iter().enumerate() {
            if self.fixed[..i].iter().any(|earlier| earlier.0 == *name) {
                return Err(Error::Usage(format!("{name} is set twice")));
            }
        }
        Ok(())
    }

    /// The model's default for an option, or else the table's.
    fn default_or<T: FromStr>(&self, key: Key, otherwise: T) -> T {
        let own = self.description.defaults.iter().find(|own| own.0 == key);
        own.and_then(|own| own.1.parse().ok()).unwrap_or(otherwise)
    }

    pub(crate) fn default_law(&self) -> Dist {
        self.default_or(Key::Dist, Dist::Normal)
    }

    pub(crate) fn law(&self) -> Dist {
        self.options.dist.unwrap_or_else(|| self.default_law())
    }

    pub(crate) fn start_rule(&self) -> Start {
        self.options.start.unwrap_or_else(|| self.default_or(Key::Start, Start::Presample))
    }

    pub(crate) fn matrix_form(&self) -> Form {
        self.options.form.unwrap_or_else(|| self.default_or(Key::Form, Form::Full))
    }

    pub(crate) fn gap_rule(&self) -> Gaps {
        // The expected path across a gap is traced, which a sum over very many lags cannot be.
        let is_long = |lengths: Lags| lengths.iter().any(|length| length > limits::TRACED_LAGS);
        match self.options.gaps {
            Some(rule) => rule,
            None if !self.has_margins() && self.options.horizons.is_some_and(is_long) => Gaps::Bind,
            None => self.default_or(Key::Gaps, Gaps::Quasi),
        }
    }

    pub(crate) fn fixed_power(&self) -> f64 {
        self.options.power.unwrap_or_else(|| self.default_or(Key::Power, 2.0))
    }

    /// Whether an observation's regressors are those of its own row.
    pub(crate) fn has_current_regressors(&self) -> bool {
        self.options.regressor_lag == Some(0)
    }

    /// In a regression mean, the first and the last lag that each term averages.
    pub(crate) fn spans(&self) -> Option<Vec<(usize, usize)>> {
        if let Some(Mean::Ar(lags)) = self.options.mean {
            Some(lags.iter().map(|lag| (lag, lag)).collect())
        } else if let Some(Mean::Har(lags)) = self.options.mean {
            Some(lags.iter().map(|lag| (1, lag)).collect())
        } else {
            self.options.arch.as_ref()?.spans.clone()
        }
    }

    /// The period of the slow variable and the number of its lags, if the model has one.
    pub(crate) fn slow_lags(&self) -> Option<(Period, usize)> {
        let lags = (self.options.period.unwrap_or(Period::Month), self.options.lags.unwrap_or(12));
        self.description.takes(Key::Slow).then_some(lags)
    }

    /// How many first rows the mean conditions on.
    pub(crate) fn conditioning(&self) -> usize {
        self.spans().into_iter().flatten().map(|span| span.1).max().unwrap_or(0)
    }

    pub(crate) fn estimator(&self) -> Covariance {
        self.covariance.unwrap_or_default()
    }
}
