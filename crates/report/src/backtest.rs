//! The backtest out of sample, and the comparison with other models.

use models::{BacktestRanking, BacktestResult, Day, Result};

use super::chart::{COLOURS, Chart, GREY, RED};
use super::html::{section, table, warning};
use super::subject::Subject;
use super::tables::tests;

/// Adds the value at risk and its violations. `place` gives a day's position on the axis.
pub(super) fn with_value_at_risk<'a>(
    chart: Chart<'a>,
    tested: &BacktestResult,
    place: impl Fn(&Day) -> f64,
) -> Chart<'a> {
    let days = tested.days().iter();
    let name = format!("{}% value at risk", 100.0 * tested.level());
    let violations =
        days.clone().filter(|day| day.is_violation()).map(|day| (place(day), day.realised));
    chart.line(&name, COLOURS[0], days.map(|day| (place(day), -day.value_at_risk))).dots(
        "violation",
        RED,
        violations,
    )
}

fn backtest(subject: &Subject, tested: &BacktestResult) -> Result<String> {
    // The backtest may use other rows of the data than the fit does, and only the fit's
    // observations have dates. So each day is placed by its source row.
    let rows = subject.fit.data()?.source_rows();
    let own = tested.data().source_rows();
    let place = |day: &Day| rows.partition_point(|&row| row < own[day.observation]) as f64;
    let returns = tested.days().iter().map(|day| (place(day), day.realised));
    let chart = with_value_at_risk(
        Chart::wide(subject.dates).line("observed", GREY, returns),
        tested,
        place,
    );
    let warnings: String = tested.warnings().iter().map(|text| warning(text)).collect();
    let facts = tested.facts().into_iter().map(|(name, text)| [name.to_owned(), text]);
    Ok([
        section(
            "Backtest",
            &format!("{}. Each uses only earlier data.", tested.method()),
            true,
            &(chart.html() + &warnings),
        ),
        section(
            "Backtest: results",
            "The traffic lights are the Basel Committee's. Lower losses are better.",
            false,
            &table(&[], facts),
        ),
        tests(
            "Backtest: tests",
            "A small p-value rejects the forecasts. Where there is a simulated one, trust that.",
            &tested.tests(),
        ),
    ]
    .concat())
}

pub(super) fn sections(subject: &Subject, ranking: &BacktestRanking) -> Result<String> {
    let own = ranking
        .backtests
        .iter()
        .find(|tested| tested.model() == subject.fit.model() && tested.fits() > 0);
    let mut html = own.map(|tested| backtest(subject, tested)).transpose()?.unwrap_or_default();
    if ranking.backtests.len() + ranking.failures.len() > 1 {
        let (about, rows) = ranking.table();
        let mut content = table(&rows[0].each_ref().map(String::as_str), &rows[1..]);
        content.extend(
            ranking
                .failures
                .iter()
                .map(|(model, error)| warning(&format!("{} is left out: {error}", model.kind()))),
        );
        html += &section("Comparison", &(about + "."), true, &content);
    }
    Ok(html)
}
