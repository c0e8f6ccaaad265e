//! Models that users write, against the built-in ones.

use models::custom::{Expr, Parameter, Recursion, ScoreDriven, Volatility};
use models::{
    BetaTEgarch, Data, Dist, Fit, Garch, Gjr, Mean, Model, Nagarch, Series, Start, samples,
};

fn weights(asymmetry: Option<&str>) -> Vec<Parameter> {
    let mut parameters =
        vec![Parameter::new("omega", 0.02).lower(1e-20), Parameter::new("alpha1", 0.05).lower(0.0)];
    parameters.extend(asymmetry.map(|name| Parameter::new(name, 0.02)));
    parameters.push(Parameter::new("beta1", 0.9).lower(0.0).upper(1.0));
    parameters
}

/// GARCH, GJR and NAGARCH: as a user writes each, and as it is built in.
fn twins() -> [(Model, Model); 3] {
    let garch = Volatility::new("GARCH", weights(None), |p, variance, error| {
        p["omega"] + p["alpha1"] * error.square() + p["beta1"] * variance
    });
    let gjr = Volatility::new("GJR", weights(Some("gamma1")), |p, variance, error| {
        p["omega"]
            + (p["alpha1"] + p["gamma1"] * error.less(0.0)) * error.pow(2.0)
            + p["beta1"] * variance
    });
    let nagarch = Volatility::new("NAGARCH", weights(Some("theta1")), |p, variance, error| {
        p["omega"]
            + p["alpha1"] * (error - p["theta1"] * variance.sqrt()).square()
            + p["beta1"] * variance
    });
    [(garch, Garch::new()), (gjr, Gjr::new()), (nagarch, Nagarch::new())]
        .map(|(own, built_in)| (own.unwrap(), built_in.start(Start::First)))
}

fn returns(name: &str) -> Vec<f64> {
    samples::ecb(&[name]).unwrap().columns().next().unwrap().to_vec()
}

#[track_caller]
fn assert_near(ours: f64, theirs: f64, share: f64) {
    assert!((ours - theirs).abs() <= share * theirs.abs(), "{ours} against {theirs}");
}

#[track_caller]
fn assert_same_fit(ours: &Fit, theirs: &Fit) {
    assert!(ours.estimates().converged(), "{ours}");
    assert!((ours.log_likelihood() - theirs.log_likelihood()).abs() < 1e-6, "{ours}\n{theirs}");
    for (own, other) in ours.estimates().parameters().iter().zip(theirs.estimates().parameters()) {
        assert_near(own.std_error().unwrap(), other.std_error().unwrap(), 1e-4);
    }
}

#[test]
fn equations_give_the_built_in_fits_under_each_mean_and_distribution() {
    let choices =
        [(Mean::Constant, Dist::Normal), (Mean::Arma(1, 0), Dist::T), (Mean::InMean, Dist::SkewT)];
    for (own, built_in) in twins() {
        for (name, (mean, dist)) in ["GBP", "JPY", "AUD"].into_iter().zip(choices) {
            let fit =
                |model: &Model| model.clone().mean(mean).dist(dist).fit(returns(name)).unwrap();
            assert_same_fit(&fit(&own), &fit(&built_in));
        }
    }
}

#[test]
fn the_starting_values_need_not_suit_the_scale() {
    for (own, built_in) in twins() {
        for scale in [1e-4, 1e-2, 1e4] {
            let y: Vec<f64> = returns("JPY").iter().map(|y| scale * y).collect();
            assert_same_fit(&own.fit(&y).unwrap(), &built_in.fit(&y).unwrap());
        }
    }
}

#[test]
fn equations_cross_gaps_as_the_built_in_ones_do() {
    let is_kept = |t: usize| t % 41 > t % 3 && !(500..512).contains(&t);
    let with_holes = |values: Vec<f64>| {
        [Series::with_missing(
            "y",
            values.into_iter().enumerate().map(|(t, x)| is_kept(t).then_some(x)),
        )]
    };
    let prices = samples::ecb_prices(&["JPY"]).unwrap()[0].values().flatten().collect();
    for data in [Data::from_prices(with_holes(prices)), Data::new(with_holes(returns("JPY")))] {
        for (own, built_in) in twins() {
            let fit = |model: Model| model.dist(Dist::T).fit(data.as_ref().unwrap()).unwrap();
            assert_same_fit(&fit(own), &fit(built_in));
        }
    }
}

#[test]
fn equations_forecast_and_simulate_as_the_built_in_ones_do() {
    let y = returns("JPY");
    for (own, built_in) in twins() {
        let [ours, theirs] =
            [&own, &built_in].map(|model| model.clone().dist(Dist::T).fit(&y).unwrap());
        let last = |fit: &Fit| {
            fit.forecast(20).unwrap().paths(2000).at_level(0.05).unwrap().steps.remove(19)
        };
        assert_near(last(&ours).variance.unwrap(), last(&theirs).variance.unwrap(), 1e-5);
        assert_near(
            last(&ours).cumulative_value_at_risk,
            last(&theirs).cumulative_value_at_risk,
            1e-5,
        );
        assert_near(ours.persistence().unwrap(), theirs.persistence().unwrap(), 1e-6);
        let moments = |fit: &Fit| fit.moments(1.0, 2, 1).unwrap();
        assert_near(
            *moments(&ours).variance.value().unwrap(),
            *moments(&theirs).variance.value().unwrap(),
            1e-4,
        );
        assert_eq!(
            moments(&ours).kurtosis.value().is_some(),
            moments(&theirs).kurtosis.value().is_some()
        );
        let score =
            |model: Model| model.backtest(5000).refit_every(1000).run(&y).unwrap().log_score();
        assert_near(score(own), score(built_in), 1e-6);
    }
}

