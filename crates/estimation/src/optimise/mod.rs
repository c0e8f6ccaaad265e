//! A trust-region Newton method on a polyhedron.
//!
//! Axes are scaled by the Hessian's diagonal, so the search does not depend on units. Convergence
//! means that the best feasible Newton step promises a negligible gain, and that no direction of
//! upward curvature gives one. Where kinks stall the method, the rough parameters are instead
//! probed on both sides while the others meet that test.

mod face;
mod fading;
mod maximum;
mod quadratic;
mod region;
mod secant;
mod tracked;

pub(crate) use face::Face;
pub(crate) use fading::Fading;
pub use maximum::Maximum;
use quadratic::Quadratic;
pub(crate) use region::{Limit, Region};
use secant::Secant;
pub(crate) use tracked::Tracked;

/// The promised gain in log-likelihood at which the search stops: 5e-6 standard errors from the top.
const TOLERANCE: f64 = 1e-11;
/// The promised gain that is accepted when rounding stops all progress.
const STALLED_TOLERANCE: f64 = 1e-6;
const MOST_ITERATIONS: usize = 300;
/// From this many parameters, several rank-one updates come between the exact Hessians.
const MANY_PARAMETERS: usize = 20;

enum Outcome {
    Moved,
    /// An approximate Hessian has done what it can.
    NeedsHessian,
    Optimal,
    Stalled,
}

struct Search<'s, 'a> {
    function: &'s mut Tracked<'a>,
    region: &'s Region,
    best: Maximum,
    scales: Vec<f64>,
    radius: f64,
    /// Consecutive steps that gained next to nothing.
    idle_steps: usize,
    holds_rough: bool,
    /// The point at which the gradient and the Hessian were taken.
    previous: Vec<f64>,
    /// How many more steps may go without an exact Hessian.
    cheap_steps: usize,
    /// What the last step promised.
    last_gain: f64,
}

/// Climbs from a feasible point with a finite value.
pub(crate) fn maximise(function: &mut Tracked, region: &Region, point: Vec<f64>) -> Maximum {
    let (value, scales) = (function.value(&point), vec![0.0; point.len()]);
    let best = Maximum::starting_at(point, value);
    let (cheap_steps, most_iterations) =
        (function.scoring_steps, MOST_ITERATIONS + 10 * best.point.len());
    let mut search = Search {
        function,
        region,
        best,
        scales,
        radius: f64::INFINITY,
        idle_steps: 0,
        holds_rough: false,
        previous: Vec::new(),
        cheap_steps,
        last_gain: 0.0,
    };
    while !search.best.converged && search.best.iterations <= most_iterations + 50 {
        match search.iterate(search.best.iterations >= most_iterations) {
            Outcome::NeedsHessian => search.cheap_steps = 0,
            Outcome::Moved => {
                search.best.iterations += 1;
                let mut found = search.function.found.iter();
                if let Some(known) = found.find(|top| top.attracts(&search.best, &region.sizes)) {
                    search.function.steps += search.best.iterations;
                    return known.clone();
                }
            }
            Outcome::Optimal if search.holds_rough && search.probe_rough() => {
                search.best.iterations += 1;
                search.restart(false);
            }
            Outcome::Optimal => {
                (search.best.converged, search.best.on_kink) = (true, search.holds_rough)
            }
            Outcome::Stalled if !search.holds_rough && region.rough.contains(&true) => {
                search.restart(true)
            }
            Outcome::Stalled => break,
        }
    }
    search.function.steps += search.best.iterations;
    search.best.on_bound = region.active(&search.best.point).any(|limit| !limit.is_equality);
    if search.best.converged && !search.best.on_kink && !search.best.point.is_empty() {
        search.function.found.push(search.best.clone());
    }
    search.best
}

impl Search<'_, '_> {
    fn restart(&mut self, holds_rough: bool) {
        (self.holds_rough, self.radius, self.idle_steps) = (holds_rough, f64::INFINITY, 0);
    }

    /// Takes the gradient at the best point, and a Hessian, and says whether that is exact. An exact
    /// one costs as much as several gradients, so secant updates come between.
    fn differentiate(&mut self) -> bool {
        let Self { function, best, .. } = self;
        function.value(&best.point);
        let slope = std::mem::replace(&mut best.gradient, function.objective.gradient());
        let point = std::mem::replace(&mut self.previous, best.point.clone());
        let is_scoring = self.cheap_steps > 0 && best.iterations < function.scoring_steps;
        let information = is_scoring.then(|| function.objective.information()).flatten();
        let size = best.point.len();
        let is_exact = self.cheap_steps == 0 || (point.is_empty() && information.is_none());
        if is_exact {
            best.hessian = function.objective.hessian();
            let is_costly = size >= MANY_PARAMETERS && !function.has_cheap_hessian;
            self.cheap_steps = if is_costly { (size / 4).max(size * size / 40) } else { 0 };
            return true;
        }
        self.cheap_steps -= 1;
        best.hessian = information.map(|information| &information * -1.0).unwrap_or_else(|| {
            let secant =
                Secant::new(&best.hessian, [&point, &slope], [&best.point, &best.gradient]);
            match size {
                MANY_PARAMETERS.. => secant.rank_one(&self.scales),
                _ => secant.cubic(),
            }
        });
        false
    }

