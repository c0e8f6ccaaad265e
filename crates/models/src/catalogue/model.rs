//! The methods of [`Kind`] and [`Model`] that look a model up in the catalogue.

use std::fmt;
use std::str::FromStr;

use serde::de::IntoDeserializer;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::others::Other;
use super::{Kind, custom};
use crate::data::Names;
use crate::fitting::one::{Variant, Volatility};
use crate::fitting::{Estimator, Method};
use crate::spec::{Key, Written, parse_choice, read_flag};
use crate::{Dist, Error, Leverage, Model, ModelOption, Result};

impl Kind {
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().chain(Self::CUSTOM).copied().find(|kind| kind.name() == name)
    }

    /// The name on the command line. It parses from that, and prints as it.
    pub fn name(self) -> &'static str {
        self.entry().description.name
    }

    /// The name in print.
    pub fn title(self) -> &'static str {
        self.entry().description.title
    }

    /// A one-line description.
    pub fn about(self) -> &'static str {
        self.entry().description.about
    }

    /// The options that it takes, by their names on the command line. Any other is an error.
    pub fn options(self) -> impl Iterator<Item = &'static str> {
        self.entry().description.options.iter().map(|key| key.name())
    }

    /// The same with their types, its defaults and their help, and those that every model takes.
    pub fn option_table(self) -> Vec<ModelOption> {
        self.entry().description.option_table()
    }

    /// Whether it models several series together. The others model each series on its own.
    pub fn is_joint(self) -> bool {
        self.entry().description.is_joint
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
        Self::named(&name).map_or_else(|| name.parse().map_err(serde::de::Error::custom), Ok)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Written { kind, options, covariance, covariance_is_default, fixed } =
            Deserialize::deserialize(deserializer)?;
        let kind = Kind::deserialize(kind.into_deserializer())?;
        let covariance = (!covariance_is_default).then_some(covariance);
        Ok(Self { options: options.without_false_flags(), covariance, fixed, ..Self::new(kind) })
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
        Self::of(&kind.entry().description)
    }

    /// Which model this is.
    pub fn kind(&self) -> Kind {
        Kind::named(self.description.name).expect("every description is in the catalogue")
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
        let (key, text) = (key(name)?, value.to_string());
        if key == Key::Covariance {
            return Ok(self.covariance(text.parse()?));
        }
        if !matches!(key, Key::Margin | Key::MarginDist | Key::MarginLeverage) {
            self.options.read(key, &text)?;
            return Ok(self);
        }
        // A margin that is given by name has normal errors, whatever that model has alone.
        let by_name = || Ok(Self { assumes_normal: true, ..default_margin()?.dist(Dist::Normal) });
        let mut margin =
            self.options.margin.take().map_or_else(by_name, |margin| Ok::<_, Error>(*margin))?;
        if key == Key::Margin {
            margin.description = &text.parse::<Kind>()?.entry().description;
            margin.options.definition = None;
        } else if key == Key::MarginDist {
            margin = Self { assumes_normal: false, ..margin.dist(text.parse()?) };
        } else {
            margin.options.leverage = read_flag(key, &text)?.then_some(Leverage::Usual);
        }
        Ok(self.margin(margin))
    }

    /// An option's value as text: the one that was chosen, or else this model's default. A flag that is
    /// off has none, nor has an option that the model does not take.
    pub fn option_value(&self, name: &str) -> Result<Option<String>> {
        let key = key(name)?;
        let default = self.description.default(key).filter(|_| self.description.takes(key));
        Ok(self.chosen(key).or(default.map(str::to_owned)))
    }

    /// The options that were chosen, each with its value as text.
    pub fn chosen_options(&self) -> Vec<(&'static str, String)> {
        Key::ALL.iter().filter_map(|&key| Some((key.name(), self.chosen(key)?))).collect()
    }

    fn chosen(&self, key: Key) -> Option<String> {
        let margin = self.margin_model();
        if key == Key::Covariance {
            self.covariance.map(|estimator| estimator.to_string())
        } else if key == Key::MarginDist {
            margin.map(|margin| margin.law().to_string())
        } else if key == Key::MarginLeverage {
            margin?.options.leverage.map(|_| true.to_string())
        } else {
            self.options.show(key)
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

fn default_margin() -> Result<Model> {
    Ok(Model::new(Key::Margin.default().unwrap_or_default().parse()?))
}

pub(crate) fn check_options(model: &Model, names: &Names) -> Result<()> {
    custom::check_definition(model)?;
    let used = [
        (Key::Regressor, !names.regressors.is_empty()),
        (Key::VarianceRegressor, !names.variance_regressors.is_empty()),
        (Key::Realised, names.realised.is_some()),
        (Key::Slow, names.slow.is_some()),
    ];
    model.check(used.into_iter().filter(|used| used.1).map(|used| used.0))
}

/// The same as [`estimator`], for a model that must be a mean, a volatility equation and a law.
pub(crate) fn variant(model: &Model, names: &Names) -> Result<Variant> {
    check_options(model, names)?;
    let Method::Equation(equation) = model.kind().entry().method else {
        return Err(Error::Usage(format!("{} is no volatility equation", model.kind())));
    };
    with_equation(model, names, equation)
}

fn with_equation(
    model: &Model,
    names: &Names,
    equation: &'static dyn Volatility,
) -> Result<Variant> {
    let is_replaced = model.options.arch.as_ref().is_some_and(|arch| arch.equation.is_some());
    Variant::new(model, names, if is_replaced { &Other } else { equation })
}

/// Checks a model's options against the shape of the data, and gives what estimates it.
pub(crate) fn estimator(model: &Model, names: &Names) -> Result<Box<dyn Estimator>> {
    check_options(model, names)?;
    match model.kind().entry().method {
        Method::Equation(equation) => Ok(Box::new(with_equation(model, names, equation)?)),
        Method::Whole(boxed) => boxed(model, names),
        Method::Correlation(boxed) => {
            let margin = model.margin_model().cloned().map_or_else(default_margin, Ok)?;
            custom::check_definition(&margin)?;
            let Method::Equation(equation) = margin.kind().entry().method else {
                return Err(Error::Usage(format!(
                    "{} cannot take {} as its margins",
                    model.kind(),
                    margin.kind()
                )));
            };
            boxed(model, names, margin, equation)
        }
    }
}
