//! `scorevol update`

use std::io::Stdout;
use std::path::PathBuf;

use models::{Error, Feed, Fit, Taken, Treatment};
use serde_json::json;

use super::forecast::Portfolio;
use crate::failure::{Failure, Result};
use crate::input::{NewRows, ReadingArgs, TreatmentArgs};
use crate::output::{Csv, check_output, note, print, tell};

const HELP: &str = "\
A file is read as by `scorevol fit`. Standard input is read a line at a time: an optional date, then
a value of each series and regressor, under an optional header. Values are of the same kind as the
fit's data, unless --returns is given. Rows that the fit has seen are skipped.

Examples:
  scorevol fit --save fit.json
  echo 2026-01-02,1.1721 | scorevol update fit.json --save fit.json";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The saved fit
    #[arg(value_name = "FIT.json")]
    fit: PathBuf,
    /// The new observations [default: standard input]
    file: Option<PathBuf>,
    /// The column of each of the fit's series, in its order [default: those of the same names]
    #[arg(long, value_name = "NAME")]
    column: Vec<String>,
    #[command(flatten)]
    treatment: TreatmentArgs,
    /// Save the fit at its new state, once every line has been taken
    #[arg(long, value_name = "FIT.json")]
    save: Option<PathBuf>,
    /// One JSON object for each forecast, not CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    portfolio: Portfolio,
    #[command(flatten)]
    reading: ReadingArgs,
}

const COLUMNS: [&str; 6] =
    ["origin", "step", "mean", "volatility", "value_at_risk", "expected_shortfall"];

/// The line of a model that has a state in place of a mean and a volatility.
fn print_state(fit: &Fit, csv: &mut Option<Csv<Stdout>>) -> Result {
    let (origin, state) = (fit.origin().unwrap_or_default(), fit.next_state());
    let Some(csv) = csv else {
        let mut object = json!({"origin": origin, "step": 1});
        for (name, value) in state {
            object[name] = value.into();
        }
        return print(object);
    };
    csv.row([origin], [1.0].into_iter().chain(state.iter().map(|entry| entry.1)).map(Some))?;
    csv.flush()
}

impl Arguments {
    /// The columns that a row needs: the series', then the regressors'.
    fn columns(&self, fit: &Fit) -> Result<Vec<String>> {
        let count = fit.series().len();
        if !self.column.is_empty() && self.column.len() != count {
            return Err(Failure::Usage(format!(
                "the fit has {count} series, and --column names {}. Name one for each of {}",
                self.column.len(),
                fit.series().join(", ")
            )));
        }
        let is_same_set = self.column.iter().all(|name| fit.series().contains(name));
        let series = if is_same_set { fit.series() } else { &self.column };
        let inputs: Vec<String> =
            fit.realised().into_iter().chain(fit.slow()).map(Into::into).collect();
        Ok([series, fit.regressors(), fit.variance_regressors(), &inputs].concat())
    }

    fn print_forecast(&self, fit: &Fit, csv: &mut Option<Csv<Stdout>>) -> Result {
        if !fit.model().has_law() {
            return print_state(fit, csv);
        }
        let origin = fit.origin().unwrap_or_default();
        let mut found =
            self.portfolio.applied_to(fit.forecast(1)?).prospects(self.portfolio.level())?;
        for warning in &found.warnings {
            tell("warning", format_args!("{origin}: {warning}"));
        }
        let step = found.steps.remove(0);
        let volatility = step.variance.map(f64::sqrt);
        let Some(csv) = csv else {
            return print(json!({
                "origin": origin,
                "step": 1,
                "mean": step.mean,
                "variance": step.variance,
                "volatility": volatility,
                "value_at_risk": step.value_at_risk,
            "value_at_risk_error": step.value_at_risk_error,
                "expected_shortfall": step.expected_shortfall,
            }));
        };
        let numbers = [
            Some(1.0),
            Some(step.mean),
            volatility,
            Some(step.value_at_risk),
            step.expected_shortfall,
        ];
        csv.row([origin], numbers)?;
        csv.flush()
    }

    /// Takes every row. If the output is closed, it goes on in silence for the sake of `--save`.
    fn follow(&self, feed: &mut Feed, rows: NewRows) -> Result {
        let mut header = COLUMNS.map(str::to_owned).to_vec();
        if !feed.fit().model().has_law() {
            header.splice(2.., feed.fit().next_state().into_iter().map(|entry| entry.0));
        }
        let mut csv = (!self.json).then(|| Csv::new(std::io::stdout(), header)).transpose()?;
        let (name, mut skipped, mut is_closed) = (rows.name().to_owned(), 0, false);
        rows.for_each(|line, date, values| {
            let taken = feed.take(date.map(|date| date.to_iso()).as_deref(), values);
            let at_line = |error: Error| Failure::Data(format!("{name} line {line}: {error}"));
            match taken.map_err(at_line)? {
                Taken::Seen => skipped += 1,
                Taken::Observed if !is_closed => match self.print_forecast(feed.fit(), &mut csv) {
                    Err(Failure::ClosedPipe) if self.save.is_some() => is_closed = true,
                    outcome => outcome?,
                },
                _ => {}
            }
            Ok(())
        })?;
        if skipped > 0 {
            note(format_args!("{skipped} lines were skipped, since the fit has seen their dates"));
        }
        Ok(())
    }

    pub(crate) fn run(self) -> Result {
        let input = self.file.clone().unwrap_or("-".into());
        check_output(self.save.as_ref(), [&Some(input.clone())])?;
        let fit = Fit::load(&self.fit)?;
        self.portfolio.check(fit.model(), fit.series().len(), 1, None)?;
        if !fit.model().has_law() {
            self.portfolio.check_unused()?;
        }
        let mut feed = fit.feed(self.treatment.given())?;
        let options = self.reading.options().like(fit.reading());
        let rows = NewRows::open(&input, &self.columns(&fit)?, &options)?;
        let kind = match feed.treatment() {
            Treatment::Prices => "prices",
            Treatment::Differences => "levels, whose changes are modelled",
            _ if fit.model().is_level() => "values as they are modelled",
            _ => "returns",
        };
        note(format_args!("{}: taken to be {kind}. Forecasts are in {}", rows.name(), fit.unit()));
        self.follow(&mut feed, rows)?;
        Ok(self.save.iter().try_for_each(|path| feed.fit().save(path))?)
    }
}
