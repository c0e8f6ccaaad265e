//! What holds for every model of one series.

use models::*;

use crate::{at, close, column, ecb, recovers};

/// Every variant, with plausible parameters.
pub(crate) fn variants() -> Vec<(Model, String)> {
    let garch = "mu=0.05 omega=0.05 alpha1=0.1 beta1=0.85";
    let score = "mu=0.05 omega=0.2 phi1=0.97 theta1=0.08 nu=7";
    let two = "mu=0 omega=0 phi1=0.995 theta1=0.03 nu=8";
    let short = || BetaTEgarch::new().components(2);
    let cases = [
        (Garch::new(), garch, ""),
        (Garch::new().dist(Dist::Ged), garch, "nu=1.3"),
        (Garch::new().dist(Dist::SkewT), garch, "nu=7 xi=0.8"),
        (Garch::new().order(2, 1), "mu=0 omega=0.05 alpha1=0.07 alpha2=0.08 beta1=0.8", ""),
        (Garch::new().order(1, 0), "mu=0 omega=0.5 alpha1=0.4", ""),
        (Garch::new().mean(Mean::Arma(1, 1)), garch, "ar1=0.6 ma1=-0.3"),
        (Garch::new().mean(Mean::InMean), garch, "premium=0.2"),
        (
            Garch::new().components(2),
            "mu=0 omega=0.005 alpha1=0.03 beta1=0.965",
            "short.alpha1=0.1 short.beta1=0.6",
        ),
        (
            Garch::new().components(2).leverage(),
            "mu=0 omega=0.005 alpha1=0.03 beta1=0.965",
            "short.alpha1=0.05 short.beta1=0.7 short.leverage=0.1",
        ),
        (Gjr::new().dist(Dist::T), "mu=0 omega=0.05 alpha1=0.04 gamma1=0.1 beta1=0.86 nu=8", ""),
        (Egarch::new(), "mu=0.05 omega=0.01 alpha1=0.15 gamma1=-0.08 beta1=0.96", ""),
        (Aparch::new(), garch, "gamma1=0.4 delta=1.3"),
        (Ewma::new().mean(Mean::Zero), "lambda=0.985", ""),
        (Ewma::new().mean(Mean::Zero).dist(Dist::Ged), "lambda=0.985 nu=1.4", ""),
        (
            BetaTGarch::new().leverage(),
            "mu=0 delta=0.03 phi1=0.93 theta1=0.05 leverage=0.08 nu=7",
            "",
        ),
        (
            BetaTGarch::new().components(2),
            "mu=0 delta=0.005 phi1=0.995 theta1=0.03 nu=9",
            "short.alpha1=0.1 short.beta1=0.6",
        ),
        (BetaTEgarch::new(), score, ""),
        (BetaTEgarch::new().dist(Dist::SkewT).leverage(), score, "leverage=0.04 xi=0.85"),
        (
            BetaTEgarch::new().mean(Mean::Zero).leverage_form(Leverage::Indicator),
            &score[8..],
            "leverage=0.05",
        ),
        (BetaTEgarch::new().order(1, 2), "mu=0 omega=0 phi1=0.5 phi2=0.45 theta1=0.15 nu=7", ""),
        (BetaTEgarch::new().integrated().mean(Mean::Zero), "omega=0 theta1=0.03 nu=7", ""),
        (BetaTEgarch::new().long_memory(), "mu=0 omega=0 phi1=0.5 theta1=0.12 d=0.35 nu=7", ""),
        (BetaTEgarch::new().mean(Mean::Level), score, "kappa=0.6"),
        (BetaTEgarch::new().mean(Mean::StationaryLevel(1, 1)), score, "ar1=0.8 kappa1=0.6"),
        (BetaTEgarch::new().mean(Mean::Recursive), &score[8..], ""),
        (short().leverage(), two, "short.phi1=0.7 short.theta1=0.1 short.leverage=0.05"),
        (short().short_run(ShortRun::Abs), two, "short.alpha1=0.2 short.beta1=0.5"),
        (short().short_run(ShortRun::Square), two, "short.alpha1=0.04 short.beta1=0.7"),
        (Sv::new(), "omega=0.3 phi=0.95 sigma=0.3", ""),
        (Nagarch::new(), "mu=0 omega=0.05 alpha1=0.07 theta1=0.7 beta1=0.84", ""),
        (Garch::new().dist(Dist::Jsu), garch, "skew=-0.4 shape=2.5"),
        (Tarch::new(), "mu=0 omega=0.03 alpha1=0.05 gamma1=0.08 beta1=0.88", ""),
        (
            Gjr::new().order(0, 1).asymmetric_lags(2),
            "mu=0 omega=0.05 gamma1=0.1 gamma2=0.15 beta1=0.8",
            "",
        ),
        (Harch::new(), "mu=0 omega=0.3 alpha1=0.08 alpha5=0.22 alpha22=0.35", ""),
        (Figarch::new(), "mu=0.05 omega=0.05 phi1=0.2 d=0.4 beta1=0.5", ""),
        (Fiaparch::new(), "mu=0 omega=0.08 phi1=0.2 d=0.35 beta1=0.45 gamma1=0.4 delta=1.5", ""),
        (Constant::new().dist(Dist::T), "mu=0.05 omega=0.8 nu=6", ""),
        (Garch::new().mean(Mean::InVariance), garch, "premium=0.1"),
        (
            MsGarch::new(),
            "mu=0.05 regime1.omega=0.02 regime1.alpha1=0.05 regime1.beta1=0.88 P[1,1]=0.98",
            "regime2.omega=0.5 regime2.alpha1=0.15 regime2.beta1=0.75 P[2,2]=0.95",
        ),
        (Garch::new().mean(Mean::InLogVariance), garch, "premium=0.2"),
    ];
    cases.into_iter().map(|(model, values, more)| (model, format!("{values} {more}"))).collect()
}

