//! Results with names.

use estimation::hypothesis::Test;

use crate::{Error, Result};

/// Named columns of equal length, in which a value may be absent.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    names: Vec<String>,
    /// Row by row. An absent value is not finite.
    values: Vec<f64>,
}

impl Table {
    pub(crate) fn new<S: Into<String>>(names: impl IntoIterator<Item = S>) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), values: Vec::new() }
    }

    /// Appends values to the current row, or starts the next.
    pub(crate) fn extend(&mut self, values: impl IntoIterator<Item = f64>) {
        self.values.extend(values);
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
    pub(crate) fn all<E>(
        tests: impl IntoIterator<Item = (&'static str, String, Result<Test, E>)>,
    ) -> Vec<Self> {
        tests
            .into_iter()
            .filter_map(|(key, label, test)| Some(Self { key, label, test: test.ok()? }))
            .collect()
    }
}
