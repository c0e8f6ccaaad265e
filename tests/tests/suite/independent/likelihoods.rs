//! Log-likelihoods at given values and at the estimates.

use std::f64::consts::{LN_2, PI};

use models::*;

use super::equations::*;
use super::{Values, moved, rates, values_of};
use crate::{at, close, ecb};

const LENGTH: usize = 1500;
const MARGINS: &str = "y1.mu=0.01 y1.omega=0.01 y1.alpha1=0.04 y1.beta1=0.94 \
    y2.mu=-0.02 y2.omega=0.02 y2.alpha1=0.07 y2.beta1=0.9 \
    y3.mu=0 y3.omega=0.005 y3.alpha1=0.05 y3.beta1=0.93";
const FACTORS: &str = "factor1.omega=0.02 factor1.alpha1=0.06 factor1.beta1=0.92 \
    factor2.omega=0.01 factor2.alpha1=0.1 factor2.beta1=0.85";

/// The plain log-likelihood is the model's at the given values, and at its estimates.
#[track_caller]
fn agrees(model: Model, given: &str, data: &[Vec<f64>], plain: impl Fn(&Values) -> f64) -> Fit {
    let set = at(model.clone(), given).fit(data.to_vec()).unwrap();
    close(set.log_likelihood(), plain(&values_of(&set)), 1e-7);
    let fit = model.fit(data.to_vec()).unwrap();
    assert!(fit.estimates().converged(), "{fit}");
    close(fit.log_likelihood(), plain(&values_of(&fit)), 1e-7);
    fit
}

/// The objective falls on both sides of each estimate that is inside its bounds. Those of margins are
/// left out, since the first step does not maximise the joint likelihood.
#[track_caller]
fn maximises(fit: &Fit, objective: impl Fn(&Values) -> f64) {
    let values = values_of(fit);
    let top = objective(&values);
    let mut checked = 0;
    for estimate in fit.estimates().parameters() {
        let name = estimate.name();
        let is_margin = fit.model().kind() != Kind::GasFactor
            && fit.series().iter().any(|series| name.starts_with(series));
        let Some(error) = estimate.std_error().filter(|_| !is_margin) else { continue };
        for change in [-0.002 * error, 0.002 * error] {
            assert!(objective(&moved(&values, name, change)) < top, "{name} in {fit}");
        }
        checked += 1;
    }
    assert!(checked >= 2, "{fit}");
}

#[track_caller]
fn check(model: Model, given: &str, data: &[Vec<f64>], plain: impl Fn(&Values) -> f64) {
    maximises(&agrees(model, given, data, &plain), plain);
}

/// The model under the normal distribution, and under a t whose ν is set.
fn under_both_distributions(model: Model) -> [Model; 2] {
    [model.clone().dist(Dist::Normal), model.dist(Dist::T).set("nu", 7.0)]
}

fn errors(data: &[Vec<f64>]) -> Dates {
    by_date(&data.iter().map(|series| demeaned(series)).collect::<Vec<_>>())
}

/// No Kalman filter: all the ln ε² are one normal vector, an AR(1) plus white noise.
#[test]
fn stochastic_volatility() {
    const EULER: f64 = 0.577_215_664_901_532_9;
    let y: Vec<f64> = ecb("USD")[2100..].iter().copied().filter(|&y| y != 0.0).take(500).collect();
    let ln_squares: Vec<f64> = demeaned(&y).iter().map(|e| (e * e).ln()).collect();
    check(Sv::new(), "omega=-0.7 phi=0.9 sigma=0.3", &[y], |values| {
        let phi = values["phi"];
        let variance = values["sigma"].powi(2) / (1.0 - phi * phi);
        let covariance = Matrix::from_fn(500, 500, |i, j| {
            variance * phi.powi(i.abs_diff(j) as i32) + if i == j { PI * PI / 2.0 } else { 0.0 }
        });
        let centred: Vec<f64> =
            ln_squares.iter().map(|x| x - values["omega"] + EULER + LN_2).collect();
        log_density(&centred, &covariance, values)
    });
}

/// H = W Σ W′, where the first factors W⁻¹ε are GARCH and the rest have their sample variance.
fn factor_likelihood(errors: &Dates, loadings: &Matrix, moving: usize, values: &Values) -> f64 {
    let inverse = loadings.inverse().unwrap();
    let mut variances = Vec::new();
    for k in 0..loadings.rows() {
        let factor: Vec<f64> = errors.iter().map(|e| inverse.times(e)[k]).collect();
        variances.push(if k < moving {
            garch_variances(&factor, values, &format!("factor{}", k + 1))
        } else {
            vec![factor.iter().map(|f| f * f).sum::<f64>() / factor.len() as f64; factor.len()]
        });
    }
    let covariances: Vec<Matrix> =
        by_date(&variances).iter().map(|own| loadings.sandwich(&diagonal(own))).collect();
    densities(errors, &covariances, values).iter().sum()
}

