//! Starting values for a user's volatility equation, from its values at a few test points.
//!
//! The test points show the role of each parameter, and the values at which the equation comes nearest to a given GJR.
//! So the equation can use the built-in equations' starting points, at any scale of the data.

use autodiff::{Dual, Program, dot};
use estimation::Matrix;
use model_core::fitting::Role;

use crate::fitting::Guess;

/// Variances, as multiples of the usual one, each with its weight.
const VARIANCES: [(f64, f64); 3] = [(0.5, 0.25), (1.0, 0.5), (2.0, 0.25)];

/// Standardised errors, each with its weight: the Gauss–Hermite rule of four nodes.
const ERRORS: [(f64, f64); 4] = [
    (-2.334_414, 0.045_876),
    (-0.741_964, 0.454_124),
    (0.741_964, 0.454_124),
    (2.334_414, 0.045_876),
];

/// The most Gauss–Newton steps. An equation that is linear in its parameters needs one.
const MOST_STEPS: usize = 12;

/// The steps end when one removes less than this share of the misfit.
const LEAST_GAIN: f64 = 1e-3;

/// The damping of a Gauss–Newton step. It keeps a parameter that the test points do not determine where the user put
/// it.
const DAMPING: f64 = 1e-7;

/// Numbers that differ by a smaller share are equal but for rounding.
const ROUNDING: f64 = 1e-9;

struct Probe {
    variance: f64,
    error: f64,
    /// Multiplies a misfit, so that its square is relative to the variance and carries the weight of the point.
    factor: f64,
}

pub(super) struct Probes<'a> {
    step: &'a Program,
    points: Vec<Probe>,
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * b.abs()
}

impl<'a> Probes<'a> {
    pub(super) fn new(step: &'a Program, usual_variance: f64) -> Self {
        let mut points = Vec::new();
        for (multiple, weight) in VARIANCES {
            let variance = multiple * usual_variance;
            for (z, probability) in ERRORS {
                let factor = (weight * probability).sqrt() / variance;
                points.push(Probe { variance, error: z * variance.sqrt(), factor });
            }
        }
        Self { step, points }
    }

    /// The step's derivative with respect to one parameter, at each point.
    fn slopes(&self, values: &[f64], position: usize) -> Vec<f64> {
        let step = self.step.at(&Dual::along(values, position));
        let slope = |at: &Probe| step.value(&[at.variance.into()], &[at.error.into()]).slope();
        self.points.iter().map(slope).collect()
    }

    fn weighted(&self, values: Vec<f64>) -> Vec<f64> {
        values.iter().zip(&self.points).map(|(value, at)| value * at.factor).collect()
    }

    /// A parameter's role, and the change in it that would double the variance.
    pub(super) fn describe(&self, values: &[f64], position: usize) -> (Role, f64) {
        let slopes = self.slopes(values, position);
        let multiplies = |term: fn(&Probe) -> f64| {
            self.points.iter().zip(&slopes).all(|(at, &slope)| is_close(slope, term(at)))
        };
        let role = if multiplies(|_| 1.0) {
            Role::Intercept
        } else if multiplies(|at| at.variance) {
            Role::Persistence
        } else if multiplies(|at| at.error.powi(2)) {
            Role::Reaction
        } else {
            Role::Other
        };
        let effects = self.weighted(slopes);
        let size = dot(&effects, &effects).sqrt().recip();
        (role, if size.is_normal() { size } else { 1.0 })
    }

    /// Whether the step is a weighted sum of terms with the parameters as weights, as GARCH's and GJR's are.
    pub(super) fn is_linear(&self, values: &[f64]) -> bool {
        let others: Vec<f64> = values.iter().map(|value| 0.9 * value + 0.01).collect();
        (0..values.len()).all(|i| {
            self.slopes(values, i)
                .into_iter()
                .zip(self.slopes(&others, i))
                .all(|(a, b)| is_close(a, b))
        })
    }

    /// How far the step is from the GJR that a guess stands for, at each point.
    fn misfits(&self, values: &[f64], guess: &Guess) -> Vec<f64> {
        let step = self.step.at(values);
        let misfit = |&Probe { variance, error, .. }: &Probe| {
            let arch_coefficient =
                guess.arch_coefficient * (1.0 - 0.5 * guess.asymmetry * error.signum());
            let garch_coefficient = guess.persistence - guess.arch_coefficient;
            let wanted = guess.variance * (1.0 - guess.persistence)
                + arch_coefficient * error * error
                + garch_coefficient * variance;
            wanted - step.value(&[variance], &[error])
        };
        self.weighted(self.points.iter().map(misfit).collect())
    }

    /// The Gauss–Newton step. A parameter that is on a bound, and would cross it, is held there.
    fn direction(
        &self,
        values: &[f64],
        bounds: &[(f64, f64)],
        misfits: &[f64],
    ) -> Option<Vec<f64>> {
        let count = values.len();
        let mut columns: Vec<Vec<f64>> =
            (0..count).map(|i| self.weighted(self.slopes(values, i))).collect();
        loop {
            let products =
                Matrix::from_fn(count, count, |i, j| match dot(&columns[i], &columns[j]) {
                    0.0 if i == j => 1.0,
                    square if i == j => square * (1.0 + DAMPING),
                    product => product,
                });
            let pulls: Vec<f64> = columns.iter().map(|column| dot(column, misfits)).collect();
            let step = products.cholesky()?.solve(&pulls);
            let is_blocked = |&i: &usize| {
                let (lower, upper) = bounds[i];
                (step[i] < 0.0 && values[i] <= lower) || (step[i] > 0.0 && values[i] >= upper)
            };
            match (0..count).find(is_blocked) {
                Some(i) => columns[i].fill(0.0),
                None => return Some(step),
            }
        }
    }

    /// Moves the values, within their bounds, to where the step is most like a guess.
    pub(super) fn imitate(&self, guess: &Guess, bounds: &[(f64, f64)], values: &mut [f64]) {
        let mut misfits = self.misfits(values, guess);
        for _ in 0..MOST_STEPS {
            let Some(step) = self.direction(values, bounds, &misfits) else { return };
            let to_beat = (1.0 - LEAST_GAIN) * dot(&misfits, &misfits) - ROUNDING.powi(2);
            let trial = |length: f64| {
                let moved = bounds
                    .iter()
                    .enumerate()
                    .map(|(i, &(lower, upper))| (values[i] + length * step[i]).clamp(lower, upper));
                let moved: Vec<f64> = moved.collect();
                let misfits = self.misfits(&moved, guess);
                (dot(&misfits, &misfits) < to_beat).then_some((moved, misfits))
            };
            let Some((moved, smaller)) = [1.0, 0.3, 0.05].into_iter().find_map(trial) else {
                return;
            };
            values.copy_from_slice(&moved);
            misfits = smaller;
        }
    }
}
