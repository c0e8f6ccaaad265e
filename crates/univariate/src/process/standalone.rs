//! The output that the one-series models without a linear equation share.

use filters::Row;
use filters::one::Span;

use super::equation::residual_tests;
use model_core::process::interface::Process;
use model_core::process::stepper::run;
use model_core::warning::{WarningCode, Warnings};
use model_core::{Data, Diagnostic, Result, Table};

/// The mean, the volatility and the residual, and then the values that `own` gives from a state and its row.
pub fn paths(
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
        let (mean, volatility) = (periods * marginal[0].0, periods.sqrt() * marginal[0].1);
        table.extend([
            mean,
            volatility,
            if observed == 0 { f64::NAN } else { (row.values[0] - mean) / volatility },
        ]);
        table.extend(own(state, row));
    })?;
    Ok(table)
}

pub fn diagnostics(process: &dyn Process, data: &Data, lags: usize) -> Result<Vec<Diagnostic>> {
    let residuals = paths(process, data, &[], |_, _| Vec::new())?.column("residual")?;
    Ok(residual_tests(&residuals.into_iter().flatten().collect::<Vec<_>>(), &[], lags, 0))
}

pub fn warnings(process: &dyn Process) -> Warnings {
    let mut warnings = Warnings::default();
    if let Some(root) = process.persistence().filter(|&root| root > 1.0 + 1e-9) {
        let text = format!(
            "the volatility is not stationary: its persistence is {root:.5}, so forecasts explode"
        );
        warnings.push(WarningCode::NotStationary, text);
    }
    warnings
}
