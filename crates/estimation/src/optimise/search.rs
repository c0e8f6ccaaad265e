//! One climb, from a start to a point that meets the optimality conditions.

use super::maximum::Maximum;
use super::quadratic::{Quadratic, Step};
use super::region::Region;
use super::secant::Secant;
use super::tracked::Tracked;
use super::vector::{Vector, vector};

/// The promised gain in log-likelihood at which the search stops: 5e-6 standard errors from the top.
const TOLERANCE: f64 = 1e-11;
/// The promised gain that is accepted when rounding stops all progress.
const STALLED_TOLERANCE: f64 = 1e-6;
/// Among kinks, steps that gain less than this are only crossing from one side to the other.
const ROUGH_GAIN: f64 = 1e-5;
/// After this many steps in a row that gain next to nothing, the search has stalled.
const MOST_IDLE_STEPS: usize = 4;
/// A model with few parameters that has not converged by then is creeping along a ridge.
const MOST_ITERATIONS: usize = 300;
/// What probes of kinks and escapes from saddles may add to that.
const EXTRA_ITERATIONS: usize = 50;
/// A search is given up if, at the pace of its last lap of iterations, this many more would not reach its rival.
const LAP: usize = 10;
const LAPS_OF_GRACE: f64 = 10.0;
/// From this many parameters, several rank-one updates come between the exact Hessians.
const MANY_PARAMETERS: usize = 20;

/// A step is taken if it gains this share of what it promised. The radius shrinks below the second
/// share and grows above the third (Nocedal and Wright, 2006, ch. 4).
const ACCEPTABLE: f64 = 0.01;
const POOR: f64 = 0.25;
const GOOD: f64 = 0.7;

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
    scales: Vector,
    radius: f64,
    /// Consecutive steps that gained next to nothing.
    idle_steps: usize,
    holds_rough: bool,
    /// The point at which the gradient and the Hessian were taken.
    previous: Vector,
    /// How many more steps may go without an exact Hessian.
    cheap_steps: usize,
    /// What the last step promised.
    last_gain: f64,
}

/// Climbs from a feasible point with a finite value. It gives up if it creeps far below `rival`.
pub(crate) fn maximise(
    function: &mut Tracked,
    region: &Region,
    point: Vec<f64>,
    rival: f64,
) -> Maximum {
    let size = point.len();
    let value = function.value(&point);
    let most_iterations = function.most_steps.min(MOST_ITERATIONS + 10 * size);
    let search = Search {
        cheap_steps: function.scoring_steps,
        function,
        region,
        best: Maximum::starting_at(point, value),
        scales: Vector::from_elem(0.0, size),
        radius: f64::INFINITY,
        idle_steps: 0,
        holds_rough: false,
        previous: Vector::new(),
        last_gain: 0.0,
    };
    search.climb(most_iterations, rival)
}

impl Search<'_, '_> {
    fn climb(mut self, most_iterations: usize, rival: f64) -> Maximum {
        let region = self.region;
        let mut earlier = self.best.value;
        while !self.best.converged && self.best.iterations <= most_iterations + EXTRA_ITERATIONS {
            match self.iterate(self.best.iterations >= most_iterations) {
                Outcome::NeedsHessian => self.cheap_steps = 0,
                Outcome::Moved => {
                    self.best.iterations += 1;
                    let mut found = self.function.found.iter();
                    if let Some(known) = found.find(|top| top.attracts(&self.best, &region.sizes)) {
                        self.function.steps += self.best.iterations;
                        return known.clone();
                    }
                    if self.best.iterations.is_multiple_of(LAP) {
                        let pace = self.best.value - earlier;
                        if self.best.value + LAPS_OF_GRACE * pace < rival {
                            break;
                        }
                        earlier = self.best.value;
                    }
                }
                Outcome::Optimal if self.holds_rough && self.probe_rough() => {
                    self.best.iterations += 1;
                    self.restart(false);
                }
                Outcome::Optimal => {
                    self.best.converged = true;
                    self.best.on_kink = self.holds_rough;
                }
                Outcome::Stalled if self.may_meet_kinks() => self.restart(true),
                Outcome::Stalled => break,
            }
        }
        self.function.steps += self.best.iterations;
        self.best.on_bound = region.active(&self.best.point).any(|limit| !limit.is_equality);
        if self.best.converged && !self.best.on_kink && !self.best.point.is_empty() {
            self.function.found.push(self.best.clone());
        }
        self.best
    }

    fn may_meet_kinks(&self) -> bool {
        !self.holds_rough && self.region.has_kinks.contains(&true)
    }

    fn restart(&mut self, holds_rough: bool) {
        self.holds_rough = holds_rough;
        self.radius = f64::INFINITY;
        self.idle_steps = 0;
    }

    fn move_to(&mut self, point: &[f64], value: f64) {
        self.best.point.copy_from_slice(point);
        self.best.value = value;
    }

