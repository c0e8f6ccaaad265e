//! Several models, ranked out of sample.

use estimation::internal::{p_value, significant};
use serde_json::{Value, json};

use super::backtest_plan::Backtest;
use super::backtest_result::BacktestResult;
use super::day::Day;
use super::same_dates::{COMMON_DATES_ONLY, on_same_dates};
use crate::{Error, Input, Loss, Model, Result, WarningCode};
use model_core::table::test_json;

/// A model that scores less than this share of the days that the fullest does is not ranked, since it
/// would cost the others those days.
const LEAST_COVERAGE: f64 = 0.9;
/// With fewer forecasts, the confidence set of several equal models can drop one twice as often as its level says.
const FEW_FORECASTS: usize = 30;

/// Backtests ranked by a loss.
#[derive(Debug)]
#[non_exhaustive]
pub struct BacktestRanking {
    /// The best first, and last any in which no fit converged. Each is scored on the days that all scored.
    pub backtests: Vec<BacktestResult>,
    /// The models that could not be tested, and why.
    pub failures: Vec<(Model, Error)>,
    /// The loss by which the backtests are ranked.
    pub loss: Loss,
    /// Each one's p-value in the model confidence set under that loss, unless there are too few days. It is zero for a
    /// model whose loss is infinite.
    pub mcs_p_values: Vec<Option<f64>>,
}

/// Refuses models whose likelihoods do not measure the same thing.
pub(crate) fn check_comparable<'a>(models: impl IntoIterator<Item = &'a Model>) -> Result<()> {
    match models.into_iter().find(|model| !model.spec.description.is_comparable) {
        Some(model) => Err(Error::Usage(format!(
            "the quasi-likelihood of {} cannot be compared with the others",
            model.kind()
        ))),
        None => Ok(()),
    }
}

/// Runs the backtests, which should share their window, and ranks them by log score, or by quantile loss if one is
/// [historical](Backtest::historical). `progress` is told how many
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
    let loss =
        if plans.iter().any(|plan| plan.is_historical) { Loss::Quantile } else { Loss::LogScore };
    compare_backtests_by(loss, plans, data, progress)
}

