//! Steps that several studies share.

use estimation::monte_carlo::Stream;
use models::{Data, Fit, Input, Model, Result, Series, samples};
use rand::RngExt;

/// A model with these parameters set.
pub(super) fn at(model: Model, values: &[(&str, f64)]) -> Model {
    values.iter().fold(model, |model, &(name, value)| model.set(name, value))
}

pub(super) fn simulate(
    truth: &Model,
    series: usize,
    length: usize,
    stream: &mut Stream,
) -> Option<Vec<Vec<f64>>> {
    truth.specify(series).ok()?.simulate(length, stream.random()).ok()
}

/// A fit from the library's own starting values. One that does not converge counts as failed.
pub(super) fn fit(model: &Model, data: impl Input) -> Option<Fit> {
    model.fit(data).ok().filter(|fit| fit.estimates().converged())
}

pub(super) fn estimates<'a>(
    fit: &'a Option<Fit>,
    truth: &'a [(&str, f64)],
) -> impl Iterator<Item = Option<f64>> {
    truth.iter().map(move |(name, _)| fit.as_ref()?.parameter(name).ok())
}

/// Prices with these returns, of which `missing` in a row are absent at every 25th.
pub(super) fn with_gaps(returns: &[f64], missing: usize) -> Result<Data> {
    let levels = [0.0].iter().chain(returns).scan(0.0, |level, y| {
        *level += y / 100.0;
        Some(f64::exp(*level))
    });
    let is_missing = |t: usize| t >= 25 && t % 25 < missing && t + 24 <= returns.len();
    Data::from_prices([Series::with_missing(
        "y",
        levels.enumerate().map(|(t, price)| (!is_missing(t)).then_some(price)),
    )])
}

pub(super) fn volatility(fit: &Fit) -> Option<Vec<f64>> {
    fit.paths().ok()?.column("volatility").ok()?.into_iter().collect()
}

/// For each observation that spans a gap, its position, and the returns of the complete series that it covers.
pub(super) fn gaps(data: &Data) -> impl Iterator<Item = (usize, std::ops::Range<usize>)> {
    (0..data.len())
        .filter(|&t| data.periods(t) > 1)
        .map(|t| (t, data.source_rows()[t] - data.periods(t)..data.source_rows()[t]))
}

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (total, count) =
        values.into_iter().fold((0.0, 0.0), |(total, count), x| (total + x, count + 1.0));
    total / count
}

/// The points of one of a fit's paths, against the observations.
pub(super) fn path(fit: &Fit, column: &str) -> Result<Vec<(f64, f64)>> {
    Ok(scorevol_report::internal::over_time(fit.paths()?.column(column)?).collect())
}

/// The date of each return of the built-in rates.
pub(super) fn ecb_date(observation: usize) -> String {
    date_in(samples::ECB, observation + 1)
}

/// The first field of a row after the header.
pub(super) fn date_in(file: &str, row: usize) -> String {
    let line = file.lines().nth(row + 1).unwrap_or_default();
    line.split(',').next().unwrap_or_default().to_owned()
}
