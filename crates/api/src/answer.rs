//! The one type of result. It names its own parts, so a front end converts it once for all requests.

use models::{Matrix, WarningCode};
use serde_json::Value;

/// What a request gives. A part that the request does not have is empty.
#[derive(Default)]
pub struct Answer {
    /// Scalars and small records by name. This is the command's `--json`.
    pub summary: Value,
    /// Tables. The first is the main one.
    pub tables: Vec<Table>,
    /// Arrays of any number of dimensions.
    pub arrays: Vec<Array>,
    /// The warnings that are this result's own. A fit's are with the fit.
    pub warnings: Vec<Warning>,
    /// Laying out the text may cost as much as the summary did, so it waits until somebody asks.
    text: Option<Box<dyn Fn() -> String + Send + Sync>>,
}

impl Answer {
    /// An answer with only a summary.
    pub fn of_summary(summary: Value) -> Self {
        Self { summary, ..Self::default() }
    }

    /// Adds a table.
    #[must_use]
    pub fn with_table(mut self, table: Table) -> Self {
        self.tables.push(table);
        self
    }

    /// Adds an array.
    #[must_use]
    pub fn with_array(mut self, array: Array) -> Self {
        self.arrays.push(array);
        self
    }

    /// Adds warnings.
    #[must_use]
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// Adds the way to lay the result out for people.
    #[must_use]
    pub fn with_text(self, text: impl Fn() -> String + Send + Sync + 'static) -> Self {
        Self { text: Some(Box::new(text)), ..self }
    }

    /// The result laid out for people. A result that is only tables or arrays has no such text.
    pub fn text(&self) -> Option<String> {
        self.text.as_ref().map(|text| text())
    }
}

impl From<Table> for Answer {
    fn from(table: Table) -> Self {
        Self::default().with_table(table)
    }
}

impl From<Array> for Answer {
    fn from(array: Array) -> Self {
        Self::default().with_array(array)
    }
}

/// Something to know before trusting a result. Its text names options in backticks, for [`models::spell`].
#[derive(Clone, Debug, PartialEq)]
pub struct Warning {
    /// Its kind.
    pub code: WarningCode,
    /// Its text.
    pub text: String,
}

impl Warning {
    /// Pairs the library's lists of codes and texts.
    pub fn all(codes: &[WarningCode], texts: &[String]) -> Vec<Self> {
        codes.iter().zip(texts).map(|(&code, text)| Self { code, text: text.clone() }).collect()
    }

    /// The same warning, under the name of the series or the model that it is about.
    #[must_use]
    pub fn about(self, subject: &str) -> Self {
        Self { text: format!("{subject}: {}", self.text), ..self }
    }
}

/// Numbers with a shape. The last index runs fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    /// What the numbers are.
    pub name: &'static str,
    /// The length of each dimension.
    pub shape: Vec<usize>,
    /// The numbers.
    pub values: Vec<f64>,
}

impl Array {
    /// A copy of a matrix.
    pub fn of_matrix(name: &'static str, matrix: &Matrix) -> Self {
        let shape = vec![matrix.rows(), matrix.columns()];
        Self { name, shape, values: matrix.as_slice().to_vec() }
    }
}

/// The entries of a column that does not hold real numbers.
#[derive(Clone, Debug, PartialEq)]
pub enum Labels {
    /// Rows of the series as they were given, from 0. A front end shows its user's dates or labels.
    Rows(Vec<usize>),
    /// Positions among the fit's series, from 0. A front end shows its user's names for the columns.
    Series(Vec<usize>),
    /// Whole numbers.
    Counts(Vec<usize>),
    /// True or false.
    Flags(Vec<bool>),
    /// Text.
    Texts(Vec<String>),
}

impl Labels {
    fn len(&self) -> usize {
        match self {
            Self::Rows(entries) | Self::Series(entries) | Self::Counts(entries) => entries.len(),
            Self::Flags(entries) => entries.len(),
            Self::Texts(entries) => entries.len(),
        }
    }
}

/// A named column of [`Labels`].
#[derive(Clone, Debug, PartialEq)]
pub struct LabelColumn {
    /// Its name.
    pub name: String,
    /// An entry for each row.
    pub entries: Labels,
}

/// Any columns of labels, followed by columns of numbers. A single column of labels is the table's index.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    /// What the table holds.
    pub name: &'static str,
    /// The columns of labels.
    pub labels: Vec<LabelColumn>,
    /// The names of the columns of numbers.
    pub columns: Vec<String>,
    /// The numbers, row by row. NaN is an absent value, and infinity a moment that does not exist.
    pub values: Vec<f64>,
}

impl Table {
    /// A table of numbers, which are given row by row.
    pub fn new(
        name: &'static str,
        columns: impl IntoIterator<Item = impl Into<String>>,
        values: Vec<f64>,
    ) -> Self {
        let columns = columns.into_iter().map(Into::into).collect();
        Self { name, labels: Vec::new(), columns, values }
    }

    /// Takes over one of the library's tables.
    pub fn of_library(name: &'static str, table: models::Table) -> Self {
        let columns = table.names().to_vec();
        let mut values = table.into_values();
        for value in values.iter_mut().filter(|value| value.is_infinite()) {
            *value = f64::NAN;
        }
        Self::new(name, columns, values)
    }

    /// Figures that are formatted already, each under its name.
    pub(crate) fn of_facts(facts: impl IntoIterator<Item = (&'static str, String)>) -> Self {
        let (names, texts) = facts.into_iter().map(|(name, text)| (name.to_owned(), text)).unzip();
        Self::new("facts", [""; 0], Vec::new())
            .labelled("name", Labels::Texts(names))
            .labelled("text", Labels::Texts(texts))
    }

    /// Adds a column of labels, after any others.
    #[must_use]
    pub fn labelled(mut self, name: impl Into<String>, entries: Labels) -> Self {
        self.labels.push(LabelColumn { name: name.into(), entries });
        self
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        match self.labels.first() {
            Some(column) => column.entries.len(),
            None => self.values.len().checked_div(self.columns.len()).unwrap_or(0),
        }
    }

    /// The numbers of one row.
    pub fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.columns.len()..][..self.columns.len()]
    }
}
