//! The filter from several first states, which shows how fast it forgets them: D'Innocenzo, Figure 4.15.

use super::fitted::Fitted;
use crate::{Error, Result, Table};
use model_core::limits;
use model_core::process::run_from;

/// The range of a factor. Beyond it, a first standardised error overflows some filters at once.
const FACTORS: std::ops::RangeInclusive<f64> = 1e-3..=1e3;

impl Fitted {
    pub(crate) fn volatilities_from(&self, factors: &[f64]) -> Result<Table> {
        let is_repeated = (1..factors.len()).any(|i| factors[..i].contains(&factors[i]));
        if factors.is_empty() || is_repeated || !factors.iter().all(|x| FACTORS.contains(x)) {
            return Err(Error::Usage(
                "`first-volatility=` takes different factors from 0.001 to 1000".into(),
            ));
        }
        let process = self.process.as_ref();
        let data = self.data()?;
        let series = &self.names.series;
        limits::check(
            "the number of values in the paths",
            factors.len() * series.len() * data.len(),
            0,
            limits::VALUES,
        )?;
        let mut names = Vec::new();
        let mut columns = Vec::new();
        for &factor in factors {
            let first = process.scaled_start(factor).ok_or_else(|| {
                Error::Usage(format!("{} does not take `first-volatility=`", self.model.kind()))
            })?;
            let mut own = vec![Vec::new(); series.len()];
            let mut marginals = vec![(0.0, 0.0); series.len()];
            // A filter that breaks down has forgotten nothing, and its path ends there.
            _ = run_from(process, first, data, |state, _, _| {
                process.marginals(state, &mut marginals);
                for (column, (_, volatility)) in own.iter_mut().zip(&marginals) {
                    column.push(*volatility);
                }
            });
            for name in series {
                let prefix =
                    if self.model.takes_several() { format!("{name}.") } else { String::new() };
                names.push(format!("{prefix}volatility[{factor}]"));
            }
            columns.extend(own);
        }
        let mut table = Table::new(names);
        for t in 0..data.len() {
            table.extend(columns.iter().map(|column| column.get(t).copied().unwrap_or(f64::NAN)));
        }
        Ok(table)
    }
}
