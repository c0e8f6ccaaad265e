//! What a front end needs: options by name, derivatives, paths, and a way to stop.

use models::*;

use crate::{at, close, column, ecb};

#[test]
fn options_by_name_make_the_model_that_the_setters_do() {
    let mut named = Model::new(Kind::Gjr);
    for (name, value) in [("dist", "skew-t"), ("order", "2,1"), ("mean", "zero")] {
        named = named.option(name, value).unwrap();
    }
    assert_eq!(named, Gjr::new().dist(Dist::SkewT).order(2, 1).mean(Mean::Zero));
    assert!(Gjr::new().option("oder", "2,1").unwrap_err().to_string().contains("order"));
    assert!(matches!(Gjr::new().option("order", "two"), Err(Error::Usage(_))));
}

#[test]
fn every_model_takes_the_defaults_that_it_lists() {
    for &kind in Kind::ALL {
        let series = if kind.is_joint() { 2 } else { 1 };
        let usual = Model::new(kind).parameters_for(series).unwrap();
        // These two would be ignored without a second component, or without a regressor.
        let stands_alone =
            |option: &&ModelOption| !["short-run", "regressor-lag"].contains(&option.name);
        for option in kind.option_table().iter().filter(stands_alone) {
            let Some(default) = option.default else { continue };
            let model = Model::new(kind).option(option.name, default).unwrap();
            assert_eq!(model.parameters_for(series).unwrap(), usual, "{kind} {}", option.name);
        }
    }
}

#[test]
fn scores_and_the_hessian_are_the_slopes_of_the_log_likelihoods() {
    let y = &ecb("USD")[..400];
    let model = Garch::new().dist(Dist::T).start(Start::Backcast);
    let fit = at(model.clone(), "mu=0.01 omega=0.02 alpha1=0.05 beta1=0.9 nu=8").fit(y).unwrap();
    let (scores, hessian) = (fit.scores().unwrap(), fit.hessian().unwrap());
    close(fit.log_likelihoods().unwrap().iter().sum(), fit.log_likelihood(), 1e-8);
    let parameters = fit.estimates().parameters();
    for i in 0..parameters.len() {
        let [up, down] = [1e-6, -1e-6].map(|shift| {
            let mut moved = model.clone();
            for (j, parameter) in parameters.iter().enumerate() {
                moved = moved.set(parameter.name(), parameter.value() + shift * f64::from(i == j));
            }
            moved.fit(y).unwrap()
        });
        let (high, low) = (up.log_likelihoods().unwrap(), down.log_likelihoods().unwrap());
        for t in 0..y.len() {
            close(scores[(t, i)], (high[t] - low[t]) / 2e-6, 1e-5);
        }
        let change = &up.scores().unwrap() - &down.scores().unwrap();
        for j in 0..parameters.len() {
            let slope = (0..y.len()).map(|t| change[(t, j)]).sum::<f64>() / 2e-6;
            close(hessian[(i, j)] / slope, 1.0, 1e-5);
        }
    }
}

#[test]
fn covariance_paths_hold_the_filtered_volatilities() {
    let y = &ecb("USD")[..300];
    let fit = Garch::new().fit(y).unwrap();
    for (variance, volatility) in fit.covariances().unwrap().iter().zip(column(&fit, "volatility"))
    {
        close(variance.sqrt(), volatility, 1e-12);
    }
    let pair = Dcc::new().fit(vec![y.to_vec(), ecb("JPY")[..300].to_vec()]).unwrap();
    let (covariances, correlations) = (pair.covariances().unwrap(), pair.correlations().unwrap());
    assert_eq!(covariances.len(), 300 * 4);
    for (h, r) in covariances.chunks(4).zip(correlations.chunks(4)) {
        close(r[1], h[2] / (h[0] * h[3]).sqrt(), 1e-12);
    }
}

#[test]
fn a_starting_value_is_checked_and_loses_nothing() {
    let y = &ecb("USD")[..500];
    let started = Garch::new().start_value("beta1", 0.1).fit(y).unwrap();
    assert!(started.log_likelihood() >= Garch::new().fit(y).unwrap().log_likelihood() - 1e-9);
    assert!(Garch::new().start_value("bet", 0.1).fit(y).is_err());
}

#[test]
fn a_switch_stops_fits_and_backtests() {
    let (cancel, y) = (Cancel::new(), ecb("USD"));
    let model = Garch::new().cancellable(&cancel);
    let stopped = model.backtest(500).run_with_progress(&y, |done, _| {
        if done == 3 {
            cancel.cancel();
        }
    });
    assert!(matches!(stopped, Err(Error::Cancelled)));
    assert!(matches!(model.fit(&y), Err(Error::Cancelled)));
    let pair = samples::ecb(&["USD", "JPY"]).unwrap();
    assert!(matches!(Bekk::new().cancellable(&cancel).fit(pair), Err(Error::Cancelled)));
}
