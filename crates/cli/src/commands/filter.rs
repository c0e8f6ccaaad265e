//! `scorevol filter`

use scorevol_api::Answer;
use scorevol_api::analyses::Filter;
use scorevol_api::data::Position;

use crate::batch::{Done, Headings};
use crate::failure::Result;
use crate::fitting::{Analysed, FitArgs};
use crate::output::{Csv, cell, print_table};

const HELP: &str = "\
Examples:
  scorevol filter --model egarch --from 2024-01-01
  scorevol filter --model dcc --mean-correlations --from 2024-01-01
  scorevol filter --model egas --first-volatility 0.5,1,2 --from 2024-01-01";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// Only the mean correlation in place of every pair's. With --groups, the means within and between groups
    #[arg(long)]
    mean_correlations: bool,
    /// Only the volatilities, when the first is multiplied by each of these factors
    #[arg(long, value_name = "X,X", value_delimiter = ',', conflicts_with = "mean_correlations")]
    first_volatility: Vec<f64>,
    #[command(flatten)]
    fit: FitArgs,
}

/// Prints the paths of columns that were fitted apart, side by side. Their dates may differ.
fn print_merged(all: &[Done<Analysed<Answer>>]) -> Result {
    let mut header = vec!["date".to_owned()];
    let mut positions: Vec<Vec<Position>> = Vec::new();
    for Analysed { fitted, found } in all.iter().map(|done| &done.result) {
        let series = &fitted.fit().series()[0];
        header.extend(found.tables[0].columns.iter().map(|name| format!("{series}.{name}")));
        let rows = fitted.fit().data()?.source_rows();
        positions.push(rows.iter().map(|&row| fitted.position(row)).collect());
    }
    let mut csv = Csv::new(std::io::stdout().lock(), header)?;
    let mut next_rows = vec![0; all.len()];
    let mut numbers = Vec::new();
    loop {
        let upcoming = positions.iter().zip(&next_rows).filter_map(|(own, &row)| own.get(row));
        let Some(&earliest) = upcoming.min() else { return csv.flush() };
        for (i, done) in all.iter().enumerate() {
            let table = &done.result.found.tables[0];
            if positions[i].get(next_rows[i]) == Some(&earliest) {
                numbers.extend(table.row(next_rows[i]).iter().map(cell));
                next_rows[i] += 1;
            } else {
                numbers.extend(std::iter::repeat_n(None, table.columns.len()));
            }
        }
        csv.row([earliest.to_string()], numbers.drain(..))?;
    }
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        let request = Filter {
            mean_correlations: self.mean_correlations,
            first_volatility: Some(self.first_volatility).filter(|factors| !factors.is_empty()),
        };
        self.fit.analyse(&request)?.show(Headings::AsNotes, |all| match all {
            [only] => print_table(&only.result.found.tables[0], &only.result.fitted),
            _ => print_merged(all),
        })
    }
}