#[test]
fn orthogonal_garch() {
    let data = rates(LENGTH);
    let errors = errors(&data);
    let rising = second_moments(&errors).symmetric_eigen().unwrap().vectors;
    let axes = Matrix::from_fn(3, 3, |i, k| rising[(i, 2 - k)]);
    for model in under_both_distributions(Ogarch::new().factors(2)) {
        check(model, FACTORS, &data, |values| factor_likelihood(&errors, &axes, 2, values));
    }
}

#[test]
fn full_factor_garch() {
    let data = rates(LENGTH);
    let errors = errors(&data);
    let given = format!(
        "{FACTORS} factor3.omega=0.01 factor3.alpha1=0.05 factor3.beta1=0.88 \
        W[2,1]=0.7 W[3,1]=0.4 W[3,2]=0.15"
    );
    for model in under_both_distributions(FullFactor::new()) {
        check(model, &given, &data, |values| {
            let loadings = Matrix::from_fn(3, 3, |i, j| {
                if i > j { values[&format!("W[{},{}]", i + 1, j + 1)] } else { f64::from(i == j) }
            });
            factor_likelihood(&errors, &loadings, 3, values)
        });
    }
}

/// vech H = c + A vech(εε′) + B vech H, where the period before the sample has the sample's second moments.
#[test]
fn full_vec() {
    let given = "c[1]=0.1 c[2]=0.04 c[3]=0.12 \
                 A[1,1]=0.1 A[1,2]=0.02 A[1,3]=0.015 A[2,1]=0.012 A[2,2]=0.08 A[2,3]=0.008 A[3,1]=0.02 A[3,2]=0.01 A[3,3]=0.12 \
                 B[1,1]=0.75 B[1,2]=0.01 B[1,3]=0.02 B[2,1]=0.005 B[2,2]=0.76 B[2,3]=0.015 B[3,1]=0.03 B[3,2]=0.025 B[3,3]=0.7";
    for model in under_both_distributions(Vech::new().form(Form::Full)) {
        let data = at(model.clone(), given).specify(2).unwrap().simulate(4000, 1).unwrap();
        let errors = errors(&data);
        let vech = |x: &Matrix| [x[(0, 0)], x[(1, 0)], x[(1, 1)]];
        check(model, given, &data, |values| {
            let [a, b] = ["A", "B"].map(|name| {
                Matrix::from_fn(3, 3, |i, j| values[&format!("{name}[{},{}]", i + 1, j + 1)])
            });
            let c = [1, 2, 3].map(|i| values[&format!("c[{i}]")]);
            let (mut products, mut covariance) = (second_moments(&errors), second_moments(&errors));
            let mut total = 0.0;
            for e in &errors {
                let (news, memory) = (a.times(&vech(&products)), b.times(&vech(&covariance)));
                let h = [0, 1, 2].map(|k| c[k] + news[k] + memory[k]);
                covariance = Matrix::from_rows(&[[h[0], h[1]], [h[1], h[2]]]);
                total += log_density(e, &covariance, values);
                products = outer(e);
            }
            total
        });
    }
}

/// The scores of the state along some directions, times the inverse of their information. A score is a central
/// difference of the density. The information is that of an elliptical distribution (Lange, Little and Taylor, 1989), from the
/// traces of X = H⁻¹ ∂H/∂f.
fn scaled_scores(
    error: &[f64],
    values: &Values,
    variances: &[f64; 3],
    directions: &[[f64; 3]],
) -> Vec<f64> {
    const STEP: f64 = 1e-5;
    let covariance = |direction: &[f64; 3], step: f64| {
        let deviations = [0, 1, 2].map(|i| (variances[i] + step * direction[i]).sqrt());
        diagonal(&deviations).sandwich(&named_correlation(values, 3))
    };
    let (mut scores, mut slopes) = (Vec::new(), Vec::new());
    for direction in directions {
        let [below, here, above] = [-STEP, 0.0, STEP].map(|step| covariance(direction, step));
        let rise = log_density(error, &above, values) - log_density(error, &below, values);
        scores.push(rise / (2.0 * STEP));
        slopes.push(&here.inverse().unwrap() * &(&(&above - &below) * (0.5 / STEP)));
    }
    let share = values.get("nu").map_or(1.0, |nu| (nu + 3.0) / (nu + 5.0));
    let trace = |x: &Matrix| x[(0, 0)] + x[(1, 1)] + x[(2, 2)];
    let information = Matrix::from_fn(scores.len(), scores.len(), |i, j| {
        share / 2.0 * trace(&(&slopes[i] * &slopes[j]))
            + (share - 1.0) / 4.0 * trace(&slopes[i]) * trace(&slopes[j])
    });
    (&information.inverse().unwrap() * &Matrix::from_fn(scores.len(), 1, |i, _| scores[i]))
        .as_slice()
        .to_vec()
}

fn density_at(error: &[f64], values: &Values, variances: &[f64; 3]) -> f64 {
    log_density(
        error,
        &diagonal(&variances.map(f64::sqrt)).sandwich(&named_correlation(values, 3)),
        values,
    )
}

