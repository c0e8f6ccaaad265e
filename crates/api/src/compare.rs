//! Several models on the same data, ranked by BIC or by their backtests.

use models::{BacktestRanking, Error, Loss, Model, Ranking, Result};
use serde::Deserialize;
use serde_json::Value;

use crate::answer::{Answer, Labels, Table, Warning};
use crate::backtest;
use crate::data::Dataset;
use crate::options::{Risk, Schedule, by_name};
use crate::threads::Task;

/// The models without repeats, if they can be compared.
pub fn rivals(models: impl IntoIterator<Item = Model>) -> Result<Vec<Model>> {
    let mut rivals: Vec<Model> = Vec::new();
    for model in models {
        if !rivals.contains(&model) {
            rivals.push(model);
        }
    }
    if rivals.is_empty() {
        return Err(Error::Usage("there is no model to compare".into()));
    }
    // A model that is only a user's log density may be of any data.
    let mut known = rivals.iter().filter(|model| model.has_distribution());
    let subject = |model: &Model| (model.kind().is_joint(), model.is_level());
    let first = known.next().map(subject);
    if known.any(|model| Some(subject(model)) != first) {
        let text = "these models describe different data, so they cannot be compared";
        return Err(Error::Usage(text.into()));
    }
    Ok(rivals)
}

/// The options of a comparison. With a window it is out of sample, and without one it takes no other option.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Compare {
    /// When the models are refitted.
    pub schedule: Schedule,
    /// Whose risk is forecast.
    pub risk: Risk,
    /// What the ranking goes by. The default is the log score, or the quantile loss with `historical`.
    #[serde(deserialize_with = "by_name")]
    pub loss: Option<Loss>,
    /// Whether plain historical simulation is added as a baseline.
    pub historical: bool,
}

impl Compare {
    /// Refuses options that would be ignored.
    pub fn check(&self) -> Result<()> {
        if self.schedule.window.is_none() && *self != Self::default() {
            return Err(Error::Usage("the options of a backtest need `window=`".into()));
        }
        Ok(())
    }

    /// Ranks the models.
    pub fn run(&self, models: &[Model], dataset: &Dataset, task: &Task) -> Result<Comparison> {
        self.check()?;
        if self.schedule.window.is_some() {
            return self.backtests(models, dataset, task).map(Comparison::OutOfSample);
        }
        let models = rivals(models.iter().map(|model| task.cancellable(model)))?;
        let ranking = models::compare(&models, dataset.data());
        let mut ranking = ranking.map_err(|error| dataset.rows().locate(error))?;
        locate_all(&mut ranking.failures, dataset);
        Ok(Comparison::InSample(ranking))
    }

    pub(crate) fn backtests(
        &self,
        models: &[Model],
        dataset: &Dataset,
        task: &Task,
    ) -> Result<BacktestRanking> {
        let mut plans = Vec::new();
        for model in rivals(models.iter().map(|model| task.cancellable(model)))? {
            plans.push(self.schedule.plan(&model, &self.risk, dataset.data().series())?);
        }
        if self.historical {
            plans.push(plans[0].clone().historical());
        }
        let progress = |done, total| task.report(done, total);
        let ranking = match self.loss {
            Some(loss) => models::compare_backtests_by(loss, &plans, dataset.data(), progress),
            None => models::compare_backtests(&plans, dataset.data(), progress),
        };
        let mut ranking = ranking.map_err(|error| dataset.rows().locate(error))?;
        locate_all(&mut ranking.failures, dataset);
        Ok(ranking)
    }
}

fn locate_all(failures: &mut [(Model, Error)], dataset: &Dataset) {
    for (_, error) in failures {
        *error = dataset.rows().locate(error.clone());
    }
}

/// Ranked models, the best first.
pub enum Comparison {
    /// By BIC.
    InSample(Ranking),
    /// By a loss of their backtests.
    OutOfSample(BacktestRanking),
}

impl Comparison {
    /// The ranked models. Historical simulation appears as the first model that was given.
    pub fn models(&self) -> Vec<&Model> {
        match self {
            Self::InSample(ranking) => ranking.fits.iter().map(|fit| fit.model()).collect(),
            Self::OutOfSample(ranking) => ranking.backtests.iter().map(|one| one.model()).collect(),
        }
    }

    /// The models that had to be left out, each with the reason.
    pub fn failures(&self) -> &[(Model, Error)] {
        match self {
            Self::InSample(ranking) => &ranking.failures,
            Self::OutOfSample(ranking) => &ranking.failures,
        }
    }

