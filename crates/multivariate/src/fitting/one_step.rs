//! Estimation of all parameters together.

use std::marker::PhantomData;
use std::sync::Arc;

use estimation::internal::Stage;
use estimation::{Estimates, Matrix};
use filters::multivariate::MultivariateFilter;
use model_core::data::{Names, check_sample};
use model_core::fitting::{Derivatives, Estimated, Estimator, ModelParameter};
use model_core::process::Process;
use model_core::warning::Warnings;
use model_core::{Data, Mean, Result, Specification};

use super::fixed_point;
use super::fixed_point::update_target;
use super::interface::Estimable;
use super::search::declared;
use super::template::{process, template};
use crate::engine::{SampleLikelihood, cross_derivatives};
use crate::spec::{FactorFit, MultivariateSpec};

/// What is particular to a model that is fitted in one step, as changes to [`OneStepRules::USUAL`].
#[derive(Clone, Copy)]
pub(crate) struct OneStepRules {
    /// Whether it models the means itself, so that no sample means are subtracted.
    pub(crate) has_level: bool,
    /// Whether collinear series are refused.
    pub(crate) needs_full_rank: bool,
    /// Given the vech of a covariance, changes the sample statistics so that a model without data starts from it.
    pub(crate) start_at: fn(&[f64], &mut [f64]),
    /// From the unrestricted estimates to those that are reported. It imposes a restriction only where that binds, and
    /// adds the model's own warnings.
    pub(crate) finish: Finish,
    /// The null hypothesis of the test of no spillover, if the model has that test.
    pub(crate) without_spillover: fn(&MultivariateSpec) -> Option<Specification>,
}

type Finish = fn(&MultivariateSpec, &[Vec<f64>], Estimates, &mut Warnings) -> Result<Estimates>;

impl OneStepRules {
    pub(crate) const USUAL: Self = Self {
        has_level: false,
        needs_full_rank: true,
        start_at: |_, _| {},
        finish: |_, _, estimates, _| Ok(estimates),
        without_spillover: |_| None,
    };
}

/// A model whose parameters are all estimated together, after any sample means are subtracted.
pub(crate) struct OneStep<D> {
    /// The specification before any data, with the sample statistics of unit data.
    template: MultivariateSpec,
    /// The number of sample means, which come first among a fit's stored statistics.
    means: usize,
    rules: OneStepRules,
    model: PhantomData<D>,
}

struct Centred {
    means: Vec<f64>,
    /// The data less their means.
    columns: Vec<Vec<f64>>,
    /// The specification with the sample statistics of those columns.
    spec: MultivariateSpec,
}

impl<D: Estimable> OneStep<D> {
    pub(crate) fn boxed(
        model: &Specification,
        names: &Names,
        rules: OneStepRules,
    ) -> Result<Box<dyn Estimator>> {
        Self::checked(MultivariateSpec::new(model, names)?, rules)
    }

    /// A model of GARCH factors, which start from univariate fits. Its sample statistics begin with the covariance.
    pub(crate) fn with_factor_fit(
        model: &Specification,
        names: &Names,
        fit: FactorFit,
    ) -> Result<Box<dyn Estimator>> {
        let spec =
            MultivariateSpec { factor_fit: Some(fit), ..MultivariateSpec::new(model, names)? };
        let rules = OneStepRules {
            start_at: |covariance, statistics| {
                statistics[..covariance.len()].copy_from_slice(covariance)
            },
            ..OneStepRules::USUAL
        };
        Self::checked(spec, rules)
    }

    fn checked(spec: MultivariateSpec, rules: OneStepRules) -> Result<Box<dyn Estimator>> {
        let model = &spec.model;
        let mean = model.options.mean;
        model.require(
            matches!(mean, None | Some(Mean::Constant | Mean::Zero)),
            "takes `mean=constant` or `mean=zero`",
        )?;
        D::check(&spec)?;
        let means = if mean == Some(Mean::Zero) || rules.has_level { 0 } else { spec.size };
        Ok(Box::new(Self { template: template::<D>(&spec), means, rules, model: PhantomData }))
    }

    /// Subtracts the sample means. A return over several periods is scaled down to one period.
    fn centre(&self, data: &Data) -> Centred {
        let periods = periods(data);
        let mean = |column: &[f64]| column.iter().sum::<f64>() / periods.iter().sum::<f64>();
        let means: Vec<f64> = data.columns().take(self.means).map(mean).collect();
        let centre = |(i, column): (usize, &[f64])| {
            column
                .iter()
                .zip(&periods)
                .map(|(x, k)| (x - k * means.get(i).unwrap_or(&0.0)) / k.sqrt())
                .collect()
        };
        let columns: Vec<Vec<f64>> = data.columns().enumerate().map(centre).collect();
        let spec = self.template.with_statistics(D::sample_statistics(&self.template, &columns));
        Centred { means, columns, spec }
    }

