//! `scorevol anomalies`

use models::{Fit, Kind};
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::fitting::FitArgs;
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
    /// One JSON object on one line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    pub(crate) fn run(mut self) -> Result {
        if self.threshold.is_nan() || self.threshold < 0.0 {
            return Err(Failure::Usage(
                "the threshold must be a number that is not negative".into(),
            ));
        }
        self.fit.default_to(Kind::Dcc);
        let find = |fit: &Fit| fit.anomalies(self.threshold);
        self.fit.fit_and(None, |model, data| model.rehearse(data, find), find)?.show(!self.json, |done| {
            let (job, (fit, found)) = &done[0];
            let data = fit.data()?;
            let listed = found.iter().take(self.top).map(|anomaly| {
                let date = job.date(data, anomaly.observation);
                (date, &fit.series()[anomaly.series], anomaly.score)
            });
            if self.json {
                let entry =
                    |(date, series, score)| json!({"date": date, "series": series, "score": score});
                return print(json!({
                    "model": fit.model().kind().name(),
                    "threshold": self.threshold,
                    "found": found.len(),
                    "anomalies": listed.map(entry).collect::<Value>(),
                }));
            }
            let (title, count, threshold) = (fit.title(), found.len(), self.threshold);
            print(format_args!("{}\n{title}\n{count} scores reach {threshold}\n", job.heading))?;
            print("rank  date          score  series")?;
            listed.zip(1..).try_for_each(|((date, series, score), rank)| {
                print(format_args!("{rank:>4}  {date:10}  {score:>7.2}  {series}"))
            })
        })
    }
}
