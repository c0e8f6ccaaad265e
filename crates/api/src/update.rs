//! Continuing a fit with new observations, one row at a time.

use models::{Error, Feed, Fit, Live, Result, Series, Suspect, Taken, Treatment};
use scorevol_io::Stamp;

use crate::answer::Warning;
use crate::data::ColumnNames;
use crate::options::Risk;

/// The figures of a forecast after each row. The mean and the rest are those of the portfolio.
const FORECAST_FIGURES: [&str; 6] = [
    "mean",
    "variance",
    "volatility",
    "value_at_risk",
    "value_at_risk_error",
    "expected_shortfall",
];

/// The first so many values of each series are kept, to check that they are of the kind that the fit expects.
const VALUES_CHECKED: usize = 1000;

/// The columns that a new row needs, in order: the series, and then those beside them.
///
/// `series` may name other columns for the fit's series, in the fit's order.
pub fn row_columns(fit: &Fit, series: &[String]) -> Result<Vec<String>> {
    let count = fit.series().len();
    if !series.is_empty() && series.len() != count {
        return Err(Error::Usage(format!(
            "the fit has {count} series, and `column=` names {}. Name one for each of {}",
            series.len(),
            fit.series().join(", ")
        )));
    }
    let are_the_fits_own = series.iter().all(|name| fit.series().contains(name));
    let series = if are_the_fits_own { fit.series() } else { series };
    Ok(series.iter().chain(ColumnNames::of(fit).in_order()).cloned().collect())
}

/// The options of an update from dated rows.
#[derive(Clone, Debug, Default)]
pub struct Update {
    /// What the rows hold. By default they are of the same kind as the fit's data.
    pub treatment: Option<Treatment>,
    /// Whose risk is forecast after each row.
    pub risk: Risk,
}

impl Update {
    /// Starts at the end of the fit's sample.
    pub fn start(&self, fit: &Fit) -> Result<Updater> {
        self.risk.check(fit.model(), fit.series(), 1, None)?;
        Ok(Updater {
            feed: fit.feed(self.treatment)?,
            risk: self.risk.clone(),
            first_values: vec![Vec::new(); fit.series().len()],
            starts_without_origin: fit.origin().is_none(),
            has_dated_rows: false,
        })
    }
}

/// An update that is under way. It skips the rows that the fit has seen.
pub struct Updater {
    feed: Feed,
    risk: Risk,
    /// The first values of each series.
    first_values: Vec<Vec<f64>>,
    /// Whether the fit did not know its last row, and so could not tell which rows it has seen.
    starts_without_origin: bool,
    has_dated_rows: bool,
}

/// The forecast of the period after the last row.
pub struct NextPeriod {
    /// A value for each of the [names](Updater::figure_names). A moment that does not exist is `None`.
    pub figures: Vec<Option<f64>>,
    /// The forecast's own warnings.
    pub warnings: Vec<Warning>,
}

impl Updater {
    /// The fit after the rows so far.
    pub fn fit(&self) -> &Fit {
        self.feed.fit()
    }

