//! From a user's columns to checked observations.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use models::{Data, Error, Fit, Model, Result, Series, Suspect, Treatment};

use serde::{Deserialize, Serialize};

use super::calendar::Calendar;
use super::rows::{Labeller, Rows};

/// A column in which NaN stands for a missing value.
pub fn series(name: &str, values: impl IntoIterator<Item = f64>) -> Series {
    let values: Vec<f64> = values.into_iter().collect();
    // Most columns are complete. A fold, unlike `all`, is vectorised.
    if values.iter().fold(true, |are_finite, x| are_finite & x.is_finite()) {
        return Series::new(name, values);
    }
    Series::with_missing(name, values.into_iter().map(|x| (!x.is_nan()).then_some(x)))
}

/// How a model takes its series, given the options `prices` and `differences`.
pub fn treatment(model: &Model, prices: bool, differences: bool) -> Result<Treatment> {
    match (prices, differences) {
        (true, true) => Err(Error::Usage("pass `prices` or `differences`, not both".into())),
        (true, false) => Ok(Treatment::Prices),
        (false, true) => Ok(Treatment::Differences),
        (false, false) if model.is_level() => Ok(Treatment::Levels),
        (false, false) => Ok(Treatment::Returns),
    }
}

/// The percent log return into each row. It is NaN if that row or the one before has no price.
pub fn log_returns(prices: Series, rows: &Rows) -> Result<Vec<f64>> {
    let mut returns = vec![f64::NAN; prices.values().len()];
    if prices.values().all(|price| price.is_none()) {
        return Ok(returns);
    }
    let data = Data::from_prices([prices]).map_err(|error| rows.locate(error))?;
    for (t, &value) in data.columns().flatten().enumerate() {
        if data.periods(t) == 1 {
            returns[data.source_rows()[t]] = value;
        }
    }
    Ok(returns)
}

/// The low-frequency variable of a GARCH-MIDAS.
#[derive(Clone, Debug)]
pub struct SlowVariable {
    /// Its values.
    pub series: Series,
    /// Its own dates. Without them, it has a value for each row of the modelled series.
    pub calendar: Option<Calendar>,
}

/// The columns of one fit, as the user gave them. All but the slow variable have the same rows.
#[derive(Clone, Debug)]
pub struct Columns {
    /// The series that are modelled.
    pub modelled: Vec<Series>,
    /// Whether those are prices, levels to difference, or observations already.
    pub treatment: Treatment,
    /// The regressors in the mean.
    pub regressors: Vec<Series>,
    /// The regressors in the volatility equation.
    pub variance_regressors: Vec<Series>,
    /// The realised variance of a realised GARCH.
    pub realised: Option<Series>,
    /// The slow variable of a GARCH-MIDAS.
    pub slow: Option<SlowVariable>,
    /// The number of first rows that only give the prices from which the first returns start.
    pub presample_rows: usize,
}

impl Columns {
    /// The modelled series alone.
    pub fn new(modelled: Vec<Series>, treatment: Treatment) -> Self {
        Self {
            modelled,
            treatment,
            regressors: Vec::new(),
            variance_regressors: Vec::new(),
            realised: None,
            slow: None,
            presample_rows: 0,
        }
    }

    fn into_data(self, rows: &Rows) -> Result<Data> {
        let mut data = match self.treatment {
            Treatment::Prices => Data::from_prices(self.modelled)?,
            Treatment::Differences => Data::from_differences(self.modelled)?,
            _ => Data::new(self.modelled)?,
        };
        for regressor in self.regressors {
            data = data.regressor(regressor)?;
        }
        for regressor in self.variance_regressors {
            data = data.variance_regressor(regressor)?;
        }
        if let Some(realised) = self.realised {
            data = data.realised(realised)?;
        }
        if let Some(SlowVariable { series, calendar }) = self.slow {
            if !rows.has_dates() {
                return Err(Error::Data(
                    "`slow=` needs data with dates, and there are none".into(),
                ));
            }
            let dates: Vec<String> = rows.stamps().map(|stamp| stamp.to_string()).collect();
            let own_dates: Option<Vec<String>> =
                calendar.map(|own| own.stamps().map(|stamp| stamp.to_string()).collect());
            // The row of an error here is one of the slow variable's own.
            data = data
                .slow_on_own_dates(series, own_dates.as_ref().unwrap_or(&dates), &dates)
                .map_err(|error| match error {
                    Error::Value { series, row, problem, .. } => {
                        let date = &own_dates.as_ref().unwrap_or(&dates)[row];
                        Error::Data(format!("\"{series}\" at {date}: {problem}"))
                    }
                    other => other,
                })?;
        }
        Ok(if self.presample_rows > 0 { data.from_row(self.presample_rows) } else { data })
    }
}

