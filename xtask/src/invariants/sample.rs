//! A window of real returns, in the form in which a user would give it.

use models::{Data, Result, Series, Treatment};

/// The rows after the window, with which a fit is continued.
pub(super) const LATER_ROWS: usize = 6;

#[derive(Clone)]
pub(super) struct Column {
    pub(super) name: String,
    pub(super) values: Vec<f64>,
    pub(super) is_missing: Vec<bool>,
}

/// What a column beside the series is for, in the order in which a row holds them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extra {
    Regressor,
    VarianceRegressor,
    Realised,
    Slow,
}

impl Extra {
    pub(super) const ALL: [Self; 4] =
        [Self::Regressor, Self::VarianceRegressor, Self::Realised, Self::Slow];

    pub(super) fn option(self) -> &'static str {
        match self {
            Self::Regressor => "regressor",
            Self::VarianceRegressor => "variance-regressor",
            Self::Realised => "realised",
            Self::Slow => "slow",
        }
    }
}

#[derive(Clone)]
pub(super) struct Sample {
    pub(super) dates: Vec<String>,
    pub(super) returns: Vec<Column>,
    pub(super) extras: Vec<(Extra, Column)>,
    /// Whether the returns are given as they are, or cumulated to prices or levels.
    pub(super) treatment: Treatment,
}

impl Column {
    fn given(&self, treatment: Treatment) -> Vec<Option<f64>> {
        let mut total = 0.0;
        let value = |(&value, &is_missing): (&f64, &bool)| {
            total += value;
            (!is_missing).then(|| match treatment {
                Treatment::Returns => value,
                Treatment::Prices => 100.0 * (total / 100.0).exp(),
                _ => total,
            })
        };
        self.values.iter().zip(&self.is_missing).map(value).collect()
    }
}

impl Sample {
    /// The number of rows that are fitted.
    pub(super) fn window(&self) -> usize {
        self.dates.len() - LATER_ROWS
    }

    fn columns(&self) -> Vec<(&str, Vec<Option<f64>>)> {
        let series = self.returns.iter().map(|column| (column, self.treatment));
        let extras = self.extras.iter().map(|(_, column)| (column, Treatment::Returns));
        series.chain(extras).map(|(column, form)| (&column.name[..], column.given(form))).collect()
    }

    /// Each date's values, as a file has them.
    pub(super) fn rows(&self) -> Vec<Vec<Option<f64>>> {
        let columns = self.columns();
        (0..self.dates.len()).map(|t| columns.iter().map(|column| column.1[t]).collect()).collect()
    }

    /// Whether every series has a value on this row and on the one before.
    pub(super) fn is_ordinary(&self, row: usize) -> bool {
        self.returns.iter().all(|column| !column.is_missing[row] && !column.is_missing[row - 1])
    }

    fn first_rows(&self, count: usize) -> Result<Data> {
        let mut columns = (self.columns().into_iter())
            .map(|(name, values)| Series::with_missing(name, values.into_iter().take(count)));
        let series = columns.by_ref().take(self.returns.len());
        let mut data = match self.treatment {
            Treatment::Prices => Data::from_prices(series),
            Treatment::Differences => Data::from_differences(series),
            _ => Data::new(series),
        }?;
        for ((extra, _), column) in self.extras.iter().zip(columns) {
            data = match extra {
                Extra::Regressor => data.regressor(column),
                Extra::VarianceRegressor => data.variance_regressor(column),
                Extra::Realised => data.realised(column),
                Extra::Slow => data.slow(column, &self.dates[..count]),
            }?;
        }
        Ok(data)
    }

    pub(super) fn data(&self) -> Result<Data> {
        self.first_rows(self.window())
    }

    pub(super) fn with_later_rows(&self) -> Result<Data> {
        self.first_rows(self.dates.len())
    }

    pub(super) fn csv(&self) -> String {
        let names: Vec<&str> = self.columns().iter().map(|column| column.0).collect();
        let mut text = format!("date,{}\n", names.join(","));
        for (date, row) in self.dates.iter().zip(self.rows()).take(self.window()) {
            let cells = row.iter().map(|cell| cell.map_or(",".into(), |value| format!(",{value}")));
            text += &format!("{date}{}\n", cells.collect::<String>());
        }
        text
    }
}
