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
use super::value::Value;
use crate::cancel::Interrupt;
use crate::error::{Error, Result};
use crate::limits;

/// Which model it is, and the options that were chosen for it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(into = "Written")]
#[must_use]
pub struct Specification {
    pub description: &'static Description,
    pub options: Options,
    /// The estimator of the standard errors, if one was chosen.
    pub covariance: Option<Covariance>,
    pub fixed: Vec<(String, f64)>,
    /// One more point for the search to start from.
    pub start_values: Vec<(String, f64)>,
    /// Whether it is a margin that was named without a distribution, and so has the normal.
    pub assumes_normal: bool,
    pub interrupt: Interrupt,
}

/// A model as JSON. Only the catalogue can turn its name back into a [`Description`].
#[derive(Serialize, Deserialize)]
pub struct Written {
    pub kind: String,
    pub options: Options<Written>,
    pub covariance: Covariance,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub covariance_is_default: bool,
    pub fixed: Vec<(String, f64)>,
}

impl From<Specification> for Written {
    fn from(mut model: Specification) -> Self {
        let margin = model.options.margin.take().map(|margin| Self::from(*margin));
        Self {
            kind: model.description.name.to_owned(),
            covariance: model.estimator(),
            covariance_is_default: model.covariance.is_none(),
            options: model.options.with_margin(margin),
            fixed: model.fixed,
        }
    }
}