/// The names of the columns that a model takes beside its series.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnNames {
    /// The regressors in the mean.
    pub regressors: Vec<String>,
    /// The regressors in the volatility equation.
    pub variance_regressors: Vec<String>,
    /// The realised variance.
    pub realised: Option<String>,
    /// The slow variable.
    pub slow: Option<String>,
}

impl ColumnNames {
    /// The columns that a fit was estimated with.
    pub fn of(fit: &Fit) -> Self {
        Self {
            regressors: fit.regressors().to_vec(),
            variance_regressors: fit.variance_regressors().to_vec(),
            realised: fit.realised().map(Into::into),
            slow: fit.slow().map(Into::into),
        }
    }

    /// All the names, in the order in which a row holds the values after those of the series.
    pub fn in_order(&self) -> impl Iterator<Item = &String> {
        let regressors = self.regressors.iter().chain(&self.variance_regressors);
        regressors.chain(&self.realised).chain(&self.slow)
    }
}

/// A sign that some values are not what they are modelled as. It prints with the place of the first.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// What is suspected.
    pub suspect: Suspect,
    text: String,
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A function that gives the doubts about any series on these rows.
pub(crate) fn doubts(
    treatment: Treatment,
    rows: &Rows,
) -> impl Fn(&Series) -> Vec<Doubt> + Send + Sync {
    let weekends = rows.weekends();
    move |series| {
        let mut found = Vec::new();
        for suspicion in series.suspicions(treatment, &weekends) {
            // A price that is not positive is an error when the returns are taken, with the same text.
            if suspicion.suspect() != Suspect::NotPositive {
                let text = format!("{}: {suspicion}", rows.place(series.name(), suspicion.row()));
                found.push(Doubt { suspect: suspicion.suspect(), text });
            }
        }
        found
    }
}

/// The doubt about the first series whose weekends only repeat Friday's value.
pub(crate) fn weekends_doubt(mut all: impl Iterator<Item = Series>, rows: &Rows) -> Option<Doubt> {
    if rows.weekends().is_empty() {
        return None;
    }
    let doubts_about = doubts(Treatment::Returns, rows);
    all.find_map(|series| {
        doubts_about(&series).into_iter().find(|doubt| doubt.suspect == Suspect::FilledWeekends)
    })
}

/// Checked observations, with the names of their rows. Clones are cheap.
#[derive(Clone)]
pub struct Dataset {
    data: Arc<Data>,
    rows: Rows,
    /// The number of rows of the series as they were given.
    row_count: usize,
    doubts: Vec<Doubt>,
    /// How a file writes these data. A saved fit remembers it, to read later rows alike.
    reading: Vec<(String, String)>,
}

/// A dataset on its way to another process.
#[derive(Serialize, Deserialize)]
struct Packed {
    first_row: usize,
    /// The names of the rows from the first on, if those are dates.
    dates: Vec<String>,
}

impl Dataset {
    /// Checks the columns. An error about a value names its place.
    pub fn new(columns: Columns, rows: Rows) -> Result<Self> {
        check_lengths(&columns, &rows)?;
        let found = columns.modelled.iter().flat_map(doubts(columns.treatment, &rows)).collect();
        Ok(Self { doubts: found, ..Self::of_file(columns, rows, Vec::new())? })
    }

