//! Densities and recursions that several of the plain models share.

use std::f64::consts::{PI, TAU};

use models::Matrix;

use super::Values;

/// A vector for each date.
pub(super) type Dates = Vec<Vec<f64>>;

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub(super) fn demeaned(series: &[f64]) -> Vec<f64> {
    let centre = mean(series);
    series.iter().map(|y| y - centre).collect()
}

pub(super) fn by_date(columns: &[Vec<f64>]) -> Dates {
    (0..columns[0].len()).map(|t| columns.iter().map(|column| column[t]).collect()).collect()
}

pub(super) fn outer(x: &[f64]) -> Matrix {
    Matrix::from_fn(x.len(), x.len(), |i, j| x[i] * x[j])
}

pub(super) fn diagonal(entries: &[f64]) -> Matrix {
    Matrix::from_fn(entries.len(), entries.len(), |i, j| if i == j { entries[i] } else { 0.0 })
}

pub(super) fn weighted_sum(terms: &[(f64, &Matrix)]) -> Matrix {
    let size = terms[0].1.rows();
    Matrix::from_fn(size, size, |i, j| terms.iter().map(|(weight, x)| weight * x[(i, j)]).sum())
}

/// (1/T) Σ xx′.
pub(super) fn second_moments(dates: &[Vec<f64>]) -> Matrix {
    let size = dates[0].len();
    Matrix::from_fn(size, size, |i, j| {
        dates.iter().map(|x| x[i] * x[j]).sum::<f64>() / dates.len() as f64
    })
}

pub(super) fn correlation(q: &Matrix) -> Matrix {
    Matrix::from_fn(q.rows(), q.rows(), |i, j| q[(i, j)] / (q[(i, i)] * q[(j, j)]).sqrt())
}

/// The symmetric matrix with a unit diagonal and the parameters `R[i,j]` off it.
pub(super) fn named_correlation(values: &Values, size: usize) -> Matrix {
    Matrix::from_fn(size, size, |i, j| {
        if i == j { 1.0 } else { values[&format!("R[{},{}]", i.max(j) + 1, i.min(j) + 1)] }
    })
}

/// ln Γ(x), for a positive multiple of a half.
fn ln_gamma(x: f64) -> f64 {
    assert!(x > 0.0 && (2.0 * x).fract() == 0.0);
    match x {
        0.5 => PI.sqrt().ln(),
        1.0 => 0.0,
        _ => (x - 1.0).ln() + ln_gamma(x - 1.0),
    }
}

/// The log density of the normal distribution with this covariance, or of the t if `nu` is among the values.
pub(super) fn log_density(errors: &[f64], covariance: &Matrix, values: &Values) -> f64 {
    let size = errors.len() as f64;
    let root = covariance.cholesky().unwrap();
    let quadratic: f64 = root.whiten(errors).iter().map(|x| x * x).sum();
    let Some(&nu) = values.get("nu") else {
        return -0.5 * (size * TAU.ln() + root.ln_determinant() + quadratic);
    };
    ln_gamma((nu + size) / 2.0)
        - ln_gamma(nu / 2.0)
        - size / 2.0 * (PI * (nu - 2.0)).ln()
        - root.ln_determinant() / 2.0
        - (nu + size) / 2.0 * (1.0 + quadratic / (nu - 2.0)).ln()
}

/// The variances of the GARCH whose parameters' names have this prefix, started before the sample.
pub(super) fn garch_variances(errors: &[f64], values: &Values, prefix: &str) -> Vec<f64> {
    let [omega, alpha, beta] =
        ["omega", "alpha1", "beta1"].map(|name| values[&format!("{prefix}.{name}")]);
    let presample = errors.iter().map(|e| e * e).sum::<f64>() / errors.len() as f64;
    let mut variances = vec![omega + (alpha + beta) * presample];
    for t in 1..errors.len() {
        variances.push(omega + alpha * errors[t - 1].powi(2) + beta * variances[t - 1]);
    }
    variances
}

/// The first step of a correlation model: a GARCH with a constant mean for each series.
pub(super) struct Margins {
    pub(super) residuals: Dates,
    pub(super) variances: Dates,
}

