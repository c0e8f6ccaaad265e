//! `scorevol anomalies`

use scorevol_api::analyses::{Analysis, Anomalies};
use scorevol_api::answer::Table;
use scorevol_api::{Fitted, defaults};
use serde_json::{Value, json};

use crate::batch::{Done, Headings};
use crate::failure::Result;
use crate::fitting::{Analysed, FitArgs};
use crate::output::{Names, print};

const HELP: &str = "\
The default model is dcc. A score is an asset's distance from the others in the biplot of that
date's predicted covariance, over the usual distance. It uses only earlier data.

Example:
  scorevol anomalies --column USD --column JPY --column GBP --column CHF --top 5";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The lowest score that is listed
    #[arg(long, default_value_t = defaults::ANOMALY_THRESHOLD)]
    threshold: f64,
    /// The most entries that are listed
    #[arg(long, value_name = "N", default_value_t = 20)]
    top: usize,
    /// Also list the anomalies under a rolling minimum-volume ellipsoid of this many dates, such as 70
    #[arg(long, value_name = "W")]
    ellipsoid: Option<usize>,
    /// The seed of the search for the ellipsoids
    #[arg(long, default_value_t = defaults::SEED, requires = "ellipsoid")]
    seed: u64,
    /// One JSON object on one line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fit: FitArgs,
}

/// The anomalies under the model's covariance, and under that of the ellipsoids if they were asked for.
struct Found {
    of_model: Table,
    of_ellipsoids: Option<Table>,
}

/// One line of the list.
struct Entry {
    date: String,
    series: String,
    score: f64,
}

impl Arguments {
    fn first_entries(&self, table: &Table, fitted: &Fitted) -> Vec<Entry> {
        let names = Names::of_fit(fitted);
        let entry = |row: usize| {
            let labels = names.labels(table, row);
            Entry { date: labels[0].clone(), series: labels[1].clone(), score: table.row(row)[0] }
        };
        (0..table.row_count().min(self.top)).map(entry).collect()
    }

    fn object(&self, table: &Table, fitted: &Fitted) -> Value {
        let record =
            |Entry { date, series, score }| json!({"date": date, "series": series, "score": score});
        let records: Value = self.first_entries(table, fitted).into_iter().map(record).collect();
        json!({"found": table.row_count(), "anomalies": records})
    }

    fn text(&self, table: &Table, fitted: &Fitted) -> String {
        let mut text = format!("{} scores reach {}\n\n", table.row_count(), self.threshold);
        text += "rank  date          score  series";
        for (Entry { date, series, score }, rank) in
            self.first_entries(table, fitted).iter().zip(1..)
        {
            text += &format!("\n{rank:>4}  {date:10}  {score:>7.2}  {series}");
        }
        text
    }

    fn print(&self, done: &Done<Analysed<Found>>) -> Result {
        let Analysed { fitted, found } = &done.result;
        let ellipsoids = self.ellipsoid.zip(found.of_ellipsoids.as_ref());
        if self.json {
            let mut object = self.object(&found.of_model, fitted);
            object["model"] = json!(fitted.fit().model().kind());
            object["threshold"] = json!(self.threshold);
            if let Some((window, table)) = ellipsoids {
                object["ellipsoid"] = self.object(table, fitted);
                object["ellipsoid"]["window"] = json!(window);
            }
            return print(object);
        }
        print(format_args!("{}\n{}", done.input.heading, fitted.fit().title()))?;
        print(self.text(&found.of_model, fitted))?;
        if let Some((window, table)) = ellipsoids {
            print(format_args!("\nMinimum-volume ellipsoid of {window} dates"))?;
            print(self.text(table, fitted))?;
        }
        Ok(())
    }

    pub(crate) fn run(mut self) -> Result {
        let of_model = Anomalies { threshold: self.threshold, ellipsoid: None, seed: None };
        let of_ellipsoids = self.ellipsoid.map(|window| Anomalies {
            threshold: self.threshold,
            ellipsoid: Some(window),
            seed: Some(self.seed),
        });
        self.fit.default_to(Anomalies::MODEL);
        let batch = self.fit.fit_and(
            None,
            |model, data| {
                of_model.check(model, data)?;
                of_ellipsoids.as_ref().map_or(Ok(()), |request| request.check(model, data))
            },
            |fitted| {
                let table = |request: &Anomalies| {
                    request.run(fitted).map(|mut answer| answer.tables.remove(0))
                };
                Ok(Found {
                    of_model: table(&of_model)?,
                    of_ellipsoids: of_ellipsoids.as_ref().map(table).transpose()?,
                })
            },
        )?;
        batch.show(Headings::for_json(self.json), |all| self.print(&all[0]))
    }
}
