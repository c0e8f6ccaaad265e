//! The values of options, from text and as text.

use super::choices::{Dist, Form, Gaps, Leverage, Period, Scaling, ShortRun, Start};
use super::lags::Lags;
use super::mean::Mean;
use super::options::Key;
use crate::error::{Error, Result};

/// The type of an option's value.
pub(super) trait Value: Sized {
    /// `None` switches the option off.
    fn read(key: Key, text: &str) -> Result<Option<Self>>;

    /// Whether it says the same as leaving the option out.
    fn is_off(&self) -> bool {
        false
    }

    fn show(&self) -> String;
}

pub(super) fn expected(key: Key, what: &str, text: &str) -> Error {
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
named_values!(Dist, Form, Gaps, Lags, Mean, Period, Scaling, ShortRun, Start);

pub fn read_flag(key: Key, text: &str) -> Result<bool> {
    text.to_ascii_lowercase().parse().map_err(|_| expected(key, "true or false", text))
}

impl Value for bool {
    fn read(key: Key, text: &str) -> Result<Option<Self>> {
        Ok(read_flag(key, text)?.then_some(true))
    }

    fn is_off(&self) -> bool {
        !self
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

impl Value for f64 {
    fn read(key: Key, text: &str) -> Result<Option<Self>> {
        text.trim().parse().map(Some).map_err(|_| expected(key, "a number", text))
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

impl Value for Vec<(String, String)> {
    fn read(key: Key, text: &str) -> Result<Option<Self>> {
        Err(expected(key, "pairs of a series and its group", text))
    }

    fn show(&self) -> String {
        self.iter().map(|(series, group)| format!("{series}={group}")).collect::<Vec<_>>().join(",")
    }
}
