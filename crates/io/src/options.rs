//! What the user says about a file, in place of a guess.

use crate::cell::number::{self, Decimal};
use crate::cell::numeric_date::NumericDate;
use crate::cell::written::DateOrder;

/// Overrides of the reader's guesses. A column is given by its name, or as `column3`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) sheet: Option<String>,
    pub(crate) encoding: Option<String>,
    pub(crate) skip: Option<usize>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) date_format: Option<String>,
    pub(crate) date_column: Option<String>,
    pub(crate) id_column: Option<String>,
    pub(crate) value_column: Option<String>,
    missing: Vec<String>,
    /// The entries of `missing` that are numbers, so that 0 also stands for 0.00.
    missing_numbers: Vec<f64>,
    pub(crate) weekdays: bool,
    pub(crate) habits: Habits,
}

/// How an earlier file was written. A habit decides only what the cells of a new file leave
/// ambiguous.
#[derive(Clone, Debug, Default)]
pub(crate) struct Habits {
    pub(crate) decimal: Option<Decimal>,
    pub(crate) order: Option<DateOrder>,
    pub(crate) numeric_date: Option<NumericDate>,
    pub(crate) date_format: Option<String>,
    pub(crate) sheet: Option<String>,
    pub(crate) date_column: Option<String>,
    pub(crate) id_column: Option<String>,
    pub(crate) value_column: Option<String>,
    pub(crate) weekdays: bool,
}

impl Options {
    /// Everything is guessed.
    pub fn new() -> Self {
        Self::default()
    }

    /// The sheet of a workbook, or the file in a zip archive. The default is the longest that is not hidden.
    #[must_use]
    pub fn sheet(self, name: impl Into<String>) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    /// The encoding of a text file, such as `gbk` or `windows-1250`.
    #[must_use]
    pub fn encoding(self, name: impl Into<String>) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// Ignores this many lines at the top, and reads the table that follows.
    #[must_use]
    pub fn skip(self, lines: usize) -> Self {
        Self { skip: Some(lines), ..self }
    }

    /// The decimal mark.
    #[must_use]
    pub fn decimal(self, mark: Decimal) -> Self {
        Self { decimal: Some(mark), ..self }
    }

    /// How dates are written, in `strftime` codes such as `%d/%m/%Y`.
    #[must_use]
    pub fn date_format(self, format: impl Into<String>) -> Self {
        Self { date_format: Some(format.into()), ..self }
    }

    /// The column that dates every row.
    #[must_use]
    pub fn date_column(self, name: impl Into<String>) -> Self {
        Self { date_column: Some(name.into()), ..self }
    }

    /// The column that says which series a row belongs to, such as a ticker.
    #[must_use]
    pub fn id_column(self, name: impl Into<String>) -> Self {
        Self { id_column: Some(name.into()), ..self }
    }

    /// The field that stands for each series, such as `Open` in place of the close.
    #[must_use]
    pub fn value_column(self, name: impl Into<String>) -> Self {
        Self { value_column: Some(name.into()), ..self }
    }

    /// Adds a spelling of a missing value, such as `-99.99`, `0` or `closed`.
    #[must_use]
    pub fn missing(mut self, value: impl Into<String>) -> Self {
        let value = value.into().trim().to_owned();
        if !self.missing.contains(&value) {
            self.missing_numbers.extend(number::parse_either(&value));
            self.missing.push(value);
        }
        self
    }

    /// Leaves out Saturdays and Sundays.
    #[must_use]
    pub fn weekdays(self) -> Self {
        Self { weekdays: true, ..self }
    }

    /// Reads new rows as an earlier file was read, from what [`Source::habits`](crate::Source::habits)
    /// gave for it. Other options, and clear evidence in the new rows, come first.
    #[must_use]
    pub fn like(mut self, habits: &[(String, String)]) -> Self {
        for (key, value) in habits {
            let text = Some(value.clone());
            match key.as_str() {
                "decimal" => self.habits.decimal = value.parse().ok(),
                "date-order" => self.habits.order = DateOrder::named(value),
                "date-count" => self.habits.numeric_date = NumericDate::named(value),
                "date-format" => self.habits.date_format = text,
                "sheet" => self.habits.sheet = text,
                "date-column" => self.habits.date_column = text,
                "id-column" => self.habits.id_column = text,
                "value-column" => self.habits.value_column = text,
                "weekdays" => self.habits.weekdays = true,
                "missing" => self = self.missing(value),
                // Callers may keep entries of their own in the same list.
                _ => {}
            }
        }
        self
    }

    /// The options that [`Self::like`] carries over to new rows.
    pub(crate) fn carried_over(&self) -> Vec<(&'static str, String)> {
        let given = [
            ("date-format", &self.date_format),
            ("sheet", &self.sheet),
            ("date-column", &self.date_column),
            ("id-column", &self.id_column),
            ("value-column", &self.value_column),
        ];
        let mut pairs = Vec::new();
        for (key, value) in given {
            pairs.extend(value.clone().map(|value| (key, value)));
        }
        pairs.extend(self.missing.iter().map(|value| ("missing", value.clone())));
        pairs.extend(self.weekdays.then(|| ("weekdays", "yes".to_owned())));
        pairs
    }

    pub(crate) fn drops_weekends(&self) -> bool {
        self.weekdays || self.habits.weekdays
    }

    pub(crate) fn is_missing(&self, cell: &str) -> bool {
        number::is_missing(cell) || self.missing.iter().any(|word| word.eq_ignore_ascii_case(cell))
    }

    /// A cell's value: NaN for a missing value, and `None` for a cell that is not a number.
    #[inline]
    pub(crate) fn value(&self, cell: &str, decimal: Decimal) -> Option<f64> {
        match number::parse(cell, decimal) {
            Some(value) if self.missing_numbers.contains(&value) => Some(f64::NAN),
            Some(value) => Some(value),
            None => self.is_missing(cell).then_some(f64::NAN),
        }
    }
}
