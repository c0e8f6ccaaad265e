//! Each warning comes when it should, says what to do, and is rare on good data.

use models::*;

use crate::more_models::with_slow;
use crate::real_data::returns;
use crate::{TWO_MARGINS, at, close, ecb, rates, warns};

fn text(fit: &Fit, code: WarningCode) -> &str {
    let position = fit.warning_codes().iter().position(|&known| known == code);
    &fit.warnings()[position.unwrap_or_else(|| panic!("{code} is not in {fit}"))]
}

fn white_noise(length: usize, seed: u64) -> Vec<Vec<f64>> {
    at(Constant::new(), "mu=0 omega=1").specify(1).unwrap().simulate(length, seed).unwrap()
}

/// Large and small returns take turns, so any reaction to the last one lowers the likelihood.
fn alternating() -> Vec<f64> {
    (0..400).map(|t| [2.0, 0.3, -2.0, -0.3][t % 4]).collect()
}

#[test]
fn a_volatility_that_cannot_react_is_warned_of_in_fits_and_backtests() {
    let fit = Ewma::new().fit(alternating()).unwrap();
    assert!(text(&fit, WarningCode::NoReaction).contains("set lambda=0.94"));
    assert!(warns(&Garch::new().fit(alternating()).unwrap(), WarningCode::NoReaction));
    let tested = Ewma::new().backtest(390).refit_every(10).run(alternating()).unwrap();
    assert!(tested.warning_codes().contains(&WarningCode::NoReaction));
    // The user who sets a value has chosen it.
    let fixed = Ewma::new().set("lambda", 0.9999).fit(alternating()).unwrap();
    assert!(!warns(&fixed, WarningCode::NoReaction));
}

#[test]
fn every_model_of_ordinary_returns_can_react() {
    let y = &ecb("JPY")[1500..3500];
    for kind in crate::models_of_returns_alone() {
        let fit = Model::new(kind).fit(y).unwrap();
        assert!(!warns(&fit, WarningCode::NoReaction), "{fit}");
    }
}

#[test]
fn the_full_dcc_likelihood_is_called_biased_from_thirty_series() {
    let is_biased = |model: Model, series: u64| {
        let columns: Vec<Vec<f64>> = (0..series).flat_map(|seed| white_noise(150, seed)).collect();
        warns(&model.margin(Constant::new()).fit(columns).unwrap(), WarningCode::BiasedEstimate)
    };
    assert!(is_biased(Dcc::new(), 30));
    assert!(!is_biased(Dcc::new(), 10));
    assert!(!is_biased(Dcc::new().composite(), 30));
    assert!(!is_biased(at(Dcc::new(), "a=0.02 b=0.95"), 30));
}

#[test]
fn clustering_that_the_likelihood_ratio_finds_is_not_denied() {
    let data = returns("ecb", &["USD"], ("2009-10-01", "2013-08-22"));
    let [fit, constant] =
        [Gjr::new(), Constant::new()].map(|model| model.dist(Dist::T).fit(&data).unwrap());
    assert!(2.0 * (fit.log_likelihood() - constant.log_likelihood()) > 20.0);
    assert!(!warns(&fit, WarningCode::NoClustering), "{fit}");
    let is_warned = |seed: &u64| {
        warns(&Garch::new().fit(white_noise(1000, *seed)).unwrap(), WarningCode::NoClustering)
    };
    assert!((1..=20).filter(is_warned).count() >= 15);
}

#[test]
fn a_bound_is_named_with_its_side_and_a_remedy() {
    let fit = Garch::new().set("beta1", 0.5).fit(alternating()).unwrap();
    let warning = text(&fit, WarningCode::OnBound);
    assert!(
        warning.contains("alpha1 is at its lower bound of 0") && warning.contains("set NAME=VALUE"),
        "{warning}"
    );
    let pair = [alternating(), ecb("USD")[..400].to_vec()].to_vec();
    assert!(
        text(&Ccc::new().fit(pair).unwrap(), WarningCode::OnBound)
            .contains("y1.alpha1 is at its lower bound of 0")
    );
    // The search moves the reciprocal of ν, whose bounds are the other way round.
    let thin = Constant::new().dist(Dist::T).fit(alternating()).unwrap();
    assert!(text(&thin, WarningCode::OnBound).contains("nu is at its upper bound"));
}

