//! What a model says about itself.

use super::options::{Key, ModelOption};

#[derive(Debug, PartialEq)]
pub(crate) struct Description {
    /// The name that options and files use.
    pub(crate) name: &'static str,
    /// The name in print.
    pub(crate) title: &'static str,
    /// One line, with the source.
    pub(crate) about: &'static str,
    /// The options that it takes, besides those that all models do.
    pub(crate) options: &'static [Key],
    /// Those of its defaults that are not the table's.
    pub(crate) defaults: &'static [(Key, &'static str)],
    /// The names of the models that are special cases of it, at the same options.
    pub(crate) nests: &'static [&'static str],
    /// Whether it models several series together.
    pub(crate) is_joint: bool,
    /// Whether it models a moving level, whatever its options.
    pub(crate) is_level: bool,
    /// Whether its likelihood is that of the observations themselves.
    pub(crate) is_comparable: bool,
    /// Whether it predicts a mean, a volatility and a law that can be drawn from.
    pub(crate) has_law: bool,
}

impl Description {
    /// What a model of one series need not say.
    pub(crate) const ONE_SERIES: Self = Self {
        name: "",
        title: "",
        about: "",
        options: &[],
        defaults: &[],
        nests: &[],
        is_joint: false,
        is_level: false,
        is_comparable: true,
        has_law: true,
    };
    /// The same for a model of several.
    pub(crate) const JOINT: Self = Self { is_joint: true, ..Self::ONE_SERIES };

    pub(crate) fn takes(&self, key: Key) -> bool {
        let is_for_margins = matches!(key, Key::MarginDist | Key::MarginLeverage);
        key == Key::Covariance
            || (key == Key::Exhaustive && !self.is_joint)
            || (key == Key::RegressorLag && self.options.contains(&Key::Regressor))
            || self.options.contains(if is_for_margins { &Key::Margin } else { &key })
    }

    pub(crate) fn default(&self, key: Key) -> Option<&'static str> {
        // Only some margins take these, and each has its own default.
        if self.takes(Key::Margin) && matches!(key, Key::Power | Key::Horizons | Key::Truncation) {
            return None;
        }
        self.defaults.iter().find(|own| own.0 == key).map(|own| own.1).or(key.default())
    }

    pub(crate) fn option_table(&self) -> Vec<ModelOption> {
        let taken = Key::ALL.iter().filter(|&&key| self.takes(key));
        taken.map(|&key| ModelOption { default: self.default(key), ..key.row() }).collect()
    }
}