    /// The same without the doubts, which the reader of a file reports among its own remarks.
    pub(crate) fn of_file(
        columns: Columns,
        rows: Rows,
        reading: Vec<(String, String)>,
    ) -> Result<Self> {
        let row_count = columns.modelled.first().map_or(0, |series| series.values().len());
        let data = columns.into_data(&rows).map_err(|error| rows.locate(error))?;
        let data = with_names(data, &rows).into();
        Ok(Self { data, rows, row_count, doubts: Vec::new(), reading })
    }

    /// The observations.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// What the rows are called.
    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// What a user should check about the values.
    pub fn doubts(&self) -> &[Doubt] {
        &self.doubts
    }

    /// Other observations of the same rows, such as those that a model keeps.
    pub(crate) fn with_data(&self, data: Data) -> Self {
        Self { data: data.into(), doubts: Vec::new(), ..self.clone() }
    }

    /// The observations in a range.
    pub fn window(&self, observations: Range<usize>) -> Self {
        self.with_data(self.data.window(observations))
    }

    /// Gives a fit to these data its origin, and all that an update needs to go on from their end.
    pub(crate) fn dated(&self, mut fit: Fit) -> Fit {
        let is_multivariate = self.data.series().len() > 1;
        let data = fit.data().ok().filter(|_| is_multivariate).unwrap_or(&self.data);
        let Some(&last_observed) = data.source_rows().last() else { return fit };
        // A multivariate model leaves out last rows that are incomplete, since they may yet be completed.
        let last_seen = if is_multivariate { last_observed } else { self.row_count - 1 };
        fit = fit.with_origin(self.rows.position(last_observed).to_string());
        fit = fit.with_last_row(self.rows.position(last_seen).in_full());
        if self.reading.is_empty() { fit } else { fit.with_reading(self.reading.clone()) }
    }

    /// The rows that a warning about these observations may name.
    pub fn named_rows(&self) -> Range<usize> {
        self.data.named_rows()
    }

    /// The observations as text, for fits in another process of the same version. Dates go with them.
    pub fn pack(&self) -> Result<String> {
        let named = self.named_rows();
        let first_row = named.start;
        let dates =
            named.filter(|_| self.rows.has_dates()).map(|row| self.rows.name(row)).collect();
        let names = serde_json::to_string(&Packed { first_row, dates }).map_err(damaged)?;
        Ok(format!("{names}\n{}", self.data.pack()?))
    }

    /// Reads what [`Self::pack`] wrote. The labeller names the rows if they had no dates.
    pub fn unpack(text: &str, labeller: Option<Labeller>) -> Result<Self> {
        let (names, data) = text.split_once('\n').unwrap_or_default();
        let Packed { first_row, dates } = serde_json::from_str(names).map_err(damaged)?;
        let rows = match labeller {
            _ if !dates.is_empty() => {
                Rows::labelled(Arc::new(move |row| dates[row - first_row].clone()))
            }
            Some(labeller) => Rows::labelled(labeller),
            None => Rows::default(),
        };
        let data = with_names(Data::unpack(data)?, &rows);
        let row_count = data.named_rows().end;
        Ok(Self { data: data.into(), rows, row_count, doubts: Vec::new(), reading: Vec::new() })
    }
}

fn damaged(error: serde_json::Error) -> Error {
    Error::Data(format!("the packed data are damaged: {error}"))
}

fn check_lengths(columns: &Columns, rows: &Rows) -> Result<()> {
    let Some(dates) = rows.dated_count() else { return Ok(()) };
    match columns.modelled.iter().find(|series| series.values().len() != dates) {
        Some(series) => Err(Error::Data(format!(
            "\"{}\" has {} values for {dates} dates",
            series.name(),
            series.values().len()
        ))),
        None => Ok(()),
    }
}

/// Makes the library's warnings name rows as the user does.
fn with_names(data: Data, rows: &Rows) -> Data {
    if !rows.has_names() {
        return data;
    }
    let rows = rows.clone();
    data.with_labels(move |row| rows.name(row))
}
