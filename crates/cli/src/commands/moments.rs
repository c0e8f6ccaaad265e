//! `scorevol moments`

use models::Fit;

use crate::args::DataArgs;
use crate::failure::{Failure, Result};
use crate::fitting::{FitArgs, review};
use crate::output::print;

const HELP: &str = "\
With --set and no data, the model is taken at those values. Otherwise it is fitted first.
Here --lags is the number of autocorrelations, by default 10.

Examples:
  scorevol moments --set omega=0 --set phi1=0.98 --set theta1=0.06 --set nu=6 --power 1
  scorevol moments --model garch --column JPY";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// The power c of the absolute errors whose autocorrelations are wanted
    #[arg(long, value_name = "C", default_value_t = 2.0)]
    power: f64,
    /// The seed, for moments without a closed form
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// One JSON object on one line for each fit
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    pub(crate) fn run(mut self) -> Result {
        let lags = self.fit.model.take("lags").map_or(Ok(10), |text| text.parse());
        let lags = lags.map_err(|_| Failure::Usage("--lags takes a whole number".into()))?;
        let text = |fit: &Fit| {
            let moments = fit.moments(self.power, lags, self.seed)?;
            Ok(if self.json {
                fit.moments_summary(&moments).to_string()
            } else {
                format!("{}\n\n{moments}", fit.title())
            })
        };
        if self.fit.data != DataArgs::default()
            || self.fit.model.set.is_empty()
            || self.fit.load.is_some()
        {
            return self.fit.print(self.json, None, |model, data| model.rehearse(data, text), text);
        }
        let fit = self.fit.specify(1)?;
        print(text(&fit)?).and_then(|()| review([&fit]))
    }
}
