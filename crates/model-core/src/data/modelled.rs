//! The observations as a model sees them: under its rule for gaps, and without the first rows that it conditions on.

use std::sync::Arc;

use super::Data;
use crate::spec::Key;
use crate::{Error, Gaps, Result, Specification, limits};

pub(super) const REFUSED: &str =
    "the value is missing, and gaps are refused. `gaps=quasi` models them";

impl Data {
    /// The observations in a model's likelihood.
    #[doc(hidden)]
    pub fn modelled_by(&self, model: &Specification) -> Result<Self> {
        self.modelled_from(model, 0)
    }

    /// The first observation that a model can take, after the rows that it conditions on.
    #[doc(hidden)]
    pub fn first_for(&self, model: &Specification) -> Result<usize> {
        model
            .slow_lags()
            .map_or(Ok(model.conditioning()), |lags| self.seen_by(model)?.first_with_lags(lags))
    }

    /// The same as [`Self::modelled_by`], from no earlier than some observation.
    #[doc(hidden)]
    pub fn modelled_from(&self, model: &Specification, first: usize) -> Result<Self> {
        let data = self.seen_by(model)?;
        let count = model.conditioning();
        if let Some(lags) = model.slow_lags() {
            return data.after_lags(lags, first);
        }
        let first = first.max(count);
        if first == 0 || (count > 0 && data.before.len() == count && first == count) {
            return Ok(data);
        }
        if data.len() <= first {
            return Err(Error::Data(format!(
                "too few observations of {}: there are {}, and the mean conditions on the first {first}",
                data.series().join(", "),
                data.len()
            )));
        }
        let before = (first - count..first).map(|t| data.per_period(t)).collect();
        Ok(Self { before, ..data.select(first..data.len()) })
    }

    /// Without the realised variance or the slow variable, if the model does not take it and one of its rivals does.
    #[doc(hidden)]
    pub fn among_rivals<'a>(
        &self,
        model: &Specification,
        rivals: impl Iterator<Item = &'a Specification> + Clone,
    ) -> Self {
        let is_foreign = |key| {
            !model.description.takes(key)
                && rivals.clone().any(|rival| rival.description.takes(key))
        };
        let mut data = self.clone();
        if is_foreign(Key::Slow) && data.names.slow.take().is_some() {
            data.columns.truncate(data.names.width());
            (data.slow, data.before) = (None, Arc::default());
        }
        if is_foreign(Key::Realised) && data.names.realised.take().is_some() {
            data.columns.remove(data.names.regressors_end());
        }
        data
    }

    /// The data as a model's rule for gaps sees them.
    #[doc(hidden)]
    pub fn seen_by(&self, model: &impl AsRef<Specification>) -> Result<Self> {
        let model = model.as_ref();
        match &self.given {
            Some(given) => given.seen_by(self, model),
            None => match model.slow_lags() {
                Some((period, _)) => self.under(model.gap_rule())?.in_periods(period),
                None => self.under(model.gap_rule()),
            },
        }
    }

    pub(super) fn under(&self, rule: Gaps) -> Result<Self> {
        match (rule, self.kinds.iter().position(|&kind| kind != 0)) {
            (Gaps::Bind, Some(_)) => {
                let observed = (0..self.len()).filter(|&t| self.periods(t) > 0);
                Ok(Self { kinds: Arc::default(), ..self.select(observed) })
            }
            (Gaps::Refuse, Some(t)) => {
                Err(self.error(self.source_rows[t] + 1 - self.periods(t).max(1), REFUSED))
            }
            _ => self.check_gaps(limits::GAP).map(|()| self.clone()),
        }
    }

    /// Refuses a return that spans more than `longest` periods.
    #[doc(hidden)]
    pub fn check_gaps(&self, longest: usize) -> Result<()> {
        let Some(t) = self.kinds.iter().position(|&kind| kind > longest) else { return Ok(()) };
        let problem = format!(
            "the gap before this price is over {longest} periods. Fit each side, or use `gaps=bind`"
        );
        Err(self.error(self.source_rows[t], problem))
    }
}
