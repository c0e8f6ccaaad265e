//! The covariance of two-step estimates, from the stacked scores of both steps (Newey and McFadden,
//! 1994, §6), with every derivative taken by central differences.
//!
//! A target is one more estimate. Each date moves it by its surprise, times that surprise's effect on later dates.

use models::*;

use super::equations::*;
use super::{Values, covariance_distance, moved, rates, same_covariance, values_of};

const LENGTH: usize = 1500;
/// The differences' step, in standard errors.
const STEP: f64 = 3e-4;
/// On the scale of correlations. The differences are good to about a tenth of this.
const TOLERANCE: f64 = 1e-4;
/// Where the error of a corrected or a shrunk target is taken to be that of the residuals' plain moments.
const APPROXIMATE: f64 = 3e-3;

/// Each date's term of an objective.
pub(super) type Terms<'a> = &'a dyn Fn(&Values) -> Vec<f64>;

/// A parameter, with the step of its differences.
pub(super) struct Axis {
    name: String,
    step: f64,
    pub(super) is_first_step: bool,
}

impl Axis {
    pub(super) fn all(fit: &Fit) -> Vec<Self> {
        let axis = |estimate: &Estimate| Self {
            name: estimate.name().to_owned(),
            step: STEP * estimate.std_error().unwrap_or_else(|| panic!("{fit}")),
            is_first_step: estimate.name().contains('.'),
        };
        fit.estimates().parameters().iter().map(axis).collect()
    }

    /// Each date's derivative.
    pub(super) fn slopes(&self, terms: Terms, values: &Values) -> Vec<f64> {
        let above = terms(&moved(values, &self.name, self.step));
        let below = terms(&moved(values, &self.name, -self.step));
        above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * self.step)).collect()
    }

    pub(super) fn second_derivative(&self, other: &Self, terms: Terms, values: &Values) -> f64 {
        other.slopes(&|values| self.slopes(terms, values), values).iter().sum()
    }
}

/// The second step's objective, at a given target.
type AtTarget<'a> = &'a dyn Fn(&Values, &Matrix) -> Vec<f64>;

/// What each date adds to one derivative of the objective through the target, which is `moments` of `z`.
fn through_target(
    axis: &Axis,
    objective: AtTarget,
    target_at: &dyn Fn(&Values) -> Matrix,
    z: &Dates,
    values: &Values,
) -> Vec<f64> {
    let target = &target_at(values);
    let (size, moments) = (target.rows(), second_moments(z));
    let rate = |direction: &Matrix| {
        let slope = |shift: f64| {
            axis.slopes(
                &|values| objective(values, &(&target_at(values) + &(direction * shift))),
                values,
            )
            .iter()
            .sum::<f64>()
        };
        (slope(1e-4) - slope(-1e-4)) / 2e-4 / LENGTH as f64
    };
    let mut persistent = vec![0.0; LENGTH];
    let mut terms = vec![0.0; LENGTH];
    for i in 0..size {
        // A change of one variance that leaves the correlations as they are.
        let stretch = Matrix::from_fn(size, size, |k, l| {
            target[(k, l)] / target[(i, i)] * (f64::from(k == i) + f64::from(l == i)) / 2.0
        });
        let of_variance = rate(&stretch);
        (0..LENGTH).for_each(|t| terms[t] += of_variance * (z[t][i].powi(2) - target[(i, i)]));
        for j in 0..i {
            let of_pair = rate(&Matrix::from_fn(size, size, |k, l| {
                f64::from((k, l) == (i, j) || (l, k) == (i, j))
            }));
            let own = |t: usize, k: usize| z[t][k].powi(2) / moments[(k, k)];
            (0..LENGTH).for_each(|t| {
                persistent[t] +=
                    of_pair * (z[t][i] * z[t][j] - target[(i, j)] * (own(t, i) + own(t, j)) / 2.0)
            });
        }
    }
    let (a, b) = (values["a"], values["b"]);
    for t in 0..LENGTH {
        let expected: f64 = (0..t).map(|s| a * b.powi((t - 1 - s) as i32) * persistent[s]).sum();
        terms[t] += (persistent[t] - expected)
            * (1.0 + a * (1.0 - (a + b).powi((LENGTH - 1 - t) as i32)) / (1.0 - a - b));
    }
    terms
}