    /// What the values of the series are taken to be, in words.
    pub fn describe_values(&self) -> &'static str {
        match self.feed.treatment() {
            Treatment::Prices => "prices",
            Treatment::Differences => "levels, whose changes are modelled",
            _ if self.fit().model().is_level() => "values as they are modelled",
            _ => "returns",
        }
    }

    /// Takes a value for each of the [columns](row_columns). A row that is refused changes nothing.
    pub fn take(&mut self, date: Option<Stamp>, values: &[Option<f64>]) -> Result<Taken> {
        let taken = self.feed.take(date.map(|date| date.to_iso()).as_deref(), values)?;
        self.has_dated_rows |= date.is_some();
        for (kept, value) in self.first_values.iter_mut().zip(values) {
            if kept.len() < VALUES_CHECKED {
                kept.extend(value);
            }
        }
        Ok(taken)
    }

    /// Reasons to doubt that the rows so far continue the fit's sample.
    pub fn doubts(&self) -> Vec<String> {
        let mut doubts = Vec::new();
        if self.starts_without_origin && self.has_dated_rows {
            doubts.push(
                "the fit does not know the date of its last observation, so no row was skipped. \
                 Give it only the rows that it has not seen"
                    .to_owned(),
            );
        }
        let model = self.fit().model();
        if self.feed.treatment() != Treatment::Returns
            || model.is_level()
            || !model.has_distribution()
        {
            return doubts;
        }
        for (name, values) in self.fit().series().iter().zip(&self.first_values) {
            let suspicions = Series::new(name, values.clone()).suspicions(Treatment::Returns, &[]);
            if suspicions.iter().any(|suspicion| suspicion.suspect() == Suspect::Levels) {
                doubts.push(format!(
                    "the values of \"{name}\" move like prices or levels, and were taken as returns. \
                     Give returns in the fit's unit, or fit the model to the prices"
                ));
            }
        }
        doubts
    }

    /// The names of the figures of each forecast. A model that is only a log density has its states there.
    pub fn figure_names(&self) -> Vec<String> {
        if self.fit().model().has_distribution() {
            FORECAST_FIGURES.map(String::from).into()
        } else {
            self.fit().next_state().into_iter().map(|(name, _)| name).collect()
        }
    }

    /// The forecast from the current state.
    pub fn next_period(&self) -> Result<NextPeriod> {
        let fit = self.fit();
        if !fit.model().has_distribution() {
            let figures = fit.next_state().into_iter().map(|(_, value)| Some(value)).collect();
            return Ok(NextPeriod { figures, warnings: Vec::new() });
        }
        let found = self.risk.forecast(fit, 1)?.at_level(self.risk.level())?;
        let step = &found.steps[0];
        let figures = vec![
            Some(step.mean),
            step.variance,
            step.variance.map(f64::sqrt),
            Some(step.value_at_risk),
            Some(step.value_at_risk_error),
            step.expected_shortfall,
        ];
        Ok(NextPeriod { figures, warnings: Warning::all(&found.warning_codes, &found.warnings) })
    }
}

fn take(live: &mut Live, treatment: Treatment, row: &[f64], date: Option<Stamp>) -> Result<()> {
    if date.is_some() && live.fit().slow().is_none() {
        return Err(Error::Usage("`date=` is for a model with a slow variable".into()));
    }
    let values: Vec<Option<f64>> = row.iter().map(|&x| (!x.is_nan()).then_some(x)).collect();
    live.take(treatment, date.map(|date| date.to_iso()).as_deref(), &values).map(drop)
}

/// Gives a live filter its next observation, which covers so many periods. NaN is a missing value.
pub fn observe(
    live: &mut Live,
    mut row: Vec<f64>,
    mut periods: usize,
    date: Option<Stamp>,
) -> Result<()> {
    let fit = live.fit();
    let is_missing = row.first().is_some_and(|value| value.is_nan());
    if is_missing && fit.series().len() == 1 && fit.slow().is_none() {
        // The filter takes a missing observation as one of zero periods. It needs no realised variance.
        periods = 0;
        let unused = if fit.realised().is_some() { row.len() } else { 1 };
        for value in row[..unused].iter_mut().filter(|value| value.is_nan()) {
            *value = 0.0;
        }
    }
    if date.is_none() && !row.iter().any(|value| value.is_nan()) {
        live.update_row(&row, periods)
    } else if periods == 1 {
        take(live, Treatment::Returns, &row, date)
    } else {
        Err(Error::Usage("`periods=` needs a row without NaN, and no `date=`".into()))
    }
}

/// Gives a live filter its next prices. NaN is a missing price, and a single NaN a row without any value.
pub fn observe_prices(live: &mut Live, mut row: Vec<f64>, date: Option<Stamp>) -> Result<()> {
    if matches!(row[..], [price] if price.is_nan()) {
        row = vec![f64::NAN; row_columns(live.fit(), &[])?.len()];
    }
    take(live, Treatment::Prices, &row, date)
}
