//! Models are compared only on the same observations.

use crate::{Data, Error, Gaps, Model, Result};

/// The warning of each fit that [`on_same_dates`] has changed.
pub(crate) const COMMON_DATES_ONLY: &str = "so that all the models see the same observations, each is fitted with \
    `gaps=bind`, on the dates that all series have";

/// The models with a rule for gaps under which they see the same dates, or `None` if they already do. A correlation
/// model keeps the dates on which only some series have a value, and the other multivariate models do not.
pub(crate) fn on_same_dates(models: &[&Model], data: &Data) -> Result<Option<Vec<Model>>> {
    let keeps_every_date =
        |model: &&Model| model.spec.has_margins() && model.spec.gap_rule() == Gaps::Quasi;
    if !data.has_incomplete_rows()
        || models.iter().all(keeps_every_date)
        || !models.iter().any(keeps_every_date)
    {
        return Ok(None);
    }
    if models.iter().any(|model| model.spec.options.gaps == Some(Gaps::Quasi)) {
        return Err(Error::Usage(
            "under `gaps=quasi`, only the correlation models keep the dates that some series lack, so these models would \
             be compared on different dates. Use `gaps=bind`"
                .into(),
        ));
    }
    let bound = |&model: &&Model| model.clone().gaps(model.spec.options.gaps.unwrap_or(Gaps::Bind));
    Ok(Some(models.iter().map(bound).collect()))
}
