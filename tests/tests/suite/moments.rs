//! Theory against Harvey and Chakravarty's figures, textbook formulas and long simulations.

use estimation::hypothesis::autocorrelations;
use models::*;

use crate::{at, close};

fn moments(model: Model, values: &str, power: f64) -> Moments {
    at(model, values).specify(1).unwrap().moments(power, 10, 1).unwrap()
}

#[test]
fn beta_t_egarch_has_the_published_figures() {
    let cases = [
        (
            Dist::Normal,
            "",
            3.0 * 1.242119,
            [[0.126973, 0.124235, 0.104469], [0.148483, 0.144707, 0.118284]],
        ),
        (
            Dist::T,
            "nu=5",
            9.0 * 1.128864,
            [[0.067202, 0.065800, 0.055626], [0.029674, 0.028993, 0.024133]],
        ),
    ];
    for (dist, nu, kurtosis, by_power) in cases {
        for (power, expected) in [1.0, 2.0].into_iter().zip(by_power) {
            let found = moments(
                BetaTEgarch::new().dist(dist),
                &format!("omega=0 phi1=0.98 theta1=0.06 {nu}"),
                power,
            );
            close(found.kurtosis.value().unwrap() / kurtosis, 1.0, 1e-6);
            [0, 1, 9]
                .into_iter()
                .zip(expected)
                .for_each(|(i, rho)| close(found.autocorrelations.value().unwrap()[i], rho, 1e-6));
        }
    }
}

#[test]
fn garch_and_beta_t_garch_have_their_closed_forms() {
    let found = moments(Garch::new(), "omega=0.1 alpha1=0.1 beta1=0.8", 2.0);
    close(*found.variance.value().unwrap(), 1.0, 1e-12);
    close(*found.kurtosis.value().unwrap(), 3.0 * 0.19 / 0.17, 1e-8);
    close(found.autocorrelations.value().unwrap()[2], 0.14 * 0.81, 1e-8);

    let found = moments(BetaTGarch::new(), "delta=0.1 phi1=0.9 theta1=0.1 nu=4.5", 2.0);
    let factor = 0.19 / (0.19 - 0.01 * 9.0 / 7.5);
    close(*found.kurtosis.value().unwrap(), 15.0 * factor, 1e-6);
    close(
        found.autocorrelations.value().unwrap()[0],
        (1.1 * factor - 0.9) / (15.0 * factor - 1.0),
        1e-7,
    );
}

#[test]
fn the_fourth_moment_under_leverage_ends_where_the_condition_says() {
    // β² + 2β(α + α*/2) + 3(ν + 1)/(ν + 3)(α² + αα* + α*²/2) = 1, at α = α* = 0.1 and ν = 7.
    let edge = f64::sqrt(0.0225 + 1.0 - 2.4 * 0.025) - 0.15;
    for (beta, exists) in [(edge - 1e-5, true), (edge + 1e-5, false)] {
        let values = format!("delta=0.1 phi1={} theta1=0.1 leverage=0.1 nu=7", beta + 0.1);
        assert_eq!(
            moments(BetaTGarch::new().leverage(), &values, 2.0).kurtosis.value().is_some(),
            exists
        );
    }
}

#[test]
fn moments_that_do_not_exist_say_why() {
    let reason = |moment: Moment<f64>| moment.note();
    assert!(
        reason(moments(BetaTEgarch::new(), "omega=0 phi1=0.9 theta1=0.1 nu=4", 1.0).kurtosis)
            .contains("nu above 4")
    );
    assert!(
        reason(
            moments(Egarch::new().dist(Dist::T), "omega=0 alpha1=0.1 gamma1=0 beta1=0.9 nu=9", 1.0)
                .variance
        )
        .contains("too fat")
    );
    assert!(
        reason(moments(Garch::new(), "omega=1 alpha1=0.1 beta1=0.9", 2.0).variance)
            .contains("does not exist")
    );
}

#[test]
fn long_simulations_agree() {
    let cases = [
        (
            BetaTEgarch::new().leverage().dist(Dist::SkewT),
            "omega=0 phi1=0.9 theta1=0.08 leverage=0.05 nu=14 xi=0.8",
            1.0,
        ),
        (BetaTEgarch::new().long_memory(), "omega=0 phi1=0.3 theta1=0.1 d=0.2 nu=14", 1.0),
        (Egarch::new(), "omega=0.01 alpha1=0.2 gamma1=-0.1 beta1=0.9", 1.5),
        (
            Gjr::new().order(2, 1),
            "omega=0.1 alpha1=0.02 alpha2=0.05 gamma1=0.08 gamma2=0 beta1=0.75",
            2.0,
        ),
    ];
    for (model, values, power) in cases {
        let y =
            at(model.clone(), values).specify(1).unwrap().simulate(2_000_000, 5).unwrap().remove(0);
        let (found, moment) = (moments(model, values, power), |order| {
            y.iter().map(|y| y.powi(order)).sum::<f64>() / 2e6
        });
        close(found.variance.value().unwrap() / moment(2), 1.0, 0.015);
        close(found.kurtosis.value().unwrap() * moment(2).powi(2) / moment(4), 1.0, 0.03);
        let sampled =
            autocorrelations(&y.iter().map(|y| y.abs().powf(power)).collect::<Vec<_>>(), 10)
                .unwrap();
        let Moment::Exact(exact) = found.autocorrelations else {
            panic!("{values} has a closed form")
        };
        exact.iter().zip(sampled).for_each(|(&exact, sampled)| close(exact, sampled, 0.006));
    }
}

#[test]
fn a_distributed_equation_has_the_moments_of_the_same_arch() {
    let harch = Harch::new().horizons(Lags::new(&[1, 3]).unwrap());
    let harch = at(harch, "omega=0.4 alpha1=0.1 alpha3=0.3").specify(1).unwrap();
    let arch = at(Garch::new().order(3, 0), "omega=0.4 alpha1=0.2 alpha2=0.1 alpha3=0.1")
        .specify(1)
        .unwrap();
    close(harch.persistence().unwrap(), arch.persistence().unwrap(), 1e-12);
    let [own, other] = [harch, arch].map(|fit| fit.moments(2.0, 5, 1).unwrap());
    close(*own.variance.value().unwrap(), 0.4 / 0.6, 1e-12);
    close(*own.kurtosis.value().unwrap(), *other.kurtosis.value().unwrap(), 1e-9);
}
