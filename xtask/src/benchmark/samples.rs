//! The data of the benchmarks. Those in `../shared` are `None` if that is not there.

use anyhow::{Context, Result};
use models::{Data, Dist, Garch, Model, Series};

use crate::shared::File;

/// What the cells of a file hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cells {
    Prices,
    Percent,
    Decimal,
}

fn read(file: &str) -> Option<File> {
    File::read(&format!("data/{file}.csv"))
}

/// A file's first series, as returns.
pub(super) fn first(file: &str, count: usize, cells: Cells) -> Result<Option<Data>> {
    read(file).map(|file| file.data(count, cells == Cells::Prices)).transpose()
}

/// One series without gaps, as percent returns.
pub(super) fn percent_returns(file: &str, column: &str, cells: Cells) -> Result<Option<Vec<f64>>> {
    let Some(file) = read(file) else { return Ok(None) };
    let series = [file.series(column)?];
    let data = if cells == Cells::Prices { Data::from_prices(series) } else { Data::new(series) }?;
    let factor = if cells == Cells::Decimal { 100.0 } else { 1.0 };
    let returns = data.columns().next().context("no series")?;
    Ok(Some(returns.iter().map(|y| factor * y).collect()))
}

pub(super) fn named(columns: impl IntoIterator<Item = Vec<f64>>) -> Result<Data> {
    let series = columns.into_iter().zip(1..).map(|(y, i)| Series::new(format!("y{i}"), y));
    Ok(Data::new(series)?)
}

pub(super) fn simulated(
    model: Model,
    values: &[(&str, f64)],
    series: usize,
    length: usize,
) -> Result<Vec<Vec<f64>>> {
    let model = values.iter().fold(model, |model, &(name, value)| model.set(name, value));
    Ok(model.specify(series)?.simulate(length, 1)?)
}

/// Each series is a shared GARCH-t plus one of its own, so that volatilities and correlations move.
pub(super) fn panel(series: usize, length: usize) -> Result<Data> {
    let values = [("omega", 0.02), ("alpha1", 0.07), ("beta1", 0.91), ("nu", 7.0)];
    let draws = simulated(Garch::new().dist(Dist::T), &values, 1, (series + 1) * length)?.remove(0);
    let (shared, own) = draws.split_at(length);
    let mixed =
        |own: &[f64]| own.iter().zip(shared).map(|(own, shared)| own + 0.6 * shared).collect();
    named(own.chunks(length).map(mixed))
}
