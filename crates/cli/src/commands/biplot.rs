//! `scorevol biplot`

use models::{Biplot, Fit, Kind};
use scorevol_io::{Options, Period};
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::fitting::FitArgs;
use crate::input::{Job, Moment};
use crate::output::{Csv, note, print};

const HELP: &str = "\
The default model is dcc. Each series has its anomaly score, and its place among the principal components
of the covariance that was predicted for the date.

Example:
  scorevol biplot --column USD --column JPY --column GBP --column CHF --date 2015-01-16";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The date, such as 2020-03-16, or without dates the row. Of a month or a year, its last [default: the last]
    #[arg(long)]
    date: Option<String>,
    /// One JSON object on one line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    fn observation(&self, job: &Job, fit: &Fit) -> Result<usize> {
        let moments: Vec<Moment> = job.moments(fit.data()?).collect();
        let Some(text) = &self.date else { return Ok(moments.len() - 1) };
        let (period, number) =
            (Period::parse(text, &Options::new()), text.trim().parse::<u32>().ok());
        let place = |moment: &Moment| match moment {
            Moment::Date(stamp) => period.map(|period| period.place(stamp)),
            Moment::Row(row) => number.map(|number| (row + 1).cmp(&number)),
        };
        let reached =
            moments.partition_point(|moment| place(moment).is_some_and(|place| place.is_le()));
        if reached > 0 && place(&moments[reached - 1]).is_some_and(|place| place.is_eq()) {
            return Ok(reached - 1);
        }
        let nearest = &moments[reached.saturating_sub(1)..moments.len().min(reached + 1)];
        let nearest: Vec<String> = nearest.iter().map(Moment::to_string).collect();
        Err(Failure::Data(format!(
            "there is no observation on {text}. Try {}",
            nearest.join(" or ")
        )))
    }

    fn print(&self, date: &str, fit: &Fit, biplot: &Biplot) -> Result {
        let rows = (0..fit.series().len()).map(|i| biplot.coordinates.row(i));
        if self.json {
            return print(json!({
                "model": fit.model().kind().name(),
                "date": date,
                "series": fit.series(),
                "scores": biplot.scores,
                "coordinates": rows.collect::<Value>(),
            }));
        }
        note(format_args!("the covariance that was predicted for {date}"));
        let components = (1..=biplot.coordinates.columns()).map(|k| format!("component{k}"));
        let header = ["series".to_owned(), "score".to_owned()].into_iter().chain(components);
        let mut csv = Csv::new(std::io::stdout().lock(), header)?;
        for ((name, score), row) in fit.series().iter().zip(&biplot.scores).zip(rows) {
            csv.row([name], [score].into_iter().chain(row).map(|&x| Some(x)))?;
        }
        csv.flush()
    }

    pub(crate) fn run(mut self) -> Result {
        if let Some(text) = &self.date
            && Period::parse(text, &Options::new()).is_none()
            && text.trim().parse::<u32>().is_err()
        {
            return Err(Failure::Usage(format!(
                "--date takes a date such as 2020-03-16, not \"{text}\""
            )));
        }
        self.fit.default_to(Kind::Dcc);
        let fits = self.fit.fit_and(
            None,
            |model, data| model.rehearse(data, |fit| fit.biplot(0)),
            |_| Ok(()),
        )?;
        fits.show(false, |done| {
            let (job, (fit, ())) = &done[0];
            let observation = self.observation(job, fit)?;
            self.print(&job.date(fit.data()?, observation), fit, &fit.biplot(observation)?)
        })
    }
}
