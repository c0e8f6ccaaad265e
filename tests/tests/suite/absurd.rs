//! Real data on which a filter, a search or a standard error can go wrong in silence.

use models::*;

use crate::real_data::{WHOLE, returns};
use crate::{at, close, ecb};

fn has(fit: &Fit, code: WarningCode) -> bool {
    fit.warning_codes().contains(&code)
}

#[track_caller]
fn backtests_soundly(model: &Model, data: &Data) {
    let tested = model.backtest(250).run(data).unwrap();
    let largest = data.columns().flatten().map(|y| y.abs()).fold(0.0, f64::max);
    for day in tested.days() {
        assert!(day.value_at_risk > 0.0 && day.value_at_risk < 10.0 * largest, "{day:?}");
    }
    assert_eq!(tested.days().len() + tested.unscored(), data.len() - 250);
    assert!(100 * tested.unscored() < data.len(), "{tested}");
}

#[test]
fn filters_do_not_explode_out_of_sample() {
    let yen = returns("ecb", &["JPY"], ("2003-05-30", "2004-06-24"));
    for day in BetaTEgarch::new().backtest(250).run(&yen).unwrap().days() {
        assert!((1.0..2.5).contains(&day.value_at_risk), "{day:?}");
    }
    let dollar = returns("ecb", &["USD"], ("2006-01-01", "2009-12-31"));
    backtests_soundly(&BetaTEgarch::new().leverage(), &dollar);
    backtests_soundly(&Egarch::new(), &returns("ecb", &["CHF"], WHOLE));
}

#[test]
#[ignore = "needs ../shared"]
fn egarch_survives_the_stocks_with_crashes() {
    for name in ["GE", "MRK", "PG"] {
        backtests_soundly(&Egarch::new(), &returns("dow30", &[name], WHOLE));
    }
}

#[test]
fn a_negative_persistence_can_still_be_set() {
    let fit = BetaTEgarch::new().set("phi1", -0.5).fit(&ecb("JPY")[..500]).unwrap();
    assert_eq!(fit.parameter("phi1").unwrap(), -0.5);
}

#[test]
fn a_volatility_beyond_the_data_is_a_breakdown() {
    let (wild, y) = (at(Garch::new(), "mu=0 omega=900 alpha1=0.1 beta1=0.5"), ecb("USD"));
    assert!(has(&wild.fit(&y[..300]).unwrap(), WarningCode::Breakdown));
    assert!(!has(&Garch::new().fit(&y[..300]).unwrap(), WarningCode::Breakdown));
}

