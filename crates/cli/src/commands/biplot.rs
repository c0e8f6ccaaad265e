//! `scorevol biplot`

use scorevol_api::analyses::Biplot;

use crate::batch::Headings;
use crate::failure::Result;
use crate::fitting::{Analysed, FitArgs};
use crate::output::{note, print, print_table};

const HELP: &str = "\
The default model is dcc. Each series has its anomaly score, and its place among the principal components
of the covariance that was predicted for the date.

Example:
  scorevol biplot --column USD --column JPY --column GBP --column CHF --date 2015-01-16";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The date, such as 2020-03-16, or the row in data without dates. A month or a year stands for its last observation [default: the last]
    #[arg(long)]
    date: Option<String>,
    /// One JSON object on one line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        let request = Biplot { date: self.date, observation: None };
        self.fit.analyse(&request)?.show(Headings::AsNotes, |all| {
            let Analysed { fitted, found } = &all[0].result;
            if self.json {
                return print(&found.summary);
            }
            let date = found.summary["date"].as_str().unwrap_or_default();
            note(format_args!("the covariance that was predicted for {date}"));
            print_table(&found.tables[0], fitted)
        })
    }
}
