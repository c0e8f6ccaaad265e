//! A whole fit as a multiple of one bare pass: a plain loop over the data at the fitted parameters,
//! with no density and no derivatives.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};
use models::{Bekk, BetaTEgarch, Garch, Mean, Model, Start, samples};

use super::samples::{Cells, first};
use super::timing::{SKIPPED, best, fit_seconds, heading, row};
use crate::plain_bekk;

/// From the parameters and the data to the first series' next variance.
type Pass = fn(&[f64], &[&[f64]]) -> Option<f64>;

fn garch(parameters: &[f64], data: &[&[f64]]) -> Option<f64> {
    let &[mu, omega, alpha, beta] = parameters else { return None };
    Some(data[0].iter().fold(1.0, |h, y| omega + alpha * (y - mu).powi(2) + beta * h))
}

fn beta_t_egarch(parameters: &[f64], data: &[&[f64]]) -> Option<f64> {
    let &[mu, omega, phi, theta, nu] = parameters else { return None };
    let last = data[0].iter().fold(0.0, |x: f64, y| {
        let square = (y - mu).powi(2);
        phi * x + theta * ((nu + 1.0) * square / (nu * (omega + x).exp() + square) - 1.0)
    });
    Some((omega + last).exp() * nu / (nu - 2.0))
}

fn bekk(parameters: &[f64], data: &[&[f64]]) -> Option<f64> {
    let (parameters, errors) = (parameters.try_into().ok()?, data[0].iter().zip(data[1]));
    Some(errors.fold([1.0, 0.0, 1.0], |h, (&a, &b)| plain_bekk::advance(parameters, h, [a, b]))[0])
}

pub(super) fn run() -> Result<()> {
    let usd = Some(samples::ecb(&["USD"])?);
    let two = first("stocks_bonds", 2, Cells::Percent)?;
    let passes: [(_, Model, _, Pass); 3] = [
        ("GARCH", Garch::new(), &usd, garch),
        ("Beta-t-EGARCH", BetaTEgarch::new(), &usd, beta_t_egarch),
        ("BEKK, stocks and bonds", Bekk::new().mean(Mean::Zero).start(Start::First), &two, bekk),
    ];
    heading(&["fit", "ms", "one bare pass, µs", "the fit in bare passes"]);
    for (name, model, data, pass) in passes {
        let Some(data) = data else {
            println!("| {name} | {SKIPPED} | | |");
            continue;
        };
        let fit = model.fit(data)?;
        let columns: Vec<_> = data.columns().collect();
        let values = fit.estimates().values();
        let ratio = pass(&values, &columns).map(|last| last.sqrt() / fit.next_volatility()[0]);
        ensure!(ratio.is_some_and(|x| (x - 1.0).abs() < 1e-6), "the bare pass is not {name}");
        let [whole, bare] = best(1, || {
            let whole = fit_seconds(&model, data, 3)?;
            let clock = Instant::now();
            black_box(pass(black_box(&values), black_box(&columns)));
            Ok([whole, clock.elapsed().as_secs_f64()])
        })?;
        row(name, [1e3 * whole, 1e6 * bare, whole / bare]);
    }
    Ok(())
}
