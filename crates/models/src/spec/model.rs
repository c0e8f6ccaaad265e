//! A model, and the options that were chosen for it.

use std::str::FromStr;

use estimation::Covariance;
use serde::{Deserialize, Serialize};

use super::choices::{Dist, Form, Gaps, Leverage, Mean, Scaling, ShortRun, Start};
use super::description::Description;
use super::options::Key;
use crate::cancel::{Cancel, Interrupt};
use crate::error::{Error, Result};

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

/// The type of an option's value.
trait Value: Sized {
    /// `None` switches the option off.
    fn read(key: Key, text: &str) -> Result<Option<Self>>;

    fn show(&self) -> String;
}

fn expected(key: Key, what: &str, text: &str) -> Error {
    Error::Usage(format!("{} takes {what}, not \"{text}\"", key.quoted()))
}

macro_rules! named_values {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn read(_: Key, text: &str) -> Result<Option<Self>> {
                text.parse().map(Some)
            }

            fn show(&self) -> String {
                self.to_string()
            }
        }
    )*};
}
named_values!(Dist, Form, Gaps, Mean, Scaling, ShortRun, Start);

pub(crate) fn read_flag(key: Key, text: &str) -> Result<bool> {
    text.to_ascii_lowercase().parse().map_err(|_| expected(key, "true or false", text))
}

impl Value for bool {
    fn read(key: Key, text: &str) -> Result<Option<Self>> {
        Ok(read_flag(key, text)?.then_some(true))
    }

    fn show(&self) -> String {
        self.to_string()
    }
}

impl Value for Leverage {
    fn read(key: Key, text: &str) -> Result<Option<Self>> {
        match read_flag(key, text) {
            Ok(is_on) => Ok(is_on.then_some(Self::Usual)),
            Err(_) => text.parse().map(Some),
        }
    }

    fn show(&self) -> String {
        self.to_string()
    }
}

impl Value for usize {
    fn read(key: Key, text: &str) -> Result<Option<Self>> {
        text.trim().parse().map(Some).map_err(|_| expected(key, "a whole number", text))
    }

    fn show(&self) -> String {
        self.to_string()
    }
}

impl Value for (usize, usize) {
    fn read(key: Key, text: &str) -> Result<Option<Self>> {
        let pair = text
            .split_once(',')
            .and_then(|(p, q)| p.trim().parse().ok().zip(q.trim().parse().ok()));
        pair.map(Some).ok_or_else(|| expected(key, "two whole numbers, such as 2,1", text))
    }

    fn show(&self) -> String {
        format!("{},{}", self.0, self.1)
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

impl Value for Vec<(String, String)> {
    fn read(key: Key, text: &str) -> Result<Option<Self>> {
        Err(expected(key, "pairs of a series and its group", text))
    }

    fn show(&self) -> String {
        self.iter().map(|(series, group)| format!("{series}={group}")).collect::<Vec<_>>().join(",")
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
        }

        impl Options {
            fn given(&self) -> impl Iterator<Item = Key> {
                [$(self.$field.as_ref().map(|_| Key::$key)),*].into_iter().flatten()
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
        /// Keeps the filter invertible.
        invertible() invertible = true;
        /// Makes a one-series model search from every start, in place of those that a screen picks.
        exhaustive() exhaustive = true;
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
        self.options.gaps.unwrap_or(Gaps::Quasi)
    }

    pub(crate) fn estimator(&self) -> Covariance {
        self.covariance.unwrap_or_default()
    }
}