    fn iterate(&mut self, is_last: bool) -> Outcome {
        let (is_exact, gradient) = (self.differentiate(), self.best.gradient.clone());
        if !self.best.hessian.is_finite() || gradient.iter().any(|slope| !slope.is_finite()) {
            return if is_exact { Outcome::Stalled } else { Outcome::NeedsHessian };
        }
        for (i, scale) in self.scales.iter_mut().enumerate() {
            *scale = self.best.hessian[(i, i)]
                .abs()
                .sqrt()
                .max(0.3 * *scale)
                .max(self.region.sizes[i].recip());
        }
        let (point, scales) = (self.best.point.clone(), self.scales.clone());
        let model = Quadratic::new(
            self.region,
            &point,
            &scales,
            &gradient,
            &self.best.hessian,
            self.holds_rough,
        );
        let newton = model.step(f64::INFINITY);
        if !is_exact && (newton.gain < 0.1 * TOLERANCE || self.idle_steps >= 4 || is_last) {
            return Outcome::NeedsHessian;
        }
        if is_exact && newton.gain < TOLERANCE {
            return self.escape(&model);
        }
        let stalled =
            if newton.gain < STALLED_TOLERANCE { Outcome::Optimal } else { Outcome::Stalled };
        if self.idle_steps >= 4 || is_last {
            return stalled;
        }
        // Differences of the value below this are rounding, and the derivatives are the better guide.
        let noise = 1e-9 + 1e-12 * self.best.value.abs();
        let mut step = if newton.length <= self.radius { newton } else { model.step(self.radius) };
        let mut failures = 0;
        while step.gain >= 0.1 * TOLERANCE {
            let value = self.function.value(&step.point);
            let gained = value - self.best.value;
            let agreement = (gained + noise) / step.gain;
            failures += usize::from(agreement <= 0.01);
            if !is_exact && failures > (point.len() / 5).max(1) {
                break;
            }
            if agreement < 0.25 {
                self.radius = step.length * if agreement > -10.0 { 0.35 } else { 0.1 };
            } else if agreement > 0.7 {
                self.radius = self.radius.max(3.0 * step.length);
            }
            if agreement > 0.01 {
                let is_rough = !self.holds_rough && self.region.rough.contains(&true);
                self.idle_steps = if gained < if is_rough { 1e-5 } else { noise } {
                    self.idle_steps + 1
                } else {
                    0
                };
                // Where the model was this good, its Hessian will do for one more step.
                let is_trusted = match is_exact {
                    true => step.gain < 2.0 && (agreement - 1.0).abs() < 0.15,
                    false => step.gain < 1e-3 * self.last_gain,
                };
                self.last_gain = step.gain;
                if is_trusted && point.len() < MANY_PARAMETERS && self.idle_steps == 0 {
                    self.cheap_steps = self.cheap_steps.max(1);
                }
                (self.best.point, self.best.value) = (step.point, value);
                return Outcome::Moved;
            }
            step = model.step(self.radius);
        }
        if is_exact { stalled } else { Outcome::NeedsHessian }
    }

    /// Moves to the first of the points that is clearly better.
    fn improve(&mut self, points: impl IntoIterator<Item = Vec<f64>>) -> bool {
        for point in points {
            let value = self.function.value(&point);
            if value > self.best.value + STALLED_TOLERANCE {
                (self.best.point, self.best.value) = (point, value);
                return true;
            }
        }
        false
    }

    /// Leaves a saddle point, if this is one.
    fn escape(&mut self, model: &Quadratic) -> Outcome {
        if self.improve(model.upward_points()) { Outcome::Moved } else { Outcome::Optimal }
    }

    /// Tries each rough parameter on both sides, at several distances.
    fn probe_rough(&mut self) -> bool {
        let mut points = Vec::new();
        for axis in (0..self.scales.len()).filter(|&axis| self.region.rough[axis]) {
            for distance in [1e-2, 1e-3, 1e-4, 1e-5, 1e-6].into_iter().flat_map(|d| [d, -d]) {
                let mut direction = vec![0.0; self.scales.len()];
                direction[axis] = distance * self.region.sizes[axis];
                points.push(self.region.advance(&self.best.point, &direction).0);
            }
        }
        self.improve(points)
    }
}
