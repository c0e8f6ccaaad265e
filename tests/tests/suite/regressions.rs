//! Means that are regressions, and the timing of regressors.

use models::*;

use crate::{at, close, column, ecb, prices, recovers};

fn with_mean(model: Model, mean: &str) -> Model {
    model.mean(mean.parse().unwrap())
}

#[test]
fn regression_means_recover_simulated_parameters() {
    let garch = "omega=0.05 alpha1=0.1 beta1=0.85";
    recovers(
        &with_mean(Garch::new(), "ar:1,5"),
        &format!("intercept=0.2 ar1=0.5 ar5=-0.2 {garch}"),
        1,
        6000,
    );
    let har = "intercept=0.1 har1=0.3 har5=0.4 har22=0.2 omega=0.5";
    recovers(&with_mean(Constant::new(), "har:1,5,22"), har, 1, 6000);
}

#[test]
fn with_a_constant_variance_it_is_least_squares_on_the_later_rows() {
    let y: Vec<f64> = ecb("USD")[..400].iter().map(|y| y.abs()).collect();
    let x: Vec<f64> = y.windows(5).take(395).map(|week| week.iter().sum::<f64>() / 5.0).collect();
    let [x_mean, y_mean] = [&x[..], &y[5..]].map(|values| values.iter().sum::<f64>() / 395.0);
    let products = |other: &[f64]| x.iter().zip(other).map(|(x, y)| (x - x_mean) * y).sum::<f64>();
    let slope = products(&y[5..]) / products(&x);
    let fit = with_mean(Constant::new(), "har:5").fit(&y).unwrap();
    assert_eq!((fit.observations(), fit.data().unwrap().source_rows()[0]), (395, 5));
    close(fit.parameter("har5").unwrap(), slope, 1e-10);
    close(fit.parameter("intercept").unwrap(), y_mean - slope * x_mean, 1e-10);
}

#[test]
fn a_regression_conditions_on_the_data_that_it_is_applied_to_and_saves_its_lags() {
    let y = &ecb("JPY")[..600];
    let model = at(with_mean(Garch::new(), "ar:1,3"), "intercept=0.1 ar1=0.4 ar3=-0.2");
    let fit = model.fit(&y[..300]).unwrap();
    close(fit.apply(&y[..300]).unwrap().log_likelihood(), fit.log_likelihood(), 1e-8);
    let later = fit.apply(&y[300..]).unwrap();
    for (t, mean) in (303..).zip(column(&later, "mean")) {
        close(mean, 0.1 + 0.4 * y[t - 1] - 0.2 * y[t - 3], 1e-12);
    }
    let loaded: Fit = serde_json::from_str(&serde_json::to_string(&later).unwrap()).unwrap();
    let steps = loaded.forecast(2).unwrap().at_level(0.01).unwrap().steps;
    close(steps[0].mean, 0.1 + 0.4 * y[599] - 0.2 * y[597], 1e-12);
    close(steps[1].mean, 0.1 + 0.4 * steps[0].mean - 0.2 * y[598], 1e-12);
}

#[test]
fn across_gaps_the_search_and_the_filter_have_one_likelihood() {
    let data = prices(&ecb("GBP")[..500], |t| t % 37 == 2);
    for model in [with_mean(Gjr::new(), "har:1,5"), Harch::new(), Figarch::new()] {
        let fit = model.fit(&data).unwrap();
        assert!(fit.estimates().converged(), "{fit}");
        close(fit.apply(&data).unwrap().log_likelihood(), fit.log_likelihood(), 1e-8);
    }
    let refusal = Figarch::new().gaps(Gaps::Quasi).fit(&data).unwrap_err();
    assert!(refusal.to_string().contains("gaps=bind"), "{refusal}");
}

#[test]
fn models_are_compared_on_the_same_rows() {
    let models =
        [Garch::new(), with_mean(Garch::new(), "ar:1"), with_mean(Garch::new(), "har:1,22")];
    let ranking = compare(&models, &ecb("USD")[..500]).unwrap();
    assert_eq!(ranking.fits.iter().map(Fit::observations).collect::<Vec<_>>(), [478; 3]);
}

/// Returns, with a regressor in the mean and its square in the variance.
fn with_regressors(rows: usize) -> (Data, Vec<f64>) {
    let x = ecb("GBP")[..rows].to_vec();
    let squares = Series::new("v", x.iter().map(|x| x * x).collect::<Vec<_>>());
    let data = Data::new([Series::new("y", &ecb("USD")[..rows])]).unwrap();
    (data.regressor(Series::new("x", &x[..])).unwrap().variance_regressor(squares).unwrap(), x)
}

