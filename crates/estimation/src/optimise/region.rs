//! The feasible set: bounds and linear constraints, all as half-spaces.

use smallvec::SmallVec;

use super::persistence::LogPersistence;
use super::vector::{Vector, length, vector};

/// A constraint on several parameters is active if its slack is below this, which is only rounding.
const ROUNDING: f64 = 1e-12;
/// Projections that have not found a feasible point after this many rounds never will.
const MOST_ROUNDS: usize = 2000;
/// The first rounds aim up to `INTERIOR_MARGIN` inside a constraint, since the boundary is a poor
/// place to start.
const INTERIOR_ROUNDS: usize = 20;
const INTERIOR_MARGIN: f64 = 0.005;

/// Σ weight × x ≤ bound, or = bound.
#[derive(Clone, Debug)]
pub(crate) struct Limit {
    pub(crate) terms: SmallVec<[(usize, f64); 3]>,
    pub(crate) bound: f64,
    pub(crate) is_equality: bool,
    /// The position of the space's constraint that this limit comes from, or `None` for a
    /// parameter's bound.
    pub(crate) origin: Option<usize>,
}

impl Limit {
    fn at(&self, x: &[f64]) -> f64 {
        self.terms.iter().map(|&(axis, weight)| weight * x[axis]).sum()
    }

    fn slack(&self, x: &[f64]) -> f64 {
        self.bound - self.at(x)
    }

    /// The slack up to which the limit counts as active. A bound is met exactly.
    fn rounding(&self) -> f64 {
        if self.origin.is_some() { ROUNDING } else { 0.0 }
    }

    /// How far a point may lie outside the limit: so little that the limit is still clearly active.
    fn allowed_violation(&self) -> f64 {
        0.1 * self.rounding()
    }

    /// Moves `x` along the normal until the slack has this value.
    fn project(&self, x: &mut [f64], slack: f64) {
        if let [(axis, weight)] = self.terms[..] {
            // Adding zero turns −0 into 0.
            x[axis] = (self.bound - slack) / weight + 0.0;
            return;
        }
        let amount = (self.slack(x) - slack)
            / self.terms.iter().map(|(_, weight)| weight * weight).sum::<f64>();
        for &(axis, weight) in &self.terms {
            x[axis] += amount * weight;
        }
    }

    /// The outward unit normal, on axes multiplied by `scales`.
    pub(crate) fn normal(&self, scales: &[f64]) -> Vector {
        let mut normal = Vector::from_elem(0.0, scales.len());
        for &(axis, weight) in &self.terms {
            normal[axis] += weight / scales[axis];
        }
        let length = length(&normal);
        for entry in &mut normal {
            *entry /= length;
        }
        normal
    }
}

/// The feasible set in the coordinates of the search, and what is known about each axis.
#[derive(Clone, Debug, Default)]
pub(crate) struct Region {
    /// The bounds come first.
    pub(crate) limits: Vec<Limit>,
    /// For each axis, what counts as a large change.
    pub(crate) sizes: Vec<f64>,
    /// For each axis, whether the log-likelihood has kinks along it.
    pub(crate) has_kinks: Vec<bool>,
    pub(crate) persistences: Vec<LogPersistence>,
}

/// How far a step got.
pub(crate) struct Advance<'a> {
    pub(crate) point: Vector,
    /// The share of the step that was taken.
    pub(crate) share: f64,
    /// The limit that cut the step short.
    pub(crate) blocker: Option<&'a Limit>,
}

impl Region {
    /// The limits that hold with equality at `x`.
    pub(crate) fn active<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = &'a Limit> {
        self.limits.iter().filter(|limit| limit.is_equality || limit.slack(x) <= limit.rounding())
    }

    /// A feasible point near `x`, by alternating projections. The error is the position of a
    /// constraint that cannot be met.
    pub(crate) fn enter(&self, mut x: Vec<f64>) -> Result<Vec<f64>, usize> {
        let mut violated = None;
        for round in 0..MOST_ROUNDS {
            let mut is_inside = true;
            for limit in self.limits.iter().rev() {
                let slack = limit.slack(&x);
                if slack < -limit.allowed_violation()
                    || (limit.is_equality && slack > limit.allowed_violation())
                {
                    let aims_inside =
                        round < INTERIOR_ROUNDS && limit.origin.is_some() && !limit.is_equality;
                    limit.project(
                        &mut x,
                        if aims_inside { (-slack).min(INTERIOR_MARGIN) } else { 0.0 },
                    );
                    is_inside = false;
                    violated = limit.origin.or(violated);
                }
            }
            if is_inside {
                return Ok(x);
            }
        }
        violated.map_or(Ok(x), Err)
    }

    /// Goes from `x` by `step`, or only as far as the first limit in the way.
    pub(crate) fn advance(&self, x: &[f64], step: &[f64]) -> Advance<'_> {
        let mut share = 1.0;
        let mut blocker = None;
        for limit in self.limits.iter().filter(|limit| !limit.is_equality) {
            let rate = limit.at(step);
            if rate <= 0.0 {
                continue;
            }
            let slack = limit.slack(x).max(0.0);
            if rate * share > slack + limit.allowed_violation() {
                share = slack / rate;
                blocker = Some(limit);
            }
        }
        let mut point = vector(x.len(), |i| x[i] + share * step[i]);
        if let Some(limit) = blocker.filter(|limit| limit.origin.is_none()) {
            limit.project(&mut point, 0.0);
        }
        Advance { point, share, blocker }
    }
}
