//! New samples from a model.

use estimation::monte_carlo::stream;

use crate::{Error, Fit, Result, limits};

/// Simulated periods that are thrown away, so that a stationary model forgets how it started.
const BURN_IN: usize = 1000;

impl Fit {
    /// A new sample from the model, with a column for each series. A stationary model first runs for
    /// 1000 periods. Regressors stay at their start-up values.
    ///
    /// ```
    /// use models::Garch;
    /// let truth = Garch::new().set("omega", 0.05).set("alpha1", 0.1).set("beta1", 0.85).specify(1)?;
    /// let fit = Garch::new().fit(truth.simulate(20_000, 1)?)?;
    /// assert!((fit.parameter("alpha1")? - 0.1).abs() < 0.02);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn simulate(&self, length: usize, seed: u64) -> Result<Vec<Vec<f64>>> {
        let series = self.names.series.len();
        limits::check("the length", length, 1, limits::VALUES / series)?;
        let burn_in =
            if self.half_life().is_some() && !self.model.is_level() { BURN_IN } else { 0 };
        let (mut stream, mut state, mut values) =
            (stream(seed, 0), self.process.start(), vec![0.0; series]);
        let (mut next, mut columns) = (state.clone(), vec![Vec::new(); series]);
        for t in 0..burn_in + length {
            self.process.draw(&state, &mut stream, &mut values, &mut next);
            if !self.process.is_valid(&next) || values.iter().any(|x| !x.is_finite()) {
                let period = t + 1;
                return Err(Error::Data(format!(
                    "the simulated variance is not positive and finite after period {period}"
                )));
            }
            columns
                .iter_mut()
                .zip(&values)
                .filter(|_| t >= burn_in)
                .for_each(|(column, &x)| column.push(x));
            std::mem::swap(&mut state, &mut next);
        }
        Ok(columns)
    }
}
