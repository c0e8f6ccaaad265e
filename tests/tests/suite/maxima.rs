//! A fit does not depend on what the model does not depend on, and is no lower than a model within it.

use models::*;

use crate::more_models::with_slow;
use crate::{at, close, ecb, rates};

/// Maxima that differ by less are the same.
const SAME: f64 = 0.01;

#[track_caller]
fn is_the_same_in_reverse(model: &Model, mut columns: Vec<Vec<f64>>) -> Fit {
    let forward = model.fit(&columns).unwrap();
    columns.reverse();
    let backward = model.fit(&columns).unwrap();
    assert!(
        (forward.log_likelihood() - backward.log_likelihood()).abs() < SAME,
        "{forward}\n{backward}"
    );
    for (x, y) in forward.next_volatility().iter().zip(backward.next_volatility().iter().rev()) {
        close(x / y, 1.0, 1e-3);
    }
    forward
}

#[test]
fn joint_models_reach_one_maximum_in_any_order_of_the_series() {
    let cases = [
        (GasFactor::new().form(Form::Diagonal), &["NOK", "USD", "JPY", "NZD"][..], 4968),
        (GasFactor::new(), &["NOK", "USD", "JPY"], 4968),
        (ScoreFactor::new(), &["USD", "JPY", "GBP", "CAD", "SEK"], 500),
        (Bekk::new(), &["USD", "GBP"], 1000),
        (Bekk::new().form(Form::Diagonal), &["CHF", "AUD", "NZD"], 2460),
        (Bekk::new().form(Form::Diagonal).target(), &["CHF", "AUD", "NZD"], 2460),
        (Vech::new(), &["USD", "JPY"], 2400),
    ];
    for (model, names, first) in cases {
        let columns = names.iter().map(|name| ecb(name)[first..first + 250].to_vec());
        is_the_same_in_reverse(&model, columns.collect());
    }
}

/// The first series' loading is positive by the normalisation, so one order has to cross an infinite loading.
#[test]
fn a_factor_that_moves_two_variances_in_opposite_directions_has_one_fit_in_either_order() {
    let truth =
        at(GasFactor::new(), "a[2]=1.3 b[1]=1 b[2]=-0.3 phi=0.98 kappa=0.03 R[2,1]=0.2 nu=6");
    for seed in 1..=4 {
        is_the_same_in_reverse(
            &GasFactor::new(),
            truth.specify(2).unwrap().simulate(1500, seed).unwrap(),
        );
    }
}

#[test]
fn regimes_are_the_same_for_percent_and_decimal_returns() {
    let percent = &ecb("NOK")[761..1761];
    let decimal: Vec<f64> = percent.iter().map(|y| 0.01 * y).collect();
    let [large, small] = [percent, &decimal].map(|y| MsGarch::new().regimes(4).fit(y).unwrap());
    close(small.log_likelihood() + 1000.0 * 0.01_f64.ln(), large.log_likelihood(), SAME);
    let loss = |fit: Fit| fit.forecast(1).unwrap().value_at_risk(0.01).unwrap();
    close(100.0 * loss(small) / loss(large), 1.0, 1e-3);
}

#[test]
fn regimes_are_never_below_a_simpler_model_of_regimes() {
    for (name, first) in [("USD", 0), ("GBP", 3000), ("SEK", 1000)] {
        let y = &ecb(name)[first..first + 300];
        let value = |model: Model| model.fit(y).unwrap().log_likelihood();
        let simplest = value(MsGarch::new());
        for model in [MsGarch::new().leverage(), MsGarch::new().regimes(3)] {
            assert!(value(model.clone()) > simplest - SAME, "{name} {model:?}");
        }
    }
}

#[test]
fn a_garch_midas_ignores_the_level_of_its_slow_variable_and_the_sign_of_the_returns() {
    for months in [60, 100, 150] {
        let (y, slow, dates, _) = with_slow(months);
        let fit = |sign: f64, shift: f64| {
            let returns = Series::new("y", y.iter().map(|y| sign * y).collect::<Vec<_>>());
            let daily = (0..y.len()).map(|t| (t % 20 == 19).then_some(slow[t / 20] + shift));
            let data = Data::new([returns]).unwrap().slow(Series::with_missing("x", daily), &dates);
            GarchMidas::new().lags(12).fit(data.unwrap()).unwrap()
        };
        let plain = fit(1.0, 0.0);
        for other in [fit(1.0, 100.0), fit(-1.0, 0.0)] {
            close(other.log_likelihood(), plain.log_likelihood(), SAME);
            close(other.next_volatility()[0] / plain.next_volatility()[0], 1.0, 1e-3);
        }
    }
}

#[test]
fn a_second_order_garch_finds_the_maximum_at_which_the_second_lag_has_all_the_weight() {
    let y = ecb("CAD");
    let (y, model) = (&y[y.len() - 2000..], Garch::new().order(2, 2));
    let without_first = model.clone().set("beta1", 0.0).fit(y).unwrap();
    assert!(model.fit(y).unwrap().log_likelihood() > without_first.log_likelihood() - SAME);
}

#[test]
fn one_missing_return_under_a_mean_of_several_lags_is_fitted() {
    let complete = rates(&["JPY"], 0..299);
    let returns = complete.columns().flatten().enumerate().map(|(t, &y)| (t != 148).then_some(y));
    let data = Data::new([Series::with_missing("JPY", returns)]).unwrap();
    let cases = [
        (Egarch::new(), "ar:1,2"),
        (Tarch::new(), "har:1,5,22"),
        (Garch::new().dist(Dist::Ged), "ar:1,2"),
        (Egarch::new(), "arma:2,0"),
    ];
    for (model, mean) in cases {
        let fit = model.mean(mean.parse().unwrap()).fit(&data).unwrap();
        close(fit.apply(&data).unwrap().log_likelihood(), fit.log_likelihood(), 1e-7);
    }
}
