//! Forecasts of risk that were made elsewhere.

use std::path::Path;

use models::{Error, Evaluation, Series};
use scorevol_io::Source;

use super::ReadingArgs;
use super::remarks::tell_note;
use crate::failure::{Failure, Result};

const NEEDED: usize = 2;
const COLUMNS: [&str; 5] =
    ["return", "value_at_risk", "expected_shortfall", "volatility", "probability"];

pub(crate) fn read_forecasts(path: &Path, reading: &ReadingArgs, level: f64) -> Result<Evaluation> {
    let file = Source::open(path, &reading.options())?;
    file.notes().iter().filter(|note| note.is_warning()).for_each(tell_note);
    let (mut present, mut series) = (Vec::new(), Vec::new());
    for (k, name) in COLUMNS.into_iter().enumerate() {
        // A backtest at several levels ends its columns' names in the level.
        let plain = |name: &str| name.to_lowercase().replace([' ', '-'], "_");
        let named = |wanted: String| {
            file.layout()
                .columns()
                .iter()
                .map(|column| column.name())
                .find(|own| plain(own) == wanted)
        };
        let own = [format!("{name}_{level}"), name.into()].into_iter().find_map(named);
        let found = own.map(|own| file.find(own)).filter(|found| found.is_ok() || k < NEEDED);
        if let Some(found) = found.or_else(|| (k < NEEDED).then(|| file.find(name))) {
            series.extend(found.map_err(|error| Failure::Data(error.to_string()))?);
            present.push(k);
        }
    }
    let frame = file.read(&series)?;
    frame.notes().iter().filter(|note| note.is_warning()).for_each(tell_note);
    if frame.columns().len() > present.len() {
        return Err(Failure::Data(format!(
            "{} has the forecasts of several series. Give one at a time",
            file.name()
        )));
    }
    let column = |at: usize| {
        let column = &frame.columns()[at];
        Series::with_missing(
            column.name(),
            column.values().iter().map(|&x| (!x.is_nan()).then_some(x)),
        )
    };
    let adders = [Evaluation::expected_shortfall, Evaluation::volatility, Evaluation::probability];
    let mut tested = Evaluation::new(&column(0), &column(1), level);
    for (at, k) in present.into_iter().enumerate().skip(NEEDED) {
        tested = tested.and_then(|tested| adders[k - NEEDED](tested, &column(at)));
    }
    tested.map_err(|error| match error {
        Error::Value { series, row, problem, .. } => {
            let line = frame.columns()[0].lines()[row];
            Failure::Data(format!("{}, line {line}, column \"{series}\": {problem}", file.name()))
        }
        other => other.into(),
    })
}
