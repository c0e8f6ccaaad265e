//! The likelihood of hundreds of series together, without a factorisation for each date.
//!
//! At s dates after some Q₀, Q = (1 + b + … + bˢ⁻¹) × intercept + bˢQ₀ + the shocks since then. One change of axes makes the
//! first two terms diagonal for every s. The sum of the shocks has low rank, so Woodbury's identity gives the determinant and
//! the quadratic form.

use autodiff::{Step, dot};
use estimation::Matrix;
use estimation::internal::gram;
use filters::multivariate::MultivariateFilter;
use filters::rows;
use linalg_kit::{Definite, lower_triangle, vech_index};
use model_core::process::first_state;
use rayon::prelude::*;

use super::recursion::ScalarRecursion;
use crate::moments::{has_missing, symmetric};
use crate::spec::MultivariateSpec;

/// With fewer series, a factorisation for each date costs no more than this method.
const FEWEST_SERIES: usize = 150;
/// The axes are found anew once the rank of the shocks reaches this share of the number of series.
const RANK: f64 = 0.3;
/// The shocks may not outweigh the rest of Q by more than rounding allows, so bˢ or the intercept's share of Q₀ must
/// stay above this.
const LEAST_MEMORY: f64 = 1e-4;

/// One date: diag(Q)^½ z, Σ ln Qᵢᵢ, and the vectors whose outer products are its shocks.
struct Shocks {
    rescaled_residuals: Vec<f64>,
    ln_diagonal: f64,
    vectors: Vec<Vec<f64>>,
}

/// What each date adds to Q. Each entry of Q's diagonal follows its own series alone, so the rest of Q is not needed.
fn shocks(
    recursion: ScalarRecursion,
    values: &[f64],
    first: &[f64],
    intercept: &Matrix,
    columns: &[Vec<f64>],
) -> Vec<Shocks> {
    let size = columns.len();
    let mut diagonal: Vec<f64> = (0..size).map(|i| first[vech_index(size, i, i)]).collect();
    let mut dates = Vec::new();
    for t in 0..columns[0].len() {
        let z: Vec<f64> = columns.iter().map(|column| column[t]).collect();
        let rescaled_residuals: Vec<f64> =
            z.iter().zip(&diagonal).map(|(z, q)| z * q.sqrt()).collect();
        let shock = if recursion.is_corrected() { &rescaled_residuals } else { &z };
        let mut vectors: Vec<Vec<f64>> = vec![shock.iter().map(|x| values[0].sqrt() * x).collect()];
        if let Some(g) = recursion.asymmetry(values) {
            vectors.push(z.iter().map(|z| g.sqrt() * z.min(0.0)).collect());
        }
        let ln_diagonal = diagonal.iter().map(|q| q.ln()).sum();
        for (i, q) in diagonal.iter_mut().enumerate() {
            *q = intercept[(i, i)]
                + values[1] * *q
                + vectors.iter().map(|x| x[i] * x[i]).sum::<f64>();
        }
        dates.push(Shocks { rescaled_residuals, ln_diagonal, vectors });
    }
    dates
}

/// The shock vectors of these dates, each with the square root of its weight in the Q that follows the last date.
fn faded(dates: &[Shocks], b: f64) -> impl Iterator<Item = (f64, &Vec<f64>)> {
    let weight = move |j: usize| b.powi((dates.len() - 1 - j) as i32).sqrt();
    dates
        .iter()
        .enumerate()
        .flat_map(move |(j, date)| date.vectors.iter().map(move |vector| (weight(j), vector)))
}

/// 1 + b + b² + …, with `count` terms.
fn accumulated(b: f64, count: usize) -> f64 {
    (0..count).fold(0.0, |total, _| 1.0 + b * total)
}

