//! The paths, diagnostics and warnings that the [standalone models](crate::fitting::standalone) share.

use filters::Row;
use filters::univariate::Span;
use model_core::process::interface::Process;
use model_core::process::stepper::run;
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Diagnostic, Result, Table};

use super::equation::{EXPLOSIVE, residual_tests};

/// The mean, the volatility and the residual, and then the values that `own` gives from a state and its row.
pub(crate) fn paths(
    process: &dyn Process,
    data: &Data,
    names: &[String],
    mut own: impl FnMut(&[f64], Row<f64>) -> Vec<f64>,
) -> Result<Table> {
    let mut table = Table::new(
        ["mean", "volatility", "residual"].map(String::from).iter().chain(names).cloned(),
    );
    let mut marginal = [(0.0, 0.0)];
    run(process, data, |state, row, _| {
        process.marginals(state, &mut marginal);
        let observed = Span::from_kind(row.kind).observed();
        let periods = observed.max(1) as f64;
        let [(period_mean, period_volatility)] = marginal;
        let mean = periods * period_mean;
        let volatility = periods.sqrt() * period_volatility;
        table.extend([
            mean,
            volatility,
            if observed == 0 { f64::NAN } else { (row.values[0] - mean) / volatility },
        ]);
        table.extend(own(state, row));
    })?;
    Ok(table)
}

pub(crate) fn diagnostics(
    process: &dyn Process,
    data: &Data,
    lags: usize,
) -> Result<Vec<Diagnostic>> {
    let residuals = paths(process, data, &[], |_, _| Vec::new())?.column("residual")?;
    Ok(residual_tests(&residuals.into_iter().flatten().collect::<Vec<_>>(), &[], lags, 0))
}

pub(crate) fn warnings(process: &dyn Process) -> Warnings {
    let mut warnings = Warnings::default();
    if let Some(root) = process.persistence().filter(|&root| root > EXPLOSIVE) {
        let text = format!(
            "the volatility is not stationary: its persistence is {root:.5}, so forecasts explode"
        );
        warnings.push(WarningCode::NotStationary, text);
    }
    warnings
}
