//! Models of two series, against formulas and against their own densities.

use std::f64::consts::TAU;

use filters::multivariate::*;
use filters::{Step, rows};

use crate::{after, same};

const ERRORS: [f64; 2] = [-1.5, 0.6];
const CORRELATION: [f64; 3] = [1.0, 0.4, 1.0];

fn normal() -> Elliptical {
    Elliptical::new(2, None)
}

fn factor_garch() -> FactorGarch {
    let equations = [[0.1, 0.2, 0.7], [0.05, 0.1, 0.8]];
    FactorGarch::new(
        &[1.0, 0.0, 0.5, 1.0],
        &[1.0, 0.0, -0.5, 1.0],
        &equations,
        &[2.0, 1.0],
        normal(),
    )
}

fn egas(distribution: Elliptical) -> Egas {
    Egas::new(&[0.01, -0.02], 0.1, 0.9, &CORRELATION, distribution)
}

fn gas_factor() -> GasFactor {
    GasFactor::new(&[0.0, 0.3], &[1.0, 0.8], 0.9, 0.1, &CORRELATION, normal())
}

fn location(distribution: Elliptical) -> Location {
    Location::new(
        &[1.0, 0.3, 2.0],
        &[0.2, -0.1],
        &[0.8, 0.1, 0.0, 0.7],
        &[0.5, 0.0, 0.2, 0.4],
        distribution,
    )
}

fn first(model: &impl MultivariateFilter<f64>) -> Vec<f64> {
    let mut state = vec![0.0; model.states()];
    model.start(&mut state);
    state
}

/// The state after a few rows.
fn warm(model: &impl MultivariateFilter<f64>) -> Vec<f64> {
    let rows = [[0.3, 1.1], [-2.0, -0.7], [0.9, -0.2], [1.4, 1.0]];
    rows.iter().fold(first(model), |state, row| after(model, &state, rows::OBSERVED, row))
}

#[test]
fn each_factor_is_a_garch() {
    let model = factor_garch();
    same(&first(&model), &[0.1 + 0.9 * 2.0, 0.05 + 0.9], 1e-14);
    let expected = [0.1 + 0.2 * 2.25 + 0.7 * 3.0, 0.05 + 0.1 * 1.35 * 1.35 + 0.8 * 0.5];
    same(&after(&model, &[3.0, 0.5], rows::OBSERVED, &ERRORS), &expected, 1e-14);
    same(&model.covariance(&[3.0, 0.5]), &[3.0, 1.5, 0.75 + 0.5], 1e-14);
}

#[test]
fn dcc_takes_negative_returns_and_rescaled_residuals() {
    let dcc = || Dcc::new(0.1, 0.8, &CORRELATION, normal());
    let q = [4.0, 0.5, 0.25];
    let plain = |z: [f64; 2]| {
        let products = [z[0] * z[0], z[0] * z[1], z[1] * z[1]];
        [0, 1, 2].map(|k| 0.1 * CORRELATION[k] + 0.1 * products[k] + 0.8 * q[k])
    };
    same(&after(&dcc(), &q, rows::OBSERVED, &ERRORS), &plain(ERRORS), 1e-14);
    same(&after(&dcc().corrected(), &q, rows::OBSERVED, &ERRORS), &plain([-3.0, 0.3]), 1e-14);
    let asymmetric = [2.25 - 0.5, -0.3, -0.5];
    let expected = [0, 1, 2].map(|k| plain(ERRORS)[k] + 0.05 * asymmetric[k]);
    same(
        &after(&dcc().asymmetric(0.05, &[0.5, 0.3, 0.5]), &q, rows::OBSERVED, &ERRORS),
        &expected,
        1e-14,
    );
}

#[test]
fn egas_follows_the_slope_of_its_density() {
    const STEP: f64 = 1e-5;
    for distribution in [normal(), Elliptical::new(2, Some(6.0))] {
        let model = egas(distribution).with_moving_correlation(0.02, 0.95, 0.05);
        let state = [0.3, -0.2, 0.5];
        let slope = |i: usize| {
            let [above, below] = [STEP, -STEP].map(|step| {
                let mut moved = state;
                moved[i] += step;
                model.log_density(&moved, rows::observed(&ERRORS))
            });
            (above - below) / (2.0 * STEP)
        };
        let expected = [
            0.01 + 0.1 * slope(0) + 0.9 * state[0],
            -0.02 + 0.1 * slope(1) + 0.9 * state[1],
            0.02 + 0.05 * slope(2) + 0.95 * state[2],
        ];
        same(&after(&model, &state, rows::OBSERVED, &ERRORS), &expected, 1e-9);
    }
}

