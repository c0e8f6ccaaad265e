//! What the information criteria count, and the names that tell models apart.

use models::*;

use crate::{TWO_MARGINS, at, close, ecb, rates};

/// Three series have three correlations, and their margins have 12 parameters.
#[test]
fn the_criteria_count_what_a_target_estimates() {
    let data = rates(&["USD", "JPY", "GBP"], 0..600);
    let diagonal = || Bekk::new().form(Form::Diagonal);
    let cases = [
        (Ccc::new(), 12 + 3),
        (Ccc::new().target(), 12 + 3),
        (Dcc::new(), 12 + 3 + 2),
        (Dcc::new().composite(), 12 + 3 + 2),
        (Dcc::new().leverage(), 12 + 3 + 3),
        (Cdcc::new(), 12 + 3 + 2),
        (Vcc::new().target(), 12 + 3 + 2),
        // Means, the intercept, A and B.
        (diagonal(), 3 + 6 + 3 + 3),
        (diagonal().target(), 3 + 6 + 3 + 3),
        (Bekk::new().form(Form::Scalar).target().mean(Mean::Zero), 6 + 2),
        // Means, the axes, a GARCH for each factor, and a variance for each other component.
        (Ogarch::new().factors(3), 3 + 3 + 9),
        (Ogarch::new().factors(1), 3 + 3 + 3 + 2),
        // Means, a, b, φ and κ, the correlations, and ν.
        (GasFactor::new().target(), 3 + 2 + 3 + 2 + 3 + 1),
    ];
    for (model, count) in cases {
        let fit = model.fit(&data).unwrap();
        assert_eq!(fit.degrees_of_freedom(), count, "{fit}");
        let deviance = -2.0 * fit.log_likelihood();
        close(fit.aic(), deviance + 2.0 * count as f64, 1e-9);
        close(fit.bic(), deviance + 600_f64.ln() * count as f64, 1e-9);
    }
}

#[test]
fn a_true_constant_correlation_has_a_better_bic_than_a_dynamic_one() {
    let truth = at(Ccc::new(), &format!("{TWO_MARGINS} R[2,1]=0.5")).specify(2).unwrap();
    for seed in 1..=10 {
        let sample = truth.simulate(1000, seed).unwrap();
        let [constant, dynamic] = [Ccc::new(), Dcc::new()].map(|model| model.fit(&sample).unwrap());
        assert_eq!(dynamic.degrees_of_freedom(), constant.degrees_of_freedom() + 2);
        assert!(constant.bic() < dynamic.bic(), "{seed}");
    }
}

#[test]
fn a_likelihood_ratio_against_a_targeted_model_counts_its_target() {
    let data = rates(&["USD", "JPY"], 0..1000);
    let [general, nested] =
        [Bekk::new().form(Form::Diagonal), Bekk::new().form(Form::Scalar).target()]
            .map(|model| model.fit(&data).unwrap());
    assert_eq!(general.likelihood_ratio(&nested).unwrap().degrees_of_freedom(), 2);
}

#[test]
fn a_fixed_decay_has_another_title_than_a_fitted_one() {
    let (y, models) = (&ecb("USD")[..400], [Ewma::new(), Ewma::new().set("lambda", 0.94)]);
    let [fitted, fixed] = models.clone().map(|model| model.fit(y).unwrap().title());
    assert_eq!(fixed, format!("{fitted}, lambda = 0.94"));
    let tested = models.map(|model| model.backtest(390).run(y).unwrap());
    assert_eq!([tested[0].title(), tested[1].title()], [fitted, fixed]);
}

#[test]
fn the_half_life_of_a_model_with_margins_is_named_as_the_correlations() {
    let data = rates(&["USD", "JPY"], 0..1000);
    let is_named = |model: Model| {
        model.fit(&data).unwrap().to_string().contains("periods, of the correlations")
    };
    assert!(is_named(Dcc::new()) && !is_named(Bekk::new().form(Form::Scalar)));
}

/// With two steps, each margin is the fit of its series alone.
#[test]
fn margins_take_the_options_of_one_series() {
    let (data, alone) = (rates(&["USD", "JPY"], 0..500), rates(&["JPY"], 0..500));
    let cases = [
        (Figarch::new(), "truncation", "30"),
        (Harch::new(), "horizons", "1,3"),
        (Tarch::new(), "power", "1.5"),
        (Gjr::new(), "asymmetric-lags", "0"),
    ];
    for (margin, option, value) in cases {
        let joint =
            Dcc::new().margin(margin.clone()).option(option, value).unwrap().fit(&data).unwrap();
        let own = margin.clone().option(option, value).unwrap().fit(&alone).unwrap();
        close(joint.next_volatility()[1], own.next_volatility()[0], 1e-5);
        let usual = margin.fit(&alone).unwrap();
        assert!((usual.next_volatility()[0] - own.next_volatility()[0]).abs() > 1e-4, "{option}");
    }
}
