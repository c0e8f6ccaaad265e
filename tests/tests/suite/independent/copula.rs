//! The two-step covariance under a t copula, with the quantiles computed afresh at every difference.

use dists::Distribution;
use models::*;

use super::equations::*;
use super::two_step::{Axis, Terms};
use super::{Values, covariance_distance, same_covariance, values_of};
use crate::{TWO_MARGINS, at, close};

const LENGTH: usize = 600;
/// On the scale of correlations. The library takes differences too, of the margins' distributions in their shapes.
const TOLERANCE: f64 = 1e-3;

/// Each series' residuals and their distribution, and each date's log density under the margins alone.
fn margins(data: &[Vec<f64>], values: &Values) -> (Dates, [Distribution; 2], Vec<f64>) {
    let Margins { residuals, variances } = Margins::new(data, values);
    let distributions =
        ["y1.nu", "y2.nu"].map(|name| Distribution::student_t(values[name]).unwrap());
    let of_date = |(z, h): (&Vec<f64>, &Vec<f64>)| {
        (0..2).map(|i| distributions[i].density(z[i]).ln() - 0.5 * h[i].ln()).sum()
    };
    let terms = residuals.iter().zip(&variances).map(of_date).collect();
    (residuals, distributions, terms)
}

/// Each date's log density of the copula: a bivariate t's over those of its two margins.
fn copula(data: &[Vec<f64>], values: &Values) -> Vec<f64> {
    let (residuals, distributions, _) = margins(data, values);
    let (nu, rho) = (values["nu"], values["R[2,1]"]);
    let t = Distribution::student_t(nu).unwrap();
    let of_date = |z: &Vec<f64>| {
        let [x, y] = [0, 1].map(|i| t.quantile(distributions[i].cdf(z[i])).unwrap());
        let distance = (x * x - 2.0 * rho * x * y + y * y) / (1.0 - rho * rho);
        let constant = nu / (std::f64::consts::TAU * (nu - 2.0) * (1.0 - rho * rho).sqrt());
        constant.ln()
            - (nu + 2.0) / 2.0 * (1.0 + distance / (nu - 2.0)).ln()
            - (t.density(x) * t.density(y)).ln()
    };
    residuals.iter().map(of_date).collect()
}

#[test]
fn a_t_copula_accounts_for_its_margins_and_their_tails() {
    let model = Ccc::new().copula().dist(Dist::T).margin(Garch::new().dist(Dist::T));
    let truth = at(model.clone(), &format!("{TWO_MARGINS} y1.nu=5 y2.nu=7 R[2,1]=0.6 nu=4"));
    let data = truth.specify(2).unwrap().simulate(LENGTH, 1).unwrap();
    let fit = model.fit(&data).unwrap();
    let values = values_of(&fit);
    let first: Terms = &|values| margins(&data, values).2;
    let second: Terms = &|values| copula(&data, values);
    close(fit.log_likelihood(), first(&values).iter().chain(&second(&values)).sum(), 1e-6);

    let axes = Axis::all(&fit);
    let objective = |axis: &Axis| if axis.is_first_step { first } else { second };
    let scores: Vec<Vec<f64>> =
        axes.iter().map(|axis| axis.slopes(objective(axis), &values)).collect();
    let size = axes.len();
    let jacobian = Matrix::from_fn(size, size, |i, j| {
        axes[i].second_derivative(&axes[j], objective(&axes[i]), &values)
    });
    let sandwich = |jacobian: &Matrix| {
        jacobian.inverse().unwrap().sandwich(&(&second_moments(&by_date(&scores)) * LENGTH as f64))
    };
    let found = fit.estimates().covariance();
    same_covariance(found, &sandwich(&jacobian), TOLERANCE);

    // The comparison means something only if the cross derivatives matter in these data.
    let separate = Matrix::from_fn(size, size, |i, j| {
        if axes[i].is_first_step == axes[j].is_first_step { jacobian[(i, j)] } else { 0.0 }
    });
    assert!(covariance_distance(found, &sandwich(&separate)) > 30.0 * TOLERANCE);
}
