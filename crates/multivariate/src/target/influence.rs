//! How each date moves the estimates through the sample statistics that they take as given.
//!
//! A statistic's terms are correlated over time, since volatilities and correlations persist. So each date is
//! credited with its surprise, times that surprise's effect on all later terms. Those credits are uncorrelated,
//! and can be added to the scores of a sandwich. `rates` has a row for each statistic, with the derivatives of the
//! gradient with respect to it.

use autodiff::{Step, dot};
use estimation::Matrix;
use filters::multivariate::{MultivariateFilter, outer};
use filters::rows;
use linalg_kit::{lower_triangle, vech_index};
use model_core::affine::Affine;
use model_core::process::Process;

use crate::moments::{has_missing, observed};
use crate::process::{MultivariateProcess, Shareable};

/// One parameter's gradient, as it depends on a matrix of second moments.
pub(crate) struct ThroughMoments {
    /// What each date adds through the correlations.
    pub(crate) by_correlations: Vec<f64>,
    /// What each date adds through the variances.
    pub(crate) by_variances: Vec<f64>,
    /// The derivatives of the total of both with respect to each observation, in a row for each series.
    pub(crate) slopes: Matrix,
}

/// How one parameter's gradient depends on each date through the second moments of the columns. `rate` gives the
/// gradient's derivative with respect to an entry of their vech. Unless `is_raw`, the moments have been rescaled to
/// correlations.
pub(crate) fn through_moments(
    columns: &[Vec<f64>],
    moments: &[f64],
    rate: impl Fn(usize) -> f64,
    is_raw: bool,
) -> ThroughMoments {
    let size = columns.len();
    let length = columns[0].len();
    let values = observed(columns, |x| x);
    let present = observed(columns, |_| 1.0);
    let shared = has_missing(columns).then(|| present.times_transpose(&present));
    let count = |i: usize, j: usize| {
        shared.as_ref().map_or(length as f64, |shared| shared[(i, j)].max(1.0))
    };
    let moment = |i: usize, j: usize| moments[vech_index(size, i, j)];
    let half = |i: usize, j: usize| if i == j { 0.0 } else { 0.5 * rate(vech_index(size, i, j)) };
    // A correlation moves with xᵢxⱼ − ρ(xᵢ² + xⱼ²)/2, on the dates that both series have.
    let products = &Matrix::from_fn(size, size, |i, j| half(i, j) / count(i, j)) * &values;
    let squares =
        &Matrix::from_fn(size, size, |i, j| half(i, j) / count(i, j) * moment(i, j) / moment(i, i))
            * &present;
    let mut found = ThroughMoments {
        by_correlations: vec![0.0; length],
        by_variances: vec![0.0; length],
        slopes: Matrix::zeros(size, length),
    };
    for i in 0..size {
        let with_row = rate(vech_index(size, i, i))
            + (0..size).map(|j| half(i, j) * moment(i, j)).sum::<f64>() / moment(i, i);
        let own = if is_raw { with_row / count(i, i) } else { 0.0 };
        for t in 0..length {
            let x = values[(i, t)];
            let others = products[(i, t)] - values[(i, t)] * squares[(i, t)];
            found.by_correlations[t] += x * others;
            found.by_variances[t] += own * (x * x - moment(i, i)) * present[(i, t)];
            found.slopes[(i, t)] = 2.0 * (others + own * x) * present[(i, t)];
        }
    }
    found
}

/// Turns serially correlated terms into uncorrelated credits with the same total. The expectation h of the terms
/// follows h′ = a × term + bh.
pub(crate) fn credits(terms: &[f64], (a, b): (f64, f64)) -> Vec<f64> {
    let mut expected = 0.0;
    let mut credits = Vec::with_capacity(terms.len());
    for &term in terms {
        credits.push(term - expected);
        expected = a * term + b * expected;
    }
    let mut later = 0.0;
    for credit in credits.iter_mut().rev() {
        *credit *= 1.0 + later;
        later = a + (a + b) * later;
    }
    credits
}

/// What each date adds to each parameter's gradient through the correlations of serially independent residuals.
pub(crate) fn of_correlations(
    residuals: &[Vec<f64>],
    correlations: &[f64],
    rates: &Matrix,
) -> Matrix {
    let terms = |k: usize| {
        through_moments(residuals, correlations, |at| rates[(at, k)], false).by_correlations
    };
    let terms: Vec<Vec<f64>> = (0..rates.columns()).map(terms).collect();
    Matrix::from_fn(residuals[0].len(), terms.len(), |t, k| terms[k][t])
}

/// What each date adds to each parameter's gradient through the sample means of εε′ and of ηη′, with η = min(ε, 0). The
/// model's state must begin with the covariance, and its expected next state must be linear in it.
pub(crate) fn of_covariances<D: Shareable>(
    process: &MultivariateProcess<D>,
    columns: &[Vec<f64>],
    targets: &[f64],
    rates: &Matrix,
) -> Option<Matrix> {
    let filter = &process.filter;
    let length = columns[0].len();
    let count = lower_triangle(columns.len()).count();
    let states = filter.states();
    // The expectation of ηη′ moves by half as much as the covariance.
    let of_state = |k: usize, s: usize| {
        if s < count { rates[(s, k)] + 0.5 * rates[(count + s, k)] } else { 0.0 }
    };
    let of_state = Matrix::from_fn(rates.columns(), states, of_state);
    // On average, half of the sample lies ahead.
    let dynamics = Affine::of(states, |state| filter.expected(state).unwrap_or_default()).slopes;
    let damping = (1.0 - 2.0 / length as f64) / dynamics.spectral_radius()?.max(1.0);
    let of_surprise =
        &of_state * &(&Matrix::identity(states) - &(&dynamics * damping)).inverse()?;

    let direct = rates.transpose();
    let mut influence = Matrix::zeros(length, rates.columns());
    let mut state = process.start();
    let mut next = process.start();
    for t in 0..length {
        let errors: Vec<f64> = columns.iter().map(|column| column[t]).collect();
        filter.advance(&state, rows::observed(&errors), &mut next);
        let less = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x - y).collect::<Vec<f64>>();
        let negative_parts: Vec<f64> = errors.iter().map(|x| x.min(0.0)).collect();
        let terms = less(&[outer(&errors), outer(&negative_parts)].concat(), targets);
        let foreseen = less(&state[..count], targets);
        let surprise = less(&next, &filter.expected(&state)?);
        for k in 0..rates.columns() {
            let credit = dot(direct.row(k), &terms) - dot(of_state.row(k), &foreseen)
                + dot(of_surprise.row(k), &surprise);
            influence[(t, k)] = credit / length as f64;
        }
        std::mem::swap(&mut state, &mut next);
    }
    Some(influence)
}
