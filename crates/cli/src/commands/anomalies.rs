//! `scorevol anomalies`

use models::{Anomaly, Kind};
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::fitting::FitArgs;
use crate::output::print;

pub(crate) const THRESHOLD: f64 = 4.0;

#[derive(clap::Args)]
#[command(
    after_help = "The default model is dcc. A score is an asset's distance from the others in the biplot of that date's\n\
                        predicted covariance, over the usual distance. It uses only earlier data."
)]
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
        self.fit.fit_and(None, |fit| fit.anomalies(self.threshold))?.show(!self.json, |done| {
            let (job, (fit, found)) = &done[0];
            let listed = found.iter().take(self.top).map(|&Anomaly { observation, series, score, .. }| (job.date(&job.data, observation), &fit.series()[series], score));
            if self.json {
                let entries: Value = listed.map(|(date, series, score)| json!({"date": date, "series": series, "score": score})).collect();
                return print(json!({"model": fit.model().kind().name(), "threshold": self.threshold, "found": found.len(), "anomalies": entries}));
            }
            let rows: String = listed.zip(1..).map(|((date, series, score), rank)| format!("\n{rank:>4}  {date:10}  {score:>7.2}  {series}")).collect();
            print(format_args!("{}\n{}\n{} scores reach {}\n\nrank  date          score  series{rows}", job.heading, fit.title(), found.len(), self.threshold))
        })
    }
}
