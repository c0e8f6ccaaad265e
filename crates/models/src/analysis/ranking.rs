//! Several models, ranked out of sample.

use serde_json::{Value, json};

use super::backtest::Backtest;
use super::evaluation::{Backtested, Loss};
use crate::table::test_json;
use crate::{Error, Input, Model, Result};

/// A model that scores less than this share of the days that the fullest does is not ranked, since it
/// would cost the others those days.
const LEAST_COVERAGE: f64 = 0.9;

/// Backtests ranked by log score.
#[derive(Debug)]
#[non_exhaustive]
pub struct BacktestRanking {
    /// The best first, and last any in which no fit converged. Each is scored on the days that all scored.
    pub backtests: Vec<Backtested>,
    /// The models that could not be tested, and why.
    pub failures: Vec<(Model, Error)>,
}

/// Refuses models whose likelihoods do not measure the same thing.
pub(crate) fn check_comparable<'a>(models: impl IntoIterator<Item = &'a Model>) -> Result<()> {
    match models.into_iter().find(|model| !model.description.is_comparable) {
        Some(model) => Err(Error::Usage(format!(
            "the quasi-likelihood of {} cannot be compared with the others",
            model.kind()
        ))),
        None => Ok(()),
    }
}

/// Runs the backtests, which should share their window, and ranks them. `progress` is told how many
/// fits of the current one are done, and of how many. One model's failure does not lose the others.
///
/// ```
/// use models::{Dist, Garch, compare_backtests, samples};
/// let plans = [Dist::Normal, Dist::T].map(|dist| Garch::new().dist(dist).backtest(3000).refit_every(1000));
/// let ranking = compare_backtests(&plans, samples::ecb(&["USD"])?, |_, _| {})?;
/// assert!(ranking.backtests[0].title().contains("t errors"));
/// # Ok::<(), models::Error>(())
/// ```
pub fn compare_backtests(
    plans: &[Backtest],
    data: impl Input,
    progress: impl Fn(usize, usize) + Sync,
) -> Result<BacktestRanking> {
    check_comparable(plans.iter().map(Backtest::model))?;
    let data = data.to_data()?;
    let (mut tested, mut failures) = (Vec::new(), Vec::new());
    for plan in plans {
        match plan.run_with_progress(&data, &progress) {
            Ok(backtest) => tested.push(backtest),
            Err(error @ (Error::Usage(_) | Error::Cancelled)) => return Err(error),
            Err(error) => failures.push((plan.model().clone(), error)),
        }
    }
    let Some(fullest) = tested.iter().map(|backtest| backtest.days().len()).max() else {
        return Err(failures
            .into_iter()
            .next()
            .map_or(Error::Usage("there is no model".into()), |failure| failure.1));
    };
    tested.retain(|backtest| {
        let scored = backtest.days().len();
        let is_full = scored as f64 >= LEAST_COVERAGE * fullest as f64;
        if !is_full {
            let cause =
                Error::Data(format!("it has sound forecasts for only {scored} of {fullest} days"));
            failures.push((backtest.model().clone(), cause));
        }
        is_full
    });
    let has = |backtest: &Backtested, t: usize| {
        backtest.days().binary_search_by_key(&t, |day| day.observation).is_ok()
    };
    let on_common_days = |backtest: &Backtested| {
        backtest.only(|day| tested.iter().all(|other| has(other, day.observation)))
    };
    let mut backtests = tested.iter().map(on_common_days).collect::<Result<Vec<_>>>()?;
    backtests.sort_by(|a, b| {
        b.has_converged_fit()
            .cmp(&a.has_converged_fit())
            .then(b.log_score().total_cmp(&a.log_score()))
    });
    Ok(BacktestRanking { backtests, failures })
}

impl BacktestRanking {
    /// Each backtest's [summary](Backtested::summary), with its tests against the best.
    pub fn summaries(&self) -> Vec<Value> {
        let summary = |tested: &Backtested| {
            let against =
                |loss| test_json(tested.diebold_mariano(&self.backtests[0], loss).ok().as_ref());
            let mut object = tested.summary();
            object["diebold_mariano"] =
                json!({"log_score": against(Loss::LogScore), "qlike": against(Loss::Qlike)});
            object
        };
        self.backtests.iter().map(summary).collect()
    }
}
