//! One local search, from a starting point to a point that meets the optimality conditions.

use super::maximum::Maximum;
use super::quadratic::{Quadratic, Step};
use super::region::Region;
use super::secant::{Evaluated, Secant};
use super::tracked::Tracked;
use super::vector::{Vector, vector};

/// The search stops when a Newton step predicts a smaller gain in log-likelihood. The point is then
/// about 5e-6 standard errors from the maximum.
const TOLERANCE: f64 = 1e-11;
/// If rounding stops all progress, a predicted gain below this still counts as convergence.
const STALLED_TOLERANCE: f64 = 1e-6;
/// Near a kink, a step that gains less than this only crosses from one side to the other.
const KINK_GAIN: f64 = 1e-5;
/// After this many steps in a row that gain next to nothing, the search has stalled.
const MOST_IDLE_STEPS: usize = 4;
/// The limit on iterations. A small model that has not converged by then is following a flat ridge.
const MOST_ITERATIONS: usize = 300;
/// Beyond the limit on iterations, this many are allowed for probing kinks and leaving saddle
/// points.
const EXTRA_ITERATIONS: usize = 50;
/// Progress is measured over this many iterations at a time.
const PROGRESS_INTERVAL: usize = 10;
/// A search is abandoned if, at its latest rate of progress, this many more intervals would not
/// take it to the best maximum known.
const INTERVALS_TO_CATCH_UP: f64 = 10.0;
/// From this many parameters, several rank-one updates come between the exact Hessians.
const MANY_PARAMETERS: usize = 20;

/// The *agreement* of a step is its actual gain over its predicted gain. A step is taken if that
/// exceeds `ACCEPTABLE`. The trust region shrinks below `POOR`, and grows above `GOOD` (Nocedal and
/// Wright, 2006, ch. 4).
const ACCEPTABLE: f64 = 0.01;
const POOR: f64 = 0.25;
const GOOD: f64 = 0.7;

/// At or below this agreement the model is useless at the length of the step.
const DISASTROUS: f64 = -10.0;
/// The next radius as a multiple of the last step's length, for each grade of agreement.
const AFTER_DISASTROUS: f64 = 0.1;
const AFTER_POOR: f64 = 0.35;
const AFTER_GOOD: f64 = 3.0;

/// A step that predicts less is not worth evaluating.
const NEGLIGIBLE_GAIN: f64 = 0.1 * TOLERANCE;
/// The rounding error of a log-likelihood: a constant, plus a share of its size.
const ABSOLUTE_NOISE: f64 = 1e-9;
const RELATIVE_NOISE: f64 = 1e-12;
/// An exact Hessian serves for one more step if its step predicted less than this gain, which is a
/// distance of two standard errors, and the agreement was within `CLOSE_AGREEMENT` of 1.
const NEARBY_GAIN: f64 = 2.0;
const CLOSE_AGREEMENT: f64 = 0.15;
/// An approximate Hessian serves for one more step if the predicted gain has fallen by this factor.
const FAST_CONVERGENCE: f64 = 1e-3;
/// Larger models need more steps, so each parameter adds this many to [`MOST_ITERATIONS`].
const ITERATIONS_PER_PARAMETER: usize = 10;
/// How far a parameter with kinks is moved to look for a gain, as shares of its size.
const PROBE_DISTANCES: [f64; 5] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];

enum Outcome {
    Moved,
    /// No more progress is possible with an approximate Hessian.
    NeedsHessian,
    Optimal,
    Stalled,
}

struct Search<'s, 'a> {
    function: &'s mut Tracked<'a>,
    region: &'s Region,
    best: Maximum,
    scales: Vector,
    /// The radius of the trust region, on the scaled axes.
    radius: f64,
    /// Consecutive steps that gained next to nothing.
    idle_steps: usize,
    /// Whether the parameters with kinks are held at their current values.
    holds_kinked: bool,
    /// The point at which the gradient and the Hessian were taken.
    previous: Vector,
    /// How many more steps may go without an exact Hessian.
    approximate_steps: usize,
    /// The gain that the last step predicted.
    last_gain: f64,
}

