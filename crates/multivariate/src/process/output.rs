//! The paths and the tests that all multivariate models share.

use model_core::data::NOT_STARTED;
use model_core::entries::{below_diagonal, entry};
use model_core::process::residual_pool::ResidualPool;
use model_core::process::{Columns, Prediction, Process, run};
use model_core::table::portmanteau_test;
use model_core::{Data, Diagnostic, Result, Table, limits};

/// With more series, the correlations are left out of the paths, since their number grows with the square.
const MOST_CORRELATED: usize = 100;
/// With more series, the portmanteau tests are not made, since their degrees of freedom grow with the square.
pub(crate) const MOST_TESTED: usize = 30;

/// Each series' mean, volatility and residual on each date, then any correlations, and then the model's `own` columns.
pub(crate) fn paths(
    process: &dyn Process,
    data: &Data,
    has_correlations: bool,
    own: Columns,
) -> Result<Table> {
    let size = data.series().len();
    let pairs = below_diagonal(if has_correlations && size <= MOST_CORRELATED { size } else { 0 });
    let common = data
        .series()
        .iter()
        .flat_map(|name| ["mean", "volatility", "residual"].map(|path| format!("{name}.{path}")));
    let mut table = Table::new(
        common
            .chain(pairs.clone().map(|at| entry("R", at)))
            .chain(own.iter().map(|(name, _)| name.clone())),
    );
    limits::check(
        "the number of values in the paths",
        table.names().len() * data.len(),
        0,
        limits::VALUES,
    )?;
    let mut t = 0;
    run(process, data, |state, row, _| {
        let Prediction { mean, covariance } = process.predict(state);
        let deviations: Vec<f64> = (0..size).map(|i| covariance[(i, i)].sqrt()).collect();
        for i in 0..size {
            // Where all series span a gap, the prediction is that of their totals.
            let periods = data.periods(t) as f64;
            let mean = periods * mean[i];
            let deviation = periods.sqrt() * deviations[i];
            let has_started = row.values.get(size + i) != Some(&NOT_STARTED);
            let residual = if data.periods_of(i, t) == data.periods(t) {
                (row.values[i] - mean) / deviation
            } else {
                f64::NAN
            };
            table.extend(
                [mean, deviation, residual].map(|x| if has_started { x } else { f64::NAN }),
            );
        }
        table.extend(
            pairs.clone().map(|(i, j)| covariance[(i, j)] / (deviations[i] * deviations[j])),
        );
        table.extend(own.iter().map(|(_, column)| column[t]));
        t += 1;
    })?;
    Ok(table)
}

/// Portmanteau tests of the standardised residuals and of their ranked squares.
pub(crate) fn residual_tests(
    process: &dyn Process,
    data: &Data,
    lags: usize,
) -> Result<Vec<Diagnostic>> {
    if data.series().len() > MOST_TESTED {
        return Ok(Vec::new());
    }
    // The tests are made on the dates that all series have, and there may be none.
    let Ok(ResidualPool { rows, .. }) = ResidualPool::of_complete_dates(process, data) else {
        return Ok(Vec::new());
    };
    let columns: Vec<Vec<f64>> =
        (0..data.series().len()).map(|i| rows.iter().map(|row| row[i]).collect()).collect();
    let ranks: Vec<Vec<f64>> = columns.iter().map(|column| ranks_of_squares(column)).collect();
    Ok([
        portmanteau_test("portmanteau", "residuals", &columns, lags),
        portmanteau_test("portmanteau_squares", "ranked squares", &ranks, lags),
    ]
    .concat())
}

/// The ranks of the squares, with ties averaged. With fat tails, a few products of large squares decide a portmanteau
/// statistic, which is then far from χ². The statistic of the ranks is near χ² under any distribution (Dufour and Roy,
/// 1986).
fn ranks_of_squares(residuals: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..residuals.len()).collect();
    order.sort_by(|&s, &t| residuals[s].abs().total_cmp(&residuals[t].abs()));
    let mut ranks = vec![0.0; residuals.len()];
    let mut below = 0;
    for tied in order.chunk_by(|&s, &t| residuals[s].abs() == residuals[t].abs()) {
        for &t in tied {
            ranks[t] = below as f64 + (tied.len() + 1) as f64 / 2.0;
        }
        below += tied.len();
    }
    ranks
}
