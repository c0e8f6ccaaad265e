//! Anomalies in a robust rolling covariance, which Ensor and Koev compare their model with.
//!
//! The minimum-volume ellipsoid (Rousseeuw, 1985) covers half of a window. It is sought among the shapes of simplices
//! whose corners are N + 1 of the dates. The covariance is then that of the dates that lie near it.

use autodiff::dot;
use estimation::Matrix;
use estimation::monte_carlo::{Stream, stream};
use rand::RngExt;
use rayon::prelude::*;

use super::anomalies::{Anomaly, Biplot, Watch};
use crate::{Error, Input, Result};
use model_core::limits;

/// The random simplices of each window, and the exchanges of a corner that are tried from each.
const STARTS: usize = 10;
const EXCHANGES: usize = 100;
/// An exchange that shrinks the simplex by more than this would leave it flat.
const FLAT: f64 = 1e-6;
/// Ten years of days. A window's cost is its length times the square of the number of series.
const LONGEST: usize = 2500;
const MOST_SERIES: usize = 100;

/// Each date as weights on the corners of a simplex.
#[derive(Clone)]
struct Simplex {
    weights: Matrix,
    ln_volume: f64,
}

impl Simplex {
    /// `points` have a 1 before each date's values.
    fn random(points: &Matrix, stream: &mut Stream) -> Option<Self> {
        let mut order: Vec<usize> = (0..points.rows()).collect();
        rand::seq::SliceRandom::shuffle(&mut order[..], stream);
        let corners =
            Matrix::from_fn(points.columns(), points.columns(), |i, j| points[(order[i], j)]);
        let ln_volume = 0.5 * corners.times_transpose(&corners).cholesky()?.ln_determinant();
        Some(Self { weights: points * &corners.inverse()?, ln_volume })
    }

    /// Becomes another simplex, with one date in place of a corner.
    fn exchange(&mut self, from: &Self, date: usize, corner: usize) {
        let new = from.weights.row(date);
        self.ln_volume = from.ln_volume + new[corner].abs().ln();
        for t in 0..from.weights.rows() {
            let old = from.weights.row(t);
            let row = self.weights.row_mut(t);
            let share = old[corner] / new[corner];
            for ((weight, old), new) in row.iter_mut().zip(old).zip(new) {
                *weight = old - share * new;
            }
            row[corner] = share;
        }
    }

    /// Each date's squared distance from the centre, in the metric of the corners' covariance.
    fn distances(&self) -> Vec<f64> {
        let centre = (self.weights.columns() as f64).recip();
        (0..self.weights.rows())
            .map(|t| dot(self.weights.row(t), self.weights.row(t)) - centre)
            .collect()
    }

    /// The squared distance within which the ellipsoid's share of the dates lies.
    fn reach(&self) -> f64 {
        let covered = (self.weights.rows() + self.weights.columns()) / 2;
        *self.distances().select_nth_unstable_by(covered - 1, f64::total_cmp).1
    }

    fn ln_ellipsoid(&self) -> f64 {
        self.ln_volume + 0.5 * (self.weights.columns() - 1) as f64 * self.reach().ln()
    }

    /// Keeps each random exchange that shrinks the ellipsoid.
    fn improved(mut self, stream: &mut Stream) -> (f64, Self) {
        let mut size = self.ln_ellipsoid();
        let mut trial = self.clone();
        for _ in 0..EXCHANGES {
            // A date that is a corner has a weight of zero on the others.
            let is_free = |&(t, corner): &(usize, usize)| {
                (FLAT..FLAT.recip()).contains(&(self.weights[(t, corner)].abs()))
                    && (self.weights[(t, corner)] - 1.0).abs() > FLAT
            };
            let draw = |_| {
                (
                    stream.random_range(0..self.weights.rows()),
                    stream.random_range(0..self.weights.columns()),
                )
            };
            let Some((date, corner)) = (0..self.weights.rows()).map(draw).find(is_free) else {
                continue;
            };
            trial.exchange(&self, date, corner);
            let found = trial.ln_ellipsoid();
            if found < size {
                size = found;
                std::mem::swap(&mut self, &mut trial);
            }
        }
        (size, self)
    }
}

/// The 97.5% quantile of a χ² over its median, by Wilson and Hilferty's approximation.
fn outer_ratio(degrees: f64) -> f64 {
    let variance = 2.0 / (9.0 * degrees);
    (1.0 + 1.96 * variance.sqrt() / (1.0 - variance)).powi(3)
}

