//! The bounds and inequalities that an estimate meets exactly, in words.

use std::fmt;

use crate::number_text::significant;

/// A bound with more characters was computed, not typed, so its last digits are noise.
const LONGEST_EXACT: usize = 10;

/// A weighted sum of parameters, or a single one, at the end of its range.
#[derive(Clone, Debug, PartialEq)]
pub struct ActiveBound {
    pub(crate) terms: Vec<(String, f64)>,
    pub(crate) value: f64,
    pub(crate) is_upper: bool,
}

/// Writes a weighted sum of parameters, such as `alpha1 + 0.5 gamma1`.
pub(crate) fn written_sum(terms: &[(String, f64)]) -> String {
    let mut text = String::new();
    for (name, weight) in terms {
        let sign = if *weight < 0.0 { '-' } else { '+' };
        let factor = if weight.abs() == 1.0 { String::new() } else { short(weight.abs()) + " " };
        text += &format!(" {sign} {factor}{name}");
    }
    text.trim_start_matches([' ', '+']).to_owned()
}

/// Writes a number exactly if that is short, and otherwise to six digits.
fn short(value: f64) -> String {
    let exact = (value + 0.0).to_string();
    if exact.len() <= LONGEST_EXACT { exact } else { significant(value, 6) }
}

impl ActiveBound {
    /// A copy in which each parameter's name begins with `prefix`.
    pub(crate) fn with_prefix(&self, prefix: &str) -> Self {
        let terms = self.terms.iter().map(|(name, weight)| (format!("{prefix}{name}"), *weight));
        Self { terms: terms.collect(), ..*self }
    }
}

impl fmt::Display for ActiveBound {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let side = if self.is_upper { "upper" } else { "lower" };
        write!(f, "{} is at its {side} bound of {}", written_sum(&self.terms), short(self.value))
    }
}
