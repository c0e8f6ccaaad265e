//! Uncorrelated factors that each follow a GARCH(1,1).

use autodiff::{Real, sum};
use estimation::{Constraint, Parameter};
use filters::multivariate::FactorGarch;
use linalg_kit::vech_index;
use model_core::fitting::{Declaration, RandomStart, Reader, Role};
use model_core::process::Columns;
use model_core::{Data, Result};

use crate::process::{MultivariateProcess, Shareable};
use crate::spec::{FactorFit, MultivariateSpec};

/// The sample variances of the factors with these weights, which are the rows of W⁻¹.
pub(crate) fn variances<R: Real>(spec: &MultivariateSpec, weights: &[R]) -> Vec<R> {
    let variance = |row: &[R]| {
        sum((0..row.len()).map(|i| {
            row[i]
                * sum((0..row.len()).map(|j| row[j] * spec.statistics[vech_index(row.len(), i, j)]))
        }))
    };
    weights.chunks(spec.size).map(variance).collect()
}

/// Declares ω, α and β of each factor, given the factors' sample variances.
pub(crate) fn declare(variances: &[f64], out: &mut Declaration) {
    for (k, &variance) in (1..).zip(variances) {
        let weight = |name| Parameter::new(format!("factor{k}.{name}")).within(0.0, f64::INFINITY);
        let omega = out.add(
            Role::Intercept,
            Declaration::positive(&format!("factor{k}.omega"), variance),
            0.02 * variance,
        );
        let alpha = out.add(Role::Reaction, weight("alpha1"), 0.06);
        let beta = out.add(Role::Persistence, weight("beta1"), 0.92);
        out.space.fades(beta, [omega, alpha]);
        out.space.constrain(Constraint::at_most([(alpha, 1.0), (beta, 1.0)], 1.0));
    }
}

/// The declared point, with random α and β for each factor and the same long-run variances.
pub(crate) fn random_start(declared: Declaration, random: &mut RandomStart) -> Vec<f64> {
    let mut start = declared.start.clone();
    for omega in declared.positions(Role::Intercept) {
        let variance = start[omega] / (1.0 - start[omega + 1] - start[omega + 2]);
        let (arch, persistence) = random.weights();
        start[omega..omega + 3].copy_from_slice(&[
            variance * (1.0 - persistence),
            arch,
            persistence - arch,
        ]);
    }
    start
}

/// The declared point, with each factor's equation from `fit`, which is given that factor's values.
pub(crate) fn fitted_apart(
    declared: Declaration,
    weights: &[f64],
    columns: &[Vec<f64>],
    fit: Option<FactorFit>,
) -> Result<Vec<f64>> {
    let mut start = declared.start.clone();
    let Some(fit) = fit else { return Ok(start) };
    for (omega, weights) in declared.positions(Role::Intercept).zip(weights.chunks(columns.len())) {
        let factor =
            (0..columns[0].len()).map(|t| weights.iter().zip(columns).map(|(w, x)| w * x[t]).sum());
        start[omega..omega + 3].copy_from_slice(&fit(factor.collect())?);
    }
    Ok(start)
}

/// The filter from W and W⁻¹, both row by row. Only the first `count` factors move, and `values` begins
/// with their equations.
pub(crate) fn filter<R: Real>(
    spec: &MultivariateSpec,
    loadings: &[R],
    weights: &[R],
    count: usize,
    values: &[R],
) -> FactorGarch<R> {
    let presample = variances(spec, weights);
    let mut reader = Reader(values);
    let mut equations: Vec<[R; 3]> = (0..count).map(|_| [(); 3].map(|()| reader.one())).collect();
    equations.extend(presample[count..].iter().map(|&variance| [variance, R::zero(), R::zero()]));
    FactorGarch::new(loadings, weights, &equations, &presample, spec.distribution(values))
}

/// The volatility of each of the first factors.
pub(crate) fn paths<D: Shareable>(
    process: &MultivariateProcess<D>,
    data: &Data,
    count: usize,
) -> Result<Columns> {
    let columns =
        process.trace(data, |state, _| state[..count].iter().map(|x| x.sqrt()).collect())?;
    Ok((1..).map(|k| format!("factor{k}.volatility")).zip(columns).collect())
}
