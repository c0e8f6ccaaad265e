//! `scorevol moments`

use models::{Fit, Moments};
use serde_json::{Value, json};

use crate::args::DataArgs;
use crate::failure::Result;
use crate::fitting::{FitArgs, review};
use crate::output::print;

const HELP: &str = "\
With --set and no data, the model is taken at those values. Otherwise it is fitted first.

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

fn moments_json(fit: &Fit, moments: &Moments) -> Value {
    let Moments { variance, kurtosis, autocorrelations, power, .. } = moments;
    json!({
        "model": fit.model().kind().name(),
        "series": fit.series(),
        "variance": variance.value(),
        "kurtosis": kurtosis.value(),
        "power": power,
        "autocorrelations": autocorrelations.value(),
        "notes": {"variance": variance.note(), "kurtosis": kurtosis.note(), "autocorrelations": autocorrelations.note()},
    })
}

impl Arguments {
    pub(crate) fn run(mut self) -> Result {
        let lags = self.fit.model.lags.take().unwrap_or(10);
        let text = |fit: &Fit| {
            let moments = fit.moments(self.power, lags, self.seed)?;
            Ok(if self.json {
                moments_json(fit, &moments).to_string()
            } else {
                format!("{}\n\n{moments}", fit.title())
            })
        };
        if self.fit.data != DataArgs::default()
            || self.fit.model.set.is_empty()
            || self.fit.load.is_some()
        {
            return self.fit.print(self.json, None, text);
        }
        let fit = self.fit.specify(1)?;
        print(text(&fit)?).and_then(|()| review([&fit]))
    }
}
