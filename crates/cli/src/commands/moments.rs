//! `scorevol moments`

use models::{Fit, Moments};
use serde_json::{Value, json};

use crate::args::DataArgs;
use crate::failure::Result;
use crate::fitting::{FitArgs, review};
use crate::output::print;

#[derive(clap::Args)]
#[command(
    after_help = "With --set and no data, the model is taken at those values. Otherwise it is fitted first."
)]
pub(crate) struct Arguments {
    /// The power c of the absolute errors whose autocorrelations are wanted
    #[arg(long, value_name = "C", default_value_t = 2.0)]
    power: f64,
    /// The number of autocorrelations
    #[arg(long, value_name = "L", default_value_t = 10)]
    lags: usize,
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
    pub(crate) fn run(self) -> Result {
        let moments = |fit: &Fit| fit.moments(self.power, self.lags, self.seed);
        let text = |fit: &Fit, moments: &Moments| format!("{}\n\n{moments}", fit.title());
        if self.fit.data != DataArgs::default() || self.fit.model.set.is_empty() {
            return self.fit.fit_and(moments)?.print(
                self.json,
                |_, fit, found| moments_json(fit, found),
                |_, fit, found| text(fit, found),
            );
        }
        let fit = self.fit.specify(1)?;
        let found = moments(&fit)?;
        if self.json { print(moments_json(&fit, &found)) } else { print(text(&fit, &found)) }?;
        review([&fit])
    }
}
