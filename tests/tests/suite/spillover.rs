//! The BEKK's tests of no spillover, and its targeted intercept.

use models::*;

use crate::{at, close, rates, warns};

fn without_spillover(length: usize, seed: u64) -> Vec<Vec<f64>> {
    let truth = "C[1,1]=1.1 C[2,1]=0.25 C[2,2]=0.9 A[1,1]=0.25 A[2,2]=0.25 B[1,1]=0.9 B[2,2]=0.9";
    at(Bekk::new().form(Form::Diagonal), truth).specify(2).unwrap().simulate(length, seed).unwrap()
}

fn likelihood_ratio(fit: &Fit) -> Option<Test> {
    let tests = fit.diagnostics().unwrap();
    tests.iter().find(|found| found.key == "spillover_lr").map(|found| found.test)
}

#[test]
fn the_likelihood_ratio_is_twice_the_gain_over_the_diagonal_form() {
    let data = rates(&["USD", "JPY"], 0..1500);
    let [full, diagonal] =
        [Form::Full, Form::Diagonal].map(|form| Bekk::new().form(form).fit(&data).unwrap());
    let test = likelihood_ratio(&full).unwrap();
    let gain = full.log_likelihood() - diagonal.log_likelihood();
    close(test.statistic(), 2.0 * gain, 1e-6);
    assert_eq!(test.degrees_of_freedom(), 4);
    // The tail of a χ² with four degrees of freedom.
    close(test.p_value(), (1.0 + gain) * (-gain).exp(), 1e-6);
    assert!(likelihood_ratio(&diagonal).is_none());
}

#[test]
fn the_likelihood_ratio_tests_only_the_spillovers_that_are_free() {
    let data = rates(&["USD", "JPY"], 0..1000);
    let test = |values| likelihood_ratio(&at(Bekk::new(), values).fit(&data).unwrap());
    assert_eq!(test("B[1,2]=0 B[2,1]=0").unwrap().degrees_of_freedom(), 2);
    assert!(test("A[1,2]=0.05 B[1,2]=0 B[2,1]=0").is_none());
}

#[test]
fn the_wald_test_is_called_unreliable_where_the_intercept_is_singular_or_the_covariance_alternates()
{
    let sample = without_spillover(1000, 1);
    let warning = |values: &str| {
        let fit = at(Bekk::new(), &format!("{values} B[1,2]=0 B[2,1]=0")).fit(&sample).unwrap();
        let position =
            fit.warning_codes().iter().position(|&code| code == WarningCode::UnreliableTest);
        position.map(|position| fit.warnings()[position].clone())
    };
    assert_eq!(warning("B[1,1]=0.9 B[2,2]=0.9"), None);
    assert!(warning("B[1,1]=0.9 B[2,2]=-0.9").unwrap().contains("alternate"));
    assert!(warning("C[2,2]=0.001 B[1,1]=0.9 B[2,2]=0.97").unwrap().contains("singular"));
}

#[test]
fn a_long_sample_has_no_such_warning() {
    let fit = Bekk::new().fit(without_spillover(20_000, 1)).unwrap();
    assert!(!warns(&fit, WarningCode::UnreliableTest), "{fit}");
}

/// The samples have one local search each, so the data's statistic must not come from a wider search.
#[test]
fn the_bootstrap_does_not_depend_on_how_widely_the_data_were_searched() {
    let mut differing = 0;
    for seed in 1..=4 {
        let sample = without_spillover(500, seed);
        let fits = [Bekk::new(), Bekk::new().exhaustive()].map(|model| model.fit(&sample).unwrap());
        let [usual, wide] = [0, 1].map(|k| fits[k].spillover_bootstrap(3, 1).unwrap());
        assert_eq!(usual, wide);
        let at_highest = fits[1].spillover_test().map_or(0.0, |test| test.statistic());
        differing += usize::from((at_highest - wide.statistic).abs() > 1.0);
    }
    assert!(differing > 0, "no sample has a higher maximum further away");
}

/// The least eigenvalue of S − A′SA − B′SB, as a share of the largest.
fn least_share_of_intercept(fit: &Fit, data: &Data) -> f64 {
    let errors: Vec<Vec<f64>> = data
        .columns()
        .zip(fit.means())
        .map(|(y, mean)| y.iter().map(|y| y - mean).collect())
        .collect();
    let entry =
        |letter: char, i: usize| fit.parameter(&format!("{letter}[{0},{0}]", i + 1)).unwrap();
    let intercept = Matrix::from_fn(errors.len(), errors.len(), |i, j| {
        let products: f64 = errors[i].iter().zip(&errors[j]).map(|(x, y)| x * y).sum();
        products * (1.0 - entry('A', i) * entry('A', j) - entry('B', i) * entry('B', j))
    });
    let values = intercept.symmetric_eigen().unwrap().values;
    values[0] / values[errors.len() - 1]
}

#[test]
fn a_targeted_intercept_is_positive_definite_in_short_windows() {
    let (names, mut restricted) = (["CHF", "AUD", "NZD"], 0);
    for first in (460..6000).step_by(1000) {
        let data = rates(&names, first..first + 250);
        let [fit, scalar] = [Form::Diagonal, Form::Scalar]
            .map(|form| Bekk::new().form(form).target().fit(&data).unwrap());
        let share = least_share_of_intercept(&fit, &data);
        assert!(fit.estimates().converged() && share > -1e-12, "{share} in {fit}");
        assert!(fit.log_likelihood() > scalar.log_likelihood() - 0.01, "{fit}");
        if warns(&fit, WarningCode::Restricted) {
            restricted += 1;
        }
        fit.apply(rates(&names, first..first + 1000))
            .unwrap()
            .forecast(10)
            .unwrap()
            .at_level(0.01)
            .unwrap();
    }
    assert!((1..6).contains(&restricted), "{restricted}");
}

#[test]
fn set_values_that_make_the_targeted_intercept_indefinite_are_warned_of() {
    let data = rates(&["AUD", "NZD"], 0..30);
    let fit = |values| at(Bekk::new().form(Form::Diagonal).target(), values).fit(&data).unwrap();
    assert!(warns(&fit("A[1,1]=0.2 A[2,2]=0.05 B[1,1]=0.975 B[2,2]=0.9"), WarningCode::Singular));
    assert!(!warns(&fit("A[1,1]=0.2 A[2,2]=0.2 B[1,1]=0.95 B[2,2]=0.95"), WarningCode::Singular));
}