/// Searches from a feasible point with a finite value. `rival` is the best log-likelihood known,
/// and the search is abandoned if it progresses too slowly to reach that.
pub(crate) fn maximise(
    function: &mut Tracked,
    region: &Region,
    point: Vec<f64>,
    rival: f64,
) -> Maximum {
    let size = point.len();
    let value = function.value(&point);
    let most_iterations =
        function.most_steps.min(MOST_ITERATIONS + ITERATIONS_PER_PARAMETER * size);
    let search = Search {
        approximate_steps: function.scoring_steps,
        function,
        region,
        best: Maximum::starting_at(point, value),
        scales: Vector::from_elem(0.0, size),
        radius: f64::INFINITY,
        idle_steps: 0,
        holds_kinked: false,
        previous: Vector::new(),
        last_gain: 0.0,
    };
    search.run(most_iterations, rival)
}

impl Search<'_, '_> {
    fn run(mut self, most_iterations: usize, rival: f64) -> Maximum {
        let region = self.region;
        let mut earlier = self.best.value;
        while !self.best.converged && self.best.iterations <= most_iterations + EXTRA_ITERATIONS {
            match self.iterate(self.best.iterations >= most_iterations) {
                Outcome::NeedsHessian => self.approximate_steps = 0,
                Outcome::Moved => {
                    self.best.iterations += 1;
                    let mut found = self.function.found.iter();
                    if let Some(known) =
                        found.find(|known| known.attracts(&self.best, &region.sizes))
                    {
                        self.function.steps += self.best.iterations;
                        return known.clone();
                    }
                    if self.best.iterations.is_multiple_of(PROGRESS_INTERVAL) {
                        let pace = self.best.value - earlier;
                        if self.best.value + INTERVALS_TO_CATCH_UP * pace < rival {
                            break;
                        }
                        earlier = self.best.value;
                    }
                }
                Outcome::Optimal if self.holds_kinked && self.probe_kinks() => {
                    self.best.iterations += 1;
                    self.restart(false);
                }
                Outcome::Optimal => {
                    self.best.converged = true;
                    self.best.on_kink = self.holds_kinked;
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
        !self.holds_kinked && self.region.has_kinks.contains(&true)
    }

    fn restart(&mut self, holds_kinked: bool) {
        self.holds_kinked = holds_kinked;
        self.radius = f64::INFINITY;
        self.idle_steps = 0;
    }

    fn move_to(&mut self, point: &[f64], value: f64) {
        self.best.point.copy_from_slice(point);
        self.best.value = value;
    }

    /// Computes the gradient and a Hessian at the best point, and returns whether that Hessian is
    /// exact. An exact Hessian costs as much as several gradients, so secant updates are used in
    /// between.
    fn differentiate(&mut self) -> bool {
        let Self { function, best, .. } = self;
        function.value(&best.point);
        let slope = std::mem::replace(&mut best.gradient, function.objective.gradient());
        let point = std::mem::replace(&mut self.previous, Vector::from_slice(&best.point));
        let is_scoring = self.approximate_steps > 0 && best.iterations < function.scoring_steps;
        let information = is_scoring.then(|| function.objective.information()).flatten();
        let size = best.point.len();
        let is_exact = self.approximate_steps == 0 || (point.is_empty() && information.is_none());
        if is_exact {
            best.hessian = function.objective.hessian();
            let is_costly = size >= MANY_PARAMETERS && !function.has_cheap_hessian;
            // About as many steps as one Hessian costs gradients.
            self.approximate_steps = if is_costly { (size / 4).max(size * size / 40) } else { 0 };
            return true;
        }
        self.approximate_steps -= 1;
        if let Some(information) = information {
            best.hessian = &information * -1.0;
        } else {
            let secant = Secant::new(
                &best.hessian,
                Evaluated { point: &point, gradient: &slope },
                Evaluated { point: &best.point, gradient: &best.gradient },
            );
            best.hessian = if size >= MANY_PARAMETERS {
                secant.rank_one(&self.scales)
            } else {
                secant.cubic()
            };
        }
        false
    }

    /// Updates the scale of each axis from the Hessian's diagonal. A scale rises at once but falls
    /// slowly, so that one flat point does not allow a huge step.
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
        let is_held: &[bool] = if self.holds_kinked { &self.region.has_kinks } else { &[] };
        let model = Quadratic::new(self.region, &point, &scales, gradient, hessian, is_held);
        let newton = model.step(f64::INFINITY);
        let predicted_gain = newton.gain;
        if is_exact && predicted_gain < TOLERANCE {
            let is_saddle = self.improve(model.upward_points());
            return if is_saddle { Outcome::Moved } else { Outcome::Optimal };
        }
        let may_move = self.idle_steps < MOST_IDLE_STEPS && !is_last;
        let is_exhausted = predicted_gain < NEGLIGIBLE_GAIN;
        if may_move && !is_exhausted && self.take_step(&model, newton, is_exact) {
            Outcome::Moved
        } else if !is_exact {
            Outcome::NeedsHessian
        } else if predicted_gain < STALLED_TOLERANCE {
            Outcome::Optimal
        } else {
            Outcome::Stalled
        }
    }

    /// Shrinks the trust region until a step raises the log-likelihood, and returns whether one
    /// did.
    fn take_step(&mut self, model: &Quadratic, newton: Step, is_exact: bool) -> bool {
        let size = self.scales.len();
        // A change in the log-likelihood below this is rounding, so the derivatives are the better
        // guide.
        let noise = ABSOLUTE_NOISE + RELATIVE_NOISE * self.best.value.abs();
        let mut step = if newton.length <= self.radius { newton } else { model.step(self.radius) };
        let mut failures = 0;
        while step.gain >= NEGLIGIBLE_GAIN {
            let value = self.function.value(&step.point);
            let gained = value - self.best.value;
            let agreement = (gained + noise) / step.gain;
            failures += usize::from(agreement <= ACCEPTABLE);
            // By then the failures have cost about as much as an exact Hessian.
            if !is_exact && failures > (size / 5).max(1) {
                break;
            }
            if agreement < POOR {
                let is_disastrous = agreement <= DISASTROUS;
                self.radius =
                    step.length * if is_disastrous { AFTER_DISASTROUS } else { AFTER_POOR };
            } else if agreement > GOOD {
                self.radius = self.radius.max(AFTER_GOOD * step.length);
            }
            if agreement > ACCEPTABLE {
                let is_idle = gained < if self.may_meet_kinks() { KINK_GAIN } else { noise };
                self.idle_steps = if is_idle { self.idle_steps + 1 } else { 0 };
                // Where the model was this good, its Hessian will do for one more step.
                let is_trusted = if is_exact {
                    step.gain < NEARBY_GAIN && (agreement - 1.0).abs() < CLOSE_AGREEMENT
                } else {
                    step.gain < FAST_CONVERGENCE * self.last_gain
                };
                if is_trusted && size < MANY_PARAMETERS && !is_idle {
                    self.approximate_steps = self.approximate_steps.max(1);
                }
                self.last_gain = step.gain;
                self.move_to(&step.point, value);
                return true;
            }
            step = model.step(self.radius);
        }
        false
    }

    /// Moves to the first of the points that is clearly better, and returns whether there was one.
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

    /// Tries each parameter with kinks on both sides of its value, and returns whether that gained.
    fn probe_kinks(&mut self) -> bool {
        let size = self.scales.len();
        let mut points = Vec::new();
        for axis in (0..size).filter(|&axis| self.region.has_kinks[axis]) {
            for distance in PROBE_DISTANCES.into_iter().flat_map(|d| [d, -d]) {
                let shift = distance * self.region.sizes[axis];
                let direction = vector(size, |i| if i == axis { shift } else { 0.0 });
                points.push(self.region.advance(&self.best.point, &direction).point);
            }
        }
        self.improve(points)
    }
}
