//! `scorevol invertibility`

use models::{Fit, Kind, Table};

use crate::failure::Result;
use crate::fitting::FitArgs;
use crate::output::{print, table_csv};

const HELP: &str = "\
Where the contraction is negative, small errors in the state fade along the filtered path. That does not prove
that the filter forgets any start: `filter --first-volatility` tries some. The contraction is empty where the filter explodes.

Example:
  scorevol invertibility --column USD --column JPY --grid 5";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The number of values of alpha, and of beta
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u16).range(2..=500))]
    grid: u16,
    #[command(flatten)]
    fit: FitArgs,
}

/// Over α from 0 to 1 and β from −1 to 1, at the centres of the cells.
fn region(fit: &Fit, grid: u16) -> models::Result<Table> {
    let alphas: Vec<f64> = (0..grid).map(|i| (f64::from(i) + 0.5) / f64::from(grid)).collect();
    fit.invertibility_region(
        &alphas,
        &alphas.iter().map(|share| 2.0 * share - 1.0).collect::<Vec<_>>(),
    )
}

impl Arguments {
    pub(crate) fn run(mut self) -> Result {
        self.fit.default_to(Kind::Egas);
        self.fit
            .fit_and(
                None,
                |model, data| model.rehearse(data, |fit| region(fit, 2)),
                |fit| region(fit, self.grid),
            )?
            .show(false, |done| print(table_csv(&done[0].1.1)))
    }
}
