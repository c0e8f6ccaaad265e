//! The test that no series' shocks or volatility move another's, in a full BEKK.

use estimation::monte_carlo::Experiment;

use super::fitted::Fitted;
use crate::{Data, Error, Estimate, Model, Result, Role, Series, Test, catalogue};
use model_core::fitting::Estimator;
use model_core::limits;
use model_core::process::{ResidualPool, Stepper};

/// The result of [`Fit::spillover_bootstrap`](crate::Fit::spillover_bootstrap).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bootstrap {
    /// The p-value, from the samples that could be fitted.
    pub p_value: f64,
    /// The number of samples.
    pub samples: usize,
    /// The number of samples that could not be fitted.
    pub failed_fits: usize,
    /// The Wald statistic that the p-value belongs to. The data and every sample are fitted alike: by one local search
    /// from their own diagonal fit. Where [`Fit::spillover_test`](crate::Fit::spillover_test) comes from a higher
    /// maximum further away, its statistic differs from this one.
    pub statistic: f64,
}

fn without_spillover(estimator: &dyn Estimator) -> Result<Model> {
    let unsuited = "the test of no spillover needs a full BEKK of two series or more";
    estimator.without_spillover().map(Model::of).ok_or_else(|| Error::Usage(unsuited.into()))
}

pub(crate) fn check_bootstrap(estimator: &dyn Estimator, samples: usize) -> Result<()> {
    limits::check("the number of bootstrap samples", samples, 1, limits::BOOTSTRAP)?;
    without_spillover(estimator).map(drop)
}

impl Fitted {
    /// The model without spillovers, and the names of the parameters that it lacks.
    fn null_model(&self) -> Result<(Model, Vec<String>)> {
        let mut null = without_spillover(self.estimator.as_ref())?;
        let parameters = self.estimator.parameters(None)?.into_iter();
        let names: Vec<String> =
            parameters.filter(|p| p.role == Role::Spillover).map(|p| p.name).collect();
        null.spec.fixed.retain(|set| !names.contains(&set.0));
        null.spec.start_values.clear();
        null.spec.interrupt = self.model.spec.interrupt.clone();
        Ok((null, names))
    }

    pub(crate) fn spillover_test(&self) -> Result<Test> {
        let names = self.null_model()?.1;
        let is_free = |name: &&String| self.estimates.get(name).is_ok_and(|p| !p.is_fixed());
        let terms: Vec<[(&str, f64); 1]> =
            names.iter().filter(is_free).map(|name| [(name.as_str(), 1.0)]).collect();
        Ok(self.estimates.wald(&terms.iter().map(|term| (&term[..], 0.0)).collect::<Vec<_>>())?)
    }

    /// The likelihood ratio against the diagonal form, which is fitted to the same data.
    pub(crate) fn spillover_likelihood_ratio(&self) -> Result<Test> {
        let (null, names) = self.null_model()?;
        let is_nested = self
            .model
            .spec
            .fixed
            .iter()
            .all(|(name, value)| *value == 0.0 || !names.contains(name));
        self.model
            .spec
            .require(is_nested, "with a spillover that is set does not nest the diagonal form")?;
        self.likelihood_ratio(&Self::estimate(&null, self.own_data()?, None)?)
    }

    /// The Wald statistic at the local maximum that is reached from the diagonal form's, which in turn is reached
    /// from the usual starting values.
    fn local_wald_statistic(&self, null: &Model, data: &Data) -> Result<f64> {
        let usual: Vec<f64> = catalogue::estimator(&null.spec, &data.names)?
            .parameters(Some(data))?
            .iter()
            .map(|parameter| parameter.start)
            .collect();
        let diagonal = Self::estimate(null, data, Some(&usual))?.estimates;
        let value =
            |parameter: &Estimate| diagonal.get(parameter.name()).map_or(0.0, Estimate::value);
        let start: Vec<f64> = self.estimates.parameters().iter().map(value).collect();
        let full = Self::estimate(&self.model, data, Some(&start))?;
        if !full.estimates.converged() {
            return Err(Error::Data("the bootstrap needs a full BEKK that converges".into()));
        }
        Ok(full.spillover_test()?.statistic())
    }

    pub(crate) fn spillover_bootstrap(&self, samples: usize, seed: u64) -> Result<Bootstrap> {
        check_bootstrap(self.estimator.as_ref(), samples)?;
        let data = self.own_data()?;
        let null_model = self.null_model()?.0;
        let observed = self.local_wald_statistic(&null_model, data)?;
        let null = Self::estimate(&null_model, data, None)?;
        let residuals = ResidualPool::of_complete_dates(null.process.as_ref(), data)?;
        let statistic = |stream: &mut estimation::monte_carlo::Stream| {
            self.model.spec.interrupt.check().ok()?;
            let mut columns = vec![Vec::new(); self.names.series.len()];
            let mut stepper = Stepper::new(null.process.start());
            let keep = |_, values: &[f64], _: &[f64]| {
                for (column, &value) in columns.iter_mut().zip(values) {
                    column.push(value);
                }
            };
            null.draw_path(&mut stepper, Some(&residuals), stream, data.len(), keep).ok()?;
            let sample = Data::new(
                self.names.series.iter().zip(columns).map(|(name, x)| Series::new(name, x)),
            )
            .ok()?;
            self.local_wald_statistic(&null_model, &sample).ok()
        };
        let results = Experiment::new("spillover", samples, seed)
            .run(|stream| vec![statistic(stream)])
            .map_err(|error| Error::Data(error.to_string()))?;
        self.model.spec.interrupt.check()?;
        let found: Vec<f64> = results.outcomes().iter().filter_map(|outcome| outcome[0]).collect();
        if found.is_empty() {
            return Err(Error::Data("no bootstrap sample could be fitted".into()));
        }
        let larger = found.iter().filter(|&&x| x >= observed).count();
        let p_value = (1 + larger) as f64 / (1 + found.len()) as f64;
        Ok(Bootstrap { p_value, samples, failed_fits: samples - found.len(), statistic: observed })
    }
}
