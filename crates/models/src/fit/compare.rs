//! Several models on the same data.

use rayon::prelude::*;

use crate::{BetaTEgarch, Dist, Error, Fit, Garch, Input, Kind, Model, Result};

/// Models ranked by BIC.
#[derive(Debug)]
#[non_exhaustive]
pub struct Ranking {
    /// The best first.
    pub fits: Vec<Fit>,
    /// The models that could not be fitted, and why.
    pub failures: Vec<(Model, Error)>,
}

impl Model {
    /// A spread of models that suit the returns of one asset.
    pub fn candidates() -> Vec<Model> {
        let t = |kind| Model::new(kind).dist(Dist::T);
        let mut models = vec![Garch::new(), BetaTEgarch::new().leverage().components(2)];
        models.extend(
            [
                Kind::Garch,
                Kind::Gjr,
                Kind::Egarch,
                Kind::Aparch,
                Kind::Ewma,
                Kind::BetaTGarch,
                Kind::BetaTEgarch,
            ]
            .map(t),
        );
        models.extend([t(Kind::BetaTGarch).leverage(), t(Kind::BetaTEgarch).leverage()]);
        models.extend(
            [Model::new(Kind::Gjr), BetaTEgarch::new().leverage()]
                .map(|model| model.dist(Dist::SkewT)),
        );
        models
    }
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
    if models.iter().any(|model| model.kind == Kind::Sv) {
        return Err(Error::Usage(
            "the quasi-likelihood of sv cannot be compared with the others".into(),
        ));
    }
    let data = data.to_data()?;
    let results: Vec<_> = models.par_iter().map(|model| model.fit(&data)).collect();
    let mut ranking = Ranking { fits: Vec::new(), failures: Vec::new() };
    for (model, result) in models.iter().zip(results) {
        match result {
            Ok(fit) => ranking.fits.push(fit),
            Err(error @ Error::Usage(_)) => return Err(error),
            Err(error) => ranking.failures.push((model.clone(), error)),
        }
    }
    ranking.fits.sort_by(|a, b| a.bic().total_cmp(&b.bic()));
    match ranking.failures.first().filter(|_| ranking.fits.is_empty()) {
        Some((_, error)) => Err(error.clone()),
        None => Ok(ranking),
    }
}
