//! The charts of one series.

use models::{Result, autocorrelations};

use super::backtest::with_value_at_risk;
use super::chart::{COLOURS, Chart, GREY, over_time};
use super::contents::Charts;
use super::correlations::with_regimes;
use super::html::section;
use super::subject::Subject;

/// The most lags in the chart of autocorrelations.
const LAGS: usize = 100;
/// The points in the plot of quantiles.
const QUANTILES: usize = 300;

fn returns(subject: &Subject) -> Result<String> {
    // The stochastic-volatility model is drawn without its value at risk, since simulating each
    // day's loss would take too long.
    let tested = (subject.fit.model().kind() != models::Kind::Sv)
        .then(|| subject.fit.in_sample(subject.level))
        .transpose()?;
    let data = subject.fit.data()?;
    let observed = data
        .columns()
        .flatten()
        .enumerate()
        .filter(|(t, _)| data.periods(*t) > 0)
        .map(|(t, &y)| (t as f64, y));
    let mut chart = Chart::wide(subject.dates).line("observed", GREY, observed);
    let mut about = format!("In {}.", subject.unit);
    if let Some(tested) = &tested {
        chart = with_value_at_risk(chart, tested, |day| day.observation as f64);
        let count = tested.violations();
        let expected = subject.level * tested.days().len() as f64;
        about += &format!(
            " {count} violations, where {expected:.1} were expected. The model has seen these data: a backtest is the fair test."
        );
    }
    Ok(section("Observations and value at risk", &about, true, &chart.html()))
}

fn level(subject: &Subject) -> Result<String> {
    let data = subject.fit.data()?;
    let observed =
        data.columns().flatten().enumerate().map(|(t, &y)| (data.periods(t) > 0).then_some(y));
    let chart = Chart::wide(subject.dates).line("observed", GREY, over_time(observed));
    let chart = chart.line("level", COLOURS[1], over_time(subject.paths.column("mean")?));
    Ok(section("Level", "Each period's, predicted the period before.", true, &chart.html()))
}

fn volatility(subject: &Subject) -> Result<String> {
    let chart = with_regimes(subject, Chart::wide(subject.dates));
    let chart = chart.line("", COLOURS[0], over_time(subject.paths.column("volatility")?));
    let mut about = "Each period's standard deviation, predicted the period before.".to_owned();
    if subject.paths.column("smoothed_regime2").is_ok() {
        about += " Regimes are shaded where they are the likeliest, given the whole sample. Regime 1, the calmest, is clear.";
    }
    Ok(section("Volatility", &about, true, &chart.html()))
}

fn news_impact(subject: &Subject) -> Option<String> {
    let shocks: Vec<f64> = (-60..=60).map(|i| f64::from(i) / 10.0).collect();
    let chart = Chart::half("shock, in standard deviations").line(
        "",
        COLOURS[0],
        shocks.iter().copied().zip(subject.fit.news_impact(&shocks).ok()?),
    );
    Some(section(
        "News impact",
        "The next volatility after a shock, from the long-run level.",
        false,
        &chart.html(),
    ))
}

fn quantiles(subject: &Subject) -> Result<String> {
    let pairs = subject.fit.quantile_pairs(QUANTILES)?;
    let chart = Chart::half("the model's quantile")
        .line("", GREY, pairs.iter().map(|&(quantile, _)| (quantile, quantile)))
        .dots("", COLOURS[0], pairs.iter().copied());
    Ok(section(
        "Residuals against the distribution",
        "Points on the line mean that the tails are right.",
        false,
        &chart.html(),
    ))
}

fn absolute_autocorrelations(subject: &Subject) -> Option<String> {
    let data = subject.fit.data().ok()?;
    let errors = data
        .columns()
        .flatten()
        .zip(subject.paths.column("mean").ok()?)
        .enumerate()
        .filter(|(t, _)| data.periods(*t) == 1);
    let sizes: Vec<f64> = errors.filter_map(|(_, (y, mean))| Some((y - mean?).abs())).collect();
    let lags = LAGS.min(sizes.len() / 4);
    let from_one = |values: Vec<f64>| (1..).map(f64::from).zip(values);
    let mut chart = Chart::half("lag").line("", GREY, [(1.0, 0.0), (lags as f64, 0.0)]).dots(
        "sample",
        COLOURS[5],
        from_one(autocorrelations(&sizes, lags).ok()?),
    );
    let implied = subject
        .fit
        .moments(1.0, lags, 1)
        .ok()
        .and_then(|moments| moments.autocorrelations.value().cloned());
    let about = if implied.is_some() {
        "Of the absolute errors."
    } else {
        "Of the absolute errors. The model implies none that is finite."
    };
    if let Some(values) = implied {
        chart = chart.line("model", COLOURS[1], from_one(values));
    }
    Some(section("Autocorrelations", about, false, &chart.html()))
}

/// Every chart that the fit of one series has.
pub(super) fn charts(subject: &Subject) -> Result<Charts> {
    let named = |column: &str, name: &str| (column.to_owned(), name.to_owned());
    let paths = [
        if subject.fit.model().is_level() { level(subject)? } else { String::new() },
        returns(subject)?,
        volatility(subject)?,
        subject.lines(
            "Components",
            match subject.fit.slow() {
                Some(_) => "The variance is their product.",
                None => "Of the variance, or in exponential models of its logarithm.",
            },
            [named("long_run", "long run"), named("short_run", "short run")],
        ),
    ];
    let details = [
        news_impact(subject).unwrap_or_default(),
        quantiles(subject)?,
        absolute_autocorrelations(subject).unwrap_or_default(),
    ];
    Ok(Charts { over_time: paths.concat(), details: details.concat() })
}
