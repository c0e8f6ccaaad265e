//! Filtering one observation at a time.

use filters::Row;
use filters::rows::PARTIAL;
use filters::univariate::Span;
use smallvec::SmallVec;

use super::Fit;
use crate::{Error, Gaps, Matrix, Result, Treatment};
use model_core::limits;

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

/// The return, the slow variable and the day.
const DATED_ROW: usize = 3;

fn no_last_price() -> Error {
    Error::Usage("this fit has no last price to go on from".into())
}

#[inline]
fn check_row<'a>(
    width: usize,
    given: usize,
    values: impl IntoIterator<Item = &'a f64>,
) -> Result<()> {
    if given != width {
        return Err(Error::Usage(format!("an update needs {width} values, not {given}")));
    }
    match values.into_iter().find(|x| !x.is_finite()) {
        Some(value) => Err(Error::Data(format!("{value} is not a finite number"))),
        None => Ok(()),
    }
}

fn check_prices<'a>(treatment: Treatment, mut prices: impl Iterator<Item = &'a f64>) -> Result<()> {
    match prices.find(|&&price| price <= 0.0 && treatment == Treatment::Prices) {
        Some(price) => Err(Error::Data(format!(
            "a price of {price} has no logarithm. If it stands for a missing value, pass `missing={price}`"
        ))),
        None => Ok(()),
    }
}

impl Fit {
    /// Whether a row counts even if some of several series lack a value.
    pub(super) fn keeps_every_row(&self) -> bool {
        self.model().spec.has_margins() && self.model().spec.gap_rule() == Gaps::Quasi
    }

    /// Whether it is told how many periods a whole row covers.
    fn takes_gaps(&self) -> bool {
        let model = self.model();
        let spans_together = model.spec.description.is_multivariate
            && !model.spec.has_margins()
            && model.spec.gap_rule() == Gaps::Quasi;
        spans_together || !model.takes_several()
    }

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

    /// As [`Self::update_prices`], for prices or for levels that are differenced.
    pub(super) fn update_levels(
        &mut self,
        treatment: Treatment,
        values: Option<&[f64]>,
    ) -> Result<()> {
        if self.fit.keeps_every_row() {
            return match values {
                Some(values) => self
                    .update_each(treatment, &values.iter().copied().map(Some).collect::<Vec<_>>()),
                None => self.update_each(treatment, &vec![None; self.fit.series().len()]),
            };
        }
        let periods = self.fit.position.missing.saturating_add(1);
        let Some(last) = self.fit.position.last(treatment) else {
            return Err(no_last_price());
        };
        let Some(values) = values else {
            self.fit.position.missing = periods;
            return Ok(());
        };
        check_prices(treatment, values.iter().take(last.len()))?;
        let mut row = SmallVec::<[f64; 8]>::from_slice(values);
        for (value, &last) in row.iter_mut().zip(last.iter()) {
            *value = treatment.step(last, *value);
        }
        self.advance(&row, if self.fit.takes_gaps() { periods } else { 1 })?;
        let position = &mut self.fit.position;
        position.last(treatment).into_iter().flatten().zip(values).for_each(|(last, &x)| *last = x);
        (position.missing, position.origin, position.last_row) = (0, None, None);
        Ok(())
    }

    /// A row of a correlation model, in which any series may lack a value.
    pub(super) fn update_each(
        &mut self,
        treatment: Treatment,
        values: &[Option<f64>],
    ) -> Result<()> {
        if self.fit.position.missing > 0 {
            // The rows that were empty at the end of the sample come first.
            let mut live = self.clone();
            for _ in 0..std::mem::take(&mut live.fit.position.missing).min(limits::GAP) {
                live.update_each(treatment, &vec![None; values.len()])?;
            }
            live.update_each(treatment, values)?;
            *self = live;
            return Ok(());
        }
        let Fit { core, position, .. } = &mut self.fit;
        check_row(core.names.width(), values.len(), values.iter().flatten())?;
        check_prices(treatment, values.iter().flatten())?;
        let levels = position.last(treatment);
        if levels.is_none() && treatment.takes_steps() {
            return Err(no_last_price());
        }
        let size = values.len();
        let unseen = core.process.unseen(core.state());
        let mut row = vec![0.0; 2 * size];
        for i in 0..size {
            let (value, span) = match (values[i], &levels) {
                (None, _) => (0.0, Span::Missing),
                (Some(x), Some(levels)) => {
                    (treatment.step(levels[i], x), Span::Periods(unseen[i] as usize + 1))
                }
                (Some(x), None) => (x, Span::Periods(1)),
            };
            limits::check("the number of periods", span.observed(), 0, limits::GAP)?;
            (row[i], row[size + i]) = (value, span.kind() as f64);
        }
        let is_complete = row[size..].iter().all(|&mark| mark == 0.0);
        let row = if is_complete {
            Row { kind: 0, values: &row[..size] }
        } else {
            Row { kind: PARTIAL, values: &row[..] }
        };
        if !core.observe(row) {
            return Err(Error::Data(core.process.failure().into()));
        }
        match levels {
            Some(levels) => {
                levels.iter_mut().zip(values).for_each(|(last, x)| *last = x.unwrap_or(*last))
            }
            None => (position.prices, position.levels) = (None, None),
        }
        (position.origin, position.last_row) = (None, None);
        Ok(())
    }

    /// Takes the next observation of a single series.
    pub fn update(&mut self, value: f64) -> Result<()> {
        self.update_row(&[value], 1)
    }

    /// Takes the next observation of each series, followed by that of each regressor: the mean's,
    /// then the volatility's. A realised variance comes last, with zero for a missing one. So does a slow variable, and
    /// its row is taken to be the next weekday. A single series may cover several `periods`, or none if it is missing.
    /// Several series may cover several too, unless they have margins. [`Feed`](crate::Feed) takes rows with missing observations.
    pub fn update_row(&mut self, values: &[f64], periods: usize) -> Result<()> {
        self.advance(values, periods)?;
        // A return alone does not tell the new price.
        let position = &mut self.fit.position;
        (position.prices, position.levels, position.missing) = (None, None, 0);
        Ok(())
    }

    fn advance(&mut self, values: &[f64], periods: usize) -> Result<()> {
        let crate::analysis::Fitted { model, names, .. } = &self.fit.core;
        // The slow variable may be missing, and a feed puts the date after it.
        let given =
            if names.slow.is_some() && values.len() == DATED_ROW { &values[..1] } else { values };
        check_row(if given.len() < values.len() { 1 } else { names.width() }, given.len(), given)?;
        if names.realised.is_some() && values[1] < 0.0 {
            return Err(Error::Data(model_core::data::NEGATIVE.into()));
        }
        let mut span = Span::Periods(1);
        if periods != 1 {
            let most = if self.fit.takes_gaps() { limits::GAP } else { 1 };
            limits::check(
                "the number of periods",
                periods,
                usize::from(model.takes_several()),
                most,
            )?;
            span = match (periods, model.spec.gap_rule()) {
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
            return Err(Error::Data(self.fit.core.process.failure().into()));
        }
        Ok(())
    }

    /// The next period's standard deviation of the first series. A user's score-driven model or recursion has
    /// [a state](Fit::next_state) in place of a mean and a volatility, which are NaN.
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
