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

/// Fits the models in parallel, and ranks them.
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
    // Regression means leave their first rows out, and all likelihoods must be of the same rows.
    let left_out = models.iter().map(Model::conditioning).max().unwrap_or(0);
    let fit = |model: &Model| match left_out - model.conditioning() {
        0 => model.fit(&data),
        first => model.fit(data.window(first..data.len())),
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
    ranking
        .fits
        .sort_by(|a, b| is_doubtful(a).cmp(&is_doubtful(b)).then(a.bic().total_cmp(&b.bic())));
    match ranking.failures.first().filter(|_| ranking.fits.is_empty()) {
        Some((_, error)) => Err(error.clone()),
        None => Ok(ranking),
    }
}
