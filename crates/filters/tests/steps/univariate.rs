//! One step of each volatility equation, against its formula.

use std::f64::consts::{FRAC_2_PI, PI, TAU};

use filters::univariate::{Equation, Filter, Mean, Presample, StochasticVolatility, volatility};
use filters::{Distribution, Step, rows};

use crate::{after, same};

/// `formula` gives the next state from the state and the error.
#[track_caller]
fn check(equation: Equation<f64>, distribution: Distribution, formula: impl Fn(f64, f64) -> f64) {
    let filter = Filter::new(Mean::constant(0.25), equation, distribution);
    for (state, error) in [(0.7, -1.9), (1.6, 0.4), (0.2, 0.0)] {
        same(
            &after(&filter, &[state], rows::OBSERVED, &[error + 0.25]),
            &[formula(state, error)],
            1e-14,
        );
    }
}

#[test]
fn equations_in_the_size_of_the_error() {
    let normal = Distribution::normal();
    check(volatility::garch(0.1, &[0.2], &[0.7]), normal, |h, e| 0.1 + 0.2 * e * e + 0.7 * h);
    check(volatility::ewma(0.94), normal, |h, e| 0.06 * e * e + 0.94 * h);
    check(volatility::gjr(0.1, &[0.05], &[0.2], &[0.7]), normal, |h, e| {
        0.1 + 0.05 * e * e + 0.2 * e.min(0.0).powi(2) + 0.7 * h
    });
    check(volatility::aparch(0.1, &[0.2], &[0.3], &[0.7], 1.4), normal, |power, e| {
        0.1 + 0.2 * (e.abs() - 0.3 * e).powf(1.4) + 0.7 * power
    });
    check(volatility::egarch(0.1, &[0.2], &[-0.1], &[0.9]), normal, |ln_h, e| {
        let z = e / (ln_h / 2.0).exp();
        0.1 + 0.2 * (z.abs() - FRAC_2_PI.sqrt()) - 0.1 * z + 0.9 * ln_h
    });
}

#[test]
fn equations_in_the_score() {
    let distribution = Distribution::student_t(6.0).unwrap();
    let score = |h: f64, e: f64| 7.0 * e * e / (4.0 * h + e * e) - 1.0;
    check(volatility::beta_t_garch(0.1, &[0.9], &[0.08], Some(0.05)), distribution, |h, e| {
        let leverage = if e < 0.0 { 0.05 * h * (score(h, e) + 1.0) } else { 0.0 };
        0.1 + 0.9 * h + 0.08 * h * score(h, e) + leverage
    });
    check(volatility::beta_t_egarch(-0.4, &[0.9], &[0.08], None), distribution, |lambda, e| {
        0.9 * lambda + 0.08 * score((lambda - 0.4).exp(), e)
    });
}

#[test]
fn a_second_lag_arrives_one_step_later() {
    let equation = volatility::garch(0.1, &[0.1, 0.05], &[0.5, 0.3]);
    let filter = Filter::new(
        Mean::constant(0.0),
        equation.start(Presample::new(2.0, &[2.0])),
        Distribution::normal(),
    );
    let mut state = vec![0.0; filter.states()];
    filter.start(&mut state);
    let mut variances = vec![2.0, 0.1 + 0.95 * 2.0];
    let squares = [2.0, 9.0, 0.25, 1.0_f64];
    for t in 1..squares.len() {
        let (_, scale) = filter.predict(&state);
        same(&[scale.squared()], &[variances[t]], 1e-14);
        let shocks = 0.1 * squares[t] + 0.05 * squares[t - 1];
        variances.push(0.1 + shocks + 0.5 * variances[t] + 0.3 * variances[t - 1]);
        state = after(&filter, &state, rows::OBSERVED, &[squares[t].sqrt()]);
    }
}

#[test]
fn stochastic_volatility_takes_a_kalman_step() {
    let filter = StochasticVolatility::new(0.1, -0.5, 0.9, 0.3);
    let mean = 0.4;
    let variance = 0.6;
    let surprise = 4_f64.ln() + 1.270_362_845_461_478 + 0.5 - mean;
    let total = variance + PI * PI / 2.0;
    let gain = variance / total;
    let expected = [0.9 * (mean + gain * surprise), 0.81 * variance * (1.0 - gain) + 0.09];
    same(&after(&filter, &[mean, variance], rows::OBSERVED, &[2.1]), &expected, 1e-14);
    let density = filter.log_density(&[mean, variance], rows::observed(&[2.1]));
    same(&[density], &[-0.5 * ((TAU * total).ln() + surprise * surprise / total)], 1e-14);
}