/// ln σ² is f, and the score is twice the derivative with respect to it.
fn beta_t_egarch() -> Model {
    let parameters = [Parameter::new("mu", 0.0), Parameter::new("nu", 7.0).lower(0.5).upper(500.0)];
    let scaled =
        ScoreDriven::new("Beta-t-EGARCH", parameters).scaling(|_, _| vec![2.0.into()]).unwrap();
    let model = scaled.log_density(|p, f, y| {
        let (nu, half) = (p["nu"], (p["nu"] + 1.0) / 2.0);
        let constant =
            half.ln_gamma() - (nu / 2.0).ln_gamma() - 0.5 * (std::f64::consts::PI * nu).ln();
        constant - 0.5 * f[0] - half * ((y[0] - p["mu"]).square() / (nu * f[0].exp())).ln_1p()
    });
    model.unwrap()
}

#[test]
fn the_t_density_alone_gives_beta_t_egarch() {
    for (name, scale) in [("USD", 1.0), ("JPY", 1e-2), ("GBP", 1e3), ("AUD", 1e-5)] {
        let y: Vec<f64> = returns(name).iter().map(|y| scale * y).collect();
        let (ours, theirs) =
            (beta_t_egarch().fit(&y).unwrap(), BetaTEgarch::new().fit(&y).unwrap());
        assert!((ours.log_likelihood() - theirs.log_likelihood()).abs() < 1e-6, "{ours}\n{theirs}");
        for (own, other) in
            [("omega", "omega"), ("phi", "phi1"), ("kappa", "theta1"), ("mu", "mu"), ("nu", "nu")]
        {
            let error = |fit: &Fit, name| fit.estimates().get(name).unwrap().std_error().unwrap();
            assert_near(error(&ours, own), error(&theirs, other), 1e-4);
        }
        assert_near(ours.lyapunov_exponent().unwrap(), theirs.lyapunov_exponent().unwrap(), 1e-4);
    }
}

#[test]
fn a_recursion_of_two_states_gives_a_garch_of_second_order() {
    let names = ["omega", "alpha1", "beta1", "beta2"];
    let parameters = names
        .into_iter()
        .zip([0.02, 0.05, 0.6, 0.3])
        .map(|(name, x)| Parameter::new(name, x).lower(0.0));
    let y = returns("JPY");
    let variance = y.iter().map(|y| y * y).sum::<f64>() / y.len() as f64;
    let model = Recursion::new("GARCH(1,2)", parameters, 1, |p| {
        vec![p["omega"] + (p["alpha1"] + p["beta1"] + p["beta2"]) * variance, variance.into()]
    })
    .and_then(|model| {
        model.step(|p, x, y| {
            vec![
                p["omega"] + p["alpha1"] * y[0].square() + p["beta1"] * x[0] + p["beta2"] * x[1],
                x[0],
            ]
        })
    })
    .and_then(|model| {
        model.log_density(|_, x, y| {
            -0.5 * ((std::f64::consts::TAU * x[0]).ln() + y[0].square() / x[0])
        })
    });
    let ours = model.unwrap().fit(&y).unwrap();
    assert_same_fit(&ours, &Garch::new().order(1, 2).mean(Mean::Zero).fit(&y).unwrap());
    assert!(ours.lyapunov_exponent().unwrap() < 0.0);
    assert!(ours.forecast(2).unwrap().states().unwrap_err().to_string().contains("no sampler"));
}

#[test]
fn a_damaged_formula_is_refused() {
    let fit = beta_t_egarch().fit(returns("USD")).unwrap();
    let saved = serde_json::to_value(&fit).unwrap();
    assert_eq!(
        serde_json::from_value::<Fit>(saved.clone()).unwrap().next_state(),
        fit.next_state()
    );
    let branches: String =
        (0..60).map(|i| format!("less {0} 0; where {1} {0} {0}; ", 2 * i + 1, 2 * i + 2)).collect();
    let cases = [
        ("state 0; exec 0; output 1".to_owned(), "\"exec 0\", which is no operation"),
        ("state 0; add 0 1; output 1".into(), "cannot have yet"),
        ("state 7; output 0".into(), "reads a value that the model does not have"),
        ("state 0; number NaN; output 1".into(), "not finite"),
        ("state 0; output 3".into(), "an output that it does not compute"),
        ("state 0; ".repeat(1_000_000), "too large"),
        (format!("data 0; state 0; {branches}output 121"), "too large"),
    ];
    for (formula, message) in cases {
        let mut damaged = saved.clone();
        damaged["model"]["options"]["definition"]["log_density"] = formula.into();
        let error = serde_json::from_value::<Fit>(damaged).unwrap_err().to_string();
        assert!(error.contains("damaged") && error.contains(message), "{error}");
    }
}

#[test]
fn mistakes_are_named() {
    let refusal =
        |step: for<'a> fn(&models::custom::Parameters<'a>, Expr<'a>, Expr<'a>) -> Expr<'a>| {
            Volatility::new("mine", weights(None), step).unwrap_err().to_string()
        };
    assert!(
        refusal(|p, variance, _| p["gamma"] * variance).contains("unknown parameter \"gamma\"")
    );
    assert!(
        refusal(|p, variance, _| p["omega"] + p["beta1"] * variance)
            .contains("\"alpha1\" is unused")
    );
    assert!(
        Model::new(models::Kind::Volatility)
            .fit(returns("USD"))
            .unwrap_err()
            .to_string()
            .contains("formulas")
    );
}
