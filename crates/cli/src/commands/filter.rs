//! `scorevol filter`

use models::{Data, Fit, Model, Table};

use crate::failure::Result;
use crate::fitting::FitArgs;
use crate::output::Csv;

const HELP: &str = "\
Examples:
  scorevol filter --model egarch --from 2024-01-01
  scorevol filter --model dcc --mean-correlations --from 2024-01-01
  scorevol filter --model egas --first-volatility 0.5,1,2 --from 2024-01-01";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// Only the mean correlation, or with --groups those within and between groups, in place of every pair's
    #[arg(long)]
    mean_correlations: bool,
    /// Only the volatilities, when the first is multiplied by each of these factors
    #[arg(long, value_name = "X,X", value_delimiter = ',', conflicts_with = "mean_correlations")]
    first_volatility: Vec<f64>,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    fn table(&self, fit: &Fit) -> models::Result<Table> {
        if self.mean_correlations {
            fit.mean_correlations()
        } else if self.first_volatility.is_empty() {
            fit.paths()
        } else {
            fit.volatilities_from(&self.first_volatility)
        }
    }

    pub(crate) fn run(self) -> Result {
        let is_plain = !self.mean_correlations && self.first_volatility.is_empty();
        let check = |model: &Model, data: &Data| {
            if is_plain { Ok(()) } else { model.rehearse(data, |fit| self.table(fit)) }
        };
        self.fit.fit_and(None, check, |fit| self.table(fit))?.show(false, |done| {
            let mut header = vec!["date".to_owned()];
            let mut sources = Vec::new();
            for (job, (fit, table)) in done {
                let prefix = if done.len() > 1 {
                    format!("{}.", job.data.series()[0])
                } else {
                    String::new()
                };
                header.extend(table.names().iter().map(|name| format!("{prefix}{name}")));
                sources.push((
                    job.moments(fit.data()?).zip(table.rows()).peekable(),
                    table.names().len(),
                ));
            }
            // Columns that were fitted apart may have different dates.
            let (mut csv, mut numbers) = (Csv::new(std::io::stdout().lock(), header)?, Vec::new());
            while let Some(moment) =
                sources.iter_mut().filter_map(|source| source.0.peek().map(|next| next.0)).min()
            {
                for (source, width) in &mut sources {
                    match source.next_if(|next| next.0 == moment) {
                        Some((_, values)) => numbers.extend(values),
                        None => numbers.extend(std::iter::repeat_n(None, *width)),
                    }
                }
                csv.row([moment.to_string()], numbers.drain(..))?;
            }
            csv.flush()
        })
    }
}
