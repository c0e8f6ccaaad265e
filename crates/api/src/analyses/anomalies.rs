//! Assets that stand apart in the predicted covariance.

use models::{Anomaly, Data, Error, Kind, Model, Result, ellipsoid_anomalies};
use scorevol_io::{Options, Period};
use serde::Deserialize;
use serde_json::json;

use super::analysis::{Analysis, dry_run};
use crate::answer::{Answer, Labels, Table};
use crate::data::Position;
use crate::defaults;
use crate::fitted::Fitted;

/// The table `anomalies`: the dates on which one series stands apart from the others, the highest score first.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Anomalies {
    /// The lowest score that is listed.
    pub threshold: f64,
    /// In place of the model's covariance, that of the minimum-volume ellipsoid of so many earlier dates.
    pub ellipsoid: Option<usize>,
    /// The seed of the search for the ellipsoids.
    pub seed: Option<u64>,
}

impl Default for Anomalies {
    fn default() -> Self {
        Self { threshold: defaults::ANOMALY_THRESHOLD, ellipsoid: None, seed: None }
    }
}

impl Anomalies {
    fn of_ellipsoids(&self, data: &Data, window: usize) -> Result<Vec<Anomaly>> {
        ellipsoid_anomalies(data, window, self.threshold, self.seed.unwrap_or(defaults::SEED))
    }
}

impl Analysis for Anomalies {
    const MODEL: Kind = Kind::Dcc;

    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let fit = fitted.fit();
        let found = match (self.ellipsoid, self.seed) {
            (Some(window), _) => self.of_ellipsoids(fit.data()?, window)?,
            (None, None) => fit.anomalies(self.threshold)?,
            (None, Some(_)) => return Err(Error::Usage("`seed=` needs `ellipsoid=`".into())),
        };
        let rows = fit.data()?.source_rows();
        let table = Table::new("anomalies", ["score"], found.iter().map(|one| one.score).collect())
            .labelled("date", Labels::Rows(found.iter().map(|one| rows[one.observation]).collect()))
            .labelled("series", Labels::Series(found.iter().map(|one| one.series).collect()));
        Ok(table.into())
    }

    fn check(&self, model: &Model, data: &Data) -> Result<()> {
        match self.ellipsoid {
            // The limits of the window depend on the number of series, so all of them take part.
            Some(window) => {
                model.rehearse(data, |_| self.of_ellipsoids(&data.window(0..1), window))
            }
            None => dry_run(self, model, data),
        }
    }
}

/// The table `biplot`: each series' anomaly score, and its coordinates among the principal components of one
/// predicted covariance. The summary has that covariance's `date`, which by default is the last.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Biplot {
    /// A date, or in data without dates the number of a row. A month or a year stands for its last observation.
    pub date: Option<String>,
    /// In place of a date, the position of the observation, from 0.
    pub observation: Option<usize>,
}

/// What the text of a date can stand for.
struct Wanted {
    period: Option<Period>,
    number: Option<usize>,
}

impl Wanted {
    fn parse(text: &str) -> Result<Self> {
        let period = Period::parse(text, &Options::new());
        let number = text.trim().parse().ok();
        if period.is_none() && number.is_none() {
            let text = format!("`date=` takes a date such as 2020-03-16, not \"{text}\"");
            return Err(Error::Usage(text));
        }
        Ok(Self { period, number })
    }

    /// Whether a row is before what is wanted, at it or after it.
    fn place(&self, position: &Position) -> Option<std::cmp::Ordering> {
        match position {
            Position::Date(stamp) => self.period.map(|period| period.place(stamp)),
            Position::Number(number) => self.number.map(|wanted| number.cmp(&wanted)),
        }
    }
}

/// The last observation on a date. The error names the nearest dates that have one.
fn observation_on(text: &str, fitted: &Fitted) -> Result<usize> {
    let wanted = Wanted::parse(text)?;
    let rows = fitted.fit().data()?.source_rows();
    let place = |&row: &usize| wanted.place(&fitted.position(row));
    let reached = rows.partition_point(|row| place(row).is_some_and(|place| place.is_le()));
    if reached > 0 && place(&rows[reached - 1]).is_some_and(|place| place.is_eq()) {
        return Ok(reached - 1);
    }
    let nearest = &rows[reached.saturating_sub(1)..rows.len().min(reached + 1)];
    let nearest: Vec<String> =
        nearest.iter().map(|&row| fitted.position(row).to_string()).collect();
    Err(Error::Data(format!("there is no observation on {text}. Try {}", nearest.join(" or "))))
}

impl Analysis for Biplot {
    const MODEL: Kind = Kind::Dcc;

    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let fit = fitted.fit();
        let rows = fit.data()?.source_rows();
        let observation = match (&self.date, self.observation) {
            (Some(date), None) => observation_on(date, fitted)?,
            (None, Some(observation)) => observation,
            (None, None) => rows.len().saturating_sub(1),
            (Some(_), Some(_)) => {
                return Err(Error::Usage("pass `date=` or `observation=`, not both".into()));
            }
        };
        let biplot = fit.biplot(observation)?;
        let mut columns = vec!["score".to_owned()];
        columns.extend((1..=biplot.coordinates.columns()).map(|k| format!("component{k}")));
        let mut values = Vec::new();
        for (series, &score) in biplot.scores.iter().enumerate() {
            values.push(score);
            values.extend(biplot.coordinates.row(series));
        }
        let series = Labels::Series((0..biplot.scores.len()).collect());
        let coordinates: Vec<&[f64]> =
            (0..biplot.scores.len()).map(|i| biplot.coordinates.row(i)).collect();
        let summary = json!({
            "model": fit.model().kind(),
            "date": fitted.position(rows[observation]).to_string(),
            "series": fit.series(),
            "scores": biplot.scores,
            "coordinates": coordinates,
        });
        let table = Table::new("biplot", columns, values).labelled("series", series);
        Ok(Answer::of_summary(summary).with_table(table))
    }

    fn check(&self, model: &Model, data: &Data) -> Result<()> {
        if let Some(date) = &self.date {
            Wanted::parse(date)?;
        }
        dry_run(&Self { date: None, observation: Some(0) }, model, data)
    }
}
