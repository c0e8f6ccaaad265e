//! The risk of a portfolio: its tails, missing prices, and what a model leaves out.

use estimation::monte_carlo::stream;
use models::*;
use rand::RngExt;

use crate::{TWO_MARGINS, at, close, ecb, rates, warns};

fn codes(forecast: Forecast) -> Vec<WarningCode> {
    forecast.at_level(0.01).unwrap().warning_codes
}

#[test]
fn resampled_and_extreme_tails_do_not_depend_on_the_order_of_the_series() {
    let orders =
        [(["CAD", "NOK", "USD"], [0.5, 0.3, 0.2]), (["USD", "CAD", "NOK"], [0.2, 0.5, 0.3])];
    for model in [Dcc::new(), Bekk::new().form(Form::Scalar)] {
        let fits =
            orders.map(|(names, weights)| (model.fit(rates(&names, 4186..5186)).unwrap(), weights));
        for (tails, horizon) in
            [(Tails::Resample, 1), (Tails::Evt, 1), (Tails::Resample, 10), (Tails::Evt, 10)]
        {
            let [first, second] = fits.each_ref().map(|(fit, weights)| {
                let forecast = fit.forecast(horizon).unwrap().weights(weights).tails(tails);
                let forecast = if horizon > 1 { forecast.paths(2000) } else { forecast };
                forecast.at_level(0.01).unwrap().steps.remove(horizon - 1)
            });
            close(first.cumulative_value_at_risk / second.cumulative_value_at_risk, 1.0, 1e-4);
            let shortfalls =
                [first, second].map(|step| step.cumulative_expected_shortfall.unwrap());
            close(shortfalls[0] / shortfalls[1], 1.0, 1e-4);
        }
    }
}

/// Prices with these percent returns, without those that `is_missing` picks by series and row.
fn prices(returns: &[Vec<f64>], mut is_missing: impl FnMut(usize, usize) -> bool) -> Data {
    let mut series = Vec::new();
    for (i, column) in returns.iter().enumerate() {
        let mut level = 0.0;
        let price = |(t, y): (usize, &f64)| {
            level += y / 100.0;
            (!is_missing(i, t)).then_some(f64::exp(level))
        };
        series.push(Series::with_missing(
            format!("y{}", i + 1),
            column.iter().enumerate().map(price),
        ));
    }
    Data::from_prices(series).unwrap()
}

/// Normal returns of unit variance, with a correlation of a half between any two series.
fn one_factor(series: usize, length: usize) -> Vec<Vec<f64>> {
    let (mut random, normal) = (stream(1, 0), dists::Distribution::normal().sampler());
    let common: Vec<f64> = (0..length).map(|_| random.sample(normal)).collect();
    let mut own = |common: &f64| (common + random.sample(normal)) * 0.5_f64.sqrt();
    (0..series).map(|_| common.iter().map(&mut own).collect()).collect()
}

#[test]
fn resampling_uses_the_dates_on_which_some_prices_are_missing() {
    let (returns, mut random) = (one_factor(25, 1000), stream(2, 0));
    let incomplete = prices(&returns, |_, _| random.random_bool(0.1));
    let model = Ccc::new().target().margin(Constant::new());
    let seen = incomplete.seen_by(&model).unwrap();
    let is_complete = |t: &usize| (0..25).all(|i| seen.periods_of(i, *t) == 1);
    assert!((0..seen.len()).filter(is_complete).count() < 20);
    let [found, expected] = [incomplete, prices(&returns, |_, _| false)].map(|data| {
        let fit = model.fit(data).unwrap();
        fit.forecast(1).unwrap().tails(Tails::Resample).at_level(0.01).unwrap()
    });
    close(found.steps[0].value_at_risk / expected.steps[0].value_at_risk, 1.0, 0.1);
    assert!(!found.warning_codes.contains(&WarningCode::ShortSample));
}

