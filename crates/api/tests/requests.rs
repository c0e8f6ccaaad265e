//! The rules that every front end takes from this crate.

use models::{Error, Garch, Result, Treatment, samples};
use scorevol_api::analyses::{self, Analysis, Forecast};
use scorevol_api::backtest::Backtest;
use scorevol_api::data::{Calendar, Columns, Dataset, Rows, TimeUnit, series};
use scorevol_api::threads::{self, Task};
use scorevol_api::{Fitted, batch};
use serde_json::json;

/// 2020-01-31, in days since the start of 1970.
const LAST_OF_JANUARY: i64 = 18_292;

fn texts(calendar: &Calendar) -> Vec<String> {
    calendar.stamps().map(|stamp| stamp.to_string()).collect()
}

fn dollar() -> Result<Dataset> {
    let dates = Calendar::from_texts(samples::ECB.lines().skip(1).map(|line| &line[..10]))?;
    Dataset::new(
        Columns::new(samples::ecb_prices(&["USD"])?, Treatment::Prices),
        Rows::dated(dates),
    )
}

#[test]
fn every_unit_counts_the_same_days() -> Result<()> {
    let per_day = [
        (TimeUnit::Day, 1),
        (TimeUnit::Second, 86_400),
        (TimeUnit::Millisecond, 86_400_000),
        (TimeUnit::Microsecond, 86_400_000_000),
        (TimeUnit::Nanosecond, 86_400_000_000_000),
    ];
    for (unit, count) in per_day {
        // The first is the last tick before 1970.
        let calendar = Calendar::from_counts(&[-1, LAST_OF_JANUARY * count], unit, None)?;
        assert_eq!(texts(&calendar), ["1969-12-31", "2020-01-31"]);
        // A calendar with a weekend is kept in another form.
        let counts = [LAST_OF_JANUARY * count, (LAST_OF_JANUARY + 1) * count];
        assert_eq!(
            texts(&Calendar::from_counts(&counts, unit, None)?),
            ["2020-01-31", "2020-02-01"]
        );
    }
    assert!(Calendar::from_counts(&[i64::MAX], TimeUnit::Day, None).is_err());
    Ok(())
}

#[test]
fn the_time_counts_only_with_several_rows_a_day() -> Result<()> {
    let daily = Calendar::from_texts(["2020-01-30T16:00", "2020-01-31 16:00:00-05:00"])?;
    assert_eq!(texts(&daily), ["2020-01-30", "2020-01-31"]);
    let intraday = Calendar::from_texts(["2020-01-31T09:30", "2020-01-31T16:00"])?;
    assert_eq!(texts(&intraday), ["2020-01-31T09:30:00", "2020-01-31T16:00:00"]);
    let falling = Calendar::from_texts(["2020-01-31", "2020-01-30"]).unwrap_err();
    assert!(falling.to_string().contains("2020-01-30 in row 2 follows 2020-01-31"));
    Ok(())
}

#[test]
fn an_error_names_the_date_of_its_value() -> Result<()> {
    let days = Calendar::from_texts(["2020-01-29", "2020-01-30", "2020-01-31"])?;
    let error_of = |prices: &[f64]| {
        let columns = Columns::new(vec![series("oil", prices.to_vec())], Treatment::Prices);
        Dataset::new(columns, Rows::dated(days.clone())).err().map(|error| error.to_string())
    };
    assert!(error_of(&[20.0, -37.0, 10.0]).unwrap().starts_with("\"oil\" at 2020-01-30: "));
    assert!(error_of(&[20.0, 21.0]).unwrap().contains("2 values for 3 dates"));
    Ok(())
}

#[test]
fn wrong_usage_fails_a_batch_only_if_no_column_succeeds() {
    let usage = || Err(Error::Usage("infeasible".into()));
    let data = |text: &str| Err::<(), _>(Error::Data(text.into()));
    assert_eq!(batch::settle(vec![usage(), Ok(())]), Ok(vec![usage(), Ok(())]));
    assert_eq!(batch::settle(vec![data("constant"), usage()]).map(drop), usage());
    assert_eq!(batch::settle(vec![data("constant")]), Ok(vec![data("constant")]));
}

#[test]
fn the_defaults_are_those_of_the_library() -> Result<()> {
    let dataset = dollar()?.window(0..1100);
    let task = Task::default();
    let requested = Backtest::default().run(&Garch::new(), &dataset, &task)?;
    assert_eq!(requested[0].summary(), Garch::new().backtest(1000).run(dataset.data())?.summary());

    let fitted = Fitted::estimate(&Garch::new(), &dataset, &task)?;
    let answer = Forecast { horizon: 2, ..Forecast::default() }.run(&fitted)?;
    let expected = fitted.fit().forecast(2)?.value_at_risk(0.01)?;
    assert_eq!(answer.summary["steps"][1]["cumulative_value_at_risk"], expected);
    Ok(())
}

#[test]
fn an_unknown_option_is_refused() -> Result<()> {
    let fitted = Fitted::estimate(&Garch::new(), &dollar()?, &Task::default())?;
    let outcome = analyses::run("forecast", json!({"horizn": 3}), &fitted);
    assert!(matches!(outcome, Err(Error::Usage(text)) if text.contains("horizn")));
    Ok(())
}

#[test]
fn cancelled_work_ends() -> Result<()> {
    let running = threads::spawn(|task| {
        while !task.switch().is_cancelled() {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        Fitted::estimate(&Garch::new(), &dollar()?, task)
    })?;
    assert!(running.wait().is_none());
    running.cancel();
    let outcome = std::iter::repeat_with(|| running.wait()).flatten().next();
    assert!(matches!(outcome, Some(Err(Error::Cancelled))));
    Ok(())
}
