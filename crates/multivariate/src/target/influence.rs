//! How each date moves the estimates through the sample statistics that they take as given.
//!
//! A statistic's terms are correlated over time, since volatilities and correlations persist. So each date is
//! credited with its surprise, times that surprise's effect on all later terms. Those credits are uncorrelated,
//! and can be added to the scores of a sandwich. `rates` has a row for each statistic, with the derivatives of the
//! gradient with respect to it.

use autodiff::dot;
use estimation::Matrix;
use filters::several::{Joint, outer};
use filters::{Row, Step};
use linalg_kit::{lower_triangle, vech_index};

use crate::moments::{has_missing, observed};
use crate::process::{MultivariateProcess, Shareable};
use model_core::affine::Affine;
use model_core::process::Process;

/// One parameter's gradient, as it depends on a matrix of second moments.
pub(crate) struct ThroughMoments {
    /// What each date adds through the correlations, and through the variances.
    pub(crate) terms: [Vec<f64>; 2],
    /// The derivatives of their total with respect to the values, in a row for each series.
    pub(crate) slopes: Matrix,
}

/// `rate` is the gradient's derivative with respect to an entry of the vech. Unless the moments are `raw`, they
/// have been rescaled to correlations.
pub(crate) fn through_moments(
    columns: &[Vec<f64>],
    moments: &[f64],
    rate: impl Fn(usize) -> f64,
    is_raw: bool,
) -> ThroughMoments {
    let (size, length) = (columns.len(), columns[0].len());
    let (values, present) = (observed(columns, |x| x), observed(columns, |_| 1.0));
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
        terms: [vec![0.0; length], vec![0.0; length]],
        slopes: Matrix::zeros(size, length),
    };
    for i in 0..size {
        let with_row = rate(vech_index(size, i, i))
            + (0..size).map(|j| half(i, j) * moment(i, j)).sum::<f64>() / moment(i, i);
        let own = if is_raw { with_row / count(i, i) } else { 0.0 };
        for t in 0..length {
            let (x, others) = (values[(i, t)], products[(i, t)] - values[(i, t)] * squares[(i, t)]);
            found.terms[0][t] += x * others;
            found.terms[1][t] += own * (x * x - moment(i, i)) * present[(i, t)];
            found.slopes[(i, t)] = 2.0 * (others + own * x) * present[(i, t)];
        }
    }
    found
}

/// The credits of terms whose expectation follows h′ = a × term + bh. They have the same total.
pub(crate) fn credits(terms: &[f64], (a, b): (f64, f64)) -> Vec<f64> {
    let (mut expected, mut credits) = (0.0, Vec::with_capacity(terms.len()));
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

/// For the correlations of residuals that have no memory.
pub(crate) fn of_correlations(
    residuals: &[Vec<f64>],
    correlations: &[f64],
    rates: &Matrix,
) -> Matrix {
    let terms = |k: usize| {
        through_moments(residuals, correlations, |at| rates[(at, k)], false).terms[0].clone()
    };
    let terms: Vec<Vec<f64>> = (0..rates.columns()).map(terms).collect();
    Matrix::from_fn(residuals[0].len(), terms.len(), |t, k| terms[k][t])
}

/// For the mean of εε′ and then of ηη′, in a model whose state begins with the covariance and is linear on average.
pub(crate) fn of_covariances<D: Shareable>(
    process: &MultivariateProcess<D>,
    columns: &[Vec<f64>],
    targets: &[f64],
    rates: &Matrix,
) -> Option<Matrix> {
    let (filter, length, count) =
        (&process.filter, columns[0].len(), lower_triangle(columns.len()).count());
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

    let (direct, mut influence) = (rates.transpose(), Matrix::zeros(length, rates.columns()));
    let (mut state, mut next) = (process.start(), process.start());
    for t in 0..length {
        let errors: Vec<f64> = columns.iter().map(|column| column[t]).collect();
        filter.advance(&state, Row { kind: 0, values: &errors }, &mut next);
        let less = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x - y).collect::<Vec<f64>>();
        let falls: Vec<f64> = errors.iter().map(|x| x.min(0.0)).collect();
        let terms = less(&[outer(&errors), outer(&falls)].concat(), targets);
        let (foreseen, surprise) =
            (less(&state[..count], targets), less(&next, &filter.expected(&state)?));
        for k in 0..rates.columns() {
            let credit = dot(direct.row(k), &terms) - dot(of_state.row(k), &foreseen)
                + dot(of_surprise.row(k), &surprise);
            influence[(t, k)] = credit / length as f64;
        }
        std::mem::swap(&mut state, &mut next);
    }
    Some(influence)
}
