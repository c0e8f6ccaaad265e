//! `scorevol filter`

use models::Fit;

use crate::failure::Result;
use crate::fitting::FitArgs;
use crate::output::Csv;

const HELP: &str = "\
Example:
  scorevol filter --model egarch --from 2024-01-01";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        self.fit.fit_and(None, |_, _| Ok(()), Fit::paths)?.show(false, |done| {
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