#[test]
fn each_variant_recovers_simulated_parameters() {
    variants().iter().for_each(|(model, truth)| recovers(model, truth, 1, 8000));
}

#[test]
fn the_scale_of_the_data_does_not_matter() {
    let returns = &ecb("JPY")[..3000];
    for kind in crate::models_of_returns_alone() {
        let base = Model::new(kind).fit(returns).unwrap();
        for factor in [1e-6, 1e-2, 1e5] {
            let fit = Model::new(kind)
                .fit(returns.iter().map(|y| y * factor).collect::<Vec<_>>())
                .unwrap();
            let jacobian = if kind == Kind::Sv { 0.0 } else { 3000.0 * f64::ln(factor) };
            assert!(fit.estimates().converged());
            close(fit.log_likelihood() + jacobian, base.log_likelihood(), 1e-5);
            close(fit.next_volatility()[0] / factor / base.next_volatility()[0], 1.0, 1e-4);
            let last_error = |fit: &Fit| {
                let last = fit.estimates().parameters().last().unwrap();
                last.std_error().unwrap() / last.value()
            };
            close(last_error(&fit) / last_error(&base), 1.0, 1e-3);
        }
    }
}

#[test]
fn no_model_scores_below_one_nested_in_it() {
    let score = BetaTEgarch::new;
    let chains = [
        vec![Garch::new().integrated(), Garch::new(), Gjr::new(), Aparch::new()],
        vec![
            Garch::new().mean(Mean::Zero),
            Garch::new(),
            Garch::new().order(2, 1),
            Garch::new().order(2, 2),
        ],
        vec![Garch::new(), Garch::new().components(2)],
        vec![
            Egarch::new(),
            Egarch::new().mean(Mean::Arma(1, 0)),
            Egarch::new().mean(Mean::Arma(1, 1)),
        ],
        vec![Garch::new(), Garch::new().dist(Dist::Ged)],
        vec![score().integrated(), score(), score().leverage(), score().leverage().components(2)],
        vec![score(), score().long_memory()],
        vec![
            BetaTGarch::new(),
            BetaTGarch::new().leverage(),
            BetaTGarch::new().leverage().dist(Dist::SkewT),
        ],
    ];
    for (currency, range) in [("USD", 0..400), ("CHF", 3800..4500), ("SEK", 5000..6000)] {
        let returns = &ecb(currency)[range];
        for chain in &chains {
            let fits: Vec<Fit> = chain.iter().map(|model| model.fit(returns).unwrap()).collect();
            for pair in fits.windows(2) {
                assert!(
                    pair[1].log_likelihood() > pair[0].log_likelihood() - 1e-4,
                    "{}\n{}",
                    pair[0],
                    pair[1]
                );
            }
        }
    }
}

#[test]
fn kinks_and_exact_zeros_do_not_break_convergence() {
    let ticks: Vec<f64> = ecb("GBP")[..2000].iter().map(|y| (y * 8.0).round() / 8.0).collect();
    for kind in [Kind::Egarch, Kind::Aparch, Kind::Garch] {
        for (dist, mean) in [
            (Dist::Normal, Mean::Constant),
            (Dist::Ged, Mean::Constant),
            (Dist::Ged, Mean::Zero),
            (Dist::T, Mean::Arma(1, 0)),
        ] {
            let fit = Model::new(kind).dist(dist).mean(mean).fit(&ticks).unwrap();
            assert!(fit.estimates().converged() && !fit.to_string().contains("NaN"), "{fit}");
        }
    }
}

