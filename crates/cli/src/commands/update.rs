//! `scorevol update`

use std::io::Stdout;
use std::path::PathBuf;

use models::{Error, Fit, Taken};
use scorevol_api::update::{Update, Updater, row_columns};
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::input::{NewRows, ReadingArgs, TreatmentArgs};
use crate::options::RiskArgs;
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
    /// The column of each of the fit's series, in its order [default: the columns of the same names]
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
    risk: RiskArgs,
    #[command(flatten)]
    reading: ReadingArgs,
}

/// The figures of a forecast that only the JSON has.
const ONLY_IN_JSON: [&str; 2] = ["variance", "value_at_risk_error"];

/// Prints the forecast after each row.
struct Printer {
    names: Vec<String>,
    /// Without it, each forecast is a JSON object.
    csv: Option<Csv<Stdout>>,
}

fn is_in_csv(name: &str) -> bool {
    !ONLY_IN_JSON.contains(&name)
}

impl Printer {
    fn new(updater: &Updater, is_json: bool) -> Result<Self> {
        let names = updater.figure_names();
        let figures = names.iter().map(String::as_str).filter(|name| is_in_csv(name));
        let header: Vec<&str> = ["origin", "step"].into_iter().chain(figures).collect();
        let csv = if is_json { None } else { Some(Csv::new(std::io::stdout(), header)?) };
        Ok(Self { names, csv })
    }

    fn print(&mut self, updater: &Updater) -> Result {
        let origin = updater.fit().origin().unwrap_or_default();
        let next = updater.next_period()?;
        for warning in &next.warnings {
            tell("warning", format_args!("{origin}: {}", warning.text));
        }
        let figures = self.names.iter().zip(next.figures);
        let Some(csv) = &mut self.csv else {
            let mut object = json!({"origin": origin, "step": 1});
            for (name, value) in figures {
                object[name] = value.into();
            }
            return print(object);
        };
        csv.row(
            [origin, "1"],
            figures.filter(|(name, _)| is_in_csv(name)).map(|(_, value)| value),
        )?;
        csv.flush()
    }
}

impl Arguments {
    /// Takes every row. If the output is closed, it goes on in silence for the sake of `--save`.
    fn follow(&self, updater: &mut Updater, rows: NewRows) -> Result {
        let mut printer = Printer::new(updater, self.json)?;
        let name = rows.name().to_owned();
        let mut skipped = 0;
        let mut is_closed = false;
        rows.for_each(|line, date, values| {
            let at_line = |error: Error| Failure::Data(format!("{name} line {line}: {error}"));
            match updater.take(date, values).map_err(at_line)? {
                Taken::Seen => skipped += 1,
                Taken::Observed if !is_closed => match printer.print(updater) {
                    Err(Failure::ClosedPipe) if self.save.is_some() => is_closed = true,
                    printed => printed?,
                },
                _ => {}
            }
            Ok(())
        })?;
        for doubt in updater.doubts() {
            tell("warning", format_args!("{name}: {doubt}"));
        }
        if skipped > 0 {
            note(format_args!("{skipped} lines were skipped, since the fit has seen their dates"));
        }
        Ok(())
    }

    pub(crate) fn run(self) -> Result {
        let input = self.file.clone().unwrap_or("-".into());
        check_output(self.save.as_ref(), [&Some(input.clone())])?;
        let fit = Fit::load(&self.fit)?;
        let request = Update { treatment: self.treatment.given(), risk: self.risk.request(None) };
        let mut updater = request.start(&fit)?;
        let options = self.reading.request().options().like(fit.reading());
        let rows = NewRows::open(&input, &row_columns(&fit, &self.column)?, &options)?;
        let values = updater.describe_values();
        note(format_args!(
            "{}: taken to be {values}. Forecasts are in {}",
            rows.name(),
            fit.unit()
        ));
        self.follow(&mut updater, rows)?;
        if let Some(path) = &self.save {
            updater.fit().save(path)?;
        }
        Ok(())
    }
}
