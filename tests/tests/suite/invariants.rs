//! One case of each kind that `cargo xtask invariants` has found.

use models::*;

use crate::{close, ecb};

/// Two rates' returns or prices up to a row. The first lacks rows 296 to 301, and the second rows 298 and 299.
fn ending_in_gaps(are_prices: bool, rows: usize) -> Vec<Series> {
    let series = |(name, missing): (&str, std::ops::Range<usize>)| {
        let mut level = 0.0;
        let value = |(row, y): (usize, &f64)| {
            level += y / 100.0;
            (!missing.contains(&row)).then_some(if are_prices { level.exp() } else { *y })
        };
        Series::with_missing(name, ecb(name)[..rows].iter().enumerate().map(value))
    };
    [("USD", 296..302), ("JPY", 298..300)].map(series).into()
}

fn ten_days_a_month(rows: usize) -> Vec<String> {
    (0..rows)
        .map(|t| format!("{}-{:02}-{:02}", 2000 + t / 120, t / 10 % 12 + 1, t % 10 + 1))
        .collect()
}

#[test]
fn an_update_of_several_series_counts_the_rows_that_were_missing_at_the_end() {
    let bekk = Bekk::new().form(Form::Diagonal);
    for (model, are_prices) in [(bekk, true), (Dcc::new(), true), (Dcc::new(), false)] {
        let data = |rows| {
            let series = ending_in_gaps(are_prices, rows);
            if are_prices { Data::from_prices(series) } else { Data::new(series) }.unwrap()
        };
        let fit = model.fit(data(300)).unwrap();
        let mut feed = fit.feed(None).unwrap();
        let all = ending_in_gaps(are_prices, 304);
        for row in 300..304 {
            let values: Vec<_> = all.iter().map(|one| one.values().nth(row).unwrap()).collect();
            feed.take(None, &values).unwrap();
        }
        let batch = fit.apply(data(304)).unwrap().next_volatility();
        for (found, expected) in feed.fit().next_volatility().into_iter().zip(batch) {
            close(found, expected, 1e-10);
        }
    }
}

#[test]
fn a_premium_on_the_log_variance_does_not_depend_on_the_unit() {
    let percent = &ecb("AUD")[2000..2600];
    let decimal: Vec<f64> = percent.iter().map(|y| y / 100.0).collect();
    let [large, small] =
        [percent, &decimal].map(|y| Garch::new().mean(Mean::InLogVariance).fit(y).unwrap());
    close(small.log_likelihood() - 600.0 * 100_f64.ln(), large.log_likelihood(), 1e-5);
    close(100.0 * small.parameter("premium").unwrap(), large.parameter("premium").unwrap(), 1e-4);
}

#[test]
fn a_shift_of_a_regressor_moves_only_the_constant() {
    let (y, x) = (ecb("CHF"), ecb("GBP"));
    for first in (0..6000).step_by(500) {
        let rows = first..first + 250;
        let fit = |shift: f64| {
            let shifted: Vec<f64> = x[rows.clone()].iter().map(|x| x + shift).collect();
            let data = Data::new([Series::new("y", &y[rows.clone()])]).unwrap();
            let data = data.regressor(Series::new("x", shifted)).unwrap();
            Gjr::new().regressor_lag(0).fit(data).unwrap()
        };
        let (plain, shifted) = (fit(0.0), fit(100.0));
        close(shifted.log_likelihood(), plain.log_likelihood(), 1e-3);
        let [mu, slope] = ["mu", "mean[x]"].map(|name| shifted.parameter(name).unwrap());
        close(mu + 100.0 * slope, plain.parameter("mu").unwrap(), 1e-3);
    }
}

#[test]
fn an_update_knows_the_slow_variable_beside_the_prices_that_were_missing_at_the_end() {
    let dates = ten_days_a_month(306);
    let (prices, slow) = (&ending_in_gaps(true, 306)[0], &ecb("GBP")[..306]);
    let data = |rows: usize| {
        let series = Series::with_missing("USD", prices.values().take(rows));
        Data::from_prices([series])
            .unwrap()
            .slow(Series::new("slow", &slow[..rows]), &dates[..rows])
            .unwrap()
    };
    // Row 299 ends a month, and has no price.
    let fit = GarchMidas::new().lags(3).set("theta", 0.5).fit(data(301)).unwrap();
    let mut feed = fit.feed(None).unwrap();
    for (row, price) in prices.values().enumerate().skip(301) {
        feed.take(Some(&dates[row]), &[price, Some(slow[row])]).unwrap();
    }
    let batch = fit.apply(data(306)).unwrap();
    close(feed.fit().next_volatility()[0], batch.next_volatility()[0], 1e-10);
}

#[test]
fn an_update_knows_the_slow_variable_beside_a_missing_return_that_is_dropped() {
    let dates = ten_days_a_month(306);
    let slow = &ecb("GBP")[..306];
    // Row 299 ends a month, and has no return.
    let returns: Vec<Option<f64>> =
        ecb("USD")[..306].iter().enumerate().map(|(t, &y)| (t != 299).then_some(y)).collect();
    let data = |rows: usize| {
        let series = Series::with_missing("USD", returns[..rows].iter().copied());
        let slow = Series::new("slow", &slow[..rows]);
        Data::new([series]).unwrap().slow(slow, &dates[..rows]).unwrap()
    };
    let fit = GarchMidas::new().lags(3).set("theta", 0.5).gaps(Gaps::Bind).fit(data(295)).unwrap();
    let mut feed = fit.feed(None).unwrap();
    for row in 295..306 {
        feed.take(Some(&dates[row]), &[returns[row], Some(slow[row])]).unwrap();
    }
    let batch = fit.apply(data(306)).unwrap();
    close(feed.fit().next_volatility()[0], batch.next_volatility()[0], 1e-10);
}

#[test]
fn a_negative_variance_after_the_last_observation_is_refused() {
    // Each large return of the second series lowers the first one's variance.
    let set = [("c[1]", 1.0), ("c[3]", 1.0), ("A[1,3]", -0.1)];
    let model = Vech::new().form(Form::Full).mean(Mean::Zero);
    let model = model.parameters_for(2).unwrap().into_iter().fold(model, |model, parameter| {
        let value = set.iter().find(|set| set.0 == parameter.name).map_or(0.0, |set| set.1);
        model.set(parameter.name, value)
    });
    let fit = model.specify(2).unwrap();
    let ending_in = |last: f64| fit.apply(vec![vec![0.5, -0.3, 0.2], vec![0.1, 0.4, last]]);
    close(ending_in(2.0).unwrap().next_volatility()[0], 0.6_f64.sqrt(), 1e-12);
    let error = ending_in(4.0).unwrap_err().to_string();
    assert!(error.contains("variance is not positive"), "{error}");
}