    /// Takes the gradient at the best point, and a Hessian, and says whether that is exact. An exact
    /// one costs as much as several gradients, so secant updates come between.
    fn differentiate(&mut self) -> bool {
        let Self { function, best, .. } = self;
        function.value(&best.point);
        let slope = std::mem::replace(&mut best.gradient, function.objective.gradient());
        let point = std::mem::replace(&mut self.previous, Vector::from_slice(&best.point));
        let is_scoring = self.cheap_steps > 0 && best.iterations < function.scoring_steps;
        let information = is_scoring.then(|| function.objective.information()).flatten();
        let size = best.point.len();
        let is_exact = self.cheap_steps == 0 || (point.is_empty() && information.is_none());
        if is_exact {
            best.hessian = function.objective.hessian();
            let is_costly = size >= MANY_PARAMETERS && !function.has_cheap_hessian;
            // About as many steps as one Hessian costs gradients.
            self.cheap_steps = if is_costly { (size / 4).max(size * size / 40) } else { 0 };
            return true;
        }
        self.cheap_steps -= 1;
        if let Some(information) = information {
            best.hessian = &information * -1.0;
        } else {
            let secant =
                Secant::new(&best.hessian, [&point, &slope], [&best.point, &best.gradient]);
            best.hessian = if size >= MANY_PARAMETERS {
                secant.rank_one(&self.scales)
            } else {
                secant.cubic()
            };
        }
        false
    }

    /// A scale follows the curvature up at once and down slowly, so that one flat point does not
    /// allow a huge step.
    fn rescale(&mut self) {
        const SLOWEST_FALL: f64 = 0.3;
        for (i, scale) in self.scales.iter_mut().enumerate() {
            let floor = (SLOWEST_FALL * *scale).max(self.region.sizes[i].recip());
            *scale = self.best.hessian[(i, i)].abs().sqrt().max(floor);
        }
    }

    fn iterate(&mut self, is_last: bool) -> Outcome {
        let is_exact = self.differentiate();
        let Maximum { gradient, hessian, .. } = &self.best;
        if !hessian.is_finite() || gradient.iter().any(|slope| !slope.is_finite()) {
            return if is_exact { Outcome::Stalled } else { Outcome::NeedsHessian };
        }
        self.rescale();
        let point = Vector::from_slice(&self.best.point);
        let scales = Vector::from_slice(&self.scales);
        let Maximum { gradient, hessian, .. } = &self.best;
        let is_held: &[bool] = if self.holds_rough { &self.region.has_kinks } else { &[] };
        let model = Quadratic::new(self.region, &point, &scales, gradient, hessian, is_held);
        let newton = model.step(f64::INFINITY);
        let promise = newton.gain;
        if is_exact && promise < TOLERANCE {
            let is_saddle = self.improve(model.upward_points());
            return if is_saddle { Outcome::Moved } else { Outcome::Optimal };
        }
        let may_move = self.idle_steps < MOST_IDLE_STEPS && !is_last;
        let is_spent = promise < 0.1 * TOLERANCE;
        if may_move && !is_spent && self.take_step(&model, newton, is_exact) {
            Outcome::Moved
        } else if !is_exact {
            Outcome::NeedsHessian
        } else if promise < STALLED_TOLERANCE {
            Outcome::Optimal
        } else {
            Outcome::Stalled
        }
    }

    /// Shrinks the radius until a step gains, and says whether one did.
    fn take_step(&mut self, model: &Quadratic, newton: Step, is_exact: bool) -> bool {
        let size = self.scales.len();
        // Differences of the value below this are rounding, and the derivatives are the better guide.
        let noise = 1e-9 + 1e-12 * self.best.value.abs();
        let mut step = if newton.length <= self.radius { newton } else { model.step(self.radius) };
        let mut failures = 0;
        while step.gain >= 0.1 * TOLERANCE {
            let value = self.function.value(&step.point);
            let gained = value - self.best.value;
            let agreement = (gained + noise) / step.gain;
            failures += usize::from(agreement <= ACCEPTABLE);
            // By then the failures have cost about as much as an exact Hessian.
            if !is_exact && failures > (size / 5).max(1) {
                break;
            }
            if agreement < POOR {
                let is_disastrous = agreement <= -10.0;
                self.radius = step.length * if is_disastrous { 0.1 } else { 0.35 };
            } else if agreement > GOOD {
                self.radius = self.radius.max(3.0 * step.length);
            }
            if agreement > ACCEPTABLE {
                let is_idle = gained < if self.may_meet_kinks() { ROUGH_GAIN } else { noise };
                self.idle_steps = if is_idle { self.idle_steps + 1 } else { 0 };
                // Where the model was this good, its Hessian will do for one more step.
                let is_trusted = if is_exact {
                    step.gain < 2.0 && (agreement - 1.0).abs() < 0.15
                } else {
                    step.gain < 1e-3 * self.last_gain
                };
                if is_trusted && size < MANY_PARAMETERS && !is_idle {
                    self.cheap_steps = self.cheap_steps.max(1);
                }
                self.last_gain = step.gain;
                self.move_to(&step.point, value);
                return true;
            }
            step = model.step(self.radius);
        }
        false
    }

    /// Moves to the first of the points that is clearly better.
    fn improve(&mut self, points: Vec<Vector>) -> bool {
        for point in points {
            let value = self.function.value(&point);
            if value > self.best.value + STALLED_TOLERANCE {
                self.move_to(&point, value);
                return true;
            }
        }
        false
    }

    /// Tries each rough parameter on both sides, at several distances.
    fn probe_rough(&mut self) -> bool {
        let size = self.scales.len();
        let mut points = Vec::new();
        for axis in (0..size).filter(|&axis| self.region.has_kinks[axis]) {
            for distance in [1e-2, 1e-3, 1e-4, 1e-5, 1e-6].into_iter().flat_map(|d| [d, -d]) {
                let shift = distance * self.region.sizes[axis];
                let direction = vector(size, |i| if i == axis { shift } else { 0.0 });
                points.push(self.region.advance(&self.best.point, &direction).point);
            }
        }
        self.improve(points)
    }
}