#[test]
fn resampling_warns_if_few_dates_say_enough_about_the_portfolio() {
    let fit = Ccc::new()
        .margin(Constant::new())
        .fit(prices(&one_factor(2, 1000), |i, t| i == 1 && t < 940))
        .unwrap();
    let is_short = |weights: [f64; 2]| {
        codes(fit.forecast(1).unwrap().weights(&weights).tails(Tails::Resample))
            .contains(&WarningCode::ShortSample)
    };
    assert!(is_short([0.0, 1.0]) && !is_short([1.0, 0.0]));
}

#[test]
fn series_without_shared_dates_are_refused_or_warned_of() {
    let returns = one_factor(3, 800);
    for (shared, is_enough) in [(0, false), (5, false), (100, true)] {
        let is_missing = |i, t| (i == 0 && t > 400) || (i == 1 && t < 400 - shared);
        match Ccc::new().target().fit(prices(&returns[..2], is_missing)) {
            Ok(fit) => assert!(is_enough && !warns(&fit, WarningCode::FewSharedDates), "{fit}"),
            Err(error) => assert!(
                !is_enough && error.to_string().contains("a correlation needs 20"),
                "{error}"
            ),
        }
        let fit = Dcc::new().fit(prices(&returns, is_missing)).unwrap();
        assert_eq!(warns(&fit, WarningCode::FewSharedDates), !is_enough, "{fit}");
        assert_eq!(
            fit.warnings().iter().any(|text| text.contains("\"y1\" and \"y2\"")),
            !is_enough
        );
    }
}

#[test]
fn a_weekly_price_among_daily_ones_is_named_with_a_remedy_that_works() {
    let data = prices(&one_factor(3, 1400), |i, t| i == 1 && t % 5 != 4);
    let refusal = Dcc::new().fit(&data).unwrap_err().to_string();
    assert!(
        refusal.contains("\"y2\" has prices less often") && refusal.contains("gaps=bind"),
        "{refusal}"
    );
    assert_eq!(Dcc::new().gaps(Gaps::Bind).fit(&data).unwrap().observations(), 279);
}

