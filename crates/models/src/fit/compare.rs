//! Several models on the same data.

use rayon::prelude::*;

use super::Fit;
use crate::analysis::check_comparable;
use crate::{Error, Input, Model, Result};

/// Models ranked by BIC.
#[derive(Debug)]
#[non_exhaustive]
pub struct Ranking {
    /// The best first, and last those that did not converge or are degenerate.
    pub fits: Vec<Fit>,
    /// The models that could not be fitted, and why.
    pub failures: Vec<(Model, Error)>,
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
    // Some models leave their first rows out, and all likelihoods must be of the same rows.
    let own = |model: &Model| data.among_rivals(model, models.iter());
    let first =
        models.iter().filter_map(|model| own(model).first_for(model).ok()).max().unwrap_or(0);
    let fit = |model: &Model| match own(model) {
        data if data.first_for(model)? == first => model.fit(data),
        data => model.fit(data.modelled_from(model, first)?),
    };
    let results: Vec<_> = models.par_iter().map(fit).collect();
    let mut ranking = Ranking { fits: Vec::new(), failures: Vec::new() };
    for (model, result) in models.iter().zip(results) {
        match result {
            Ok(fit) => ranking.fits.push(fit),
            Err(error @ (Error::Usage(_) | Error::Cancelled)) => return Err(error),
            Err(error) => ranking.failures.push((model.clone(), error)),
        }
    }
    let is_doubtful = |fit: &Fit| !fit.estimates().converged() || fit.core.check_sound().is_err();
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