/// ln det Q and the quadratic form of each date in a run, from the Q of its first date.
fn terms(first: Matrix, intercept: &Matrix, dates: &[Shocks], b: f64) -> Option<Vec<(f64, f64)>> {
    let size = first.rows();
    let each = dates[0].vectors.len();
    let root = Definite::new(first)?;
    let mut relative = intercept.clone();
    for _ in ["rows", "columns"] {
        root.whiten_rows(&mut relative);
        relative = relative.transpose();
    }
    let eigen = relative.symmetric_eigen()?;
    let rotated = |rows: Vec<&Vec<f64>>| {
        let mut rows = Matrix::from_fn(rows.len(), size, |k, i| rows[k][i]);
        root.whiten_rows(&mut rows);
        &rows * &eigen.vectors
    };
    let shocks = rotated(dates.iter().flat_map(|date| &date.vectors).collect());
    let rescaled_residuals = rotated(dates.iter().map(|date| &date.rescaled_residuals).collect());
    let of_date = |s: usize| {
        let share = accumulated(b, s);
        let memory = b.powi(s as i32);
        let units: Vec<f64> =
            eigen.values.iter().map(|value| (share * value + memory).sqrt().recip()).collect();
        let mut rows = Matrix::zeros(s * each, size);
        for (k, (weight, _)) in faded(&dates[..s], b).enumerate() {
            for ((entry, x), unit) in rows.row_mut(k).iter_mut().zip(shocks.row(k)).zip(&units) {
                *entry = weight * x * unit;
            }
        }
        let y = Matrix::from_fn(1, size, |_, i| rescaled_residuals[(s, i)] * units[i]);
        let core = Definite::new(&rows.upper_gram() + &Matrix::identity(s * each))?;
        let mut explained = rows.times_transpose(&y).as_slice().to_vec();
        core.whiten(&mut explained);
        let ln_diagonal: f64 = units.iter().map(|unit| -2.0 * unit.ln()).sum();
        Some((
            root.ln_determinant() + ln_diagonal + core.ln_determinant(),
            dot(y.row(0), y.row(0)) - dot(&explained, &explained),
        ))
    };
    (0..dates.len()).map(of_date).collect()
}

/// The log-likelihood, or `None` if there are too few series to gain from this method, if an observation is missing, or
/// if rounding would spoil the result.
pub(crate) fn low_rank_log_likelihood(
    recursion: ScalarRecursion,
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    values: &[f64],
) -> Option<f64> {
    let size = columns.len();
    if size < FEWEST_SERIES || has_missing(columns) {
        return None;
    }
    let filter = recursion.filter(spec, values, &[]);
    let first = first_state(&filter, filter.states());
    let b = values[1];
    let mut intercept = vec![0.0; filter.states()];
    filter.advance(&intercept.clone(), rows::observed(&vec![0.0; size]), &mut intercept);
    let intercept = symmetric(&intercept, size);
    let dates = shocks(recursion, values, &first, &intercept, columns);
    let length = (RANK * size as f64) as usize / dates[0].vectors.len();
    // If bˢ is tiny, the intercept alone must keep the diagonal part of Q away from singular.
    if b.powi(length as i32) < LEAST_MEMORY
        && Definite::new(&intercept - &(&symmetric(&first, size) * LEAST_MEMORY)).is_none()
    {
        return None;
    }
    let mut state = first;
    let mut runs = Vec::new();
    for dates in dates.chunks(length) {
        let rows: Vec<_> = faded(dates, b).collect();
        let by_series: Vec<Vec<f64>> =
            (0..size).map(|i| rows.iter().map(|(weight, x)| weight * x[i]).collect()).collect();
        let added = gram(&by_series.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let share = accumulated(b, dates.len());
        let memory = b.powi(dates.len() as i32);
        let next = lower_triangle(size)
            .zip(&state)
            .map(|((i, j), q)| share * intercept[(j, i)] + memory * q + added[(j, i)])
            .collect();
        runs.push((std::mem::replace(&mut state, next), dates));
    }
    let of_run = |(first, dates): &(Vec<f64>, &[Shocks])| {
        terms(symmetric(first, size), &intercept, dates, b)
    };
    let found: Vec<Vec<(f64, f64)>> =
        runs.par_iter().with_max_len(1).map(of_run).collect::<Option<_>>()?;
    let term = |(&(ln_determinant, quadratic), date): (&(f64, f64), &Shocks)| {
        filter.distribution().log_density(ln_determinant - date.ln_diagonal, quadratic)
    };
    Some(found.iter().flatten().zip(&dates).map(term).sum::<f64>())
        .filter(|total| total.is_finite())
}
