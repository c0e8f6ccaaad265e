//! The best step of a given length on one face of the feasible set.

use std::cell::OnceCell;

use linalg_kit::{Cholesky, Eigen, Matrix};

use super::face::Face;
use super::vector::{Vector, add_multiple, dot, length, times, vector};

/// A curvature below this counts as zero. The scaled Hessian has a diagonal of about 1.
const FLAT: f64 = 1e-12;
/// An eigenvalue below minus this is upward curvature, and not rounding.
const UPWARD: f64 = 1e-8;
/// The longest step that is tried where the model has no maximum.
const INDEFINITE_RADIUS: f64 = 100.0;
/// A damped step may be this much longer than the radius, which is itself only a guess.
const SLACK: f64 = 1.05;
/// Above this size, eigenvectors cost more than a pass over the data.
pub(super) const MOST_FOR_EIGENVECTORS: usize = 100;

/// [`SLACK`] for a large matrix, where each factorisation is costly.
const COARSE_SLACK: f64 = 1.2;
/// The first damping of a large matrix, as a share of ‖gradient‖ / radius, which would surely be
/// enough.
const FIRST_DAMPING: f64 = 1e-3;
/// While the damped matrix is indefinite, the damping grows by this factor, to at least
/// `LEAST_DAMPING`.
const DAMPING_GROWTH: f64 = 8.0;
const LEAST_DAMPING: f64 = 1e-3;

/// Minus the scaled Hessian on one face, with its factorisations.
pub(super) struct Restricted {
    pub(super) face: Face,
    matrix: Matrix,
    cholesky: Option<Cholesky>,
    eigen: OnceCell<Option<Eigen>>,
}

fn solved(cholesky: &Cholesky, gradient: &[f64]) -> Vector {
    let mut step = Vector::from_slice(gradient);
    cholesky.solve_in_place(&mut step);
    step
}

/// By how much the damping must grow for a step to come down to the radius, according to Newton's
/// method on 1/length, which converges from below (Moré and Sorensen, 1983).
fn more_damping(cholesky: &Cholesky, step: &[f64], radius: f64) -> f64 {
    let mut whitened = Vector::from_slice(step);
    cholesky.whiten_in_place(&mut whitened);
    (length(step) / radius - 1.0) * dot(step, step) / dot(&whitened, &whitened)
}

impl Restricted {
    pub(super) fn new(face: Face, curvature: &Matrix) -> Self {
        let matrix = face.restrict(curvature.clone(), 1.0);
        let is_well_conditioned = |cholesky: &Cholesky| {
            (0..matrix.rows()).all(|i| cholesky.factor()[(i, i)].powi(2) > FLAT)
        };
        Self {
            face,
            cholesky: matrix.cholesky().filter(is_well_conditioned),
            matrix,
            eigen: OnceCell::new(),
        }
    }

    fn eigen(&self) -> Option<&Eigen> {
        self.eigen.get_or_init(|| self.matrix.small_symmetric_eigen()).as_ref()
    }

    /// The direction in which the function curves upwards most, with that curvature.
    pub(super) fn upward(&self) -> Option<(Vector, f64)> {
        if self.cholesky.is_some() {
            return None;
        }
        let Eigen { values, vectors, .. } =
            self.eigen().filter(|eigen| eigen.values[0] < -UPWARD)?;
        let mut direction = vector(values.len(), |i| vectors[(i, 0)]);
        self.face.project(&mut direction);
        Some((direction, -values[0]))
    }

    /// The Newton step, damped to about the radius. Upward curvature is treated as downward.
    pub(super) fn solve(&self, gradient: &[f64], radius: f64) -> Vector {
        let mut gradient = Vector::from_slice(gradient);
        self.face.project(&mut gradient);
        let is_large = gradient.len() > MOST_FOR_EIGENVECTORS;
        let mut step = match &self.cholesky {
            Some(cholesky) => match solved(cholesky, &gradient) {
                newton if length(&newton) <= radius => newton,
                _ if is_large => self.roughly_damped(&gradient, radius),
                newton if length(&newton) <= SLACK * radius => newton,
                newton => {
                    self.damped(&gradient, more_damping(cholesky, &newton, radius), radius, SLACK)
                }
            },
            None if is_large => self.roughly_damped(&gradient, radius.min(INDEFINITE_RADIUS)),
            None => self.by_eigenvectors(&gradient, radius.min(INDEFINITE_RADIUS)),
        };
        self.face.project(&mut step);
        step
    }

    /// A damped step for a large matrix. To save factorisations, it starts with some damping and
    /// accepts a less exact length.
    fn roughly_damped(&self, gradient: &[f64], radius: f64) -> Vector {
        self.damped(
            gradient,
            (FIRST_DAMPING * length(gradient) / radius).max(UPWARD),
            radius,
            COARSE_SLACK,
        )
    }

    /// Levenberg's step. The damping grows until the step is within `slack` times the radius.
    fn damped(&self, gradient: &[f64], mut damping: f64, radius: f64, slack: f64) -> Vector {
        let mut shifted = self.matrix.clone();
        while damping.is_finite() {
            for i in 0..gradient.len() {
                shifted[(i, i)] = self.matrix[(i, i)] + damping;
            }
            let Some(cholesky) = shifted.cholesky() else {
                damping = (DAMPING_GROWTH * damping).max(LEAST_DAMPING);
                continue;
            };
            let step = solved(&cholesky, gradient);
            if length(&step) <= slack * radius {
                return step;
            }
            damping += more_damping(&cholesky, &step, radius);
        }
        Vector::from_elem(0.0, gradient.len())
    }

    /// The damped step for an indefinite matrix, with each eigenvalue replaced by its absolute
    /// value.
    fn by_eigenvectors(&self, gradient: &[f64], radius: f64) -> Vector {
        let Some(Eigen { values, vectors, .. }) = self.eigen() else { return gradient.into() };
        let size = values.len();
        let mut slopes = Vector::from_elem(0.0, size);
        for i in 0..size {
            add_multiple(&mut slopes, gradient[i], vectors.row(i));
        }
        let mut damping = FLAT;
        loop {
            let step = vector(size, |k| slopes[k] / (values[k].abs() + damping));
            let length = length(&step);
            let rate: f64 =
                (0..size).map(|k| (step[k] / length).powi(2) / (values[k].abs() + damping)).sum();
            if length <= SLACK * radius || !rate.is_normal() {
                return times(vectors, &step);
            }
            damping += (length / radius - 1.0) / rate;
        }
    }
}
