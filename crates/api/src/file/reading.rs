//! The options that override the reader's guesses about a file.

use models::Error;
use scorevol_io::{Decimal, Options};
use serde::{Deserialize, Deserializer};

/// An error of the reader as one of the library's, of the same kind.
pub fn from_reader(error: scorevol_io::Error) -> Error {
    match error {
        scorevol_io::Error::Usage(text) => Error::Usage(text),
        other => Error::Data(other.to_string()),
    }
}

/// How a file is written. What is left out is guessed.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Reading {
    /// More spellings of a missing value, such as -99.99.
    pub missing: Vec<String>,
    /// Whether Saturdays and Sundays are left out.
    pub weekdays: bool,
    /// How the file writes dates, such as `%d/%m/%Y`.
    pub date_format: Option<String>,
    /// The column of dates.
    pub date_column: Option<String>,
    /// The column that says which series a row belongs to.
    pub id_column: Option<String>,
    /// The field that stands for each series, such as the close.
    pub value_column: Option<String>,
    /// The sheet of a workbook, or the file in a zip archive.
    pub sheet: Option<String>,
    /// The lines to ignore at the top.
    pub skip: Option<usize>,
    /// The decimal mark.
    #[serde(deserialize_with = "decimal_mark")]
    pub decimal: Option<Decimal>,
    /// The encoding of the text.
    pub encoding: Option<String>,
}

fn decimal_mark<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Decimal>, D::Error> {
    let Some(mark) = Option::<String>::deserialize(deserializer)? else { return Ok(None) };
    let wrong = |_| format!("`decimal=` takes point or comma, not \"{mark}\"");
    mark.parse().map(Some).map_err(wrong).map_err(serde::de::Error::custom)
}

impl Reading {
    /// The reader's form of these options.
    pub fn options(&self) -> Options {
        let mut options = self.missing.iter().fold(Options::new(), Options::missing);
        options = self.date_format.iter().fold(options, Options::date_format);
        options = self.date_column.iter().fold(options, Options::date_column);
        options = self.id_column.iter().fold(options, Options::id_column);
        options = self.value_column.iter().fold(options, Options::value_column);
        options = self.sheet.iter().fold(options, Options::sheet);
        options = self.encoding.iter().fold(options, Options::encoding);
        options = self.skip.into_iter().fold(options, Options::skip);
        options = self.decimal.into_iter().fold(options, Options::decimal);
        if self.weekdays { options.weekdays() } else { options }
    }
}
