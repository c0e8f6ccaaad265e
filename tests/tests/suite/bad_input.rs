//! Unusable and hard data.

use models::*;

use crate::{at, ecb};

#[track_caller]
fn fails(result: Result<Fit>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn errors_name_their_cause() {
    let mut y = ecb("USD")[..300].to_vec();
    fails(Garch::new().fit([0.3; 100]), "is constant");
    fails(Garch::new().fit(&y[..12]), "too few observations");
    fails(Garch::new().fit(&y[..0]), "no observations");
    fails(at(Garch::new(), "alpha1=0.5 beta1=0.7").fit(&y), "alpha1 + beta1 <= 1");
    fails(at(Garch::new(), "omega=-1").fit(&y), "must be positive");
    fails(at(Garch::new(), "nu=5").fit(&y), "Choose from: mu, omega");
    fails(Gjr::new().leverage().fit(&y), "gjr does not take `leverage`");
    fails(Garch::new().leverage().fit(&y), "garch does not take `leverage` with one component");
    fails(Garch::new().order(101, 1).fit(&y), "from 1 to 100");
    fails(Garch::new().order(1, 25).fit(&y), "to 24");
    fails(Garch::new().specify(1), "omega, alpha1, beta1");
    y[41] = f64::INFINITY;
    fails(Garch::new().fit(&y), "value 42: inf is not a finite number");
}

#[test]
fn white_noise_gets_estimates_and_plain_warnings() {
    let noise = at(Garch::new(), "omega=1 alpha1=0 beta1=0").specify(1).unwrap();
    let (mut calm, mut thin) = (0, 0);
    for seed in 0..10 {
        let y = noise.simulate(1000, seed).unwrap();
        for kind in [Kind::Garch, Kind::Gjr, Kind::BetaTGarch, Kind::BetaTEgarch] {
            let fit = Model::new(kind).dist(Dist::T).fit(&y).unwrap();
            assert!(fit.estimates().converged(), "{fit}");
            calm += usize::from(
                fit.warnings().iter().any(|text| text.contains("no volatility clustering")),
            );
            thin += usize::from(fit.warnings().iter().any(|text| text.contains("`dist=normal`")));
        }
    }
    assert!(calm >= 32 && thin >= 12, "{calm} and {thin} of 40");
}

#[test]
fn one_huge_return_does_not_trap_any_model() {
    let franc = ecb("CHF");
    // No search of a switching model is sure of its highest maximum.
    for kind in crate::models_of_returns_alone().filter(|&kind| kind != Kind::MsGarch) {
        let fit = Model::new(kind).fit(&franc).unwrap();
        assert!(fit.estimates().converged(), "{fit}");
        // A fit with one parameter held is nested in it, so none may be higher.
        let parameters = Model::new(kind).parameters(&franc).unwrap();
        let is_moved = |p: &&ModelParameter| matches!(p.role, Role::Reaction | Role::Persistence);
        for parameter in parameters.iter().filter(is_moved) {
            for value in [0.002, 0.02, 0.1, 0.3, 0.6, 0.9, 0.98, 0.998] {
                let Ok(held) = Model::new(kind).set(&parameter.name, value).fit(&franc) else {
                    continue;
                };
                let is_higher = held.log_likelihood() > fit.log_likelihood() + 0.01;
                assert!(!is_higher, "{held}\nis above\n{fit}");
            }
        }
    }
}

#[test]
fn mostly_zero_returns_get_a_warning_or_a_refusal() {
    let thin: Vec<f64> = ecb("USD")[..600]
        .iter()
        .enumerate()
        .map(|(t, &y)| if t % 9 == 0 { y } else { 0.0 })
        .collect();
    for kind in crate::models_of_returns_alone() {
        match Model::new(kind).fit(&thin) {
            Ok(fit) => assert!(
                fit.warnings()[0].contains("exactly zero") && !fit.to_string().contains("NaN"),
                "{fit}"
            ),
            Err(error) => assert!(error.to_string().contains("exactly zero"), "{kind}: {error}"),
        }
    }
}

#[test]
fn an_egarch_that_is_not_invertible_gets_a_warning() {
    let warns = |values| {
        let fit = at(Egarch::new().unrestricted(), values).fit(&ecb("USD")[..30]).unwrap();
        fit.warnings().iter().any(|text| text.contains("not invertible"))
    };
    assert!(warns("mu=0 omega=0 alpha1=-0.1 gamma1=0 beta1=0.99"));
    assert!(!warns("mu=0 omega=0 alpha1=0.1 gamma1=0 beta1=0.99"));
}