/// `target` gives the target at some values, and `objective` the terms at that target. `held` is the target when it moves
/// with the margins alone, and gives the effects of the first step on the second.
#[track_caller]
fn check(
    fit: &Fit,
    data: &[Vec<f64>],
    [target, held]: [&dyn Fn(&Values) -> Matrix; 2],
    objective: AtTarget,
    tolerance: f64,
) {
    let second: Terms = &|values| objective(values, &target(values));
    let first = |values: &Values| {
        let Margins { residuals, variances } = Margins::new(data, values);
        let of_date = |(z, h): (&Vec<f64>, &Vec<f64>)| {
            z.iter().zip(h).map(|(z, h)| -0.5 * (h.ln() + z * z)).sum()
        };
        residuals.iter().zip(&variances).map(of_date).collect()
    };
    let values = values_of(fit);
    let axes = Axis::all(fit);
    let size = axes.len();

    let mut scores: Vec<Vec<f64>> = axes
        .iter()
        .map(|axis| axis.slopes(if axis.is_first_step { &first } else { second }, &values))
        .collect();
    let jacobian =
        Matrix::from_fn(size, size, |i, j| match (axes[i].is_first_step, axes[j].is_first_step) {
            (true, true) => axes[i].second_derivative(&axes[j], &first, &values),
            (true, false) => 0.0,
            (false, true) => axes[i].second_derivative(
                &axes[j],
                &|values| objective(values, &held(values)),
                &values,
            ),
            (false, false) => axes[i].second_derivative(&axes[j], second, &values),
        });
    let sandwich = |jacobian: &Matrix, scores: &[Vec<f64>]| {
        jacobian.inverse().unwrap().sandwich(&(&second_moments(&by_date(scores)) * LENGTH as f64))
    };
    let at_known_target = sandwich(&jacobian, &scores);
    let z = Margins::new(data, &values).residuals;
    let z = if fit.model().kind() == Kind::Cdcc { stretched(&z, &values) } else { z };
    for (axis, scores) in axes.iter().zip(&mut scores).filter(|pair| !pair.0.is_first_step) {
        scores
            .iter_mut()
            .zip(through_target(axis, objective, held, &z, &values))
            .for_each(|(score, term)| *score += term);
    }
    let found = fit.estimates().covariance();
    same_covariance(found, &sandwich(&jacobian, &scores), tolerance);

    // The comparison means something only if the target and the cross derivatives matter in these data.
    let separate = Matrix::from_fn(size, size, |i, j| {
        if axes[i].is_first_step == axes[j].is_first_step { jacobian[(i, j)] } else { 0.0 }
    });
    assert!(
        covariance_distance(found, &sandwich(&separate, &scores))
            > (100.0 * TOLERANCE).max(2.0 * tolerance)
    );
    assert!(covariance_distance(found, &at_known_target) > 2.0 * tolerance);
}

#[test]
fn dcc_accounts_for_its_margins_and_its_target() {
    let data = rates(LENGTH);
    let target = |values: &Values| second_moments(&Margins::new(&data, values).residuals);
    let terms = |values: &Values, target: &Matrix| {
        let z = Margins::new(&data, values).residuals;
        densities(&z, &dcc(&z, target, values), values)
    };
    check(&Dcc::new().fit(&data).unwrap(), &data, [&target, &target], &terms, TOLERANCE);
}

/// The target moves with a and b, which the second step's own scores and Hessian include.
#[test]
fn corrected_dcc_accounts_for_its_margins_and_its_target() {
    let data = rates(LENGTH);
    let fit = Cdcc::new().fit(&data).unwrap();
    let (estimates, moments) = (values_of(&fit), |margins: &Values, weights: &Values| {
        second_moments(&stretched(&Margins::new(&data, margins).residuals, weights))
    });
    let target = |values: &Values| moments(values, values);
    let held = |values: &Values| moments(values, &estimates);
    let terms = |values: &Values, target: &Matrix| {
        let z = Margins::new(&data, values).residuals;
        densities(&z, &dcc(&stretched(&z, values), &correlation(target), values), values)
    };
    check(&fit, &data, [&target, &held], &terms, APPROXIMATE);
}

#[test]
fn composite_dcc_accounts_for_its_margins_and_its_target() {
    let data = rates(LENGTH);
    let target = |values: &Values| shrunk_target(&Margins::new(&data, values).residuals);
    let terms = |values: &Values, target: &Matrix| {
        let z = Margins::new(&data, values).residuals;
        pair_densities(&z, &dcc(&z, target, values), values)
    };
    check(
        &Dcc::new().composite().fit(&data).unwrap(),
        &data,
        [&target, &target],
        &terms,
        APPROXIMATE,
    );
}