#[test]
fn a_model_without_correlations_says_so_and_resampling_restores_them() {
    let returns = one_factor(6, 1500);
    let fit = ScoreFactor::new().fit(&returns).unwrap();
    let forecast = || fit.forecast(1).unwrap();
    assert!(codes(forecast()).contains(&WarningCode::IgnoredCorrelations));
    let single = forecast().weights(&[0.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
    assert!(!codes(single).contains(&WarningCode::IgnoredCorrelations));
    let correlated = Ccc::new().target().fit(&returns).unwrap().forecast(1).unwrap();
    assert!(!codes(correlated).contains(&WarningCode::IgnoredCorrelations));

    let true_loss = 1.645 * (0.5_f64 + 0.5 / 6.0).sqrt();
    close(forecast().tails(Tails::Resample).value_at_risk(0.05).unwrap() / true_loss, 1.0, 0.12);
    let tested = ScoreFactor::new().backtest(1495).refit_every(5).run(&returns).unwrap();
    assert!(tested.warning_codes().contains(&WarningCode::IgnoredCorrelations));
}

#[test]
fn margins_whose_tails_are_not_used_are_warned_of_and_a_copula_uses_them() {
    let model = |values| {
        at(
            Ccc::new().margin(Garch::new().dist(Dist::T)),
            &format!("{TWO_MARGINS} R[2,1]=0.5 {values}"),
        )
    };
    let fat = model("y1.nu=4 y2.nu=4");
    let sample = fat.clone().copula().specify(2).unwrap().simulate(500, 1).unwrap();
    let first =
        |model: &Model| model.fit(&sample).unwrap().forecast(1).unwrap().weights(&[1.0, 0.0]);
    let is_ignored = |forecast| codes(forecast).contains(&WarningCode::IgnoredTails);
    assert!(is_ignored(first(&fat)));
    assert!(!is_ignored(first(&model("y1.nu=100 y2.nu=4"))));
    assert!(!is_ignored(first(&fat).tails(Tails::Resample)));
    let copula = first(&fat.clone().copula());
    assert!(!is_ignored(copula.clone()));

    let alone = at(Garch::new().dist(Dist::T), "mu=0.05 omega=0.05 alpha1=0.1 beta1=0.85 nu=4");
    let own = alone.fit(&sample[0]).unwrap().forecast(1).unwrap().expected_shortfall(0.01).unwrap();
    close(copula.paths(400_000).expected_shortfall(0.01).unwrap() / own, 1.0, 0.03);
}

/// Without dynamics, the total over ten days is normal, and its variance is the sum of the days' own.
#[test]
fn a_backtest_of_ten_days_follows_a_dummy_that_is_known_in_advance() {
    for offset in [0, 4] {
        let dummy =
            Series::new("event", (0..220).map(|t| f64::from(t % 10 == offset)).collect::<Vec<_>>());
        let returns = Data::new([Series::new("y", &ecb("USD")[..220])]).unwrap();
        let data = returns.variance_regressor(dummy).unwrap();
        let backtest = |lag| {
            let model = at(
                Garch::new().regressor_lag(lag),
                "mu=0 omega=1 alpha1=0 beta1=0 variance[event]=15",
            );
            model.backtest(200).horizon(10).run(&data).unwrap()
        };
        let known = backtest(0);
        assert_eq!(known.days().len(), 2);
        for day in known.days() {
            close(day.volatility, 5.0, 1e-9);
            close(day.value_at_risk, 2.326 * 5.0, 4.0 * day.value_at_risk_error + 0.01);
        }
        assert!(!known.warning_codes().contains(&WarningCode::HeldRegressors));
        assert!(backtest(1).warning_codes().contains(&WarningCode::HeldRegressors));
    }
}

#[test]
fn the_traffic_lights_count_a_day_without_a_forecast_as_an_exception() {
    let evaluation = |without: std::ops::Range<usize>| {
        let returns: Vec<f64> =
            (0..260).map(|t| if t % 50 == 20 && t < 200 { -3.0 } else { 0.1 }).collect();
        let limits =
            Series::with_missing("limit", (0..260).map(|t| (!without.contains(&t)).then_some(2.0)));
        Evaluation::new(&Series::new("y", returns), &limits, 0.01).unwrap()
    };
    // Days before the first forecast are no part of the test.
    for (without, zone, counted) in
        [(0..8, Zone::Green, 0), (200..201, Zone::Yellow, 1), (200..206, Zone::Red, 6)]
    {
        let found = evaluation(without);
        assert_eq!((found.violations(), found.traffic_light_last_250()), (4, Some(zone)));
        assert_eq!(found.summary()["missing_forecasts"], counted);
    }
}

/// A right error has 1 of these 400 beyond three times itself, and more than 5 once in a thousand tries.
#[test]
fn the_monte_carlo_error_of_a_later_step_holds_with_few_paths() {
    let model =
        at(Gjr::new().dist(Dist::T), "mu=0 omega=0.02 alpha1=0.02 gamma1=0.1 beta1=0.9 nu=5");
    let forecast = model.fit(&ecb("USD")[..500]).unwrap().forecast(3).unwrap();
    let last = |paths, seed| {
        forecast.clone().paths(paths).seed(seed).at_level(0.01).unwrap().steps.remove(2)
    };
    let truth = last(400_000, 0).value_at_risk;
    let mut distances: Vec<f64> = (1..=400)
        .map(|seed| last(1000, seed))
        .map(|step| (step.value_at_risk - truth).abs() / step.value_at_risk_error)
        .collect();
    distances.sort_by(f64::total_cmp);
    assert!(distances[394] < 3.0, "{:?}", &distances[390..]);
    // Nor is it several times too large: the median of a normal's absolute value is 0.67.
    assert!(distances[200] > 0.3, "{}", distances[200]);
}