    /// Whether every model was ranked, and has a fit that converged.
    pub fn is_complete(&self) -> bool {
        let has_converged = match self {
            Self::InSample(ranking) => ranking.fits.iter().all(|fit| fit.estimates().converged()),
            Self::OutOfSample(ranking) => {
                ranking.backtests.iter().all(|tested| tested.has_converged_fit())
            }
        };
        has_converged && self.failures().is_empty()
    }

    /// The warnings of the ranked models, each under the model's name.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut all = Vec::new();
        match self {
            Self::InSample(ranking) => {
                for fit in &ranking.fits {
                    let own = Warning::all(fit.warning_codes(), fit.warnings());
                    all.extend(own.into_iter().map(|warning| warning.about(&fit.title())));
                }
            }
            Self::OutOfSample(ranking) => {
                for tested in &ranking.backtests {
                    let own = backtest::warnings(tested);
                    all.extend(own.into_iter().map(|warning| warning.about(tested.title())));
                }
            }
        }
        all
    }

    /// The full summary of each ranked model.
    pub fn summaries(&self) -> Vec<Value> {
        match self {
            Self::InSample(ranking) => ranking.summaries(),
            Self::OutOfSample(ranking) => ranking.summaries(),
        }
    }

    /// The table `ranking`, and in sample also `likelihood_ratios`. The [warnings](Self::warnings) are apart.
    pub fn answer(&self) -> Answer {
        match self {
            Self::InSample(ranking) => {
                Answer::from(criteria_table(ranking)).with_table(likelihood_ratios(ranking))
            }
            Self::OutOfSample(ranking) => losses_table(ranking).into(),
        }
    }
}

fn criteria_table(ranking: &Ranking) -> Table {
    let fits = &ranking.fits;
    let mut parameters = Vec::new();
    let mut values = Vec::new();
    for fit in fits {
        let (count, aic, bic) = fit.returns_criteria();
        parameters.push(count);
        values.extend([fit.returns_log_likelihood(), aic, bic]);
    }
    let names = fits.iter().map(|fit| fit.model().kind().name().to_owned()).collect();
    let converged = fits.iter().map(|fit| fit.estimates().converged()).collect();
    Table::new("ranking", ["log_likelihood", "aic", "bic"], values)
        .labelled("description", Labels::Texts(fits.iter().map(|fit| fit.title()).collect()))
        .labelled("model", Labels::Texts(names))
        .labelled("parameters", Labels::Counts(parameters))
        .labelled("converged", Labels::Flags(converged))
}

/// `general` and `nested` are places in the ranking, from 0.
fn likelihood_ratios(ranking: &Ranking) -> Table {
    let ratios = ranking.likelihood_ratios();
    let values = ratios.iter().flat_map(|ratio| [ratio.test.statistic(), ratio.test.p_value()]);
    let degrees = ratios.iter().map(|ratio| ratio.test.degrees_of_freedom()).collect();
    Table::new("likelihood_ratios", ["statistic", "p_value"], values.collect())
        .labelled("general", Labels::Counts(ratios.iter().map(|ratio| ratio.general).collect()))
        .labelled("nested", Labels::Counts(ratios.iter().map(|ratio| ratio.nested).collect()))
        .labelled("degrees_of_freedom", Labels::Counts(degrees))
}

/// Each loss is followed by the p-value of Diebold and Mariano's test against the best model.
fn losses_table(ranking: &BacktestRanking) -> Table {
    let summaries = ranking.summaries();
    let mut columns = vec!["mcs_p_value".to_owned()];
    let mut pointers = vec!["/mcs_p_value".to_owned()];
    for loss in Loss::ALL {
        let name = loss.name().replace('-', "_");
        let key =
            if summaries[0].get(&name).is_some() { name.clone() } else { format!("{name}_loss") };
        pointers.extend([format!("/{key}"), format!("/diebold_mariano/{name}/p_value")]);
        columns.extend([key.clone(), format!("{key}_p_value")]);
    }
    let mut values = Vec::new();
    for summary in &summaries {
        let number = |pointer: &String| summary.pointer(pointer).and_then(Value::as_f64);
        values.extend(pointers.iter().map(|pointer| number(pointer).unwrap_or(f64::NAN)));
    }
    let texts = |key: &str| {
        let text = |summary: &Value| summary[key].as_str().unwrap_or_default().to_owned();
        Labels::Texts(summaries.iter().map(text).collect())
    };
    let tested = &ranking.backtests;
    Table::new("ranking", columns, values)
        .labelled("description", texts("description"))
        .labelled("model", texts("model"))
        .labelled("forecasts", Labels::Counts(tested.iter().map(|one| one.days().len()).collect()))
        .labelled("violations", Labels::Counts(tested.iter().map(|one| one.violations()).collect()))
}
