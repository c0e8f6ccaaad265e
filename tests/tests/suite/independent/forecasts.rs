//! Forecasts of several steps against simulations that share neither a step nor a sampler with them.

use std::f64::consts::{FRAC_2_PI, PI, TAU};

use estimation::monte_carlo::{Stream, stream};
use models::*;
use rand::RngExt;

use super::equations::*;
use super::{rates, values_of};
use crate::{at, ecb};

const HORIZON: usize = 8;
const PATHS: usize = 100_000;
const LEVEL: f64 = 0.05;
/// The standard errors of a difference that are allowed in each of some hundreds of comparisons.
const ERRORS: f64 = 4.5;

/// Box and Muller (1958).
fn normal(random: &mut Stream) -> f64 {
    let radius = (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt();
    radius * (TAU * random.random::<f64>()).cos()
}

/// A t with 10 degrees of freedom and unit scale. Its variance is 10/8.
fn student(random: &mut Stream) -> f64 {
    let chi_square: f64 = (0..10).map(|_| normal(random).powi(2)).sum();
    normal(random) / (chi_square / 10.0).sqrt()
}

fn correlated_normals(covariance: &Matrix, random: &mut Stream) -> Vec<f64> {
    let draws: Vec<f64> = (0..covariance.rows()).map(|_| normal(random)).collect();
    covariance.cholesky().unwrap().factor().times(&draws)
}

/// Returns that end with a large fall, so that the state is far from its long-run level.
fn returns() -> Vec<f64> {
    [&ecb("USD")[..600], &[-3.0]].concat()
}

fn two_series() -> Vec<Vec<f64>> {
    rates(600).iter().zip([-3.0, -2.0]).map(|(y, last)| [&y[..], &[last]].concat()).collect()
}

/// The forecast is the mean of the draws, up to the sampling error of both sides.
#[track_caller]
fn is_mean_of(forecast: f64, draws: impl Iterator<Item = f64>, what: &str) {
    let draws: Vec<f64> = draws.collect();
    let centre = mean(&draws);
    let variance = draws.iter().map(|x| (x - centre).powi(2)).sum::<f64>() / PATHS as f64;
    let error = (2.0 * variance / PATHS as f64).sqrt();
    assert!(
        (forecast - centre).abs() < ERRORS * error,
        "{what}: {forecast}, not {centre} ± {error}"
    );
}

/// Compares a mean, a variance, a value at risk and an expected shortfall with a sample.
#[track_caller]
fn describe([centre, variance, at_risk, shortfall]: [f64; 4], sample: &[f64], what: &str) {
    let sample = || sample.iter().copied();
    is_mean_of(centre, sample(), &format!("mean of {what}"));
    is_mean_of(variance, sample().map(|y| (y - centre).powi(2)), &format!("variance of {what}"));
    is_mean_of(LEVEL, sample().map(|y| f64::from(y < -at_risk)), &format!("hits of {what}"));
    let tail = sample().map(|y| at_risk + (-y - at_risk).max(0.0) / LEVEL);
    is_mean_of(shortfall, tail, &format!("shortfall of {what}"));
}

/// `draw` gives the next return of the equally weighted portfolio, and moves the state past it.
#[track_caller]
fn check<S: Clone>(fit: &Fit, state: S, draw: impl Fn(&mut S, &mut Stream) -> f64) {
    let steps = fit.forecast(HORIZON).unwrap().paths(PATHS).at_level(LEVEL).unwrap().steps;
    assert_eq!(steps.len(), HORIZON);
    let mut random = stream(7, 7);
    let mut states = vec![state; PATHS];
    let mut totals = vec![0.0; PATHS];
    for step in steps {
        let sample: Vec<f64> = states.iter_mut().map(|state| draw(state, &mut random)).collect();
        for (total, y) in totals.iter_mut().zip(&sample) {
            *total += y;
        }
        let single = [
            step.mean,
            step.variance.unwrap(),
            step.value_at_risk,
            step.expected_shortfall.unwrap(),
        ];
        describe(single, &sample, &format!("step {}", step.step));
        let cumulative = [
            step.cumulative_mean,
            step.cumulative_variance.unwrap(),
            step.cumulative_value_at_risk,
            step.cumulative_expected_shortfall.unwrap(),
        ];
        describe(cumulative, &totals, &format!("{} steps", step.step));
    }
}

/// For a model of one series, whose filter forgets its `first` state long before the data end.
#[track_caller]
fn check_one<S: Copy>(
    model: Model,
    first: S,
    observe: impl Fn(S, &mut Stream) -> f64,
    advance: impl Fn(S, f64) -> S,
) {
    let last = returns().into_iter().fold(first, &advance);
    check(&model.fit(returns()).unwrap(), last, |state, random| {
        let y = observe(*state, random);
        *state = advance(*state, y);
        y
    });
}

#[test]
fn gjr_with_an_autoregressive_mean_and_t_errors() {
    let values = "mu=0.1 ar1=0.4 omega=0.05 alpha1=0.03 gamma1=0.15 beta1=0.75 nu=10";
    check_one(
        at(Gjr::new().mean(Mean::Arma(1, 0)).dist(Dist::T), values),
        (0.1, 1.0),
        |(mean, h): (f64, f64), random| mean + (0.8 * h).sqrt() * student(random),
        |(mean, h), y| {
            let reaction = if y < mean { 0.18 } else { 0.03 };
            (0.1 + 0.4 * (y - 0.1), 0.05 + reaction * (y - mean).powi(2) + 0.75 * h)
        },
    );
}

#[test]
fn garch_in_mean() {
    check_one(
        at(Garch::new().mean(Mean::InMean), "mu=-0.1 premium=0.3 omega=0.05 alpha1=0.15 beta1=0.7"),
        1.0,
        |h: f64, random| -0.1 + h.sqrt() * (0.3 + normal(random)),
        |h, y| 0.05 + 0.15 * (y + 0.1 - 0.3 * h.sqrt()).powi(2) + 0.7 * h,
    );
}

#[test]
fn egarch() {
    check_one(
        at(Egarch::new(), "mu=0 omega=-0.1 alpha1=0.3 gamma1=-0.15 beta1=0.85"),
        0.0,
        |ln_h: f64, random| (ln_h / 2.0).exp() * normal(random),
        |ln_h, y| {
            let z = y / (ln_h / 2.0).exp();
            -0.1 + 0.3 * (z.abs() - FRAC_2_PI.sqrt()) - 0.15 * z + 0.85 * ln_h
        },
    );
}

#[test]
fn aparch() {
    check_one(
        at(Aparch::new(), "mu=0 omega=0.05 alpha1=0.15 gamma1=0.4 beta1=0.78 delta=1.3"),
        1.0,
        |power: f64, random| power.powf(1.0 / 1.3) * normal(random),
        |power, y| 0.05 + 0.15 * (y.abs() - 0.4 * y).powf(1.3) + 0.78 * power,
    );
}

#[test]
fn beta_t_egarch_with_leverage() {
    let values = "mu=0 omega=-1 phi1=0.9 theta1=0.12 leverage=0.06 nu=10";
    check_one(
        at(BetaTEgarch::new().leverage(), values),
        0.0,
        |lambda: f64, random| ((lambda - 1.0) / 2.0).exp() * student(random),
        |lambda, y| {
            let u = 11.0 * y * y / (10.0 * (lambda - 1.0).exp() + y * y) - 1.0;
            let direction = if y == 0.0 { 0.0 } else { -y.signum() };
            0.9 * lambda + 0.12 * u + 0.06 * direction * (u + 1.0)
        },
    );
}

/// The hidden log variance starts from the Kalman filter's normal distribution, and then follows its AR(1).
#[test]
fn stochastic_volatility() {
    let y: Vec<f64> = returns().into_iter().filter(|&y| y != 0.0).collect();
    let mut centre = 0.0;
    let mut variance = 1.0;
    for y in &y {
        let gain = variance / (variance + PI * PI / 2.0);
        centre = 0.9 * (centre + gain * ((y * y).ln() + 1.270_362_845 + 0.8 - centre));
        variance = 0.81 * variance * (1.0 - gain) + 0.16;
    }
    let model = at(Sv::new().mean(Mean::Zero), "omega=-0.8 phi=0.9 sigma=0.4");
    check(&model.fit(y).unwrap(), None, |hidden: &mut Option<f64>, random| {
        let h = match *hidden {
            Some(last) => 0.9 * last + 0.4 * normal(random),
            None => centre + variance.sqrt() * normal(random),
        };
        *hidden = Some(h);
        ((h - 0.8) / 2.0).exp() * normal(random)
    });
}

#[test]
fn bekk() {
    let values = "C[1,1]=0.2 C[2,1]=0.1 C[2,2]=0.25 A[1,1]=0.35 A[2,1]=-0.1 A[1,2]=0.15 A[2,2]=0.25 \
        B[1,1]=0.85 B[2,1]=0.05 B[1,2]=-0.1 B[2,2]=0.9";
    let c = Matrix::from_rows(&[[0.2, 0.0], [0.1, 0.25]]);
    let intercept = &c * &c.transpose();
    let a = Matrix::from_rows(&[[0.35, 0.15], [-0.1, 0.25]]).transpose();
    let b = Matrix::from_rows(&[[0.85, -0.1], [0.05, 0.9]]).transpose();
    let advance = |h: &Matrix, e: &[f64]| &(&intercept + &outer(&a.times(e))) + &b.sandwich(h);
    let last = by_date(&two_series()).iter().fold(Matrix::identity(2), |h, e| advance(&h, e));
    let fit = at(Bekk::new().mean(Mean::Zero), values).fit(two_series()).unwrap();
    check(&fit, last, |h, random| {
        let e = correlated_normals(h, random);
        *h = advance(h, &e);
        mean(&e)
    });
}

#[test]
fn dynamic_correlations() {
    let values = "y1.mu=0 y1.omega=0.05 y1.alpha1=0.1 y1.beta1=0.8 \
        y2.mu=0 y2.omega=0.05 y2.alpha1=0.1 y2.beta1=0.8 a=0.15 b=0.7";
    let fit = at(Dcc::new(), values).fit(two_series()).unwrap();
    let target = second_moments(&Margins::new(&two_series(), &values_of(&fit)).residuals);
    let advance = |(h, q): &([f64; 2], Matrix), e: &[f64]| {
        let z = [0, 1].map(|i| e[i] / h[i].sqrt());
        let q = weighted_sum(&[(0.15, &target), (0.15, &outer(&z)), (0.7, q)]);
        ([0, 1].map(|i| 0.05 + 0.1 * e[i] * e[i] + 0.8 * h[i]), q)
    };
    let first = ([1.0; 2], target.clone());
    let last = by_date(&two_series()).iter().fold(first, |state, e| advance(&state, e));
    check(&fit, last, |state, random| {
        let z = correlated_normals(&correlation(&state.1), random);
        let e = [0, 1].map(|i| z[i] * state.0[i].sqrt());
        *state = advance(state, &e);
        mean(&e)
    });
}
