//! `scorevol invertibility`

use scorevol_api::analyses::Invertibility;
use scorevol_api::defaults;

use crate::batch::Headings;
use crate::failure::Result;
use crate::fitting::{Analysed, FitArgs};
use crate::output::print_table;

const HELP: &str = "\
Where the contraction is negative, small errors in the state fade along the filtered path. That does not prove
that the filter forgets any start: `filter --first-volatility` tries some. The contraction is empty where the filter explodes.

Example:
  scorevol invertibility --column USD --column JPY --grid 5";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The number of values of alpha, and of beta
    #[arg(long, value_name = "N", default_value_t = defaults::INVERTIBILITY_GRID, value_parser = clap::value_parser!(u16).range(2..=500))]
    grid: u16,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        self.fit.analyse(&Invertibility::on_grid(self.grid))?.show(Headings::AsNotes, |all| {
            let Analysed { fitted, found } = &all[0].result;
            print_table(&found.tables[0], fitted)
        })
    }
}
