//! The quadratic model around one point, and the steps that it suggests.

use linalg_kit::Matrix;
use smallvec::SmallVec;

use super::face::Face;
use super::multipliers::binding;
use super::persistence::LogPersistence;
use super::region::{Advance, Region};
use super::restricted::{MOST_FOR_EIGENVECTORS, Restricted};
use super::vector::{Vector, add_multiple, dot, length, times, vector};

/// A step that slides along the limits is taken only if it predicts this gain. Nearer to the
/// maximum, convergence must be decided by the exact step.
const WORTH_SLIDING: f64 = 1e-3;
/// The factorisations that a sliding step may take.
const MOST_SOLVES: usize = 4;

/// After meeting a limit, a step may always go on for this share of the radius.
const LEAST_RADIUS_LEFT: f64 = 0.1;
/// The distances that are tried from a saddle point. At distance d the model predicts the gain
/// d²/2.
const UPWARD_DISTANCES: [f64; 6] = [1.0, -1.0, 0.1, -0.1, 0.01, -0.01];

pub(super) struct Step {
    pub(super) point: Vector,
    /// The length of the step, on the scaled axes.
    pub(super) length: f64,
    /// The gain in log-likelihood that the model predicts.
    pub(super) gain: f64,
}

/// The quadratic model of the log-likelihood, on the scaled axes.
pub(super) struct Quadratic<'a> {
    region: &'a Region,
    point: &'a [f64],
    scales: &'a [f64],
    gradient: Vector,
    /// Minus the Hessian.
    curvature: Matrix,
    /// The curvature on the [face on which a step begins](first_face).
    first: Restricted,
    /// The changes of coordinates that curve the steps. There are none while a limit is active,
    /// because a curved step would leave it.
    persistences: SmallVec<[&'a LogPersistence; 2]>,
}

/// The face on which a step begins. It holds the equalities, the axes in `is_held`, and the active
/// limits that have a positive Lagrange multiplier.
fn first_face(
    region: &Region,
    point: &[f64],
    scales: &[f64],
    gradient: &[f64],
    is_held: &[bool],
) -> Face {
    let size = point.len();
    let mut face = Face::default();
    for axis in (0..is_held.len()).filter(|&axis| is_held[axis]) {
        face.hold(&vector(size, |i| f64::from(i == axis)));
    }
    let mut normals = Vec::new();
    for limit in region.active(point) {
        if limit.is_equality {
            face.hold(&limit.normal(scales));
        } else {
            normals.push(limit.normal(scales));
        }
    }
    if normals.is_empty() {
        return face;
    }
    // Projecting the gradient too would not change its products with the projected normals.
    let mut projected = normals.clone();
    for normal in &mut projected {
        face.project(normal);
    }
    for i in binding(gradient, &projected) {
        face.hold(&normals[i]);
    }
    face
}

impl<'a> Quadratic<'a> {
    pub(super) fn new(
        region: &'a Region,
        point: &'a [f64],
        scales: &'a [f64],
        gradient: &[f64],
        hessian: &Matrix,
        is_held: &[bool],
    ) -> Self {
        let size = point.len();
        let is_inside = region.active(point).next().is_none();
        let mut curvature = hessian.clone();
        let mut persistences = SmallVec::new();
        for persistence in
            region.persistences.iter().filter(|persistence| is_inside && persistence.applies(point))
        {
            persistence.add_curvature(point, gradient, &mut curvature);
            persistences.push(persistence);
        }
        for i in 0..size {
            for (entry, scale) in curvature.row_mut(i).iter_mut().zip(scales) {
                *entry /= -(scales[i] * scale);
            }
        }
        let gradient = vector(size, |i| gradient[i] / scales[i]);
        let face = first_face(region, point, scales, &gradient, is_held);
        let first = Restricted::new(face, &curvature);
        Self { region, point, scales, gradient, curvature, first, persistences }
    }

    fn unscaled(&self, step: &[f64], factor: f64) -> Vector {
        vector(step.len(), |i| factor * step[i] / self.scales[i])
    }

    /// The best step within the trust region. A step that meets a limit goes on along that limit.
    pub(super) fn step(&self, radius: f64) -> Step {
        // With many parameters, a factorisation for each limit in the way would cost more than the data.
        if self.point.len() > MOST_FOR_EIGENVECTORS {
            let sliding = self.walk(radius, true);
            if sliding.gain > WORTH_SLIDING {
                return sliding;
            }
        }
        self.walk(radius, false)
    }

    /// Follows the Newton step from limit to limit. At each limit it solves again on the smaller
    /// face. With `slides`, it instead projects the rest of the step on that face, as long as this
    /// gains.
    fn walk(&self, radius: f64, slides: bool) -> Step {
        let mut point = Vector::from_slice(self.point);
        let mut total = Vector::from_elem(0.0, point.len());
        let mut slope = self.gradient.clone();
        let mut step = self.first.solve(&slope, radius);
        let mut solves = 1;
        // The face, once a limit has been in the way.
        let mut later: Option<Face> = None;
        loop {
            let Advance { point: reached, share, blocker } =
                self.region.advance(&point, &self.unscaled(&step, 1.0));
            point = reached;
            add_multiple(&mut total, share, &step);
            let Some(limit) = blocker else { break };
            let face = later.get_or_insert_with(|| self.first.face.clone());
            if !face.hold(&limit.normal(self.scales)) {
                break;
            }
            add_multiple(&mut slope, -share, &times(&self.curvature, &step));
            if slides {
                face.project(&mut step);
                step = vector(step.len(), |i| step[i] * (1.0 - share));
                if dot(&slope, &step) > 0.5 * self.curvature.quadratic(&step).abs() {
                    continue;
                }
                if solves == MOST_SOLVES {
                    break;
                }
            }
            let left = (radius - length(&total)).max(LEAST_RADIUS_LEFT * radius);
            step = Restricted::new(face.clone(), &self.curvature).solve(&slope, left);
            solves += 1;
        }
        let is_unblocked = later.is_none_or(|face| face.rank() == self.first.face.rank());
        if !self.persistences.is_empty() && is_unblocked {
            let mut bent = self.unscaled(&total, 1.0);
            for persistence in &self.persistences {
                persistence.bend(self.point, &mut bent);
            }
            point = self.region.advance(self.point, &bent).point;
        }
        let gain = dot(&self.gradient, &total) - 0.5 * self.curvature.quadratic(&total);
        Step { point, length: length(&total).min(radius), gain }
    }

    /// Points along the direction in which the function curves upwards most, if there is one.
    pub(super) fn upward_points(&self) -> Vec<Vector> {
        let Some((direction, curvature)) = self.first.upward() else { return Vec::new() };
        let point = |length: f64| {
            self.region
                .advance(self.point, &self.unscaled(&direction, length / curvature.sqrt()))
                .point
        };
        UPWARD_DISTANCES.map(point).into()
    }
}
