//! One named column of numbers, as the user has it.

use crate::{Error, Result};

/// A named column of prices, returns or a regressor.
#[derive(Clone, Debug)]
pub struct Series {
    pub(super) name: String,
    /// NaN marks a missing value.
    pub(super) values: Vec<f64>,
    /// The first value that was given but is not finite.
    invalid: Option<usize>,
}

impl Series {
    /// A complete series. NaN is an error here, not a missing value.
    pub fn new(name: impl Into<String>, values: impl Into<Vec<f64>>) -> Self {
        let values: Vec<f64> = values.into();
        Self { name: name.into(), invalid: values.iter().position(|x| !x.is_finite()), values }
    }

    /// A series with `None` for each missing value.
    pub fn with_missing(
        name: impl Into<String>,
        values: impl IntoIterator<Item = Option<f64>>,
    ) -> Self {
        let mut invalid = None;
        let value = |(row, value): (usize, Option<f64>)| {
            invalid = invalid.or(value.filter(|x| !x.is_finite()).map(|_| row));
            value.unwrap_or(f64::NAN)
        };
        let values = values.into_iter().enumerate().map(value).collect();
        Self { name: name.into(), values, invalid }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values, with `None` for each missing one.
    pub fn values(&self) -> impl ExactSizeIterator<Item = Option<f64>> {
        self.values.iter().map(|&x| (!x.is_nan()).then_some(x))
    }

    #[doc(hidden)]
    pub fn error(&self, row: usize, problem: String) -> Error {
        Error::Value { series: self.name.clone(), row, problem }
    }

    pub(super) fn check(&self, length: usize) -> Result<()> {
        if self.values.len() != length {
            let name = &self.name;
            let found = self.values.len();
            return Err(Error::Data(format!(
                "\"{name}\" has {found} values, but the first series has {length}"
            )));
        }
        self.invalid.map_or(Ok(()), |row| {
            Err(self.error(row, format!("{} is not a finite number", self.values[row])))
        })
    }
}
