//! Results with names.

use std::fmt;

use estimation::hypothesis::{Test, portmanteau};
use estimation::internal::p_value;
use serde_json::{Value, json};

use crate::{Error, Result};

/// Named columns of equal length, in which a value may be absent.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    names: Vec<String>,
    /// Row by row. An absent value is not finite.
    values: Vec<f64>,
}

impl Table {
    #[doc(hidden)]
    pub fn new<S: Into<String>>(names: impl IntoIterator<Item = S>) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), values: Vec::new() }
    }

    /// Appends values to the current row, or starts the next.
    #[doc(hidden)]
    pub fn extend(&mut self, values: impl IntoIterator<Item = f64>) {
        self.values.extend(values);
    }

    /// With the columns of another table after its own, each under a prefix.
    #[doc(hidden)]
    pub fn beside(&self, prefix: &str, other: &Self) -> Self {
        let more = other.names.iter().map(|name| format!("{prefix}{name}"));
        let mut table = Self::new(self.names.iter().cloned().chain(more));
        let rows = self.values.chunks(self.names.len()).zip(other.values.chunks(other.names.len()));
        for (own, more) in rows {
            table.extend(own.iter().chain(more).copied());
        }
        table
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The rows.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = impl Iterator<Item = Option<f64>>> {
        self.values
            .chunks(self.names.len())
            .map(|row| row.iter().map(|&x| x.is_finite().then_some(x)))
    }

    /// All values, row by row. An absent one is not finite.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The [values](Self::values), without a copy.
    #[doc(hidden)]
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// One column.
    pub fn column(&self, name: &str) -> Result<Vec<Option<f64>>> {
        let unknown = || {
            Error::Usage(format!(
                "there is no column \"{name}\". The columns are: {}",
                self.names.join(", ")
            ))
        };
        let index = self.names.iter().position(|known| known == name).ok_or_else(unknown)?;
        Ok(self.rows().map(|mut row| row.nth(index).flatten()).collect())
    }
}

/// A test of a fitted model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// A name for programs, such as `ljung_box_squares`.
    pub key: &'static str,
    /// A name for people.
    pub label: String,
    /// The result.
    pub test: Test,
}

impl Diagnostic {
    /// Keeps the tests that could be computed.
    #[doc(hidden)]
    pub fn all<E>(
        tests: impl IntoIterator<Item = (&'static str, String, Result<Test, E>)>,
    ) -> Vec<Self> {
        tests
            .into_iter()
            .filter_map(|(key, label, test)| Some(Self { key, label, test: test.ok()? }))
            .collect()
    }

    #[doc(hidden)]
    pub fn write_all(diagnostics: &[Self], f: &mut fmt::Formatter) -> fmt::Result {
        let Some(width) = diagnostics.iter().map(|diagnostic| diagnostic.label.len()).max() else {
            return Ok(());
        };
        write!(f, "\n\n{:width$}  {:>10}  {:>8}", "test", "statistic", "p-value")?;
        if diagnostics.iter().any(|diagnostic| diagnostic.test.simulated_p_value().is_some()) {
            write!(f, "  simulated")?;
        }
        for Self { label, test, .. } in diagnostics {
            let p = p_value(test.p_value());
            write!(f, "\n{label:width$}  {:>10.2}  {p:>8}", test.statistic())?;
            if let Some(simulated) = test.simulated_p_value() {
                write!(f, "  {:>9}", p_value(simulated))?;
            }
        }
        Ok(())
    }
}

pub fn portmanteau_test(
    key: &'static str,
    of: &str,
    columns: &[Vec<f64>],
    lags: usize,
) -> Vec<Diagnostic> {
    Diagnostic::all([(key, format!("portmanteau({lags}), {of}"), portmanteau(columns, lags, 0))])
}

/// A test as JSON. One that could not be computed has its keys all the same.
pub fn test_json(test: Option<&Test>) -> Value {
    let mut object = json!({
        "statistic": test.map(Test::statistic),
        "degrees_of_freedom": test.map(Test::degrees_of_freedom),
        "p_value": test.map(Test::p_value),
    });
    if let Some(simulated) = test.and_then(Test::simulated_p_value) {
        object["simulated_p_value"] = simulated.into();
    }
    object
}

/// A number with `digits` significant digits, or fewer if its Monte Carlo error does not support them.
pub fn supported(value: f64, error: f64, digits: u8) -> String {
    let supported = value.abs().log10().floor() - error.log10().floor() + 1.0;
    estimation::internal::significant(value, supported.clamp(1.0, f64::from(digits)) as u8)
}
