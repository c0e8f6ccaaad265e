//! The t's quantile η at the probability of a normal score, with its first two derivatives in ν.
//!
//! A search needs them for every residual at each ν. So they are computed at a few scores, and interpolated by
//! Chebyshev series, which for these smooth functions are good to rounding.

use std::f64::consts::{FRAC_PI_2, PI};

use autodiff::{Dual, Real};
use dists::{Distribution, Family, Residual, Scaling};
use model_core::process::copula::carried;

/// The number of terms in each Chebyshev series.
const TERMS: usize = 12;
/// Each series covers an interval of this width in the absolute normal score.
const WIDTH: f64 = 0.5;
/// The double-exponential rule that integrates a tail has this many nodes on either side of zero, `STEP` apart.
const NODES: i32 = 48;
const STEP: f64 = 1.0 / 12.0;

/// The unit-variance t, with first and second derivatives along ν.
fn differentiable(nu: f64) -> Distribution<Dual<Dual>> {
    Distribution::unchecked(
        Family::T,
        Scaling::UnitVariance,
        &Dual::along(&Dual::along(&[nu], 0), 0),
    )
}

/// The derivatives of the t's log density with respect to η and to ν, as a function of η.
pub(crate) fn density_slopes(nu: f64) -> impl Fn(f64) -> [f64; 2] {
    let distribution =
        Distribution::unchecked(Family::T, Scaling::UnitVariance, &Dual::along(&[nu], 0));
    move |eta| {
        [
            -(nu + 1.0) * eta / (nu - 2.0 + eta * eta),
            distribution.log_density(Residual::standard(eta.into())).slope(),
        ]
    }
}

/// η and its first two derivatives in ν, for a positive normal score. They follow from the tail probability S(η, ν),
/// which stays the same as ν moves, and whose derivatives in ν are integrals.
fn exact(nu: f64, score: f64) -> [f64; 3] {
    let plain = Distribution::unchecked(Family::T, Scaling::UnitVariance, &[nu]);
    let distribution = differentiable(nu);
    let eta = carried(&Distribution::normal(), &plain, score);
    let ln_density = plain.log_density(Residual::standard(eta));
    let reach = (nu - 2.0 + eta * eta) / ((nu + 1.0) * eta + nu.sqrt());
    // S over the density at η.
    let mut tail = Dual::<Dual>::zero();
    for node in (-NODES..=NODES).map(|k| f64::from(k) * STEP) {
        let distance = reach * (FRAC_PI_2 * node.sinh()).exp();
        if (eta + distance).powi(2).is_finite() {
            let ratio = (distribution.log_density(Residual::standard((eta + distance).into()))
                - ln_density)
                .exp();
            tail = tail + ratio * (distance * FRAC_PI_2 * node.cosh() * STEP);
        }
    }
    let [of_eta, of_nu] = density_slopes(nu)(eta);
    let first = tail.slope().value();
    [eta, first, tail.slope().slope() - 2.0 * of_nu * first - of_eta * first * first]
}

/// The Chebyshev coefficients of ln(η/x), η′/η and η″/η, on the interval of the normal score x with this index.
fn series(nu: f64, interval: usize) -> [[f64; 3]; TERMS] {
    let angle = |node: usize| PI * (node as f64 + 0.5) / TERMS as f64;
    let values: [[f64; 3]; TERMS] = std::array::from_fn(|node| {
        let score = WIDTH * (interval as f64 + 0.5 + 0.5 * angle(node).cos());
        let [eta, first, second] = exact(nu, score);
        [(eta / score).ln(), first / eta, second / eta]
    });
    std::array::from_fn(|order| {
        let weight = |node: usize| {
            (order as f64 * angle(node)).cos() * if order == 0 { 1.0 } else { 2.0 } / TERMS as f64
        };
        [0, 1, 2].map(|k| (0..TERMS).map(|node| weight(node) * values[node][k]).sum())
    })
}

/// η, η′ and η″, each with a column for each column of scores. NaN stays NaN.
pub(crate) fn t_scores(nu: f64, scores: &[Vec<f64>]) -> [Vec<Vec<f64>>; 3] {
    let mut known: Vec<Option<[[f64; 3]; TERMS]>> = Vec::new();
    let mut found = [(); 3].map(|()| scores.to_vec());
    for (i, column) in scores.iter().enumerate() {
        for (t, &score) in column.iter().enumerate().filter(|score| score.1.is_finite()) {
            let interval = (score.abs() / WIDTH) as usize;
            let u = 2.0 * (score.abs() / WIDTH).fract() - 1.0;
            known.resize(known.len().max(interval + 1), None);
            let terms = known[interval].get_or_insert_with(|| series(nu, interval));
            // Clenshaw's recurrence.
            let mut later = [0.0; 3];
            let mut next = [0.0; 3];
            for term in terms[1..].iter().rev() {
                (later, next) = (next, [0, 1, 2].map(|k| term[k] + 2.0 * u * next[k] - later[k]));
            }
            let [ln_ratio, first, second] = [0, 1, 2].map(|k| terms[0][k] + u * next[k] - later[k]);
            let eta = score * ln_ratio.exp();
            (found[0][i][t], found[1][i][t], found[2][i][t]) = (eta, eta * first, eta * second);
        }
    }
    found
}

/// η from the normal scores, at parameters of which the last is ν.
pub(crate) fn t_residuals(scores: &[Vec<f64>], values: &[f64]) -> Vec<Vec<f64>> {
    let [eta, ..] = t_scores(values[values.len() - 1], scores);
    eta
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_match_the_quantile_and_its_differences() {
        let scores = [vec![-11.3, -3.0, -0.01, 0.0, 0.26, 1.9, 6.2]];
        for nu in [2.3, 4.0, 15.0, 400.0] {
            let [eta, first, second] = t_scores(nu, &scores);
            let step = 1e-3 * (nu - 2.0);
            for (t, &score) in scores[0].iter().enumerate() {
                let [below, at, above] = [-step, 0.0, step].map(|shift| {
                    carried(
                        &Distribution::normal(),
                        &Distribution::student_t(nu + shift).unwrap(),
                        score,
                    )
                });
                let slope = (above - below) / (2.0 * step);
                let bend = (above - 2.0 * at + below) / step.powi(2);
                assert!(
                    (eta[0][t] - at).abs() <= 1e-10 * at.abs(),
                    "{nu}, {score}: {} against {at}",
                    eta[0][t]
                );
                assert!(
                    (first[0][t] - slope).abs() <= 1e-4 * slope.abs(),
                    "{nu}, {score}: {} against {slope}",
                    first[0][t]
                );
                assert!(
                    (second[0][t] - bend).abs() <= 1e-3 * bend.abs() + 1e-11,
                    "{nu}, {score}: {} against {bend}",
                    second[0][t]
                );
            }
        }
    }
}