/// As [`compare_backtests`], under a chosen loss.
pub fn compare_backtests_by(
    loss: Loss,
    plans: &[Backtest],
    data: impl Input,
    progress: impl Fn(usize, usize) + Sync,
) -> Result<BacktestRanking> {
    if loss == Loss::LogScore && plans.len() > 1 {
        check_comparable(plans.iter().map(Backtest::model))?;
        if plans.iter().any(|plan| plan.is_historical) {
            return Err(Error::Usage(
                "historical simulation has no density, and so no log score. Choose another `loss=`"
                    .into(),
            ));
        }
    }
    let data = data.to_data()?;
    let rebound = on_same_dates(&plans.iter().map(Backtest::model).collect::<Vec<_>>(), &data)?;
    let mut plans = plans.to_vec();
    for (plan, model) in plans.iter_mut().zip(rebound.iter().flatten()) {
        plan.model = model.clone();
    }
    let mut tested = Vec::new();
    let mut failures = Vec::new();
    for plan in &plans {
        match plan.run_with_progress(
            data.among_rivals(&plan.model().spec, plans.iter().map(|rival| &rival.model().spec)),
            &progress,
        ) {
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
    // Models with different rules for gaps number their observations differently.
    let row = |backtest: &BacktestResult, day: &Day| backtest.data().source_rows()[day.observation];
    let has = |backtest: &BacktestResult, wanted: usize| {
        backtest.days().binary_search_by_key(&wanted, |day| row(backtest, day)).is_ok()
    };
    let on_common_days = |backtest: &BacktestResult| {
        backtest.only(|day| tested.iter().all(|other| has(other, row(backtest, day))))
    };
    let mut backtests = tested.iter().map(on_common_days).collect::<Result<Vec<_>>>()?;
    let forecasts = backtests[0].days().len();
    if backtests.len() > 1 && forecasts < FEW_FORECASTS {
        let text = format!(
            "only {forecasts} forecasts are compared, so the model confidence set and the other tests are unreliable. Use more data or a shorter `window=`"
        );
        backtests[0].warnings.push(WarningCode::ShortSample, text);
    }
    for backtest in backtests.iter_mut().filter(|_| rebound.is_some()) {
        backtest.warnings.push(WarningCode::MissingDates, COMMON_DATES_ONLY);
    }
    backtests.sort_by(|a, b| {
        b.has_converged_fit()
            .cmp(&a.has_converged_fit())
            .then(a.loss(loss).total_cmp(&b.loss(loss)))
    });
    Ok(BacktestRanking {
        mcs_p_values: confidence_set(&backtests, loss),
        backtests,
        failures,
        loss,
    })
}

fn confidence_set(backtests: &[BacktestResult], loss: Loss) -> Vec<Option<f64>> {
    let is_finite = |tested: &&BacktestResult| tested.loss(loss).is_finite();
    let losses = |tested: &BacktestResult| {
        tested.days().iter().map(|day| day.loss(loss, tested.level())).collect()
    };
    let finite: Vec<Vec<f64>> = backtests.iter().filter(is_finite).map(losses).collect();
    let Ok(found) = risk::confidence_set(&finite, backtests[0].plan.seed) else {
        return vec![None; backtests.len()];
    };
    let mut found = found.into_iter();
    backtests
        .iter()
        .map(|tested| if is_finite(&tested) { found.next() } else { Some(0.0) })
        .collect()
}

impl BacktestRanking {
    /// A caption, and rows of text under a header, each beginning with the model.
    #[doc(hidden)]
    pub fn table(&self) -> (String, Vec<[String; 9]>) {
        let best = &self.backtests[0];
        let periods = if best.horizon() == 1 {
            "one-step".into()
        } else {
            format!("{}-period", best.horizon())
        };
        let about = format!(
            "{} {periods} forecasts at the {}% level, ranked by the loss \"{}\". The model confidence set at 90% holds those whose MCS p is at least 0.1. \
             DM p is Diebold and Mariano's, against the first",
            best.days().len(),
            100.0 * best.level(),
            self.loss
        );
        let header = [
            "model",
            "log score",
            "QLIKE",
            "quantile loss",
            "FZ loss",
            "DM p",
            "MCS p",
            "violations",
            "last 250",
        ];
        let row = |(tested, in_set): (&BacktestResult, &Option<f64>)| {
            let shown = |x: f64| if x.is_finite() { significant(x, 5) } else { String::new() };
            [
                tested.title().to_owned()
                    + if tested.has_converged_fit() { "" } else { " (did not converge)" },
                if tested.model().spec.description.is_comparable {
                    shown(tested.log_score())
                } else {
                    String::new()
                },
                shown(tested.qlike()),
                shown(tested.loss(Loss::Quantile)),
                shown(tested.loss(Loss::Fz)),
                tested
                    .diebold_mariano(best, self.loss)
                    .map_or(String::new(), |test| p_value(test.p_value())),
                in_set.map_or(String::new(), |p| format!("{p:.3}")),
                tested.violations().to_string(),
                tested
                    .evaluation()
                    .traffic_light_last_250()
                    .map_or(String::new(), |zone| zone.to_string()),
            ]
        };
        let rows = self.backtests.iter().zip(&self.mcs_p_values).map(row);
        (about, [header.map(String::from)].into_iter().chain(rows).collect())
    }

    /// Each backtest's [summary](BacktestResult::summary), with its tests against the best.
    pub fn summaries(&self) -> Vec<Value> {
        let summary = |(tested, p_value): (&BacktestResult, &Option<f64>)| {
            let against = |&loss: &Loss| {
                (
                    loss.name().replace('-', "_"),
                    test_json(tested.diebold_mariano(&self.backtests[0], loss).ok().as_ref()),
                )
            };
            let mut object = tested.summary();
            object["diebold_mariano"] = Loss::ALL.iter().map(against).collect();
            (object["loss"], object["mcs_p_value"]) = (json!(self.loss), json!(p_value));
            object
        };
        self.backtests.iter().zip(&self.mcs_p_values).map(summary).collect()
    }
}
