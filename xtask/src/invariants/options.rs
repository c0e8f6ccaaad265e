//! A model's options, drawn from its own table.

use std::fmt;

use models::{Kind, Model, ModelOption, OptionType, Result};
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};

/// How many options a draw sets on average, besides the distribution and the margins' model.
const USUAL_COUNT: f64 = 1.8;

const MEANS: [&str; 13] = [
    "zero",
    "zero",
    "arma:1,0",
    "arma:0,1",
    "arma:1,1",
    "ar:1,2",
    "har:1,5",
    "in-mean",
    "in-mean:variance",
    "in-mean:log",
    "level",
    "level:1,1",
    "recursive",
];

#[derive(Clone)]
pub(super) struct Specification {
    pub(super) kind: Kind,
    pub(super) options: Vec<(&'static str, String)>,
}

/// Each model several times, to draw from. Those whose fits are slow come less often.
pub(super) fn tickets(kinds: &[Kind]) -> Vec<Kind> {
    let count = |kind| match kind {
        Kind::Fiaparch => 1,
        Kind::MsGarch | Kind::Vech | Kind::GasFactor | Kind::ScoreFactor | Kind::Figarch => 3,
        Kind::Bekk | Kind::Aparch | Kind::Rsdc | Kind::Egas | Kind::TLocation => 5,
        _ => 12,
    };
    kinds.iter().flat_map(|&kind| vec![kind; count(kind)]).collect()
}

/// The values to choose from. An option of a type that is not known here has none, and keeps its default.
fn values(option: &ModelOption) -> Vec<&'static str> {
    match (option.name, option.value_type) {
        ("mean", _) => MEANS.to_vec(),
        ("truncation", _) => vec!["30", "200"],
        ("regressor-lag", _) => vec!["0"],
        ("lags", _) => vec!["3", "4", "6"],
        ("regimes", _) => vec!["2", "2", "3"],
        (_, OptionType::Flag | OptionType::Groups) => vec!["true"],
        (_, OptionType::Choice | OptionType::FlagOrChoice) => option.choices.clone(),
        (_, OptionType::Count) => vec!["1", "2", "2"],
        (_, OptionType::Pair) => vec!["1,0", "2,1", "1,2", "2,2"],
        (_, OptionType::Number) => vec!["1", "1.5", "2"],
        (_, OptionType::Counts) => vec!["1,5", "1,3,10"],
        (_, OptionType::Model) => {
            tickets(Kind::ALL).into_iter().filter(|kind| !kind.is_joint()).map(Kind::name).collect()
        }
        _ => Vec::new(),
    }
}

impl Specification {
    pub(super) fn draw(kind: Kind, random: &mut impl Rng) -> Self {
        let table = kind.option_table();
        let usual = (USUAL_COUNT / table.len() as f64).min(0.35);
        let mut options = Vec::new();
        for option in table {
            let chance = match option.name {
                "dist" | "margin" | "form" | "lags" => 0.5,
                "mean" | "leverage" | "target" => 0.35,
                "exhaustive" => 0.01,
                "order" | "components" | "long-memory" => 0.6 * usual,
                "truncation" => 0.6,
                _ => usual,
            };
            if let Some(value) = values(&option).choose(random)
                && random.random_bool(chance)
            {
                options.push((option.name, value.to_string()));
            }
        }
        Self { kind, options }
    }

    /// The model for these series. Any groups take them in turns, by the order of their names.
    pub(super) fn model(&self, series: &[String]) -> Result<Model> {
        let mut names = series.to_vec();
        names.sort();
        let groups = names.iter().zip(["first", "second"].into_iter().cycle());
        self.options.iter().try_fold(Model::new(self.kind), |model, (name, value)| match *name {
            "groups" => Ok(model.groups(groups.clone())),
            _ => model.option(name, value),
        })
    }

    pub(super) fn takes(&self, name: &str) -> bool {
        self.kind.options().any(|option| option == name)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.options.iter().any(|option| option.0 == name)
    }

    /// The value that was drawn, or else the default.
    pub(super) fn value(&self, name: &str) -> Option<String> {
        let drawn = self.options.iter().find(|option| option.0 == name);
        let default = || Model::new(self.kind).option_value(name).ok()?;
        drawn.map(|option| option.1.clone()).or_else(default)
    }

    pub(super) fn without(&self, name: &str) -> Self {
        let mut other = self.clone();
        other.options.retain(|option| option.0 != name);
        other
    }

    pub(super) fn with(&self, name: &'static str, value: &str) -> Self {
        let mut other = self.without(name);
        other.options.push((name, value.into()));
        other
    }
}

impl fmt::Display for Specification {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.kind)?;
        self.options.iter().try_for_each(|(name, value)| write!(f, " {name}={value}"))
    }
}