#[test]
fn the_robust_level_shrinks_a_large_error() {
    let v = [-1.5 - 0.2 - 1.0, 0.6 + 0.1 - 2.0];
    let quadratic = (2.0 * v[0] * v[0] - 0.6 * v[0] * v[1] + v[1] * v[1]) / (2.0 - 0.09);
    let weight = 1.0 / (1.0 + quadratic / 5.0);
    let expected = [0.8 + (0.5 * v[0] + 0.2 * v[1]) * weight, 0.1 + 1.4 + 0.4 * v[1] * weight];
    same(
        &after(&location(Elliptical::new(2, Some(5.0))), &[1.0, 2.0], rows::OBSERVED, &ERRORS),
        &expected,
        1e-14,
    );
}

#[track_caller]
fn has_the_normal_density_of_its_moments(model: impl MultivariateFilter<f64>) {
    let state = warm(&model);
    let mean = model.mean(&state);
    let h = model.covariance(&state);
    let e = [ERRORS[0] - mean[0], ERRORS[1] - mean[1]];
    let determinant = h[0] * h[2] - h[1] * h[1];
    let quadratic =
        (h[2] * e[0] * e[0] - 2.0 * h[1] * e[0] * e[1] + h[0] * e[1] * e[1]) / determinant;
    let expected = -TAU.ln() - 0.5 * (determinant.ln() + quadratic);
    same(&[model.log_density(&state, rows::observed(&ERRORS))], &[expected], 1e-13);
    same(&model.variances(&state), &[h[0], h[2]], 1e-14);
}

#[test]
fn densities_agree_with_the_reported_moments() {
    has_the_normal_density_of_its_moments(factor_garch());
    has_the_normal_density_of_its_moments(Dcc::new(0.1, 0.8, &CORRELATION, normal()));
    has_the_normal_density_of_its_moments(Vcc::new(0.1, 0.8, &CORRELATION, 3, normal()));
    has_the_normal_density_of_its_moments(egas(normal()));
    has_the_normal_density_of_its_moments(egas(normal()).with_moving_correlation(0.1, 0.9, 0.1));
    has_the_normal_density_of_its_moments(gas_factor());
    has_the_normal_density_of_its_moments(location(normal()));
}

/// Under the normal distribution these steps are quadratic in the errors, so four points with the
/// right mean and covariance give the exact expectation.
#[track_caller]
fn expects_the_mean_of_its_step(model: impl MultivariateFilter<f64>) {
    let state = warm(&model);
    let mean = model.mean(&state);
    let h = model.covariance(&state);
    let slope = h[1] / h[0].sqrt();
    let mut total = vec![0.0; state.len()];
    for z in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]] {
        let first = mean[0] + h[0].sqrt() * z[0];
        let second = mean[1] + slope * z[0] + (h[2] - slope * slope).sqrt() * z[1];
        for (total, next) in
            total.iter_mut().zip(after(&model, &state, rows::OBSERVED, &[first, second]))
        {
            *total += next / 4.0;
        }
    }
    same(&model.expected(&state).unwrap(), &total, 1e-13);
}

#[test]
fn expected_states_are_the_means_of_the_steps() {
    let mut lag = Lag::default();
    lag.news.push(Map::Congruence(vec![0.3, -0.05, 0.1, 0.25]));
    lag.own.push(Map::Congruence(vec![0.9, 0.02, 0.0, 0.92]));
    let bekk = MultivariateGarch::new(None, vec![lag], &CORRELATION, &CORRELATION, normal());
    expects_the_mean_of_its_step(bekk);
    expects_the_mean_of_its_step(factor_garch());
    expects_the_mean_of_its_step(egas(normal()).with_inverse_fisher());
    expects_the_mean_of_its_step(egas(normal()).with_moving_correlation(0.1, 0.9, 0.1));
    expects_the_mean_of_its_step(gas_factor());
    expects_the_mean_of_its_step(location(normal()));
}
