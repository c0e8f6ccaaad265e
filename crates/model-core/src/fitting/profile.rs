//! A coarse profile of the likelihood along the persistence, which shows where a second local maximum may be.
//!
//! At a given persistence the other parameters almost always have one maximum, which a Newton step or
//! two will find. So the whole profile costs about as much as one search.

use estimation::internal::ProblemExt;
use estimation::{Maximum, Problem};

use crate::Result;

/// The (ARCH coefficient, persistence) at which each point of the profile starts.
const LEVELS: [(f64, f64); 9] = [
    (0.1, 0.1),
    (0.1, 0.45),
    (0.1, 0.72),
    (0.08, 0.87),
    (0.06, 0.945),
    (0.035, 0.98),
    (0.012, 0.994),
    (0.002, 0.999),
    (0.0, 1.0),
];
/// A peak of the profile starts a local search unless it is this far below the best maximum.
const PEAK_MARGIN: f64 = 2.0;
/// Any other point starts one if it is this near to the best, since a narrow maximum may lie beside it.
const SLOPE_MARGIN: f64 = 0.6;
/// The profile is not followed further once it has fallen so far.
const DEEP: f64 = 25.0;

/// A point of the profile. That of a known maximum has no start.
struct Point {
    persistence: f64,
    height: f64,
    start: Option<Vec<f64>>,
}

/// The profile around a known maximum, in order of the persistence, which is the parameter at `position`.
fn profile(
    problem: &mut Problem,
    known: &Maximum,
    position: usize,
    start_at: &dyn Fn((f64, f64)) -> Vec<f64>,
) -> Result<Vec<Point>> {
    let estimates = problem.values(known);
    let top = known.log_likelihood();
    let own = estimates[position];
    let mut points = vec![Point { persistence: own, height: top, start: None }];
    let (lower, higher) = LEVELS.split_at(LEVELS.partition_point(|(a, b)| b - a < own));
    let downwards: Vec<_> = lower.iter().rev().copied().collect();
    for side in [&downwards[..], higher] {
        let mut neighbour = estimates.clone();
        for &level in side {
            // At the end of the range there is no usual ARCH coefficient, and the last point may be the better start.
            let mut start = start_at(level);
            neighbour[position] = start[position];
            if level.1 == 1.0 && problem.coarse_value(&neighbour)? > problem.coarse_value(&start)? {
                start.clone_from(&neighbour);
            }
            let found = problem.coarse_profile(&start, position, top - PEAK_MARGIN)?;
            let height = found.log_likelihood();
            neighbour = problem.values(&found);
            let start = Some(neighbour.clone());
            points.push(Point { persistence: neighbour[position], height, start });
            if height < top - DEEP && height.is_finite() {
                break;
            }
        }
    }
    points.sort_by(|a, b| a.persistence.total_cmp(&b.persistence));
    Ok(points)
}

/// The best of a known maximum and of the maxima near the peaks of the profile. `start_at` gives the point for
/// an ARCH coefficient and a persistence.
pub fn search_from_profile_peaks(
    problem: &mut Problem,
    known: Maximum,
    position: usize,
    start_at: &dyn Fn((f64, f64)) -> Vec<f64>,
) -> Result<Maximum> {
    let points = profile(problem, &known, position, start_at)?;
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&i, &j| points[j].height.total_cmp(&points[i].height));
    let mut best = known;
    for i in order {
        let Point { height, start: Some(start), .. } = &points[i] else { continue };
        let around = &points[i.saturating_sub(1)..points.len().min(i + 2)];
        let is_peak = around.iter().all(|other| other.height <= *height);
        let margin = if is_peak { PEAK_MARGIN } else { SLOPE_MARGIN };
        if *height > best.log_likelihood() - margin {
            best = problem.improve(best, start);
        }
    }
    Ok(best)
}
