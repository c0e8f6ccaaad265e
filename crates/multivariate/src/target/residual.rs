//! A correlation matrix from the residuals of the model that it is part of.
//!
//! The constants are the data's second moments, which give starting values, and then the target.

use estimation::Matrix;
use filters::several::{Joint, rescaled};

use super::influence::of_correlations;
use crate::moments::second_moments;
use crate::process::{JointProcess, Panel, Shareable};

pub fn constants(panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
    let moments = second_moments(columns);
    let target = if panel.is_targeted() { rescaled(&moments, panel.size) } else { Vec::new() };
    [moments, target].concat()
}

pub fn target(panel: &Panel) -> &[f64] {
    if panel.is_targeted() { panel.vech(1) } else { &[] }
}

fn residuals<D: Shareable>(
    process: &JointProcess<D>,
    columns: &[Vec<f64>],
) -> Option<Vec<Vec<f64>>> {
    let standardise = |state: &[f64], errors: &[f64]| {
        errors
            .iter()
            .zip(process.filter.variances(state))
            .map(|(error, variance)| error / variance.sqrt())
            .collect()
    };
    process.trace(&process.panel.data(columns), standardise).ok()
}

pub fn settled<D: Shareable>(
    panel: &Panel,
    values: &[f64],
    columns: &[Vec<f64>],
) -> Option<Vec<f64>> {
    let process =
        panel.is_targeted().then(|| JointProcess::<D>::new(panel.clone(), values, &[]))?;
    let target = rescaled(&second_moments(&residuals(&process, columns)?), panel.size);
    target.iter().all(|x| x.is_finite()).then(|| [panel.vech(0), &target].concat())
}

/// An error in the volatilities cancels in the correlations, so only the target's own error counts.
pub fn influence<D: Shareable>(
    process: &JointProcess<D>,
    columns: &[Vec<f64>],
    rates: &Matrix,
) -> Option<Matrix> {
    Some(of_correlations(&residuals(process, columns)?, target(&process.panel), rates))
}
