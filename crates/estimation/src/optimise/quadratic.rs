//! The quadratic model around one point, and the steps that it suggests.

use std::borrow::Cow;
use std::cell::OnceCell;

use autodiff::dot;
use linalg_kit::{Cholesky, Eigen, Matrix};

use super::{Face, Fading, Region};

/// Curvatures below this, against a unit diagonal, count as flat.
const FLAT: f64 = 1e-12;
/// The longest step that is tried where the model has no maximum.
const INDEFINITE_RADIUS: f64 = 100.0;

const MANY_PARAMETERS: usize = 100;

pub(super) struct Step {
    pub(super) point: Vec<f64>,
    /// On the scaled axes.
    pub(super) length: f64,
    /// What the model promises.
    pub(super) gain: f64,
}

/// The model on scaled axes.
pub(super) struct Quadratic<'a> {
    region: &'a Region,
    point: &'a [f64],
    scales: &'a [f64],
    gradient: Vec<f64>,
    /// Minus the Hessian.
    curvature: Matrix,
    /// On the limits that the gradient presses against.
    first: Restricted,
    /// Those that bend the steps. None does on a limit, which a bent step would leave.
    fadings: Vec<&'a Fading>,
}

/// The curvature on one face, with its factorisations.
struct Restricted {
    face: Face,
    matrix: Matrix,
    cholesky: Option<Cholesky>,
    eigen: OnceCell<Option<Eigen>>,
}

impl Restricted {
    fn new(face: Face, curvature: &Matrix) -> Self {
        let matrix = face.restrict(curvature, 1.0);
        let is_firm = |cholesky: &Cholesky| {
            (0..matrix.rows()).all(|i| cholesky.factor()[(i, i)].powi(2) > FLAT)
        };
        Self { face, cholesky: matrix.cholesky().filter(is_firm), matrix, eigen: OnceCell::new() }
    }

    fn eigen(&self) -> Option<&Eigen> {
        self.eigen.get_or_init(|| self.matrix.symmetric_eigen()).as_ref()
    }

    /// Levenberg's step, from a few factorisations, each far cheaper than the eigenvectors of a large matrix.
    fn damped(&self, gradient: &[f64], radius: f64) -> Vec<f64> {
        let (size, mut damping) =
            (gradient.len(), (1e-3 * dot(gradient, gradient).sqrt() / radius).max(1e-8));
        while damping.is_finite() {
            let shifted = Matrix::from_fn(size, size, |i, j| {
                self.matrix[(i, j)] + f64::from(i == j) * damping
            });
            let Some(cholesky) = shifted.cholesky() else {
                damping = (8.0 * damping).max(1e-3);
                continue;
            };
            let step = cholesky.solve(gradient);
            let (length, white) = (dot(&step, &step).sqrt(), cholesky.whiten(&step));
            if length <= 1.2 * radius {
                return step;
            }
            damping += (length / radius - 1.0) * length * length / dot(&white, &white);
        }
        vec![0.0; size]
    }

    /// The Newton step, damped to about the radius. Upward curvature is treated as downward.
    fn solve(&self, gradient: &[f64], mut radius: f64) -> Vec<f64> {
        let gradient = self.face.project(gradient);
        match self.cholesky.as_ref().map(|cholesky| cholesky.solve(&gradient)) {
            Some(step) if dot(&step, &step).sqrt() <= radius => return self.face.project(&step),
            Some(_) => {}
            None => radius = radius.min(INDEFINITE_RADIUS),
        }
        if gradient.len() > MANY_PARAMETERS {
            return self.face.project(&self.damped(&gradient, radius));
        }
        let Some(Eigen { values, vectors, .. }) = self.eigen() else { return gradient };
        let slopes = vectors.transpose().times(&gradient);
        let mut damping = FLAT;
        // Newton's method on 1/length, which converges from below (Moré and Sorensen, 1983).
        loop {
            let step: Vec<f64> = slopes
                .iter()
                .zip(values)
                .map(|(slope, value)| slope / (value.abs() + damping))
                .collect();
            let length = dot(&step, &step).sqrt();
            let rate: f64 = step
                .iter()
                .zip(values)
                .map(|(step, value)| (step / length).powi(2) / (value.abs() + damping))
                .sum();
            if length <= 1.05 * radius || !rate.is_normal() {
                return self.face.project(&vectors.times(&step));
            }
            damping += (length / radius - 1.0) / rate;
        }
    }
}

