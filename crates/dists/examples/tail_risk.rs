//! Fits a skew-t to standardised returns by maximum likelihood, and reports their tail risk.
//!
//! The returns are simulated, so the program can check its estimates against the truth.

use dists::rand::{RngExt, SeedableRng};
use dists::{Distribution, Error, Residual};
use rand_chacha::ChaCha8Rng;

const OBSERVATIONS: usize = 50_000;
const TRUE_NU: f64 = 6.0;
const TRUE_XI: f64 = 0.85;
/// The tail probability of the value at risk and the expected shortfall.
const LEVEL: f64 = 0.01;

fn log_likelihood(distribution: Distribution, returns: &[f64]) -> f64 {
    returns.iter().map(|&z| distribution.log_density(Residual::standard(z))).sum()
}

/// The maximiser of a function that has one peak between `low` and `high`, by ternary search.
fn maximise(
    mut low: f64,
    mut high: f64,
    f: impl Fn(f64) -> Result<f64, Error>,
) -> Result<f64, Error> {
    while high - low > 1e-3 {
        let third = (high - low) / 3.0;
        if f(low + third)? < f(high - third)? {
            low += third;
        } else {
            high -= third;
        }
    }
    Ok(0.5 * (low + high))
}

fn main() -> Result<(), Error> {
    let sampler = Distribution::skew_t(TRUE_NU, TRUE_XI)?.sampler();
    let mut returns: Vec<f64> =
        ChaCha8Rng::seed_from_u64(1).sample_iter(sampler).take(OBSERVATIONS).collect();

    // The two shapes are nearly orthogonal, so a few rounds of one at a time find the maximum.
    let objective = |nu, xi| Ok(log_likelihood(Distribution::skew_t(nu, xi)?, &returns));
    let mut nu = 10.0;
    let mut xi = 1.0;
    for _ in 0..3 {
        xi = maximise(0.5, 2.0, |xi| objective(nu, xi))?;
        nu = maximise(2.5, 30.0, |nu| objective(nu, xi))?;
    }
    let fitted = Distribution::skew_t(nu, xi)?;
    println!("nu = {nu:.2} (true {TRUE_NU}), xi = {xi:.3} (true {TRUE_XI})\n");

    returns.sort_by(f64::total_cmp);
    let worst = &returns[..(LEVEL * OBSERVATIONS as f64) as usize];
    let sample_shortfall = -worst.iter().sum::<f64>() / worst.len() as f64;
    println!("{:8} {:>7} {:>7}", "", "1% VaR", "1% ES");
    println!("{:8} {:7.3} {sample_shortfall:7.3}", "sample", -worst[worst.len() - 1]);
    for (name, distribution) in [("skew-t", fitted), ("normal", Distribution::normal())] {
        let value_at_risk = -distribution.quantile(LEVEL)?;
        let shortfall = -distribution.tail_mean(LEVEL)?;
        println!("{name:8} {value_at_risk:7.3} {shortfall:7.3}");
    }

    // Each bound is about four standard errors at this sample size.
    assert!((nu - TRUE_NU).abs() < 0.6);
    assert!((xi - TRUE_XI).abs() < 0.025);
    assert!((-fitted.tail_mean(LEVEL)? - sample_shortfall).abs() < 0.3);
    Ok(())
}
