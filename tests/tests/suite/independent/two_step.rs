//! The covariance of two-step estimates, from the stacked scores of both steps (Newey and McFadden,
//! 1994, §6), with every derivative taken by central differences.
//!
//! A target counts as known: it does not move with the margins' parameters.

use models::*;

use super::equations::*;
use super::{Values, covariance_distance, moved, rates, same_covariance, values_of};

const LENGTH: usize = 1500;
/// The differences' step, in standard errors.
const STEP: f64 = 3e-4;
/// On the scale of correlations. The differences are good to about a tenth of this.
const TOLERANCE: f64 = 1e-4;

/// Each date's term of an objective.
type Terms<'a> = &'a dyn Fn(&Values) -> Vec<f64>;

/// A parameter, with the step of its differences.
struct Axis {
    name: String,
    step: f64,
    is_first_step: bool,
}

impl Axis {
    /// Each date's derivative.
    fn slopes(&self, terms: Terms, values: &Values) -> Vec<f64> {
        let above = terms(&moved(values, &self.name, self.step));
        let below = terms(&moved(values, &self.name, -self.step));
        above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * self.step)).collect()
    }

    fn second_derivative(&self, other: &Self, terms: Terms, values: &Values) -> f64 {
        other.slopes(&|values| self.slopes(terms, values), values).iter().sum()
    }
}

/// `second` is the second step's objective. `at_known_target` is the same with the target held at
/// its estimate, and gives the cross derivatives.
#[track_caller]
fn check(fit: &Fit, data: &[Vec<f64>], second: Terms, at_known_target: Terms) {
    let first = |values: &Values| {
        let Margins { residuals, variances } = Margins::new(data, values);
        let of_date = |(z, h): (&Vec<f64>, &Vec<f64>)| {
            z.iter().zip(h).map(|(z, h)| -0.5 * (h.ln() + z * z)).sum()
        };
        residuals.iter().zip(&variances).map(of_date).collect()
    };
    let values = values_of(fit);
    let axis = |estimate: &Estimate| Axis {
        name: estimate.name().to_owned(),
        step: STEP * estimate.std_error().unwrap_or_else(|| panic!("{fit}")),
        is_first_step: estimate.name().contains('.'),
    };
    let axes: Vec<Axis> = fit.estimates().parameters().iter().map(axis).collect();
    let size = axes.len();

    let scores: Vec<Vec<f64>> = axes
        .iter()
        .map(|axis| axis.slopes(if axis.is_first_step { &first } else { second }, &values))
        .collect();
    let meat = &second_moments(&by_date(&scores)) * LENGTH as f64;
    let jacobian = Matrix::from_fn(size, size, |i, j| {
        let terms: Terms = match (axes[i].is_first_step, axes[j].is_first_step) {
            (true, true) => &first,
            (true, false) => return 0.0,
            (false, true) => at_known_target,
            (false, false) => second,
        };
        axes[i].second_derivative(&axes[j], terms, &values)
    });
    let found = fit.estimates().covariance();
    same_covariance(found, &jacobian.inverse().unwrap().sandwich(&meat), TOLERANCE);

    // The comparison means something only if the cross derivatives matter in these data.
    let separate = Matrix::from_fn(size, size, |i, j| {
        if axes[i].is_first_step == axes[j].is_first_step { jacobian[(i, j)] } else { 0.0 }
    });
    let naive = separate.inverse().unwrap().sandwich(&meat);
    assert!(covariance_distance(found, &naive) > 100.0 * TOLERANCE);
}

#[test]
fn dcc_accounts_for_its_margins() {
    let data = rates(LENGTH);
    let fit = Dcc::new().fit(&data).unwrap();
    let target = second_moments(&Margins::new(&data, &values_of(&fit)).residuals);
    let terms = |values: &Values| {
        let z = Margins::new(&data, values).residuals;
        densities(&z, &dcc(&z, &target, values), values)
    };
    check(&fit, &data, &terms, &terms);
}

/// The target moves with a and b, which the second step's own scores and Hessian include.
#[test]
fn corrected_dcc_accounts_for_its_margins() {
    let data = rates(LENGTH);
    let fit = Cdcc::new().fit(&data).unwrap();
    let estimates = values_of(&fit);
    let terms = |values: &Values, of_target: &Values| {
        let target = stretched(&Margins::new(&data, of_target).residuals, of_target);
        let target = correlation(&second_moments(&target));
        let z = Margins::new(&data, values).residuals;
        densities(&z, &dcc(&stretched(&z, values), &target, values), values)
    };
    check(&fit, &data, &|values| terms(values, values), &|values| terms(values, &estimates));
}

#[test]
fn composite_dcc_accounts_for_its_margins() {
    let data = rates(LENGTH);
    let fit = Dcc::new().composite().fit(&data).unwrap();
    let target = shrunk_target(&Margins::new(&data, &values_of(&fit)).residuals);
    let terms = |values: &Values| {
        let z = Margins::new(&data, values).residuals;
        pair_densities(&z, &dcc(&z, &target, values), values)
    };
    check(&fit, &data, &terms, &terms);
}
