//! Filtering one observation at a time.

use filters::Row;
use filters::one::Span;

use crate::{Error, Fit, Matrix, Result, limits};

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
    fit: Fit,
    next: Vec<f64>,
}

impl Live {
    pub(super) fn new(fit: &Fit) -> Self {
        Self { fit: Fit { data: None, ..fit.clone() }, next: fit.state.clone() }
    }

    /// Takes the next observation of a single series.
    pub fn update(&mut self, value: f64) -> Result<()> {
        self.update_row(&[value], 1)
    }

    /// Takes the next observation of each series, followed by that of each regressor: the mean's,
    /// then the volatility's. A single series may cover several `periods`, or none if it is missing.
    pub fn update_row(&mut self, values: &[f64], periods: usize) -> Result<()> {
        let Fit { model, names, process, state, .. } = &mut self.fit;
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
        if periods != 1 {
            let takes_gaps = !model.kind.is_joint();
            limits::check(
                "the number of periods",
                periods,
                usize::from(!takes_gaps),
                if takes_gaps { limits::GAP } else { 1 },
            )?;
        }
        let span = if periods == 0 { Span::Missing } else { Span::Periods(periods) };
        process.advance(state, Row { kind: span.kind(), values }, &mut self.next);
        if !process.is_valid(&self.next) {
            return Err(Error::Data(
                "after this observation, the variance would not be positive and finite".into(),
            ));
        }
        std::mem::swap(state, &mut self.next);
        Ok(())
    }

    /// The next period's standard deviation of the first series.
    pub fn volatility(&self) -> f64 {
        match self.fit.one_series() {
            Ok(process) => process.volatility(&self.fit.state),
            Err(_) => self.covariance()[(0, 0)].sqrt(),
        }
    }

    /// The next period's mean of each series.
    pub fn mean(&self) -> Vec<f64> {
        self.fit.process.predict(&self.fit.state).mean
    }

    /// The next period's covariance.
    pub fn covariance(&self) -> Matrix {
        self.fit.process.predict(&self.fit.state).covariance
    }

    /// The fit at the current state, to forecast from or to save.
    pub fn fit(&self) -> &Fit {
        &self.fit
    }
}
