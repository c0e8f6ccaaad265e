//! Filtering one observation at a time.

use filters::Row;
use filters::one::Span;
use smallvec::SmallVec;

use super::Fit;
use crate::{Error, Gaps, Matrix, Result, Treatment, limits};

/// A filter that takes new observations as they arrive, and gives the numbers of the batch filter.
///
/// An update takes constant time, and for one series allocates nothing. One that is rejected leaves
/// the state untouched.
///
/// ```
/// use models::{Garch, samples};
/// let mut live = Garch::new().fit(samples::ecb(&["USD"])?)?.filter();
/// let before = live.volatility();
/// live.update(-3.0)?;
/// assert!(live.volatility() > before);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Live {
    pub(super) fit: Fit,
}

impl Fit {
    /// A filter that continues from the end of the sample.
    pub fn filter(&self) -> Live {
        let mut fit = self.clone();
        fit.core.data = None;
        Live { fit }
    }
}

impl Live {
    /// Takes the next price of each series, followed by the value of each regressor. `None` stands
    /// for a date on which a price is missing, and the next return then spans the gap.
    pub fn update_prices(&mut self, values: Option<&[f64]>) -> Result<()> {
        self.update_levels(Treatment::Prices, values)
    }

    /// The same for prices or for levels that are differenced.
    pub(super) fn update_levels(
        &mut self,
        treatment: Treatment,
        values: Option<&[f64]>,
    ) -> Result<()> {
        let periods = self.fit.position.missing.saturating_add(1);
        let Some(last) = self.fit.position.last(treatment) else {
            return Err(Error::Usage("this fit has no last price to go on from".into()));
        };
        let Some(values) = values else {
            self.fit.position.missing = periods;
            return Ok(());
        };
        let is_impossible = |&&price: &&f64| price <= 0.0 && treatment == Treatment::Prices;
        if let Some(price) = values.iter().take(last.len()).find(is_impossible) {
            return Err(Error::Data(format!(
                "a price of {price} has no logarithm. If it stands for a missing value, pass `missing={price}`"
            )));
        }
        let mut row = SmallVec::<[f64; 8]>::from_slice(values);
        for (value, &last) in row.iter_mut().zip(last.iter()) {
            *value = treatment.step(last, *value);
        }
        self.advance(&row, if self.fit.core.model.description.is_joint { 1 } else { periods })?;
        let position = &mut self.fit.position;
        position.last(treatment).into_iter().flatten().zip(values).for_each(|(last, &x)| *last = x);
        (position.missing, position.origin, position.last_row) = (0, None, None);
        Ok(())
    }

    /// Takes the next observation of a single series.
    pub fn update(&mut self, value: f64) -> Result<()> {
        self.update_row(&[value], 1)
    }

    /// Takes the next observation of each series, followed by that of each regressor: the mean's,
    /// then the volatility's. A single series may cover several `periods`, or none if it is missing.
    pub fn update_row(&mut self, values: &[f64], periods: usize) -> Result<()> {
        self.advance(values, periods)?;
        // A return alone does not tell the new price.
        let position = &mut self.fit.position;
        (position.prices, position.levels, position.missing) = (None, None, 0);
        Ok(())
    }

    fn advance(&mut self, values: &[f64], periods: usize) -> Result<()> {
        let crate::analysis::Fitted { model, names, .. } = &self.fit.core;
        if values.len() != names.width() {
            return Err(Error::Usage(format!(
                "an update needs {} values, not {}",
                names.width(),
                values.len()
            )));
        }
        if let Some(value) = values.iter().find(|x| !x.is_finite()) {
            return Err(Error::Data(format!("{value} is not a finite number")));
        }
        let mut span = Span::Periods(1);
        if periods != 1 {
            let takes_gaps = !model.description.is_joint;
            limits::check(
                "the number of periods",
                periods,
                usize::from(!takes_gaps),
                if takes_gaps { limits::GAP } else { 1 },
            )?;
            span = match (periods, model.gap_rule()) {
                (_, Gaps::Refuse) => {
                    return Err(Error::Data(
                        "a value is missing, and this model refuses gaps".into(),
                    ));
                }
                (0, Gaps::Bind) => return Ok(()),
                (_, Gaps::Bind) => Span::Periods(1),
                (0, _) => Span::Missing,
                _ => Span::Periods(periods),
            };
        }
        if !self.fit.core.observe(Row { kind: span.kind(), values }) {
            return Err(Error::Data(
                "after this observation, the variance would not be positive and finite".into(),
            ));
        }
        Ok(())
    }

    /// The next period's standard deviation of the first series.
    pub fn volatility(&self) -> f64 {
        match self.fit.core.one_series() {
            Some(process) => process.volatility(self.fit.core.state()),
            None => self.fit.core.marginals()[0].1,
        }
    }

    /// The next period's mean of each series.
    pub fn mean(&self) -> Vec<f64> {
        self.fit.core.process.predict(self.fit.core.state()).mean
    }

    /// The next period's covariance.
    pub fn covariance(&self) -> Matrix {
        self.fit.core.process.predict(self.fit.core.state()).covariance
    }

    /// The fit at the current state, to forecast from or to save.
    pub fn fit(&self) -> &Fit {
        &self.fit
    }
}