const VALUES: &str = "mu=0 mean[x]=0.7 omega=0.02 alpha1=0.05 beta1=0.8 variance[v]=0.1";

#[test]
fn regressors_of_the_same_row_act_at_once_in_fits_backtests_and_updates() {
    let ((data, x), y) = (with_regressors(400), ecb("USD"));
    let model = at(Garch::new().regressor_lag(0), VALUES);
    let fit = model.fit(&data).unwrap();
    assert!(fit.title().contains("regressors at lag 0"));
    close(fit.apply(&data).unwrap().log_likelihood(), fit.log_likelihood(), 1e-8);
    let (mean, sigma) = (column(&fit, "mean"), column(&fit, "volatility"));
    for t in 1..400 {
        let news = 0.05 * (y[t - 1] - mean[t - 1]).powi(2) + 0.1 * x[t].powi(2);
        close(mean[t], 0.7 * x[t], 1e-12);
        close(sigma[t].powi(2), 0.02 + news + 0.8 * sigma[t - 1].powi(2), 1e-12);
    }
    for day in model.backtest(300).run(&data).unwrap().days() {
        close(day.mean, mean[day.observation], 1e-12);
        close(day.volatility, sigma[day.observation], 1e-9);
    }
    let mut live = model.fit(data.window(0..399)).unwrap().filter();
    live.update_row(&[y[399], x[399], x[399].powi(2)], 1).unwrap();
    close(live.volatility(), fit.next_volatility()[0], 1e-9);
    assert!(matches!(Garch::new().regressor_lag(0).fit(&y), Err(Error::Usage(_))));
}

#[test]
fn a_forecast_takes_the_coming_values_or_says_that_they_are_held() {
    let (data, x) = with_regressors(400);
    for (lag, coming) in [(0, [1.0, 2.0, 3.0]), (1, [x[399], 1.0, 2.0])] {
        let fit = at(Garch::new().regressor_lag(lag), VALUES).fit(&data).unwrap();
        let held = fit.forecast(3).unwrap().at_level(0.01).unwrap();
        assert!(held.warning_codes.contains(&WarningCode::HeldRegressors));
        let given = |horizon| {
            let forecast = fit.forecast(horizon).unwrap().future(Series::new("x", [1.0, 2.0, 3.0]));
            forecast.future(Series::new("v", [1.0, 4.0, 9.0])).at_level(0.01)
        };
        let found = given(3).unwrap();
        assert!(!found.warning_codes.contains(&WarningCode::HeldRegressors));
        let mut extra = 0.0;
        for ((step, held), x_now) in found.steps.iter().zip(&held.steps).zip(coming) {
            extra = 0.85 * extra + 0.1 * (x_now * x_now - x[399].powi(2));
            close(step.mean, 0.7 * x_now, 1e-12);
            close(step.variance.unwrap(), held.variance.unwrap() + extra, 1e-12);
            // The simulated paths follow the same values.
            close(step.value_at_risk, 2.326 * step.variance.unwrap().sqrt() - step.mean, 0.06);
        }
        assert!(given(5).unwrap_err().to_string().contains("coming values of \"x\""));
    }
}

#[test]
fn held_regressors_are_named_when_they_turn_the_variance_negative() {
    let dummy = Series::new("d", (0..300).map(|t| f64::from(t == 299)).collect::<Vec<_>>());
    let data = Data::new([Series::new("y", &ecb("USD")[..300])]).unwrap().variance_regressor(dummy);
    let model = at(Garch::new(), "mu=0 omega=0.02 alpha1=0.05 beta1=0.9 variance[d]=-0.1");
    let refusal =
        model.fit(data.unwrap()).unwrap().forecast(20).unwrap().at_level(0.01).unwrap_err();
    assert!(refusal.to_string().contains("held at their last values"), "{refusal}");
}

#[test]
#[ignore = "needs ../shared"]
fn a_dummy_for_the_crash_takes_the_crash() {
    let index = crate::real_data::returns("sp500", &["SP500RET"], crate::real_data::WHOLE);
    let y: Vec<f64> = index.columns().flatten().copied().collect();
    let dummy = Series::new("crash", y.iter().map(|&y| f64::from(y < -20.0)).collect::<Vec<_>>());
    let data = Data::new([Series::new("y", y)]).unwrap().regressor(dummy).unwrap();
    let fit = Garch::new().regressor_lag(0).fit(data).unwrap();
    close(fit.parameter("mean[crash]").unwrap(), -21.1, 0.05);
}
