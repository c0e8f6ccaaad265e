//! Several models, backtested side by side, for `compare` and `report`.

use models::{BacktestRanking, Data, Error, Loss, Model, compare_backtests, compare_backtests_by};

use super::backtest::{Rolling, progress, review};
use super::forecast::Portfolio;
use crate::args::ModelArgs;
use crate::failure::{Failure, Result};
use crate::output::tell;

#[derive(clap::Args, Debug, Default, PartialEq)]
pub(super) struct Contest {
    #[command(flatten)]
    pub(super) rolling: Rolling,
    /// What the ranking and the model confidence set go by [default: log-score, or quantile with --historical]
    #[arg(long, value_name = "log-score|qlike|quantile|fz")]
    pub(super) loss: Option<Loss>,
    /// Include plain historical simulation, as a baseline
    #[arg(long)]
    pub(super) historical: bool,
}

impl Contest {
    pub(super) fn run(
        &self,
        models: &[Model],
        (window, horizon): (usize, usize),
        portfolio: &Portfolio,
        data: &Data,
    ) -> models::Result<BacktestRanking> {
        let plan = |model| {
            self.rolling
                .plan(model, window, &portfolio.holding)
                .level(portfolio.level())
                .horizon(horizon)
        };
        let mut plans: Vec<_> = models.iter().map(plan).collect();
        plans.extend(self.historical.then(|| plan(&models[0]).historical()));
        match self.loss {
            Some(loss) => compare_backtests_by(loss, &plans, data, progress()),
            None => compare_backtests(&plans, data, progress()),
        }
    }
}

/// The models that are named, or else the usual candidates, each with the other options.
pub(super) fn rivals(arguments: &ModelArgs) -> Result<Vec<Model>> {
    let named = &arguments.model;
    let bases = if named.is_empty() {
        Model::candidates()
    } else {
        named.iter().copied().map(Model::new).collect()
    };
    let mut models: Vec<Model> = Vec::new();
    for base in bases {
        let model = arguments.among(base.kind(), named).applied_to(base)?;
        if !models.contains(&model) {
            models.push(model);
        }
    }
    let subject = |model: &Model| (model.kind().is_joint(), model.is_level());
    if models.iter().any(|model| subject(model) != subject(&models[0])) {
        return Err(Failure::Usage(
            "these models describe different data, so they cannot be compared".into(),
        ));
    }
    Ok(models)
}

/// Prints why some models are missing from a ranking. Any is an exit status of 1.
pub(super) fn review_failures(failures: &[(Model, Error)]) -> Result {
    for (model, error) in failures {
        let options =
            model.chosen_options().into_iter().map(|(name, value)| format!(" {name}={value}"));
        tell("error", format_args!("{}{}: {error}", model.kind(), options.collect::<String>()));
    }
    if failures.is_empty() { Ok(()) } else { Err(Failure::Reported) }
}

/// The same after each backtest's warnings.
pub(super) fn review_ranking(ranking: &BacktestRanking) -> Result {
    let reviews = ranking.backtests.iter().map(|tested| review(tested.title(), tested));
    reviews.fold(Ok(()), Result::and).and(review_failures(&ranking.failures))
}