#[test]
fn a_backtest_refits_as_a_forecast_would() {
    let (y, model) = (ecb("GBP"), Gjr::new().dist(Dist::T));
    let tested = model.backtest(250).refit_every(50).run(&y[..2250]).unwrap();
    for day in tested.days().iter().step_by(50) {
        let fit = model.fit(&y[day.observation - 250..day.observation]).unwrap();
        close(fit.forecast(1).unwrap().value_at_risk(0.01).unwrap(), day.value_at_risk, 1e-9);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_backtest_leaves_a_maximum_that_has_become_the_lower_one() {
    let merck = returns("dow30", &["MRK"], ("0", "2008-01-08"));
    let tested = Garch::new().backtest(1000).run(&merck).unwrap();
    close(tested.days().last().unwrap().value_at_risk, 3.13, 0.01);
}

#[test]
fn zero_returns_do_not_mislead_stochastic_volatility() {
    close(Sv::new().fit(ecb("USD")).unwrap().parameter("phi").unwrap(), 0.996, 0.002);
}

#[test]
fn the_screened_search_reaches_what_the_exhaustive_one_does() {
    let (mut fits, mut missed) = (0, 0);
    for model in [Garch::new(), Gjr::new().dist(Dist::T), BetaTEgarch::new()] {
        for name in ["USD", "JPY", "SEK"] {
            for window in ecb(name).chunks_exact(250) {
                let [quick, slow] = [model.clone(), model.clone().exhaustive()]
                    .map(|model| model.fit(window).unwrap().log_likelihood());
                fits += 1;
                missed += usize::from(quick < slow - 0.01);
            }
        }
    }
    assert!(100 * missed <= fits, "{missed} of {fits}");
}

#[test]
fn the_lyapunov_exponent_has_no_units_and_is_the_mean_log_slope() {
    let y = &ecb("USD")[..1000];
    let fit = BetaTEgarch::new().mean(Mean::Zero).fit(y).unwrap();
    let [omega, phi, theta, nu] =
        ["omega", "phi1", "theta1", "nu"].map(|name| fit.parameter(name).unwrap());
    let (mut lambda, mut total) = (omega, 0.0);
    for y in y {
        let b = y * y / (nu * lambda.exp() + y * y);
        total += (phi - theta * (nu + 1.0) * b * (1.0 - b)).abs().ln();
        lambda = omega + phi * (lambda - omega) + theta * ((nu + 1.0) * b - 1.0);
    }
    close(fit.lyapunov_exponent().unwrap(), total / 1000.0, 1e-6);
    close(fit.apply(y).unwrap().lyapunov_exponent().unwrap(), total / 1000.0, 1e-6);
    assert_eq!(Garch::new().fit(y).unwrap().lyapunov_exponent(), None);

    let [percent, decimal] = [1.0, 0.01].map(|unit| {
        let scaled = |name| ecb(name)[..400].iter().map(|y| y * unit).collect::<Vec<_>>();
        TLocation::new().form(Form::Diagonal).fit(vec![scaled("USD"), scaled("JPY")]).unwrap()
    });
    close(percent.lyapunov_exponent().unwrap(), decimal.lyapunov_exponent().unwrap(), 1e-3);
    assert!(!has(&percent, WarningCode::NotInvertible));
}

#[test]
fn a_peaked_density_gets_the_expected_sandwich() {
    let truth = at(Garch::new().dist(Dist::Ged), "mu=0 omega=0.05 alpha1=0.1 beta1=0.85 nu=1");
    let (truth, mut covered) = (truth.specify(1).unwrap(), 0);
    for seed in 0..200 {
        let fit = Garch::new().dist(Dist::Ged).fit(truth.simulate(1000, seed).unwrap()).unwrap();
        assert!(has(&fit, WarningCode::Kink), "{fit}");
        let mean = fit.estimates().get("mu").unwrap();
        covered += usize::from(mean.value().abs() < 1.96 * mean.std_error().unwrap());
    }
    // Three binomial errors below 95% of 200.
    assert!(covered >= 181, "{covered}");
}

#[test]
#[ignore = "needs ../shared"]
fn the_mean_of_a_stock_with_laplace_errors_is_not_significant() {
    let fit = Garch::new().dist(Dist::Ged).fit(returns("dow30", &["HPQ"], ("2001-06-01", "9")));
    let mean = fit.unwrap().estimates().get("mu").unwrap().clone();
    close(mean.value() / mean.std_error().unwrap(), 1.2, 0.1);
}

#[test]
fn a_cusp_in_the_news_leaves_the_parameters_identified() {
    let truth = at(Aparch::new(), "mu=0 omega=0.05 alpha1=0.1 gamma1=0.3 beta1=0.87 delta=0.6");
    for seed in 0..10 {
        let fit = Aparch::new().fit(truth.specify(1).unwrap().simulate(3000, seed).unwrap());
        assert!(!has(fit.as_ref().unwrap(), WarningCode::NotIdentified), "{fit:?}");
    }
}

#[test]
fn an_unadjusted_split_is_named() {
    let mut y = ecb("USD")[..1000].to_vec();
    y[700] = -69.3;
    let fit = Garch::new().fit(&y).unwrap();
    assert!(has(&fit, WarningCode::Outlier) && !has(&fit, WarningCode::NoClustering));
    assert!(fit.warnings().iter().any(|text| text.contains("701") && text.contains("split")));
}

#[test]
fn a_maximum_that_zeros_make_degenerate_gives_no_forecast() {
    let thinned = |every: usize, kept: usize| -> Vec<f64> {
        let y = ecb("USD").into_iter().take(1000).enumerate();
        y.map(|(t, y)| if t % every < kept { y } else { 0.0 }).collect()
    };
    let refusal =
        BetaTEgarch::new().fit(thinned(5, 3)).and_then(|fit| fit.forecast(1)?.value_at_risk(0.01));
    assert!(refusal.unwrap_err().to_string().contains("zero"));
    let mild = BetaTEgarch::new().fit(thinned(10, 9)).unwrap();
    assert!((0.5..3.0).contains(&mild.forecast(1).unwrap().value_at_risk(0.01).unwrap()));
}

#[test]
fn a_series_that_costs_the_others_their_dates_is_named() {
    let whole = |name| Series::new(name, ecb(name)[..600].to_vec());
    let holed = ecb("JPY").into_iter().take(600).enumerate();
    let holed = holed.map(|(t, y)| (!(200..260).contains(&t)).then_some(y));
    let data = Data::new([whole("USD"), Series::with_missing("JPY", holed), whole("GBP")]);
    let fit = Bekk::new().form(Form::Scalar).fit(data.unwrap()).unwrap();
    let at = fit.warning_codes().iter().position(|&code| code == WarningCode::MissingDates);
    assert!(fit.warnings()[at.unwrap()].contains("JPY"));
}

#[test]
fn roots_that_nearly_cancel_are_pointed_out() {
    let model = Garch::new().mean(Mean::Arma(1, 1));
    assert!(has(&model.fit(&ecb("USD")[..2000]).unwrap(), WarningCode::CancellingRoots));
    let truth = at(model.clone(), "mu=0 ar1=0.7 ma1=0.3 omega=0.05 alpha1=0.1 beta1=0.85");
    let clear = truth.specify(1).unwrap().simulate(2000, 1).unwrap();
    assert!(!has(&model.fit(clear).unwrap(), WarningCode::CancellingRoots));
}