#[test]
fn ordinary_figarch_fits_are_seldom_warned_of_a_bound() {
    let names = ["USD", "JPY", "GBP", "CAD", "AUD", "NZD", "SEK", "NOK"];
    let fits = names.map(|name| Figarch::new().fit(&ecb(name)[2000..4000]).unwrap());
    let is_at_bound = |fit: &&Fit| fit.estimates().parameters().iter().any(Estimate::is_at_bound);
    assert!(fits.iter().filter(is_at_bound).count() >= 3);
    assert!(fits.iter().filter(|fit| warns(fit, WarningCode::OnBound)).count() <= 1);
}

#[test]
fn a_slow_variable_that_has_stopped_is_warned_of() {
    let (y, slow, dates, complete) = with_slow(60);
    let daily = (0..y.len()).map(|t| (t % 20 == 19 && t < 1000).then_some(slow[t / 20]));
    let stale = Data::new([Series::new("y", y.clone())])
        .unwrap()
        .slow(Series::with_missing("x", daily), &dates)
        .unwrap();
    let model = GarchMidas::new().lags(6);
    let fit = model.fit(&complete).unwrap();
    assert!(!warns(&fit, WarningCode::SuspectData), "{fit}");
    for fit in [model.fit(&stale).unwrap(), fit.apply(&stale).unwrap()] {
        assert!(text(&fit, WarningCode::SuspectData).contains("no value in 9 months"), "{fit}");
    }
}

#[test]
fn a_long_harch_closes_up_gaps() {
    let (y, model) = (&ecb("USD")[..600], Harch::new().horizons("1,5,100".parse().unwrap()));
    let data = crate::prices(y, |t| t % 50 == 7);
    let [usual, bound] =
        [model.clone(), model.gaps(Gaps::Bind)].map(|model| model.fit(&data).unwrap());
    close(usual.log_likelihood(), bound.log_likelihood(), 1e-9);
}

fn portmanteau_of_squares(fit: &Fit) -> f64 {
    let tests = fit.diagnostics().unwrap();
    tests.iter().find(|found| found.key == "portmanteau_squares").unwrap().test.p_value()
}

/// Of 400 true models, a test at 5% rejects from 8 to 34 but for once in a thousand tries.
#[test]
fn the_portmanteau_test_of_squares_keeps_its_size_under_fat_tails_and_has_power() {
    let truth = at(Ccc::new().dist(Dist::T), &format!("{TWO_MARGINS} R[2,1]=0.5 nu=5"));
    let sample = |seed| truth.specify(2).unwrap().simulate(1000, seed).unwrap();
    let rejections = |model: &Model, samples| {
        (1..=samples)
            .filter(|&seed| portmanteau_of_squares(&model.fit(sample(seed)).unwrap()) < 0.05)
            .count()
    };
    let wrongly = rejections(&truth, 400);
    assert!((8..=34).contains(&wrongly), "{wrongly}");
    let rightly = rejections(&Ccc::new().margin(Constant::new()), 20);
    assert!(rightly >= 16, "{rightly}");
}

/// The contraction follows one path, so it cannot promise more than that small errors fade.
#[test]
fn a_negative_contraction_does_not_mean_that_every_start_is_forgotten() {
    let model = at(Egas::new(), "omega[1]=0 omega[2]=0 alpha=0.8 beta=-0.8 R[2,1]=0.4 nu=5");
    let fit = model.fit(rates(&["USD", "JPY"], 0..500)).unwrap();
    assert!(fit.contraction().unwrap() < 0.0);
    let paths = fit.volatilities_from(&[1.0, 1.001, 10.0]).unwrap();
    let last: Vec<f64> = paths.rows().last().unwrap().flatten().collect();
    // The volatilities of the first series, from each start.
    let [usual, near, far] = [0, 2, 4].map(|position| last[position].ln());
    close(near, usual, 1e-6);
    assert!((far - usual).abs() > 1.0);
}
