//! The methods of [`Kind`] and [`Model`] that look a model up in the catalogue.

use std::fmt;
use std::str::FromStr;

use model_core::Specification;
use model_core::spec::{Key, Written, parse_choice, read_flag};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Kind;
use super::estimator::default_margin;
use crate::{Dist, Error, Leverage, Model, ModelOption, Result};

impl Kind {
    pub(super) fn of(spec: &Specification) -> Self {
        Self::named(spec.description.name).expect("every description is in the catalogue")
    }

    /// From its name in a saved file, which may be that of a user's model.
    fn saved_as(name: &str) -> Result<Self> {
        Self::named(name).map_or_else(|| name.parse(), Ok)
    }

    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().chain(Self::CUSTOM).copied().find(|kind| kind.name() == name)
    }

    /// The name on the command line. It parses from that, and prints as it.
    pub fn name(self) -> &'static str {
        self.entry().description().name
    }

    /// The name in print.
    pub fn title(self) -> &'static str {
        self.entry().description().title
    }

    /// A one-line description.
    pub fn about(self) -> &'static str {
        self.entry().description().about
    }

    /// The options that it takes, by their names on the command line. Any other is an error.
    pub fn options(self) -> impl Iterator<Item = &'static str> {
        self.entry().description().options.iter().map(|key| key.name())
    }

    /// The options with their types, this model's defaults and their help, including the options that every model takes.
    pub fn option_table(self) -> Vec<ModelOption> {
        self.entry().description().option_table()
    }

    /// Whether it models several series together. The others model each series on its own.
    pub fn is_joint(self) -> bool {
        self.entry().description().is_multivariate
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Kind {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        parse_choice("model", Self::ALL, &text.to_ascii_lowercase().replace("realized", "realised"))
            .or_else(|_: Error| parse_choice("model", Self::ALL, text))
    }
}

impl Serialize for Kind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Kind {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::saved_as(&name).map_err(serde::de::Error::custom)
    }
}

fn read_specification(written: Written) -> Result<Specification> {
    let Written { kind, mut options, covariance, covariance_is_default, fixed } = written;
    let margin = options.margin.take().map(|margin| read_specification(*margin)).transpose()?;
    Ok(Specification {
        options: options.with_margin(margin).without_false_flags(),
        covariance: (!covariance_is_default).then_some(covariance),
        fixed,
        ..Specification::of(Kind::saved_as(&kind)?.entry().description())
    })
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_specification(Written::deserialize(deserializer)?)
            .map(Self::of)
            .map_err(serde::de::Error::custom)
    }
}

fn key(name: &str) -> Result<Key> {
    let name = name.replace('_', "-");
    Key::ALL.iter().copied().find(|key| key.name() == name).ok_or_else(|| {
        let known: Vec<String> = Key::ALL.iter().map(|key| key.quoted()).collect();
        Error::Usage(format!("there is no option \"{name}\". Choose from: {}", known.join(", ")))
    })
}

impl Model {
    /// A model with its default options.
    pub fn new(kind: Kind) -> Self {
        Self::of(Specification::of(kind.entry().description()))
    }

    /// Which model this is.
    pub fn kind(&self) -> Kind {
        Kind::of(&self.spec)
    }

    /// Sets an option by its name in the [table](ModelOption), from a value as the command line writes it.
    /// Whether this model takes the option is checked when it is used.
    ///
    /// ```
    /// use models::{Dist, Gjr};
    /// let model = Gjr::new().option("dist", "t")?.option("order", "2,1")?.option("integrated", true)?;
    /// assert_eq!(model, Gjr::new().dist(Dist::T).order(2, 1).integrated());
    /// assert_eq!(model.option_value("start")?.as_deref(), Some("presample"));
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn option(mut self, name: &str, value: impl fmt::Display) -> Result<Self> {
        let key = key(name)?;
        let text = value.to_string();
        if key == Key::Covariance {
            return Ok(self.covariance(text.parse()?));
        }
        if !matches!(key, Key::Margin | Key::MarginDist | Key::MarginLeverage) {
            self.spec.options.read(key, &text)?;
            return Ok(self);
        }
        // A margin that is given by name has normal errors, whatever that model has alone.
        let mut margin = match self.spec.options.margin.take() {
            Some(margin) => *margin,
            None => Specification { assumes_normal: true, ..default_margin()?.dist(Dist::Normal) },
        };
        if key == Key::Margin {
            margin.description = text.parse::<Kind>()?.entry().description();
            margin.options.definition = None;
        } else if key == Key::MarginDist {
            margin = Specification { assumes_normal: false, ..margin.dist(text.parse()?) };
        } else {
            margin.options.leverage = read_flag(key, &text)?.then_some(Leverage::Usual);
        }
        Ok(self.margin(Self::of(margin)))
    }

    /// An option's value as text: the one that was chosen, or else this model's default. A flag that is
    /// off has none, nor has an option that the model does not take.
    pub fn option_value(&self, name: &str) -> Result<Option<String>> {
        let key = key(name)?;
        let default =
            self.spec.description.default(key).filter(|_| self.spec.description.takes(key));
        Ok(self.chosen(key).or(default.map(str::to_owned)))
    }

    /// The options that were chosen, each with its value as text.
    pub fn chosen_options(&self) -> Vec<(&'static str, String)> {
        Key::ALL.iter().filter_map(|&key| Some((key.name(), self.chosen(key)?))).collect()
    }

    fn chosen(&self, key: Key) -> Option<String> {
        let margin = self.spec.margin_model();
        if key == Key::Covariance {
            self.spec.covariance.map(|estimator| estimator.to_string())
        } else if key == Key::MarginDist {
            margin.map(|margin| margin.distribution().to_string())
        } else if key == Key::MarginLeverage {
            margin?.options.leverage.map(|_| true.to_string())
        } else {
            self.spec.options.show(key)
        }
    }

    /// A spread of models that suit the returns of one asset.
    pub fn candidates() -> Vec<Model> {
        let t = |kind| Self::new(kind).dist(Dist::T);
        let mut models =
            vec![Self::new(Kind::Garch), Self::new(Kind::BetaTEgarch).leverage().components(2)];
        models.extend([Kind::Garch, Kind::Gjr, Kind::Egarch, Kind::Aparch, Kind::Ewma].map(t));
        models.extend([t(Kind::BetaTGarch), t(Kind::BetaTEgarch)]);
        models.extend([t(Kind::BetaTGarch).leverage(), t(Kind::BetaTEgarch).leverage()]);
        models.extend(
            [t(Kind::Gjr), t(Kind::BetaTEgarch).leverage()].map(|model| model.dist(Dist::SkewT)),
        );
        models
    }
}
