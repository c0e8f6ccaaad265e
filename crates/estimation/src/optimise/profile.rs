//! A coarse profile likelihood: the approximate maximum of the function while one axis is held.

use super::maximum::Maximum;
use super::quadratic::Quadratic;
use super::region::Region;
use super::tracked::Tracked;
use super::vector::vector;

/// The result only ranks starting values, so a few Newton steps are enough.
const MOST_STEPS: usize = 8;
/// The lengths that are tried for one step. Each is `BACKTRACK` times the one before.
const MOST_TRIALS: usize = 4;
const BACKTRACK: f64 = 0.3;
/// A predicted gain below this is added to the value without taking the step.
const SMALL_GAIN: f64 = 0.08;
/// After a step that gains more than this, another follows however well the model predicted it.
const LARGE_GAIN: f64 = 4.0;
/// The maximum is assumed to lie at most this many times the predicted gain above the current
/// value.
const OPTIMISM: f64 = 2.5;

/// Takes a few Newton steps while `axis` and the axes with kinks are held. It stops early if the
/// maximum appears to lie below `floor`. The value that it returns is an estimate of the maximum.
pub(crate) fn coarse_profile(
    function: &mut Tracked,
    region: &Region,
    point: Vec<f64>,
    axis: usize,
    floor: f64,
) -> Maximum {
    let mut is_held = region.has_kinks.clone();
    is_held[axis] = true;
    function.coarsely(&is_held, |function| newton_steps(function, region, point, &is_held, floor))
}

fn newton_steps(
    function: &mut Tracked,
    region: &Region,
    mut point: Vec<f64>,
    is_held: &[bool],
    floor: f64,
) -> Maximum {
    let mut value = function.value(&point);
    if !value.is_finite() {
        return Maximum::starting_at(point, value);
    }
    for _ in 0..MOST_STEPS {
        let gradient = function.objective.gradient();
        let hessian = function.objective.hessian();
        if !hessian.is_finite() || gradient.iter().any(|slope| !slope.is_finite()) {
            break;
        }
        let scale = |i: usize| hessian[(i, i)].abs().sqrt().max(region.sizes[i].recip());
        let scales = vector(point.len(), scale);
        let model = Quadratic::new(region, &point, &scales, &gradient, &hessian, is_held);
        let mut step = model.step(f64::INFINITY);
        let predicted_gain = step.gain;
        if predicted_gain < SMALL_GAIN || value + OPTIMISM * predicted_gain < floor {
            value += predicted_gain.max(0.0);
            break;
        }
        let mut reached = function.value(&step.point);
        for _ in 1..MOST_TRIALS {
            if reached > value {
                break;
            }
            step = model.step(BACKTRACK * step.length);
            reached = function.value(&step.point);
        }
        if reached <= value {
            break;
        }
        // The gain that remains after a full step is about as large as the error of the prediction.
        let error = (reached - value - predicted_gain).abs();
        drop(model);
        point.copy_from_slice(&step.point);
        value = reached;
        if error < SMALL_GAIN && predicted_gain < LARGE_GAIN {
            break;
        }
    }
    Maximum::starting_at(point, value)
}