macro_rules! options {
    ($($field:ident: $type:ty = $key:ident,)*) => {
        /// What the user chose. The rest takes the model's defaults. `Margin` is the form in which a margin is held.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields, bound(deserialize = "Margin: Deserialize<'de>"))]
        pub struct Options<Margin = Specification> {
            $(#[serde(skip_serializing_if = "Option::is_none")] pub $field: Option<$type>,)*
            #[serde(skip_serializing_if = "Option::is_none")]
            pub margin: Option<Box<Margin>>,
            /// Fits saved in format 1 took returns of zero for observations of the log variance.
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            pub observes_zeros: bool,
            #[serde(skip_serializing_if = "Option::is_none")]
            pub arch: Option<Box<Conventions>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            pub definition: Option<Definition>,
        }

        impl<Margin> Default for Options<Margin> {
            fn default() -> Self {
                Self { $($field: None,)* margin: None, observes_zeros: false, arch: None, definition: None }
            }
        }

        impl<Margin> Options<Margin> {
            /// The same options with another margin, which may be held in another form.
            pub fn with_margin<Other>(self, margin: Option<Other>) -> Options<Other> {
                Options {
                    $($field: self.$field,)*
                    margin: margin.map(Box::new),
                    observes_zeros: self.observes_zeros,
                    arch: self.arch,
                    definition: self.definition,
                }
            }
        }

        impl Options {
            fn given(&self) -> impl Iterator<Item = Key> {
                let margin = self.margin.as_ref().map(|_| Key::Margin);
                [$(self.$field.as_ref().map(|_| Key::$key),)* margin].into_iter().flatten()
            }

            /// A flag that is on is `Some`, so one that a file gives as false must become `None`.
            pub fn without_false_flags(mut self) -> Self {
                $(self.$field = self.$field.filter(|value| !value.is_off());)*
                self
            }

            pub fn show(&self, key: Key) -> Option<String> {
                $(if key == Key::$key {
                    return self.$field.as_ref().map(Value::show);
                })*
                let margin = self.margin.as_ref().filter(|_| key == Key::Margin)?;
                Some(margin.description.name.to_owned())
            }

            pub fn read(&mut self, key: Key, text: &str) -> Result<()> {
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

impl Specification {
    pub fn of(description: &'static Description) -> Self {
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

    /// The same with another distribution.
    pub fn dist(mut self, dist: Dist) -> Self {
        self.options.dist = Some(dist);
        self
    }

    /// The same with another mean.
    pub fn mean(mut self, mean: Mean) -> Self {
        self.options.mean = Some(mean);
        self
    }

    /// The same with another form of its matrices.
    pub fn form(mut self, form: Form) -> Self {
        self.options.form = Some(form);
        self
    }

    /// The same with another number of regimes.
    pub fn regimes(mut self, regimes: usize) -> Self {
        self.options.regimes = Some(regimes);
        self
    }

    /// The model of each series in a correlation model, if one was chosen.
    pub fn margin_model(&self) -> Option<&Specification> {
        self.options.margin.as_deref()
    }

    /// Whether it models a moving level, so that prices should not become returns.
    pub fn is_level(&self) -> bool {
        self.description.is_level || self.options.mean.is_some_and(Mean::is_level)
    }

    /// Whether it predicts a mean, a volatility and a distribution. A user's score-driven model or recursion does not.
    #[doc(hidden)]
    pub fn has_distribution(&self) -> bool {
        self.description.has_distribution
    }

    /// Whether it models the correlations of series that each have a model of their own.
    pub fn has_margins(&self) -> bool {
        self.description.takes(Key::Margin)
    }

    /// Whether its standard errors need the expected Hessian.
    pub fn needs_information(&self) -> bool {
        matches!(self.estimator(), Covariance::ExpectedSandwich | Covariance::Information)
    }

    /// Refuses something that needs a distribution of the observations, if the model has none.
    pub fn require_distribution(&self, what: &str) -> Result<()> {
        let text = format!(
            "has only a log density, and no sampler, mean or volatility, which {what} needs. Its paths have its states"
        );
        self.require(self.has_distribution(), &text)
    }

    /// Whether one fit takes several columns together.
    #[doc(hidden)]
    pub fn takes_several(&self) -> bool {
        self.description.is_multivariate
            || self.options.definition.as_ref().is_some_and(|own| own.source.columns > 1)
    }

    /// An error of usage, which begins with the model's name.
    pub fn require(&self, holds: bool, text: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(Error::Usage(format!("{} {text}", self.description.name))) }
    }

    /// Checks that no option would be ignored, whether chosen here or implied by the data.
    pub fn check(&self, of_data: impl IntoIterator<Item = Key>) -> Result<()> {
        let Description { name, options, .. } = self.description;
        if let Some(key) =
            self.options.given().chain(of_data).find(|&key| !self.description.takes(key))
        {
            let known: Vec<String> = options.iter().map(|key| key.quoted()).collect();
            let key = key.quoted();
            let known = known.join(", ");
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

    pub fn default_distribution(&self) -> Dist {
        self.default_or(Key::Dist, Dist::Normal)
    }

    pub fn distribution(&self) -> Dist {
        self.options.dist.unwrap_or_else(|| self.default_distribution())
    }

    pub fn start_rule(&self) -> Start {
        self.options.start.unwrap_or_else(|| self.default_or(Key::Start, Start::Presample))
    }

    pub fn matrix_form(&self) -> Form {
        self.options.form.unwrap_or_else(|| self.default_or(Key::Form, Form::Full))
    }

    pub fn gap_rule(&self) -> Gaps {
        // The expected path across a gap is traced, which a sum over very many lags cannot be.
        let is_long = |lengths: Lags| lengths.iter().any(|length| length > limits::TRACED_LAGS);
        match self.options.gaps {
            Some(rule) => rule,
            None if !self.has_margins() && self.options.horizons.is_some_and(is_long) => Gaps::Bind,
            None => self.default_or(Key::Gaps, Gaps::Quasi),
        }
    }

    pub fn fixed_power(&self) -> f64 {
        self.options.power.unwrap_or_else(|| self.default_or(Key::Power, 2.0))
    }

    /// Whether an observation's regressors are those of its own row.
    pub fn has_current_regressors(&self) -> bool {
        self.options.regressor_lag == Some(0)
    }

    /// In a regression mean, the first and the last lag that each term averages.
    pub fn spans(&self) -> Option<Vec<(usize, usize)>> {
        if let Some(Mean::Ar(lags)) = self.options.mean {
            Some(lags.iter().map(|lag| (lag, lag)).collect())
        } else if let Some(Mean::Har(lags)) = self.options.mean {
            Some(lags.iter().map(|lag| (1, lag)).collect())
        } else {
            self.options.arch.as_ref()?.spans.clone()
        }
    }

    /// The period of the slow variable and the number of its lags, if the model has one.
    pub fn slow_lags(&self) -> Option<(Period, usize)> {
        let lags = (self.options.period.unwrap_or(Period::Month), self.options.lags.unwrap_or(12));
        self.description.takes(Key::Slow).then_some(lags)
    }

    /// How many first rows the mean conditions on.
    pub fn conditioning(&self) -> usize {
        self.spans().into_iter().flatten().map(|span| span.1).max().unwrap_or(0)
    }

    pub fn estimator(&self) -> Covariance {
        self.covariance.unwrap_or_default()
    }
}

impl AsRef<Specification> for Specification {
    fn as_ref(&self) -> &Specification {
        self
    }
}
