//! The tests of a backtest, for forecasts of risk that were made elsewhere.

use models::{Error, Evaluation, Result, Series, WarningCode};
use scorevol_io::Source;
use serde::Deserialize;

use crate::answer::{Answer, Table, Warning};
use crate::data::{FileLines, Rows, series};
use crate::defaults;
use crate::file::{Remark, from_reader};

/// The columns of the forecasts, in the order of [`Forecasts::columns`].
pub const COLUMNS: [&str; 5] =
    ["return", "value_at_risk", "expected_shortfall", "volatility", "probability"];
/// The first so many of the columns must be there.
const REQUIRED: usize = 2;

/// Returns, with the forecasts that were made for them.
pub struct Forecasts {
    /// Each of the [`COLUMNS`] that the user has.
    pub columns: [Option<Series>; COLUMNS.len()],
    /// What the rows are called.
    pub rows: Rows,
}

/// The options of an evaluation.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Evaluate {
    /// The probability of a loss beyond the value at risk.
    pub level: f64,
    /// The seed of simulated p-values.
    pub seed: u64,
}

impl Default for Evaluate {
    fn default() -> Self {
        Self { level: defaults::LEVEL, seed: defaults::SEED }
    }
}

impl Evaluate {
    /// Finds the forecasts at this level in a file, and adds the reader's warnings to `remarks`.
    pub fn read(&self, file: &Source, remarks: &mut Vec<Remark>) -> Result<Forecasts> {
        remarks.extend(Remark::warnings(file.notes()));
        let spelt_in_file = |wanted: &str| {
            let mut names = file.layout().columns().iter().map(|column| column.name());
            names.find(|name| name.to_lowercase().replace([' ', '-'], "_") == wanted)
        };
        let mut places = Vec::new();
        let mut found = Vec::new();
        for (place, name) in COLUMNS.into_iter().enumerate() {
            let is_required = place < REQUIRED;
            // A backtest at several levels ends its columns' names in the level.
            let spelt = spelt_in_file(&format!("{name}_{}", self.level)).or(spelt_in_file(name));
            match spelt.or(is_required.then_some(name)).map(|name| file.find(name)) {
                Some(Ok(ids)) => {
                    found.extend(ids);
                    places.push(place);
                }
                Some(Err(error)) if is_required => return Err(Error::Data(error.to_string())),
                _ => {}
            }
        }
        let frame = file.read(&found).map_err(from_reader)?;
        remarks.extend(Remark::warnings(frame.notes()));
        if frame.columns().len() > places.len() {
            return Err(Error::Data(format!(
                "{} has the forecasts of several series. Give one at a time",
                file.name()
            )));
        }
        let mut columns: [Option<Series>; COLUMNS.len()] = Default::default();
        for (place, column) in places.into_iter().zip(frame.columns()) {
            columns[place] = Some(series(column.name(), column.values().iter().copied()));
        }
        Ok(Forecasts {
            columns,
            rows: Rows::of_file(&frame, FileLines::whole(file.name(), &frame)),
        })
    }

    fn evaluation(&self, forecasts: &Forecasts) -> Result<Evaluation> {
        let [Some(returns), Some(value_at_risk), shortfall, volatility, probability] =
            &forecasts.columns
        else {
            let text = "this needs the columns \"return\" and \"value_at_risk\"";
            return Err(Error::Usage(text.into()));
        };
        let mut evaluation = Evaluation::new(returns, value_at_risk, self.level)?.seed(self.seed);
        if let Some(shortfall) = shortfall {
            evaluation = evaluation.expected_shortfall(shortfall)?;
        }
        if let Some(volatility) = volatility {
            evaluation = evaluation.volatility(volatility)?;
        }
        if let Some(probability) = probability {
            evaluation = evaluation.probability(probability)?;
        }
        Ok(evaluation)
    }

    /// The statistics, with the table `facts` as a backtest has it.
    pub fn run(&self, forecasts: &Forecasts) -> Result<Answer> {
        let evaluation =
            self.evaluation(forecasts).map_err(|error| forecasts.rows.locate(error))?;
        let unscored = evaluation.unscored();
        let mut summary = evaluation.summary();
        summary["unscored"] = unscored.into();
        let method = ("method", format!("{} forecasts", summary["forecasts"]));
        let mut text = format!(
            "{unscored} rows lack a return or a value at risk, and are left out of the tests"
        );
        if let Some(count @ 1..) = summary.get("missing_forecasts").and_then(|count| count.as_u64())
        {
            text += &format!(". The traffic lights count {count} of them as exceptions");
        }
        let warning = (unscored > 0).then_some(Warning { code: WarningCode::Unscored, text });
        Ok(Answer::of_summary(summary)
            .with_table(Table::of_facts([method].into_iter().chain(evaluation.facts())))
            .with_warnings(warning)
            .with_text(move || evaluation.to_string()))
    }
}