/// The reweighted covariance of some dates (Rousseeuw and van Zomeren, 1990), unless they span too few directions.
fn robust_covariance(dates: &[Vec<f64>], stream: &mut Stream) -> Option<Matrix> {
    let size = dates[0].len();
    let scale = |i: usize| dates.iter().map(|x| x[i].abs()).sum::<f64>() / dates.len() as f64;
    let scales: Vec<f64> = (0..size).map(scale).collect();
    let points = Matrix::from_fn(dates.len(), size + 1, |t, i| {
        if i == 0 { 1.0 } else { dates[t][i - 1] / scales[i - 1] }
    });
    let searched =
        (0..STARTS).filter_map(|_| Some(Simplex::random(&points, stream)?.improved(stream)));
    let best = searched.filter(|found| found.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0))?.1;

    let small_sample = (1.0 + 15.0 / (dates.len() - size) as f64).powi(2);
    let limit = best.reach() * small_sample * outer_ratio(size as f64);
    let kept: Vec<&Vec<f64>> = dates
        .iter()
        .zip(best.distances())
        .filter(|date| date.1 <= limit)
        .map(|date| date.0)
        .collect();
    let count = kept.len() as f64;
    let means: Vec<f64> =
        (0..size).map(|i| kept.iter().map(|x| x[i]).sum::<f64>() / count).collect();
    let centred = Matrix::from_fn(size, kept.len(), |i, t| kept[t][i] - means[i]);
    Some(&centred.times_transpose(&centred) * (count - 1.0).recip())
}

/// [Anomalies](crate::Fit::anomalies) without a model. Each date's covariance is that of the `window` dates before it,
/// less those far outside their minimum-volume ellipsoid. Only dates with an ordinary return in every series count.
///
/// ```
/// use models::{ellipsoid_anomalies, samples};
/// let data = samples::ecb(&["USD", "JPY", "GBP", "CHF"])?.window(0..300);
/// assert!(ellipsoid_anomalies(&data, 70, 1.0, 1)?.iter().all(|found| found.observation >= 70));
/// # Ok::<(), models::Error>(())
/// ```
pub fn ellipsoid_anomalies(
    data: impl Input,
    window: usize,
    threshold: f64,
    seed: u64,
) -> Result<Vec<Anomaly>> {
    let data = data.to_data()?;
    let size = data.series().len();
    limits::check("for an ellipsoid, the number of series", size, 3, MOST_SERIES)?;
    limits::check(
        &format!("for {size} series, the ellipsoid's window"),
        window,
        size + 2,
        LONGEST,
    )?;
    let mut watch = Watch::new(threshold)?;
    let is_ordinary = |t: &usize| (0..size).all(|i| data.periods_of(i, *t) == 1);
    let places: Vec<usize> = (0..data.len()).filter(is_ordinary).collect();
    let dates: Vec<Vec<f64>> =
        places.iter().map(|&t| data.columns().map(|column| column[t]).collect()).collect();
    let scores = |end: usize| {
        let covariance =
            robust_covariance(&dates[end - window..end], &mut stream(seed, end as u64))?;
        Some((places[end], Biplot::new(&covariance).ok()?.scores))
    };
    let scored: Vec<_> = (window..dates.len()).into_par_iter().filter_map(scores).collect();
    if scored.is_empty() {
        return Err(Error::Data(format!(
            "no date follows {window} on which all series have a return and none is constant"
        )));
    }

    for (observation, scores) in scored {
        watch.see(observation, scores);
    }
    Ok(watch.ranked())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Thirty dates on a circle of radius 1 in two series, and ten far from it.
    #[test]
    fn a_quarter_of_outliers_leaves_the_covariance_of_the_rest() {
        let on_circle = |t: i32| (f64::from(t) * std::f64::consts::TAU / 30.0).sin_cos();
        let mut dates: Vec<Vec<f64>> = (0..30).map(on_circle).map(|(x, y)| vec![x, y]).collect();
        dates.extend((0..10).map(|t| vec![40.0 + f64::from(t), f64::from(t * t) - 30.0]));
        for seed in 0..20 {
            let found = robust_covariance(&dates, &mut stream(seed, 0)).unwrap();
            let expected = &Matrix::identity(2) * (15.0 / 29.0);
            assert!((&found - &expected).as_slice().iter().all(|x| x.abs() < 1e-12), "{found:?}");
        }
    }

    #[test]
    fn an_exchange_gives_the_simplex_of_the_new_corners() {
        let points = Matrix::from_rows(&[
            [1.0, 0.0, 0.0],
            [1.0, 1.0, 0.0],
            [1.0, 0.0, 1.0],
            [1.0, 3.0, 2.0],
        ]);
        let corners = Matrix::from_fn(3, 3, |i, j| points[(i, j)]);
        let old = Simplex { weights: &points * &corners.inverse().unwrap(), ln_volume: 0.0 };
        let mut new = old.clone();
        new.exchange(&old, 3, 1);
        let corners = Matrix::from_fn(3, 3, |i, j| points[([0, 3, 2][i], j)]);
        assert!((&(&new.weights * &corners) - &points).as_slice().iter().all(|x| x.abs() < 1e-12));
        assert!((new.ln_volume - 3.0_f64.ln()).abs() < 1e-12);
    }
}
