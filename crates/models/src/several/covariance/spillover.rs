//! The test that no series' shocks or volatility move another's, in a full BEKK.

use estimation::monte_carlo::Experiment;
use rand::RngExt;

use crate::family::is_off_diagonal;
use crate::{Data, Error, Fit, Form, Kind, Result, Series, Test, limits};

/// The result of [`Fit::spillover_bootstrap`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bootstrap {
    /// The p-value, from the samples that could be fitted.
    pub p_value: f64,
    /// The number of samples.
    pub samples: usize,
    /// Those of them that could not be fitted.
    pub failed_fits: usize,
}

impl Fit {
    /// The Wald test that all coefficient matrices of a full BEKK are diagonal.
    ///
    /// ```
    /// use models::{Bekk, samples};
    /// let fit = Bekk::new().fit(samples::ecb(&["USD", "JPY"])?)?;
    /// assert_eq!(fit.spillover_test()?.degrees_of_freedom(), 4);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn spillover_test(&self) -> Result<Test> {
        if self.model.kind != Kind::Bekk
            || self.model.options.form.is_some_and(|form| form != Form::Full)
            || self.series().len() < 2
        {
            return Err(Error::Usage(
                "the test of no spillover needs a full BEKK of two series or more".into(),
            ));
        }
        let tested =
            self.estimates.parameters().iter().filter(|p| {
                is_off_diagonal(p.name()) && !p.name().starts_with('C') && !p.is_fixed()
            });
        let terms: Vec<[(&str, f64); 1]> =
            tested.map(|parameter| [(parameter.name(), 1.0)]).collect();
        Ok(self.estimates.wald(&terms.iter().map(|term| (&term[..], 0.0)).collect::<Vec<_>>())?)
    }

    /// The bootstrap of [`Self::spillover_test`]. Samples come from the fitted diagonal model, driven by
    /// its resampled residuals.
    pub fn spillover_bootstrap(&self, samples: usize, seed: u64) -> Result<Bootstrap> {
        limits::check("the number of bootstrap samples", samples, 1, limits::BOOTSTRAP)?;
        let (observed, data) = (self.spillover_test()?.statistic(), self.own_data()?);
        let mut diagonal = self.model.clone().form(Form::Diagonal);
        diagonal.fixed.retain(|set| set.0.starts_with('C') || !is_off_diagonal(&set.0));
        let null = diagonal.fit(data)?;
        let residuals = null.process.white_residuals(data)?;
        let start: Vec<f64> = self
            .estimates
            .parameters()
            .iter()
            .map(|parameter| null.parameter(parameter.name()).unwrap_or(0.0))
            .collect();
        let statistic = |stream: &mut estimation::monte_carlo::Stream| {
            let (mut state, mut next, mut values) =
                (null.process.start(), null.process.start(), vec![0.0; self.series().len()]);
            let mut columns = vec![Vec::new(); values.len()];
            for _ in 0..data.len() {
                null.process.shock(
                    &state,
                    &residuals[stream.random_range(0..residuals.len())],
                    &mut values,
                    &mut next,
                );
                columns.iter_mut().zip(&values).for_each(|(column, &x)| column.push(x));
                std::mem::swap(&mut state, &mut next);
            }
            let sample = Data::new(
                self.series().iter().zip(columns).map(|(name, column)| Series::new(name, column)),
            )
            .ok()?;
            let fit = Fit::estimate(&self.model, &sample, Some(&start))
                .ok()
                .filter(|fit| fit.estimates.converged())?;
            Some(fit.spillover_test().ok()?.statistic())
        };
        let results = Experiment::new("spillover", samples, seed)
            .run(|stream| vec![statistic(stream)])
            .map_err(|error| Error::Data(error.to_string()))?;
        let found: Vec<f64> = results.outcomes().iter().filter_map(|outcome| outcome[0]).collect();
        if found.is_empty() {
            return Err(Error::Data("no bootstrap sample could be fitted".into()));
        }
        let larger = found.iter().filter(|&&x| x >= observed).count();
        let p_value = (1 + larger) as f64 / (1 + found.len()) as f64;
        Ok(Bootstrap { p_value, samples, failed_fits: samples - found.len() })
    }
}
