//! Tests and criteria of fitted models, against their formulas.

use models::*;

use crate::{close, column, ecb};

#[test]
fn hannan_and_quinn() {
    let fit = Garch::new().fit(&ecb("USD")[..1000]).unwrap();
    close(fit.hqic(), 8.0 * 1000_f64.ln().ln() - 2.0 * fit.log_likelihood(), 1e-9);
}

#[test]
fn a_wald_test_is_the_squared_distance_in_standard_errors() {
    let fit = Gjr::new().fit(ecb("JPY")).unwrap();
    let weights = [0.0, 0.0, 1.0, 0.5, 1.0];
    let (values, covariance) = (fit.estimates().values(), fit.estimates().covariance());
    let distance = (0..5).map(|i| weights[i] * values[i]).sum::<f64>() - 1.0;
    let variance: f64 =
        (0..25).map(|k| weights[k / 5] * weights[k % 5] * covariance[(k / 5, k % 5)]).sum();
    for text in [
        "alpha1+0.5*gamma1+beta1=1",
        " 2 - gamma1 = 2*alpha1 + 2e0 * beta1",
        "-alpha1-.25*gamma1+1=beta1+.25*gamma1",
    ] {
        close(fit.wald(text).unwrap().statistic() * variance / distance.powi(2), 1.0, 1e-9);
    }
    for text in [
        "",
        "alpha1",
        "1=1",
        "alpha1=",
        "alpha1*beta1=0",
        "alpha=0",
        "mu=0,",
        "mu=nan",
        "mu=1e999",
        "mu=0=1",
        "μ=0",
    ] {
        assert!(matches!(fit.wald(text), Err(Error::Usage(_))), "{text}");
    }
}

#[test]
fn names_with_commas_are_read_whole() {
    let fit = Bekk::new().fit(samples::ecb(&["USD", "JPY"]).unwrap().window(0..1500)).unwrap();
    let test = fit.wald("A[1,2]=0,A[2,1]=0, B[1,2]=0, B[2,1]=0").unwrap();
    close(test.statistic(), fit.spillover_test().unwrap().statistic(), 1e-8);
}

#[test]
fn portmanteau_tests_take_any_lags() {
    let fit = Garch::new().fit(&ecb("GBP")[..800]).unwrap();
    let z = column(&fit, "residual");
    let centre = z.iter().sum::<f64>() / 800.0;
    let product =
        |lag: usize| (lag..800).map(|t| (z[t] - centre) * (z[t - lag] - centre)).sum::<f64>();
    let expected: f64 = (1..=25)
        .map(|lag| 800.0 * 802.0 * (product(lag) / product(0)).powi(2) / (800 - lag) as f64)
        .sum();
    let found = fit.clone().with_test_lags(25).unwrap().diagnostics().unwrap();
    close(found[0].test.statistic(), expected, 1e-9);
    assert_eq!(found[0].test.degrees_of_freedom(), 25);
    assert!(fit.clone().with_test_lags(0).is_err() && fit.with_test_lags(401).is_err());

    let joint = Egas::new().fit(samples::ecb(&["USD", "JPY"]).unwrap().window(0..800)).unwrap();
    let found = joint.with_test_lags(3).unwrap().diagnostics().unwrap();
    let degrees = found
        .iter()
        .filter(|one| one.key.starts_with("portmanteau"))
        .map(|one| one.test.degrees_of_freedom());
    assert_eq!(degrees.collect::<Vec<_>>(), [12; 3]);
}

/// The tested pairs, as positions among the models, with their degrees of freedom.
fn tested_pairs(models: &[Model], data: impl Input) -> Vec<(usize, usize, usize)> {
    let ranking = compare(models, data).unwrap();
    let position =
        |rank: usize| models.iter().position(|model| model == ranking.fits[rank].model()).unwrap();
    let mut pairs = Vec::new();
    for LikelihoodRatio { general, nested, test, .. } in ranking.likelihood_ratios() {
        let gain = ranking.fits[general].log_likelihood() - ranking.fits[nested].log_likelihood();
        close(test.statistic(), 2.0 * gain, 1e-6);
        pairs.push((position(general), position(nested), test.degrees_of_freedom()));
    }
    pairs.sort();
    pairs
}

#[test]
fn a_ranking_tests_each_model_against_the_largest_within_it() {
    let models = [
        Garch::new(),
        Gjr::new(),
        Gjr::new().dist(Dist::T),
        Garch::new().mean(Mean::Zero),
        Garch::new().components(2),
        Garch::new().components(2).leverage(),
        Garch::new().integrated(),
        Egarch::new(),
        Gjr::new().start(Start::Backcast),
    ];
    assert_eq!(
        tested_pairs(&models, &ecb("JPY")[..3000]),
        [(0, 3, 1), (1, 0, 1), (2, 1, 1), (5, 4, 1)]
    );

    let pair = samples::ecb(&["USD", "JPY"]).unwrap().window(0..1500);
    let models = [
        Bekk::new().form(Form::Scalar),
        Bekk::new().form(Form::Diagonal),
        Bekk::new(),
        Ccc::new(),
        Dcc::new(),
    ];
    assert_eq!(tested_pairs(&models, pair), [(1, 0, 2), (2, 1, 4)]);
}
