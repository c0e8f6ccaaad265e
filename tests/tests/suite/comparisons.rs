//! Comparisons and slow variables with missing prices, and predictions that a regressor explains.

use models::*;

/// Two exchange rates, of which the first begins 60 rows late.
fn with_late_start() -> Data {
    let prices = samples::ecb_prices(&["USD", "JPY"]).unwrap();
    let from = |series: &Series, first: usize| {
        let values = series
            .values()
            .take(900)
            .enumerate()
            .map(|(row, price)| price.filter(|_| row >= first));
        Series::with_missing(series.name(), values)
    };
    Data::from_prices([from(&prices[0], 60), from(&prices[1], 0)]).unwrap()
}

#[test]
fn models_that_keep_different_dates_are_compared_on_the_common_ones() {
    let data = with_late_start();
    let models = [Dcc::new(), Bekk::new().form(Form::Scalar)];
    let ranking = compare(&models, &data).unwrap();
    for fit in &ranking.fits {
        assert_eq!(fit.observations(), 839);
        assert!(fit.warning_codes().contains(&WarningCode::MissingDates));
    }
    let alone = compare(&[Dcc::new(), Ccc::new()], &data).unwrap();
    assert_eq!(alone.fits[0].observations(), 899);
    let refusal = compare(&models.clone().map(|model| model.gaps(Gaps::Quasi)), &data).unwrap_err();
    assert!(refusal.to_string().contains("`gaps=bind`"), "{refusal}");

    let plans = models.map(|model| model.backtest(600).refit_every(300));
    let tested = compare_backtests(&plans, &data, |_, _| {}).unwrap();
    assert!(
        tested.failures.is_empty() && tested.backtests.iter().all(|one| one.days().len() == 239)
    );
}

#[test]
fn a_large_effect_of_a_known_dummy_is_no_breakdown() {
    let dummy: Vec<f64> = (0..1000).map(|t| f64::from(t % 37 == 0)).collect();
    let returns: Vec<f64> =
        crate::ecb("USD").iter().zip(&dummy).map(|(y, event)| y - 3.0 * event).collect();
    let data = Data::new([Series::new("USD", returns)])
        .unwrap()
        .regressor(Series::new("event", dummy))
        .unwrap();
    let tested = Garch::new().regressor_lag(0).backtest(700).refit_every(300).run(data).unwrap();
    assert_eq!((tested.breakdowns(), tested.unscored()), (0, 0));
}

#[test]
fn a_margin_is_given_remedies_that_reach_a_margin() {
    let noise = |seed| {
        Constant::new().set("omega", 1.0).specify(1).unwrap().simulate(400, seed).unwrap().remove(0)
    };
    let fit = Ccc::new().margin(Ewma::new()).fit((1..=4).map(noise).collect::<Vec<_>>()).unwrap();
    let mut warnings = fit.warning_codes().iter().zip(fit.warnings());
    let (_, text) = warnings.find(|(code, _)| **code == WarningCode::NoReaction).unwrap();
    let (series, _) = text.split_once(':').unwrap();
    assert!(text.contains(&format!("`set {series}.lambda=0.94`")), "{text}");
    assert_eq!(spell("`model=dcc composite`", Spelling::Keywords), "Dcc(composite=True)");
}

/// The long-run component follows the slow variable alone, so missing prices cannot change it.
#[test]
fn a_gap_over_several_periods_keeps_the_slow_variable_of_each() {
    let dates: Vec<&str> = samples::ECB.lines().skip(1).take(300).map(|line| &line[..10]).collect();
    let prices: Vec<Option<f64>> =
        samples::ecb_prices(&["USD"]).unwrap()[0].values().take(300).collect();
    let slow = Series::new("slow", &crate::ecb("JPY")[..300]);
    let model = GarchMidas::new().period(Period::Week).lags(8);
    let model = crate::at(model, "mu=0 alpha1=0.05 gamma1=0 beta1=0.9 m=-1 theta=0.8 w=1.5");
    let last_long_run = |gap: std::ops::Range<usize>| {
        let kept =
            prices.iter().enumerate().map(|(row, price)| price.filter(|_| !gap.contains(&row)));
        let data = Data::from_prices([Series::with_missing("USD", kept)]).unwrap();
        let fit = model.fit(data.slow(slow.clone(), &dates).unwrap()).unwrap();
        crate::column(&fit, "long_run").pop().unwrap()
    };
    crate::close(last_long_run(270..292), last_long_run(0..0), 1e-12);
}
