//! How often the search reaches the best known maximum on short windows of real prices.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use models::{Data, Model};
use rayon::prelude::*;

use crate::shared::File;

/// Whether the fit converged, and its log-likelihood less the best known, in percent and in decimals.
fn fit(window: &[String], files: &BTreeMap<&String, Option<File>>) -> Result<[(bool, f64); 2]> {
    let [name, column, from, to, kind, dist, best] = window else {
        anyhow::bail!("a window needs seven cells")
    };
    let file = files[name].as_ref().with_context(|| format!("cannot read {name}"))?;
    let data = Data::from_prices([file.series(column)?])?;
    let dated = data.columns().flatten().zip(data.source_rows());
    let percent: Vec<f64> = dated
        .filter(|(_, row)| (from..=to).contains(&&file.rows[**row][0]))
        .map(|(y, _)| *y)
        .collect();
    let (model, best) = (Model::new(kind.parse()?).dist(dist.parse()?), best.parse::<f64>()?);
    let gap = |factor: f64| -> Result<_> {
        let fit = model.fit(percent.iter().map(|y| y * factor).collect::<Vec<_>>())?;
        Ok((
            fit.estimates().converged(),
            fit.log_likelihood() + percent.len() as f64 * factor.ln() - best,
        ))
    };
    Ok([gap(1.0)?, gap(0.01)?])
}

pub(crate) fn run() -> Result<()> {
    let Some(windows) = File::read("windows.csv") else {
        println!("skipped: ../shared/windows.csv is absent");
        return Ok(());
    };
    let mut files = BTreeMap::new();
    windows
        .rows
        .iter()
        .for_each(|row| _ = files.entry(&row[0]).or_insert_with(|| File::read(&row[0])));
    let results =
        windows.rows.par_iter().map(|window| fit(window, &files)).collect::<Result<Vec<_>>>()?;
    println!(
        "| unit | windows | converged, and no more than 0.01 below | more than 0.01 above | not converged | largest shortfall |"
    );
    println!("|---|---|---|---|---|---|");
    for (i, unit) in ["percent", "decimal"].into_iter().enumerate() {
        let count = |holds: fn(bool, f64) -> bool| {
            results.iter().filter(|result| holds(result[i].0, result[i].1)).count()
        };
        let (total, reached) = (results.len(), count(|converged, gap| converged && gap > -0.01));
        let shortfall = results.iter().map(|result| -result[i].1).fold(0.0, f64::max);
        println!(
            "| {unit} | {total} | {reached} | {} | {} | {shortfall:.4} |",
            count(|_, gap| gap > 0.01),
            count(|converged, _| !converged)
        );
        ensure!(100 * reached >= 99 * total && shortfall <= 1.0, "too many windows fall short");
    }
    Ok(())
}
