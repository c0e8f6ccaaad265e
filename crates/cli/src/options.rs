//! The options of risk and of backtests, which several commands share.

use models::{Loss, Tails};
use scorevol_api::defaults;
use scorevol_api::options::{Risk, Schedule, Weights};

/// The help of an option whose absence the request must see, so that clap cannot fill in its default.
pub(crate) fn help(text: &str, default: impl std::fmt::Display) -> String {
    format!("{text} [default: {default}]")
}

pub(crate) fn tails_help() -> String {
    let text = "The distribution of the innovations: the model's own (law), its residuals (resample), \
                or the residuals with an extreme-value tail (evt)";
    help(text, defaults::TAILS)
}

/// The portfolio and the seed.
#[derive(clap::Args)]
pub(crate) struct PortfolioArgs {
    /// The portfolio's weight on each series, such as 0.6,0.4 [default: equal, summing to 1]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, value_name = "W,W")]
    weights: Vec<f64>,
    #[arg(long, help = help("The seed, for whatever is simulated", defaults::SEED))]
    seed: Option<u64>,
}

impl PortfolioArgs {
    pub(crate) fn request(&self, tails: Option<Tails>) -> Risk {
        let weights = (!self.weights.is_empty()).then(|| Weights::InOrder(self.weights.clone()));
        Risk { level: None, weights, seed: self.seed, tails }
    }
}

/// The same with one level. `backtest` has a `--level` of its own, which it takes more than once.
#[derive(clap::Args)]
pub(crate) struct RiskArgs {
    #[arg(long, help = help("The probability of a loss beyond the value at risk", defaults::LEVEL))]
    level: Option<f64>,
    #[command(flatten)]
    portfolio: PortfolioArgs,
}

impl RiskArgs {
    pub(crate) fn request(&self, tails: Option<Tails>) -> Risk {
        Risk { level: self.level, ..self.portfolio.request(tails) }
    }
}

/// How a backtest rolls through the data.
#[derive(clap::Args)]
pub(crate) struct RollingArgs {
    #[arg(long, value_name = "K", help = help("Observations between refits", defaults::REFIT_EVERY))]
    refit_every: Option<usize>,
    /// Keep the first observation in every window
    #[arg(long)]
    expanding: bool,
    #[arg(long, value_name = "law|resample|evt", help = tails_help())]
    pub(crate) tails: Option<Tails>,
}

impl RollingArgs {
    pub(crate) fn request(&self, window: Option<usize>, horizon: Option<usize>) -> Schedule {
        Schedule { window, refit_every: self.refit_every, expanding: self.expanding, horizon }
    }
}

/// How `compare` and `report` rank backtests.
#[derive(clap::Args)]
pub(crate) struct RankingArgs {
    #[command(flatten)]
    pub(crate) rolling: RollingArgs,
    /// What the ranking and the model confidence set go by [default: log-score, or quantile with --historical]
    #[arg(long, value_name = "log-score|qlike|quantile|fz")]
    pub(crate) loss: Option<Loss>,
    /// Include plain historical simulation, as a baseline
    #[arg(long)]
    pub(crate) historical: bool,
}
