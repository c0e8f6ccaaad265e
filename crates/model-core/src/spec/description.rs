//! What a model says about itself.

use super::options::{Key, ModelOption};

#[derive(Debug, PartialEq)]
pub struct Description {
    /// The name that options and files use.
    pub name: &'static str,
    /// The name in print.
    pub title: &'static str,
    /// One line, with the source.
    pub about: &'static str,
    /// The options that the model takes, besides the options that all models take.
    pub options: &'static [Key],
    /// The defaults in which the model differs from the table of options.
    pub defaults: &'static [(Key, &'static str)],
    /// The names of the models that are special cases of it, at the same options.
    pub nests: &'static [&'static str],
    /// Whether it models several series together.
    pub is_multivariate: bool,
    /// Whether it models a moving level, whatever its options.
    pub is_level: bool,
    /// Whether its likelihood is that of the observations themselves.
    pub is_comparable: bool,
    /// Whether it predicts a mean, a volatility and a distribution that can be drawn from.
    pub has_distribution: bool,
}

impl Description {
    /// The usual description of a univariate model.
    pub const UNIVARIATE: Self = Self {
        name: "",
        title: "",
        about: "",
        options: &[],
        defaults: &[],
        nests: &[],
        is_multivariate: false,
        is_level: false,
        is_comparable: true,
        has_distribution: true,
    };
    /// The usual description of a multivariate model.
    pub const MULTIVARIATE: Self = Self { is_multivariate: true, ..Self::UNIVARIATE };

    pub fn takes(&self, key: Key) -> bool {
        let is_for_margins = matches!(key, Key::MarginDist | Key::MarginLeverage);
        key == Key::Covariance
            || (key == Key::Exhaustive && !self.is_multivariate)
            || (key == Key::RegressorLag && self.options.contains(&Key::Regressor))
            || self.options.contains(if is_for_margins { &Key::Margin } else { &key })
    }

    pub fn default(&self, key: Key) -> Option<&'static str> {
        // Only some margins take these, and each has its own default.
        if self.takes(Key::Margin) && matches!(key, Key::Power | Key::Horizons | Key::Truncation) {
            return None;
        }
        self.defaults.iter().find(|own| own.0 == key).map(|own| own.1).or(key.default())
    }

    pub fn option_table(&self) -> Vec<ModelOption> {
        let taken = Key::ALL.iter().filter(|&&key| self.takes(key));
        taken.map(|&key| ModelOption { default: self.default(key), ..key.row() }).collect()
    }
}