#[test]
fn the_five_covariances_agree_when_the_model_is_right() {
    for (model, truth) in variants().into_iter().skip(1).step_by(7) {
        let sample = at(model.clone(), &truth).specify(1).unwrap().simulate(40_000, 2).unwrap();
        let errors = |&estimator: &Covariance| {
            let fit = model.clone().covariance(estimator).fit(&sample).unwrap();
            // Only the first few observations tell of a first level, so no law of large numbers holds for it.
            let first_level = usize::from(model.clone().mean(Mean::Level) == model);
            fit.estimates().parameters()[first_level..]
                .iter()
                .map(|p| p.std_error().unwrap())
                .collect::<Vec<_>>()
        };
        let errors: Vec<_> = Covariance::ALL.iter().map(errors).collect();
        errors
            .iter()
            .flat_map(|found| found.iter().zip(&errors[4]))
            .for_each(|(a, b)| close(a / b, 1.0, 0.2));
    }
}

#[test]
fn the_live_filter_and_longer_data_give_the_batch_numbers() {
    let returns = &ecb("USD")[..700];
    for (model, truth) in variants() {
        let fit = at(model, &truth).fit(&returns[..600]).unwrap();
        let (longer, mut live) = (column(&fit.apply(returns).unwrap(), "volatility"), fit.filter());
        assert_eq!(longer[..600], column(&fit, "volatility"));
        close(fit.apply(&returns[..600]).unwrap().log_likelihood(), fit.log_likelihood(), 1e-8);
        for t in 600..700 {
            assert!(live.update(f64::NAN).is_err());
            close(live.volatility(), longer[t], 1e-13);
            live.update(returns[t]).unwrap();
        }
    }
}

#[test]
fn regressors_recover_their_effects_one_row_later() {
    let noise = at(Garch::new(), "omega=1 alpha1=0 beta1=0").specify(1).unwrap();
    let [z, x] = [1, 2].map(|seed| noise.simulate(6000, seed).unwrap().remove(0));
    let (mut y, mut variance, mut error) = (vec![0.0], 1.0, 0.0_f64);
    for t in 1..z.len() {
        variance = 0.05 + 0.1 * error.powi(2) + 0.7 * variance + 0.2 * x[t - 1].powi(2);
        error = f64::sqrt(variance) * z[t];
        y.push(0.3 * x[t - 1] + error);
    }
    let squares = Series::new("v", x.iter().map(|x| x * x).collect::<Vec<_>>());
    let data = Data::new([Series::new("y", y)])
        .unwrap()
        .variance_regressor(squares)
        .unwrap()
        .regressor(Series::new("x", x))
        .unwrap();
    let fit = Garch::new().fit(data).unwrap();
    let test = fit
        .estimates()
        .wald(&[(&[("mean[x]", 1.0)], 0.3), (&[("variance[v]", 1.0)], 0.2)])
        .unwrap();
    assert!(test.p_value() > 0.001, "{fit}");
}

#[test]
fn the_news_impact_and_the_likelihood_ratio_have_their_closed_forms() {
    let fit = at(Gjr::new(), "omega=0.05 alpha1=0.05 gamma1=0.1 beta1=0.85").specify(1).unwrap();
    let impact = fit.news_impact(&[-2.0, 2.0]).unwrap();
    close(impact[0].powi(2), 0.9 + 0.15 * 4.0, 1e-12);
    close(impact[1].powi(2), 0.9 + 0.05 * 4.0, 1e-12);
    let [general, nested] =
        [Gjr::new(), Garch::new()].map(|model| model.dist(Dist::T).fit(ecb("USD")).unwrap());
    close(
        general.likelihood_ratio(&nested).unwrap().statistic(),
        2.0 * (5474.500323 - 5473.948728),
        1e-4,
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_su_law_reaches_the_maximum_of_an_independent_fit() {
    let index = crate::real_data::returns("sp500", &["SP500RET"], crate::real_data::WHOLE);
    let fit = Garch::new().dist(Dist::Jsu).fit(index).unwrap();
    close(fit.log_likelihood(), -7329.9655, 1e-3);
    close(fit.parameter("skew").unwrap(), -0.21116, 1e-4);
    close(fit.parameter("shape").unwrap(), 1.82202, 1e-4);
}
