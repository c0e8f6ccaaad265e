//! The one-day value at risk of a portfolio of two assets, from GJR-GARCH margins and a DCC.
//!
//! The program simulates returns one step at a time, filters them in three calls, and checks that
//! the 1% value at risk is exceeded on about 1% of the days.

use std::error::Error;

use filters::multivariate::{self, Dcc, Elliptical, MultivariateFilter};
use filters::univariate::{Filter, Mean, Presample, volatility};
use filters::{Distribution, Step, rows};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;

const DAYS: usize = 20_000;
const WEIGHTS: [f64; 2] = [0.6, 0.4];
const LEVEL: f64 = 0.01;
/// The innovations are multivariate t, so a portfolio's return is t with the same degrees of
/// freedom.
const NU: f64 = 7.0;

fn first_state(step: &impl Step<f64>, length: usize) -> Vec<f64> {
    let mut state = vec![0.0; length];
    step.start(&mut state);
    state
}

fn advance(step: &impl Step<f64>, state: &mut [f64], values: &[f64]) {
    let current = state.to_vec();
    step.advance(&current, rows::observed(values), state);
}

/// The returns of each asset.
fn simulate(margins: &[Filter; 2], dcc: &Dcc) -> [Vec<f64>; 2] {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut margin_states = margins.each_ref().map(|margin| first_state(margin, margin.states()));
    let mut dcc_state = first_state(dcc, dcc.states());
    let mut returns = [Vec::new(), Vec::new()];
    for _ in 0..DAYS {
        let rho = dcc.covariance(&dcc_state)[1];
        let draw = dcc.distribution().sample_uncorrelated(&mut random);
        let z = [draw[0], rho * draw[0] + (1.0 - rho * rho).sqrt() * draw[1]];
        advance(dcc, &mut dcc_state, &z);
        for i in 0..2 {
            let (mean, scale) = margins[i].predict(&margin_states[i]);
            let observation = mean + scale.value() * z[i];
            advance(&margins[i], &mut margin_states[i], &[observation]);
            returns[i].push(observation);
        }
    }
    returns
}

fn main() -> Result<(), Box<dyn Error>> {
    let innovations = Distribution::student_t(NU)?;
    let margin = |mu, omega, alpha, gamma, beta| {
        let equation = volatility::gjr(omega, &[alpha], &[gamma], &[beta]);
        Filter::new(Mean::constant(mu), equation.start(Presample::first(1.0)), innovations)
    };
    let margins = [margin(0.04, 0.02, 0.02, 0.12, 0.90), margin(0.01, 0.01, 0.05, 0.02, 0.92)];
    let dcc = Dcc::new(0.04, 0.94, &[1.0, 0.4, 1.0], Elliptical::new(2, Some(NU)));
    let returns = simulate(&margins, &dcc);

    // Filter each margin, and then the correlation of their standardised residuals.
    let first = margins[0].run(&returns[0])?;
    let second = margins[1].run(&returns[1])?;
    let residuals: Vec<[f64; 2]> = (0..DAYS)
        .map(|t| [first.standardised_residuals[t], second.standardised_residuals[t]])
        .collect();
    let correlations = multivariate::run(&dcc, &residuals)?.covariances;

    let quantile = innovations.quantile(LEVEL)?;
    let mut exceedances = 0;
    for t in 0..DAYS {
        let a = WEIGHTS[0] * first.variances[t].sqrt();
        let b = WEIGHTS[1] * second.variances[t].sqrt();
        // A vech of two series is (1, 1), (2, 1), (2, 2).
        let volatility = (a * a + 2.0 * correlations[t][1] * a * b + b * b).sqrt();
        let mean = WEIGHTS[0] * first.means[t] + WEIGHTS[1] * second.means[t];
        let value_at_risk = -(mean + quantile * volatility);
        let loss = -(WEIGHTS[0] * returns[0][t] + WEIGHTS[1] * returns[1][t]);
        if loss > value_at_risk {
            exceedances += 1;
        }
    }

    let expected = LEVEL * DAYS as f64;
    let standard_error = (expected * (1.0 - LEVEL)).sqrt();
    println!("{exceedances} exceedances in {DAYS} days; expected {expected} ± {standard_error:.0}");
    assert!((f64::from(exceedances) - expected).abs() < 4.0 * standard_error);
    Ok(())
}
