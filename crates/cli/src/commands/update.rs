//! `scorevol update`

use std::io::{BufRead, BufReader};
use std::path::PathBuf;

use models::{Fit, Live};
use serde_json::json;

use super::forecast::{Portfolio, unit};
use crate::failure::{Failure, Result};
use crate::input::{Line, Stream};
use crate::output::{Csv, check_output, note, print};

const HELP: &str = "\
Each line holds an optional date, then a value of each series and regressor. A header may name
the columns. Lines dated no later than the fit's last observation are skipped.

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
    /// They are prices [default: as the fit's data were]
    #[arg(long, conflicts_with = "returns")]
    prices: bool,
    /// They are returns, in the fit's unit
    #[arg(long)]
    returns: bool,
    /// How they write dates, such as %d/%m/%Y
    #[arg(long, value_name = "FORMAT")]
    date_format: Option<String>,
    /// Save the fit at its new state, once every line has been taken
    #[arg(long, value_name = "FIT.json")]
    save: Option<PathBuf>,
    /// One JSON object for each forecast, not CSV
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    portfolio: Portfolio,
}

const COLUMNS: [&str; 6] =
    ["origin", "step", "mean", "volatility", "value_at_risk", "expected_shortfall"];

fn take(live: &mut Live, values: &[Option<f64>], are_prices: bool) -> models::Result<()> {
    let complete: Option<Vec<f64>> = values.iter().copied().collect();
    let is_missing = values[..live.fit().series().len()].contains(&None);
    match complete {
        Some(values) if are_prices => live.update_prices(Some(&values)),
        Some(values) => live.update_row(&values, 1),
        None if !is_missing => {
            Err(models::Error::Data("a regressor is missing beside an observation".into()))
        }
        None if are_prices => live.update_prices(None),
        None if live.fit().model().kind().is_joint() => Ok(()),
        None if values[1..].contains(&None) => {
            Err(models::Error::Data("a regressor is missing".into()))
        }
        None => live.update_row(&values.iter().map(|x| x.unwrap_or(0.0)).collect::<Vec<_>>(), 0),
    }
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        check_output(self.save.as_ref(), [&self.file])?;
        let fit = Fit::load(&self.fit)?;
        let (name, source): (_, Box<dyn BufRead>) =
            match self.file.as_ref().filter(|file| file.as_os_str() != "-") {
                Some(file) => {
                    let opened = std::fs::File::open(file)
                        .map_err(|error| Failure::Data(format!("{}: {error}", file.display())))?;
                    (file.display().to_string(), Box::new(BufReader::new(opened)))
                }
                None => ("standard input".to_owned(), Box::new(std::io::stdin().lock())),
            };
        let are_prices = self.prices || (fit.has_prices() && !self.returns);
        note(format_args!(
            "{name}: taken to be {}. Forecasts are in {}",
            if are_prices { "prices" } else { "returns" },
            unit(&fit)
        ));
        let names = fit
            .series()
            .iter()
            .chain(fit.regressors())
            .chain(fit.variance_regressors())
            .map(String::as_str)
            .collect();
        let (mut stream, mut live) =
            (Stream::new(names, self.date_format.as_deref()), fit.filter());
        let (mut origin, mut skipped) = (fit.origin().unwrap_or("0").to_owned(), 0);
        let mut csv = (!self.json).then(|| Csv::new(std::io::stdout(), COLUMNS)).transpose()?;
        for (bytes, number) in source.split(b'\n').zip(1..) {
            let fail = |problem: String| Failure::Data(format!("{name} line {number}: {problem}"));
            let text = String::from_utf8_lossy(&bytes.map_err(|error| fail(error.to_string()))?)
                .into_owned();
            let Some(Line { date, values }) = stream.read(&text).map_err(fail)? else { continue };
            if date.as_ref().is_some_and(|date| origin.contains('-') && *date <= origin) {
                if fit.origin() != Some(&origin) {
                    return Err(fail(format!(
                        "the date is not after {origin}. Updates need the oldest first"
                    )));
                }
                skipped += 1;
                continue;
            }
            take(&mut live, &values, are_prices).map_err(|error| fail(error.to_string()))?;
            origin = date.unwrap_or_else(|| next_label(&origin));
            if are_prices && values.contains(&None) {
                continue;
            }
            let forecast = self.portfolio.applied_to(live.fit().forecast(1)?);
            let mut found = forecast.prospects(self.portfolio.level())?;
            for warning in &found.warnings {
                crate::output::tell("warning", format_args!("{origin}: {warning}"));
            }
            let step = found.steps.remove(0);
            let numbers = [
                Some(1.0),
                Some(step.mean),
                step.variance.map(f64::sqrt),
                Some(step.value_at_risk),
                step.expected_shortfall,
            ];
            match &mut csv {
                Some(csv) => csv.row([&origin], numbers).and_then(|()| csv.flush())?,
                None => print(json!({
                    "origin": origin,
                    "step": 1,
                    "mean": step.mean,
                    "variance": step.variance,
                    "volatility": numbers[2],
                    "value_at_risk": step.value_at_risk,
                    "expected_shortfall": step.expected_shortfall,
                }))?,
            }
        }
        if skipped > 0 {
            note(format_args!("{skipped} lines were skipped, since the fit has seen their dates"));
        }
        Ok(self
            .save
            .iter()
            .try_for_each(|path| live.fit().clone().with_origin(&origin).save(path))?)
    }
}

/// The row number after this one, or for a date, that date and a count: `2025-12-31+2`.
fn next_label(origin: &str) -> String {
    match (
        origin.parse::<u64>(),
        origin.rsplit_once('+').and_then(|(date, count)| Some((date, count.parse::<u64>().ok()?))),
    ) {
        (Ok(row), _) => row.saturating_add(1).to_string(),
        (_, Some((date, count))) => format!("{date}+{}", count.saturating_add(1)),
        _ => format!("{origin}+1"),
    }
}