impl<'a> Quadratic<'a> {
    pub(super) fn new(
        region: &'a Region,
        point: &'a [f64],
        scales: &'a [f64],
        gradient: &[f64],
        hessian: &Matrix,
        holds_rough: bool,
    ) -> Self {
        let (size, mut hessian) = (point.len(), Cow::Borrowed(hessian));
        let is_inside = region.active(point).next().is_none();
        let fadings: Vec<_> =
            region.fadings.iter().filter(|f| is_inside && f.applies(point)).collect();
        fadings.iter().for_each(|fading| fading.add_curvature(point, gradient, hessian.to_mut()));
        let gradient: Vec<f64> =
            gradient.iter().zip(scales).map(|(slope, scale)| slope / scale).collect();
        let curvature =
            Matrix::from_fn(size, size, |i, j| -hessian[(i, j)] / (scales[i] * scales[j]));
        let mut face = Face::default();
        for axis in (0..size).filter(|&axis| holds_rough && region.rough[axis]) {
            face.hold(&(0..size).map(|i| f64::from(i == axis)).collect::<Vec<_>>());
        }
        let mut normals = Vec::new();
        for limit in region.active(point) {
            if limit.is_equality {
                face.hold(&limit.normal(scales));
            } else {
                normals.push(limit.normal(scales));
            }
        }
        for i in pressed(&face, &gradient, &normals) {
            face.hold(&normals[i]);
        }
        Self {
            region,
            point,
            scales,
            first: Restricted::new(face, &curvature),
            gradient,
            curvature,
            fadings,
        }
    }

    fn unscaled(&self, step: &[f64], factor: f64) -> Vec<f64> {
        step.iter().zip(self.scales).map(|(step, scale)| factor * step / scale).collect()
    }

    /// The best step within the radius. On meeting a limit, it goes on along it.
    pub(super) fn step(&self, radius: f64) -> Step {
        // With many parameters, a factorisation for each limit in the way would cost more than the data.
        let sliding = (self.point.len() > MANY_PARAMETERS).then(|| self.walk(radius, true));
        sliding.filter(|step| step.gain > 1e-3).unwrap_or_else(|| self.walk(radius, false))
    }

    /// At each limit, it either solves again or slides: projects the rest of the step, while that gains.
    fn walk(&self, radius: f64, slides: bool) -> Step {
        let (mut point, mut total, mut face) =
            (self.point.to_vec(), vec![0.0; self.point.len()], self.first.face.clone());
        let (mut step, mut slope, mut solves) =
            (self.first.solve(&self.gradient, radius), self.gradient.clone(), 1);
        loop {
            let (reached, share, blocker) = self.region.advance(&point, &self.unscaled(&step, 1.0));
            point = reached;
            total.iter_mut().zip(&step).for_each(|(total, step)| *total += share * step);
            slope
                .iter_mut()
                .zip(self.curvature.times(&step))
                .for_each(|(slope, bend)| *slope -= share * bend);
            if !blocker.is_some_and(|limit| face.hold(&limit.normal(self.scales))) {
                break;
            }
            step = face.project(&step).iter().map(|x| x * (1.0 - share)).collect();
            if slides && dot(&slope, &step) > 0.5 * self.curvature.quadratic(&step).abs() {
                continue;
            }
            if slides && solves == 4 {
                break;
            }
            let left = radius - dot(&total, &total).sqrt();
            step = Restricted::new(face.clone(), &self.curvature)
                .solve(&slope, left.max(0.1 * radius));
            solves += 1;
        }
        if !self.fadings.is_empty() && face.rank() == self.first.face.rank() {
            let mut bent = self.unscaled(&total, 1.0);
            self.fadings.iter().for_each(|fading| fading.bend(self.point, &mut bent));
            point = self.region.advance(self.point, &bent).0;
        }
        let gain = dot(&self.gradient, &total) - 0.5 * self.curvature.quadratic(&total);
        Step { point, length: dot(&total, &total).sqrt().min(radius), gain }
    }

    /// Points along the direction in which the function curves upwards most, if there is one.
    pub(super) fn upward_points(&self) -> Vec<Vec<f64>> {
        let eigen = self.first.cholesky.is_none().then(|| self.first.eigen()).flatten();
        let Some(eigen) = eigen.filter(|eigen| eigen.values[0] < -1e-8) else { return Vec::new() };
        let direction = self.first.face.project(eigen.vectors.transpose().row(0));
        let lengths =
            [1.0, -1.0, 0.1, -0.1, 0.01, -0.01].map(|length| length / (-eigen.values[0]).sqrt());
        lengths
            .map(|length| self.region.advance(self.point, &self.unscaled(&direction, length)).0)
            .into()
    }
}

/// The normals with a positive Lagrange multiplier, by non-negative least squares (Hildreth, 1957).
fn pressed(face: &Face, gradient: &[f64], normals: &[Vec<f64>]) -> Vec<usize> {
    let normals: Vec<_> = normals.iter().map(|normal| face.project(normal)).collect();
    let (mut rest, mut multipliers) = (face.project(gradient), vec![0.0_f64; normals.len()]);
    for _ in 0..500 {
        let mut has_settled = true;
        for (normal, multiplier) in normals.iter().zip(&mut multipliers) {
            let change = (dot(normal, &rest) / dot(normal, normal).max(1e-20)).max(-*multiplier);
            *multiplier += change;
            rest.iter_mut().zip(normal).for_each(|(rest, normal)| *rest -= change * normal);
            has_settled &= change.abs() <= 1e-9 * *multiplier;
        }
        if has_settled {
            break;
        }
    }
    (0..normals.len()).filter(|&i| multipliers[i] > 0.0).collect()
}