    /// Adds to the scores what each date does to the gradient through the sample means and the targets.
    fn allow_for_statistics(
        &self,
        spec: &MultivariateSpec,
        data: &Data,
        columns: &[Vec<f64>],
        stage: &mut Stage,
    ) -> Result<()> {
        let periods = periods(data);
        let values = stage.estimates().values();
        let slopes = Matrix::from_fn(data.len(), 1, |t, _| -periods[t].sqrt());
        let found = cross_derivatives::<D>(spec, columns, &values, &vec![&slopes; self.means])?;
        let total: f64 = periods.iter().sum();
        let shares = Matrix::from_fn(data.len(), self.means, |t, i| {
            columns[i][t] * periods[t].sqrt() / total
        });
        stage.add_to_scores(
            &(&shares
                * &Matrix::from_fn(self.means, values.len(), |i, k| found.through_data[i][(0, k)])),
        );
        if let Some(terms) =
            D::target(spec).influence::<D>(spec, &values, columns, &found.of_statistics)
        {
            stage.add_to_scores(&terms);
        }
        Ok(())
    }
}

/// The number of periods that each row spans.
fn periods(data: &Data) -> Vec<f64> {
    (0..data.len()).map(|t| data.periods(t) as f64).collect()
}

impl<D: Estimable> Estimator for OneStep<D> {
    fn parameters(&self, data: Option<&Data>) -> Result<Vec<ModelParameter>> {
        let spec = data.map(|data| self.centre(data).spec);
        Ok(declared::<D>(spec.as_ref().unwrap_or(&self.template))?.listed())
    }

    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let mut warnings = check_sample(data, declared::<D>(&self.template)?.space.dimension())?;
        let Centred { means, columns, mut spec } = self.centre(data);
        if self.rules.needs_full_rank {
            spec.check_rank(spec.vech(0))?;
        }
        let has_statistics = self.means + D::target(&spec).positions.len() > 0
            && declared::<D>(&spec)?.space.dimension() > 0;
        let (mut stage, mut of_search) =
            fixed_point::estimate::<D>(&mut spec, &columns, warm, has_statistics)?;
        let mut estimates = stage.estimates().clone();
        if has_statistics && stage.is_robust() {
            self.allow_for_statistics(&spec, data, &columns, &mut stage)?;
            estimates = stage.after(&[]);
        }
        let estimates = (self.rules.finish)(&spec, &columns, estimates, &mut of_search)?;
        let ln_periods: f64 = periods(data).iter().map(|k| k.ln()).sum();
        let log_likelihood = estimates.log_likelihood() - 0.5 * spec.size as f64 * ln_periods;
        let estimates = estimates.with_log_likelihood(log_likelihood);
        warnings.extend(of_search);
        Ok(Estimated::new(estimates, [&means[..], &spec.statistics].concat(), warnings))
    }

    fn specify(&self) -> Result<Estimated> {
        self.template
            .require(self.template.options().target.is_none(), "takes `target` only with data")?;
        let point = declared::<D>(&self.template)?.all_set()?;
        let process = process::<D>(&self.template, &[], &point.start, &self.template.statistics)?;
        let mut statistics = self.template.statistics.clone();
        // A stationary model starts at its long-run covariance.
        if let Some(state) = process.long_run() {
            (self.rules.start_at)(&process.filter.covariance(&state), &mut statistics);
        }
        Ok(Estimated::given(&point, [vec![0.0; self.means], statistics].concat()))
    }

    fn process(&self, values: &[f64], statistics: &[f64]) -> Result<Arc<dyn Process>> {
        let (means, statistics) = statistics.split_at(self.means.min(statistics.len()));
        Ok(Arc::new(process::<D>(&self.template, means, values, statistics)?))
    }

    fn derivatives(&self, data: &Data, values: &[f64]) -> Result<Derivatives> {
        let Centred { columns, mut spec, .. } = self.centre(data);
        update_target::<D>(&mut spec, values, &columns);
        let space = D::declare(&spec).plain_space();
        Derivatives::of(&mut SampleLikelihood::<D>::new(&spec, &columns).problem(&space)?, values)
    }

    fn means<'a>(&self, statistics: &'a [f64]) -> &'a [f64] {
        &statistics[..self.means]
    }

    fn targeted_parameters(&self) -> usize {
        D::target(&self.template).replaced_parameters
    }

    fn without_spillover(&self) -> Option<Specification> {
        (self.rules.without_spillover)(&self.template)
    }
}
