//! Forecasts and backtests, for every model.

use models::*;

use crate::{at, close, ecb};

/// Every variant with its true parameters, and its number of series.
pub(crate) fn all() -> Vec<(Model, Model, usize)> {
    let of =
        |series| move |(model, truth): (Model, String)| (model.clone(), at(model, &truth), series);
    crate::one_series::variants()
        .into_iter()
        .map(of(1))
        .chain(crate::several::variants().into_iter().map(of(2)))
        .collect()
}

#[test]
fn distant_forecasts_reach_the_law_of_the_models_own_long_simulation() {
    for (model, truth, series) in all() {
        let fit = truth.specify(series).unwrap();
        let steps = fit.forecast(250).unwrap().paths(2000).at_level(0.05).unwrap().steps;
        let near = fit.forecast(2).unwrap().paths(40_000).at_level(0.05).unwrap().steps;
        let label = fit.title();
        assert!(
            near[1].cumulative_value_at_risk + near[1].cumulative_mean
                > near[0].value_at_risk + near[0].mean,
            "{label}"
        );
        // Under t errors, an exponential response to the size of an error has no expectation.
        let is_unbounded =
            model.kind() == Kind::BetaTEgarch && fit.parameter("short.alpha1").is_ok();
        assert_eq!(steps[1].variance.is_none(), is_unbounded, "{label}");
        if fit.half_life().is_some_and(|half_life| half_life < 30.0)
            && model.kind() != Kind::Ewma
            && !label.contains("level mean")
            && !label.contains("recursive")
        {
            let sample = fit.simulate(300_000, 9).unwrap();
            let mut portfolio: Vec<f64> = (0..300_000)
                .map(|t| sample.iter().map(|x| x[t]).sum::<f64>() / series as f64)
                .collect();
            let variance =
                portfolio.iter().map(|y| (y - steps[249].mean).powi(2)).sum::<f64>() / 3e5;
            assert!(
                (steps[249].variance.unwrap() / variance - 1.0).abs() < 0.1,
                "{label}: {:?} against {variance}",
                steps[249]
            );
            portfolio.sort_by(f64::total_cmp);
            assert!(
                (steps[249].value_at_risk + portfolio[15_000]).abs() < 0.25 * variance.sqrt(),
                "{label}"
            );
        }
    }
}

#[test]
fn closed_forms_match_resampled_paths_at_horizons_one_and_two() {
    for (_, truth, series) in all()
        .into_iter()
        .filter(|case| !matches!(case.0.kind(), Kind::Sv | Kind::Ewma) && !case.0.is_level())
    {
        let length =
            if truth.specify(series).unwrap().half_life().is_some() { 30_000 } else { 10_000 };
        let fit = truth.fit(truth.specify(series).unwrap().simulate(length, 2).unwrap()).unwrap();
        let forecast = fit.forecast(2).unwrap().paths(40_000);
        let (exact, resampled) =
            (forecast.at_level(0.05).unwrap(), forecast.resampled().at_level(0.05).unwrap());
        for (a, b) in
            exact.steps.iter().zip(&resampled.steps).filter(|pair| pair.0.variance.is_some())
        {
            let deviation = a.variance.unwrap().sqrt();
            assert!(
                (a.cumulative_variance.unwrap() / b.cumulative_variance.unwrap() - 1.0).abs()
                    < 0.06,
                "{}: {a:?} {b:?}",
                fit.title()
            );
            assert!(
                (a.value_at_risk - b.value_at_risk).abs() < 0.12 * deviation,
                "{}: {a:?} {b:?}",
                fit.title()
            );
        }
    }
}

#[test]
fn garch_has_its_textbook_forecast_and_egarch_with_t_errors_has_none() {
    let fit = at(Garch::new(), "mu=0.1 omega=0.05 alpha1=0.1 beta1=0.85").fit(ecb("USD")).unwrap();
    let (steps, first) =
        (fit.forecast(10).unwrap().at_level(0.01).unwrap().steps, fit.next_volatility()[0]);
    close(steps[9].variance.unwrap(), 1.0 + 0.95_f64.powi(9) * (first * first - 1.0), 1e-12);
    close(steps[0].value_at_risk, 2.326_347_874 * first - 0.1, 1e-8);
    close(steps[0].expected_shortfall.unwrap(), 2.665_214_220 * first - 0.1, 1e-8);
    close(
        fit.forecast(1).unwrap().weights(&[-2.0]).expected_shortfall(0.01).unwrap(),
        2.0 * (2.665_214_220 * first + 0.1),
        1e-8,
    );

    let found = Egarch::new()
        .dist(Dist::T)
        .fit(ecb("USD"))
        .unwrap()
        .forecast(2)
        .unwrap()
        .at_level(0.01)
        .unwrap();
    assert!(
        found.steps[0].variance.is_some()
            && found.steps[1].variance.is_none()
            && found.warnings[0].contains("infinite")
    );
}

#[test]
fn appending_data_leaves_every_earlier_forecast_identical() {
    for (model, truth, series) in all() {
        let sample = truth.specify(series).unwrap().simulate(708, 5).unwrap();
        let days = |length: usize| {
            let part: Vec<Vec<f64>> = sample.iter().map(|x| x[..length].to_vec()).collect();
            model.backtest(700).refit_every(3).level(0.05).run(part).unwrap().days().to_vec()
        };
        assert_eq!(days(704), days(708)[..4], "{model:?}");
    }
}

#[test]
fn a_failed_window_is_counted_and_keeps_the_previous_estimates() {
    let mut y = ecb("USD")[..900].to_vec();
    y[300..600].fill(0.01);
    let tested = Garch::new().backtest(300).refit_every(300).run(&y).unwrap();
    assert_eq!((tested.failed_fits(), tested.days().len()), (1, 600));
    let kept = Garch::new().fit(&y[..300]).unwrap().apply(&y[..700]).unwrap();
    close(tested.days()[400].volatility, kept.next_volatility()[0], 1e-12);
}

#[test]
fn the_true_model_passes_its_backtest_and_beats_a_constant() {
    let truth = at(Garch::new(), "mu=0 omega=0.05 alpha1=0.15 beta1=0.8");
    let y = truth.specify(1).unwrap().simulate(6000, 1).unwrap();
    let [right, flat] = [truth, at(Garch::new(), "alpha1=0 beta1=0")]
        .map(|model| model.backtest(1000).refit_every(500).level(0.05).run(&y).unwrap());
    assert!(
        right.tests().len() == 7 && right.tests().iter().all(|test| test.test.p_value() > 0.001),
        "{right}"
    );
    assert!(
        flat.tests()[3].test.p_value() < 0.001
            && flat.diebold_mariano(&right, Loss::LogScore).unwrap().p_value() < 0.001,
        "{flat}"
    );
}
