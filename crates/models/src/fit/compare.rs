//! Several models on the same data.

use rayon::prelude::*;

use serde_json::{Value, json};

use super::Fit;
use crate::analysis::{COMMON_DATES_ONLY, check_comparable, on_same_dates};
use crate::{Error, Input, Model, Result, Test, WarningCode};
use model_core::table::test_json;

/// Models ranked by BIC.
#[derive(Debug)]
#[non_exhaustive]
pub struct Ranking {
    /// The best first, and last those that did not converge or are degenerate.
    pub fits: Vec<Fit>,
    /// The models that could not be fitted, and why.
    pub failures: Vec<(Model, Error)>,
}

/// The likelihood-ratio test of one of a ranking's fits against another that is nested in it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LikelihoodRatio {
    /// The position of the larger model among the [fits](Ranking::fits).
    pub general: usize,
    /// The position of the nested model among the fits.
    pub nested: usize,
    /// It is conservative where the restriction lies on a bound, as the normal distribution does among the t distributions.
    pub test: Test,
}

impl Ranking {
    /// Each fit's test against the largest of the others that are nested in it. Both must have converged.
    ///
    /// ```
    /// use models::{Egarch, Garch, Gjr, compare, samples};
    /// let ranking = compare(&[Garch::new(), Gjr::new(), Egarch::new()], samples::ecb(&["JPY"])?)?;
    /// let [ratio] = &ranking.likelihood_ratios()[..] else { panic!() };
    /// assert_eq!(ranking.fits[ratio.nested].model(), &Garch::new());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn likelihood_ratios(&self) -> Vec<LikelihoodRatio> {
        let is_within = |simple: &Fit, general: &Fit| {
            !is_doubtful(simple)
                && !is_doubtful(general)
                && simple.degrees_of_freedom() < general.degrees_of_freedom()
                && simple.model().spec.is_nested_in(&general.model().spec)
        };
        let mut ratios = Vec::new();
        for (general, large) in self.fits.iter().enumerate() {
            for (nested, small) in self.fits.iter().enumerate() {
                let is_between =
                    |middle: &Fit| is_within(small, middle) && is_within(middle, large);
                if is_within(small, large)
                    && !self.fits.iter().any(is_between)
                    && let Ok(test) = large.likelihood_ratio(small)
                {
                    ratios.push(LikelihoodRatio { general, nested, test });
                }
            }
        }
        ratios
    }

    /// Each fit's [summary](Fit::summary), with its likelihood ratios.
    pub fn summaries(&self) -> Vec<Value> {
        let mut summaries: Vec<Value> = self.fits.iter().map(Fit::summary).collect();
        let mut lists = vec![Vec::new(); summaries.len()];
        for ratio in self.likelihood_ratios() {
            let mut entry = test_json(Some(&ratio.test));
            entry["nested"] = json!(self.fits[ratio.nested].title());
            lists[ratio.general].push(entry);
        }
        for (summary, list) in summaries.iter_mut().zip(lists) {
            summary["likelihood_ratios"] = list.into();
        }
        summaries
    }
}

fn is_doubtful(fit: &Fit) -> bool {
    !fit.estimates().converged() || fit.core.check_sound().is_err()
}

/// Fits the models in parallel, on the rows that all can take, and ranks them. A realised GARCH is ranked by
/// [the part that belongs to the returns](Fit::returns_log_likelihood).
///
/// ```
/// use models::{BetaTEgarch, Garch, Kind, compare, samples};
/// let ranking = compare(&[Garch::new(), BetaTEgarch::new()], samples::ecb(&["USD"])?)?;
/// assert_eq!(ranking.fits[0].model().kind(), Kind::BetaTEgarch);
/// # Ok::<(), models::Error>(())
/// ```
pub fn compare(models: &[Model], data: impl Input) -> Result<Ranking> {
    check_comparable(models)?;
    let data = data.to_data()?;
    let rebound = on_same_dates(&models.iter().collect::<Vec<_>>(), &data)?;
    let models = rebound.as_deref().unwrap_or(models);
    // Some models leave their first rows out, and all likelihoods must be of the same rows.
    let own =
        |model: &Model| data.among_rivals(&model.spec, models.iter().map(|rival| &rival.spec));
    let first =
        models.iter().filter_map(|model| own(model).first_for(&model.spec).ok()).max().unwrap_or(0);
    let fit = |model: &Model| match own(model) {
        data if data.first_for(&model.spec)? == first => model.fit(data),
        data => model.fit(data.modelled_from(&model.spec, first)?),
    };
    let results: Vec<_> = models.par_iter().map(fit).collect();
    let mut ranking = Ranking { fits: Vec::new(), failures: Vec::new() };
    for (model, result) in models.iter().zip(results) {
        match result {
            Ok(mut fit) => {
                if rebound.is_some() {
                    fit.core.warnings.push(WarningCode::MissingDates, COMMON_DATES_ONLY);
                }
                ranking.fits.push(fit);
            }
            Err(error @ (Error::Usage(_) | Error::Cancelled)) => return Err(error),
            Err(error) => ranking.failures.push((model.clone(), error)),
        }
    }
    ranking.fits.sort_by(|a, b| {
        is_doubtful(a)
            .cmp(&is_doubtful(b))
            .then(a.returns_criteria().2.total_cmp(&b.returns_criteria().2))
    });
    match ranking.failures.first().filter(|_| ranking.fits.is_empty()) {
        Some((_, error)) => Err(error.clone()),
        None => Ok(ranking),
    }
}
