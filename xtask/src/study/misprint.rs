//! Equation (10) of Cascone and Hotta as a user's recursion, so that it can be fitted with its misprint.

use models::custom::{Expr, Parameter, Parameters, Recursion};
use models::{Data, Fit, Model};

use super::tools::fit;

/// The normal GARCH of a series and a column that is 1 across each gap of k prices, with β to this power in the last
/// term of equation (10). The right power is k + 1, and the printed one k.
fn written_out(k: usize, power: usize, mean_square: f64) -> models::Result<Model> {
    let parameters = [
        Parameter::new("omega", 0.05 * mean_square).lower(1e-8),
        Parameter::new("alpha1", 0.08).lower(0.0).upper(1.0),
        Parameter::new("beta1", 0.87).lower(0.0).upper(1.0),
    ];
    Recursion::new("equation (10)", parameters, 2, |p| {
        vec![p["omega"] + (p["alpha1"] + p["beta1"]) * mean_square]
    })?
    .step(|p, state, row| {
        let (variances, total) = expected_variances(p, state[0], k);
        let mut across = Expr::from(0.0);
        for variance in variances {
            let share = variance / total;
            let square = variance * (1.0 - share) + (share * row[0]).square();
            across = p["omega"] + p["alpha1"] * square + p["beta1"] * across;
        }
        across = across + (0..power).fold(state[0], |term, _| p["beta1"] * term);
        let ordinary = p["omega"] + p["alpha1"] * row[0].square() + p["beta1"] * state[0];
        vec![row[1] * across + (1.0 - row[1]) * ordinary]
    })?
    .log_density(|p, state, row| {
        let variance = row[1] * expected_variances(p, state[0], k).1 + (1.0 - row[1]) * state[0];
        -0.5 * ((std::f64::consts::TAU * variance).ln() + row[0].square() / variance)
    })
}

/// Those of the k + 1 periods of a gap, and their sum.
fn expected_variances<'a>(
    p: &Parameters<'a>,
    first: Expr<'a>,
    k: usize,
) -> (Vec<Expr<'a>>, Expr<'a>) {
    let (mut variances, mut total) = (vec![first], first);
    for j in 0..k {
        variances.push(p["omega"] + (p["alpha1"] + p["beta1"]) * variances[j]);
        total = total + variances[j + 1];
    }
    (variances, total)
}

pub(super) fn fit_written_out(data: &Data, k: usize, power: usize) -> Option<Fit> {
    let returns = data.columns().next()?.to_vec();
    let periods: usize = (0..data.len()).map(|t| data.periods(t)).sum();
    let mean_square = returns.iter().map(|y| y * y).sum::<f64>() / periods as f64;
    let is_gap = (0..data.len()).map(|t| f64::from(data.periods(t) > 1)).collect();
    fit(&written_out(k, power, mean_square).ok()?, vec![returns, is_gap])
}