impl Margins {
    pub(super) fn new(columns: &[Vec<f64>], values: &Values) -> Self {
        let mut residuals = Vec::new();
        let mut variances = Vec::new();
        for (column, number) in columns.iter().zip(1..) {
            let mu = values[&format!("y{number}.mu")];
            let errors: Vec<f64> = column.iter().map(|y| y - mu).collect();
            let own = garch_variances(&errors, values, &format!("y{number}"));
            residuals.push(errors.iter().zip(&own).map(|(e, h)| e / h.sqrt()).collect());
            variances.push(own);
        }
        Self { residuals: by_date(&residuals), variances: by_date(&variances) }
    }

    /// The log-likelihood of the returns, given each date's correlations.
    pub(super) fn joint(&self, correlations: &[Matrix], values: &Values) -> f64 {
        let of_residuals: f64 = densities(&self.residuals, correlations, values).iter().sum();
        of_residuals - 0.5 * self.variances.iter().flatten().map(|h| h.ln()).sum::<f64>()
    }
}

/// Each date's log density.
pub(super) fn densities(errors: &Dates, covariances: &[Matrix], values: &Values) -> Vec<f64> {
    errors.iter().zip(covariances).map(|(e, h)| log_density(e, h, values)).collect()
}

/// Each date's log density of the adjacent pairs, added up.
pub(super) fn pair_densities(z: &Dates, correlations: &[Matrix], values: &Values) -> Vec<f64> {
    let of_date = |(z, r): (&Vec<f64>, &Matrix)| {
        let of_pair = |i: usize| {
            let rho = r[(i + 1, i)];
            log_density(&z[i..i + 2], &Matrix::from_rows(&[[1.0, rho], [rho, 1.0]]), values)
        };
        (0..z.len() - 1).map(of_pair).sum()
    };
    z.iter().zip(correlations).map(of_date).collect()
}

/// Engle's DCC. With `g` among the values, it is that of Cappiello, Engle and Sheppard.
pub(super) fn dcc(z: &Dates, target: &Matrix, values: &Values) -> Vec<Matrix> {
    let (a, b) = (values["a"], values["b"]);
    let g = values.get("g").copied().unwrap_or(0.0);
    let falls: Dates = z.iter().map(|z| z.iter().map(|z| z.min(0.0)).collect()).collect();
    let intercept = weighted_sum(&[(1.0 - a - b, target), (-g, &second_moments(&falls))]);
    let mut q = target.clone();
    let mut correlations = Vec::new();
    for t in 0..z.len() {
        correlations.push(correlation(&q));
        q = weighted_sum(&[(1.0, &intercept), (a, &outer(&z[t])), (g, &outer(&falls[t])), (b, &q)]);
    }
    correlations
}

/// Aielli's z* = diag(Q)^½ z. The diagonal of Q does not depend on the target.
pub(super) fn stretched(z: &Dates, values: &Values) -> Dates {
    let (a, b) = (values["a"], values["b"]);
    let mut diagonal = vec![1.0_f64; z[0].len()];
    let mut stretched = z.clone();
    for date in &mut stretched {
        for (z, q) in date.iter_mut().zip(&mut diagonal) {
            *z *= q.sqrt();
            *q = 1.0 - a - b + a * z.powi(2) + b * *q;
        }
    }
    stretched
}

/// The composite's target. Each correlation is pulled towards the mean of all, by the share of their
/// dispersion that is sampling variance, (1 − ρ²)²/T.
pub(super) fn shrunk_target(z: &Dates) -> Matrix {
    let moments = second_moments(z);
    let sample = correlation(&moments);
    let size = sample.rows();
    let below: Vec<f64> = (0..size).flat_map(|i| sample.row(i)[..i].to_vec()).collect();
    let centre = mean(&below);
    let noise: f64 = below.iter().map(|rho| (1.0 - rho * rho).powi(2) / z.len() as f64).sum();
    let dispersion: f64 = below.iter().map(|rho| (rho - centre).powi(2)).sum();
    let share = (noise / dispersion).min(1.0);
    Matrix::from_fn(size, size, |i, j| {
        let rho = if i == j { 1.0 } else { share * centre + (1.0 - share) * sample[(i, j)] };
        rho * (moments[(i, i)] * moments[(j, j)]).sqrt()
    })
}