#[test]
fn gas_factor() {
    let data = rates(LENGTH);
    let errors = errors(&data);
    let given = "a[2]=0.2 a[3]=0.05 b[1]=0.45 b[2]=0.5 b[3]=0.15 phi=0.97 kappa=0.04 \
        R[2,1]=0.6 R[3,1]=0.65 R[3,2]=0.45";
    for model in under_both_distributions(GasFactor::new()) {
        check(model, given, &data, |values| {
            let intercepts = [0.0, values["a[2]"], values["a[3]"]];
            let loadings = [values["b[1]"], values["b[2]"], values["b[3]"]];
            let (mut f, mut total) = (1.0, 0.0);
            for e in &errors {
                let variances = [0, 1, 2].map(|i| intercepts[i] + loadings[i] * f);
                total += density_at(e, values, &variances);
                let score = scaled_scores(e, values, &variances, &[loadings])[0];
                f = 1.0 - values["phi"] + values["phi"] * f + values["kappa"] * score;
            }
            total
        });
    }
}

#[test]
fn gas_factor_by_series() {
    let data = rates(LENGTH);
    let errors = errors(&data);
    let given = "y1.variance=0.45 y2.variance=0.7 y3.variance=0.2 y1.phi=0.98 y2.phi=0.97 y3.phi=0.95 \
        y1.kappa=0.02 y2.kappa=0.03 y3.kappa=0.04 R[2,1]=0.6 R[3,1]=0.65 R[3,2]=0.45";
    for factors in [1, 0] {
        let model = GasFactor::new().form(Form::Diagonal).factors(factors).set("nu", 7.0);
        check(model, given, &data, |values| {
            let [means, phi, kappa] = ["variance", "phi", "kappa"]
                .map(|name| [1, 2, 3].map(|i| values[&format!("y{i}.{name}")]));
            let usual = kappa.iter().sum::<f64>() / 3.0;
            let directions = match factors {
                1 => vec![[0, 1, 2].map(|i| means[i] * (kappa[i] + 1e-9) / (usual + 1e-9))],
                _ => vec![[means[0], 0.0, 0.0], [0.0, means[1], 0.0], [0.0, 0.0, means[2]]],
            };
            let (mut f, mut total) = ([1.0; 3], 0.0);
            for e in &errors {
                let variances = [0, 1, 2].map(|i| means[i] * f[i]);
                total += density_at(e, values, &variances);
                let scores = scaled_scores(e, values, &variances, &directions);
                f = [0, 1, 2]
                    .map(|i| 1.0 - phi[i] + phi[i] * f[i] + kappa[i] * scores[i % scores.len()]);
            }
            total
        });
    }
}

#[test]
fn varying_correlations() {
    const LAGS: usize = 5;
    let data = rates(LENGTH);
    let given = format!("{MARGINS} R[2,1]=0.6 R[3,1]=0.65 R[3,2]=0.45 a=0.05 b=0.9");
    for model in under_both_distributions(Vcc::new().lags(LAGS)) {
        check(model, &given, &data, |values| {
            let margins = Margins::new(&data, values);
            let (a, b) = (values["a"], values["b"]);
            let target = named_correlation(values, 3);
            let mut path = vec![target.clone()];
            for t in 1..LENGTH {
                let recent = match t.checked_sub(LAGS) {
                    Some(first) => correlation(&second_moments(&margins.residuals[first..t])),
                    None => target.clone(),
                };
                path.push(weighted_sum(&[(1.0 - a - b, &target), (a, &recent), (b, &path[t - 1])]));
            }
            margins.joint(&path, values)
        });
    }
}

#[test]
fn asymmetric_dcc() {
    let data = rates(LENGTH);
    for model in under_both_distributions(Dcc::new().leverage()) {
        check(model, &format!("{MARGINS} a=0.02 b=0.93 g=0.03"), &data, |values| {
            let margins = Margins::new(&data, values);
            let z = &margins.residuals;
            margins.joint(&dcc(z, &second_moments(z), values), values)
        });
    }
}

#[test]
fn corrected_dcc() {
    let data = rates(LENGTH);
    for model in under_both_distributions(Cdcc::new()) {
        check(model, &format!("{MARGINS} a=0.04 b=0.93"), &data, |values| {
            let margins = Margins::new(&data, values);
            let z = stretched(&margins.residuals, values);
            margins.joint(&dcc(&z, &correlation(&second_moments(&z)), values), values)
        });
    }
}

#[test]
fn composite_dcc_maximises_the_pairs_and_reports_the_whole() {
    let data = rates(LENGTH);
    let filter = |values: &Values| {
        let margins = Margins::new(&data, values);
        let path = dcc(&margins.residuals, &shrunk_target(&margins.residuals), values);
        (margins, path)
    };
    for model in under_both_distributions(Dcc::new().composite()) {
        let fit = agrees(model, &format!("{MARGINS} a=0.04 b=0.93"), &data, |values| {
            let (margins, path) = filter(values);
            margins.joint(&path, values)
        });
        maximises(&fit, |values| {
            let (margins, path) = filter(values);
            pair_densities(&margins.residuals, &path, values).iter().sum()
        });
    }
}
