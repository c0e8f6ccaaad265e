//! A rough value of a profile likelihood: the top of the function while one axis is held.

use super::maximum::Maximum;
use super::quadratic::Quadratic;
use super::region::Region;
use super::tracked::Tracked;
use super::vector::vector;

const MOST_STEPS: usize = 8;
const MOST_TRIALS: usize = 4;
/// A promise below this is taken at its word.
const SMALL_GAIN: f64 = 0.08;
/// After a step that gains more than this, another follows however well the model predicted it.
const LARGE_GAIN: f64 = 4.0;
/// The top is taken to lie no more than this many promises above a point.
const OPTIMISM: f64 = 2.5;

/// Takes a few Newton steps with one axis and the rough ones held, and fewer if the top lies below
/// `floor`. The value that it returns is an estimate of the top's.
pub(crate) fn coarse_profile(
    function: &mut Tracked,
    region: &Region,
    point: Vec<f64>,
    axis: usize,
    floor: f64,
) -> Maximum {
    let mut is_held = region.has_kinks.clone();
    is_held[axis] = true;
    function.coarsely(&is_held, |function| climb(function, region, point, &is_held, floor))
}

fn climb(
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
        let (gradient, hessian) = (function.objective.gradient(), function.objective.hessian());
        if !hessian.is_finite() || gradient.iter().any(|slope| !slope.is_finite()) {
            break;
        }
        let scale = |i: usize| hessian[(i, i)].abs().sqrt().max(region.sizes[i].recip());
        let scales = vector(point.len(), scale);
        let model = Quadratic::new(region, &point, &scales, &gradient, &hessian, is_held);
        let mut step = model.step(f64::INFINITY);
        let promise = step.gain;
        if promise < SMALL_GAIN || value + OPTIMISM * promise < floor {
            value += promise.max(0.0);
            break;
        }
        let mut reached = function.value(&step.point);
        for _ in 1..MOST_TRIALS {
            if reached > value {
                break;
            }
            step = model.step(0.3 * step.length);
            reached = function.value(&step.point);
        }
        if reached <= value {
            break;
        }
        // What is left after a full step is about as large as the model's error.
        let error = (reached - value - promise).abs();
        drop(model);
        point.copy_from_slice(&step.point);
        value = reached;
        if error < SMALL_GAIN && promise < LARGE_GAIN {
            break;
        }
    }
    Maximum::starting_at(point, value)
}
