//! The residual tests against statsmodels and SciPy.

use estimation::hypothesis::*;

#[test]
fn statistics_and_p_values_match() {
    let z: Vec<f64> =
        (0..300).map(f64::from).map(|t| (t * t).sin() * (1.2 + (t / 9.0).sin()).powi(2)).collect();
    for (test, statistic, p_value) in [
        (ljung_box(&z, 10, 0), 3.8485178095586106, 0.9539219424093887),
        (arch_lm(&z, 5), 123.84297652222708, 4.813295645503682e-25),
        (jarque_bera(&z), 1.6060108450648671, 0.447980567988998),
        (sign_bias(&z), 106.27571678628854, 6.945583195446488e-23),
        (portmanteau(&[&z], 10, 0), 3.8230309366476267, 0.9549773980671756),
    ] {
        let test = test.unwrap();
        assert!(
            (test.statistic() / statistic - 1.0).abs() < 1e-9
                && (test.p_value() / p_value - 1.0).abs() < 1e-7,
            "{test:?}"
        );
    }
}

#[test]
fn constant_or_short_series_are_errors() {
    assert!(
        ljung_box(&[1.0; 50], 10, 0).is_err()
            && arch_lm(&[1.0, 2.0], 5).is_err()
            && jarque_bera(&[1.0; 9]).is_err()
    );
}
