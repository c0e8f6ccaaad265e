//! `scorevol moments`

use scorevol_api::analyses::{Analysis, Moments};
use scorevol_api::defaults;

use crate::batch::review_fits;
use crate::failure::{Failure, Result};
use crate::fitting::{FitArgs, print_answer};
use crate::input::DataArgs;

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
    #[arg(long, value_name = "C", default_value_t = defaults::MOMENTS_POWER)]
    power: f64,
    /// The seed, for moments without a closed form
    #[arg(long, default_value_t = defaults::SEED)]
    seed: u64,
    /// One JSON object on one line for each fit
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    pub(crate) fn run(mut self) -> Result {
        let mut request = Moments { power: self.power, seed: self.seed, ..Moments::default() };
        if let Some(text) = self.fit.model.take("lags") {
            let wrong = |_| Failure::Usage("--lags takes a whole number".into());
            request.lags = text.parse().map_err(wrong)?;
        }
        let FitArgs { data, model, load } = &self.fit;
        let is_specified = *data == DataArgs::default() && load.is_none() && !model.set.is_empty();
        if !is_specified {
            return self.fit.print_summaries(&request, self.json);
        }
        let fitted = self.fit.specify(Some(1))?;
        print_answer(&request.run(&fitted)?, self.json)?;
        review_fits([fitted.fit()])
    }
}
