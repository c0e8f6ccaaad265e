//! Filtering a sample in one call, against loops written from the equations.

use std::f64::consts::TAU;

use filters::multivariate::{
    self, Blocks, Dcc, Egas, Elliptical, MultivariateFilter, Regimes, Vcc,
};
use filters::univariate::{Filter, Mean, Presample, StochasticVolatility, volatility};
use filters::{Distribution, Error, rows};

use crate::same;

const TARGET: [f64; 3] = [1.0, 0.4, 1.0];

fn garch(omega: f64) -> Filter {
    let equation = volatility::garch(omega, &[0.1], &[0.8]).start(Presample::first(1.5));
    Filter::new(Mean::constant(0.2), equation, Distribution::normal())
}

fn dcc() -> Dcc {
    Dcc::new(0.1, 0.8, &TARGET, Elliptical::new(2, None))
}

#[test]
fn garch_with_a_missing_return_matches_a_plain_loop() {
    let returns = [1.0, -2.0, f64::NAN, 0.5];
    let filtered = garch(0.1).run(&returns).unwrap();
    let mut variance = 1.5;
    let mut log_likelihood = 0.0;
    for (t, y) in returns.into_iter().enumerate() {
        same(&[filtered.means[t], filtered.variances[t]], &[0.2, variance], 1e-14);
        let square = if y.is_nan() { variance } else { (y - 0.2).powi(2) };
        if y.is_nan() {
            assert!(filtered.standardised_residuals[t].is_nan());
        } else {
            same(&[filtered.standardised_residuals[t]], &[(y - 0.2) / variance.sqrt()], 1e-14);
            log_likelihood -= 0.5 * ((TAU * variance).ln() + square / variance);
        }
        variance = 0.1 + 0.1 * square + 0.8 * variance;
    }
    same(&filtered.next_state, &[variance], 1e-14);
    same(&[filtered.log_likelihood], &[log_likelihood], 1e-14);
    assert_eq!(garch(0.1).run(&[]).unwrap().next_state, [1.5]);
}

#[test]
fn a_total_has_the_moments_of_the_sum() {
    let filtered = garch(0.1).run_rows([rows::total(2, &[3.0])]).unwrap();
    same(&[filtered.means[0], filtered.variances[0]], &[0.4, 1.5 + 0.1 + 0.9 * 1.5], 1e-14);
    assert_eq!(garch(0.1).run_rows([rows::total(1, &[3.0])]), garch(0.1).run(&[3.0]));
}

#[test]
fn regressors_enter_the_next_row() {
    let equation = volatility::garch(0.1, &[0.1], &[0.8]).regressors(&[0.5], &[0.0]);
    let mean = Mean::constant(0.0).regressors(&[2.0], &[0.0]);
    let filter = Filter::new(mean, equation.start(Presample::first(1.0)), Distribution::normal());
    let sample = [[2.0, 3.0, 4.0], [0.0; 3]];
    let filtered = filter.run_rows(sample.iter().map(|row| rows::observed(row))).unwrap();
    same(&filtered.means, &[0.0, 6.0], 1e-14);
    same(&filtered.variances, &[1.0, 0.1 + 0.4 + 0.8 + 2.0], 1e-14);
    assert_eq!(filter.run(&[1.0]), Err(Error::WrongLength { row: 0, found: 1, expected: 3 }));
}

#[test]
fn stochastic_volatility_stays_stationary_while_nothing_is_observed() {
    let filtered = StochasticVolatility::new(0.1, -0.5, 0.8, 0.6).run(&[f64::NAN; 2]).unwrap();
    // h has variance 0.36/(1 − 0.64) = 1, so E σ² = exp(−0.5 + 1/2).
    same(&filtered.variances, &[1.0; 2], 1e-14);
    assert_eq!(filtered.log_likelihood, 0.0);
}

#[test]
fn dcc_matches_a_plain_loop() {
    let dates = [[-1.5, 0.6], [2.0, 1.0], [0.3, -0.2]];
    let filtered = multivariate::run(&dcc(), &dates).unwrap();
    let mut q = TARGET;
    let mut log_likelihood = 0.0;
    for (t, [x, y]) in dates.into_iter().enumerate() {
        let rho = q[1] / (q[0] * q[2]).sqrt();
        same(&filtered.covariances[t], &[1.0, rho, 1.0], 1e-14);
        let determinant = 1.0 - rho * rho;
        let quadratic = (x * x - 2.0 * rho * x * y + y * y) / determinant;
        log_likelihood -= TAU.ln() + 0.5 * (determinant.ln() + quadratic);
        let products = [x * x, x * y, y * y];
        q = [0, 1, 2].map(|k| 0.1 * TARGET[k] + 0.1 * products[k] + 0.8 * q[k]);
    }
    same(&filtered.next_state, &q, 1e-14);
    same(&[filtered.log_likelihood], &[log_likelihood], 1e-14);
}

#[test]
fn a_partly_missing_date_has_the_density_of_the_observed_series() {
    let normal = Elliptical::new(2, None);
    let vcc = Vcc::new(0.1, 0.8, &TARGET, 3, normal).with_missing_observations();
    let constant = Regimes::new(Blocks::new(vec![0, 1]), &[0.4], &[1.0], normal);
    let filters: [&dyn MultivariateFilter<f64>; 3] = [&dcc(), &vcc, &constant];
    for filter in filters {
        let filtered = multivariate::run(filter, &[[f64::NAN, 2.0], [f64::NAN; 2]]).unwrap();
        same(&[filtered.log_likelihood], &[-0.5 * (TAU.ln() + 4.0)], 1e-14);
    }
}

#[test]
fn errors_name_the_row() {
    assert_eq!(garch(0.1).run(&[1.0, f64::INFINITY]), Err(Error::NotFinite { row: 1 }));
    assert_eq!(garch(-5.0).run(&[1.0, f64::NAN]), Err(Error::InvalidVariance { row: 1 }));
    let partial = rows::partial(&[0.0]);
    assert_eq!(garch(0.1).run_rows([partial]), Err(Error::PartlyMissing { row: 0 }));

    let ragged = multivariate::run(&dcc(), &[vec![1.0, 2.0], vec![1.0]]);
    assert_eq!(ragged, Err(Error::WrongLength { row: 1, found: 1, expected: 2 }));
    let infinite = multivariate::run(&dcc(), &[[1.0, f64::INFINITY]]);
    assert_eq!(infinite, Err(Error::NotFinite { row: 0 }));
    let normal = Elliptical::new(2, None);
    let indefinite = multivariate::run(&Dcc::new(0.1, 0.8, &[1.0, 2.0, 1.0], normal), &[[1.0; 2]]);
    assert_eq!(indefinite, Err(Error::InvalidVariance { row: 0 }));
    let egas = Egas::new(&[0.0; 2], 0.1, 0.9, &TARGET, normal);
    assert_eq!(multivariate::run(&egas, &[[1.0, f64::NAN]]), Err(Error::PartlyMissing { row: 0 }));
}
