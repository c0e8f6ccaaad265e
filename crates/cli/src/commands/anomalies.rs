//! `scorevol anomalies`

use models::{Anomaly, Data, Fit, Kind, Model, ellipsoid_anomalies};
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::fitting::FitArgs;
use crate::input::Job;
use crate::output::print;

const THRESHOLD: f64 = 4.0;

const HELP: &str = "\
The default model is dcc. A score is an asset's distance from the others in the biplot of that
date's predicted covariance, over the usual distance. It uses only earlier data.

Example:
  scorevol anomalies --column USD --column JPY --column GBP --column CHF --top 5";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The lowest score that is listed
    #[arg(long, default_value_t = THRESHOLD)]
    threshold: f64,
    /// The most entries that are listed
    #[arg(long, value_name = "N", default_value_t = 20)]
    top: usize,
    /// Also list those of a rolling minimum-volume ellipsoid of this many dates, such as 70
    #[arg(long, value_name = "W")]
    ellipsoid: Option<usize>,
    /// The seed of the search for the ellipsoids
    #[arg(long, default_value_t = 1, requires = "ellipsoid")]
    seed: u64,
    /// One JSON object on one line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    /// The date, the series and the score of the first entries.
    fn listed<'a>(
        &self,
        job: &Job,
        data: &'a Data,
        found: &[Anomaly],
    ) -> Vec<(String, &'a String, f64)> {
        let entry = |one: &Anomaly| {
            (job.date(data, one.observation), &data.series()[one.series], one.score)
        };
        found.iter().take(self.top).map(entry).collect()
    }

    fn object(&self, job: &Job, data: &Data, found: &[Anomaly]) -> Value {
        let entry = |(date, series, score)| json!({"date": date, "series": series, "score": score});
        json!({
            "found": found.len(),
            "anomalies": self.listed(job, data, found).into_iter().map(entry).collect::<Value>(),
        })
    }

    fn table(&self, job: &Job, data: &Data, title: &str, found: &[Anomaly]) -> String {
        let (count, threshold) = (found.len(), self.threshold);
        let mut text = format!(
            "{title}\n{count} scores reach {threshold}\n\nrank  date          score  series"
        );
        for ((date, series, score), rank) in self.listed(job, data, found).into_iter().zip(1..) {
            text += &format!("\n{rank:>4}  {date:10}  {score:>7.2}  {series}");
        }
        text
    }

    fn of_ellipsoid(&self, data: &Data) -> models::Result<Option<(usize, Vec<Anomaly>)>> {
        let Some(window) = self.ellipsoid else { return Ok(None) };
        Ok(Some((window, ellipsoid_anomalies(data, window, self.threshold, self.seed)?)))
    }

    pub(crate) fn run(mut self) -> Result {
        if self.threshold.is_nan() || self.threshold < 0.0 {
            return Err(Failure::Usage(
                "the threshold must be a number that is not negative".into(),
            ));
        }
        self.fit.default_to(Kind::Dcc);
        let check = |model: &Model, data: &Data| {
            model.rehearse(data, |fit| fit.anomalies(self.threshold))?;
            model.rehearse(data, |_| self.of_ellipsoid(&data.window(0..1)))
        };
        let find =
            |fit: &Fit| Ok((fit.anomalies(self.threshold)?, self.of_ellipsoid(fit.data()?)?));
        self.fit.fit_and(None, check, find)?.show(!self.json, |done| {
            let (job, (fit, (found, rival))) = &done[0];
            let data = fit.data()?;
            if self.json {
                let mut object = self.object(job, data, found);
                object["model"] = json!(fit.model().kind());
                object["threshold"] = json!(self.threshold);
                if let Some((window, found)) = rival {
                    object["ellipsoid"] = self.object(job, data, found);
                    object["ellipsoid"]["window"] = json!(window);
                }
                return print(object);
            }
            print(format_args!("{}\n{}", job.heading, self.table(job, data, &fit.title(), found)))?;
            let Some((window, found)) = rival else { return Ok(()) };
            print(self.table(
                job,
                data,
                &format!("\nMinimum-volume ellipsoid of {window} dates"),
                found,
            ))
        })
    }
}
