//! Which of a model's sample statistics are a target, and how that target depends on the data and the estimates.

use std::ops::Range;

use estimation::Matrix;

use super::{aielli, influence, residual};
use crate::process::{MultivariateProcess, Shareable};
use crate::spec::MultivariateSpec;
use crate::t_scores::t_residuals;

/// Computes a model's sample statistics from its columns.
type SampleStatistics = fn(&MultivariateSpec, &[Vec<f64>]) -> Vec<f64>;

pub struct Target {
    pub(crate) source: Source,
    /// Where the target lies among the sample statistics. The standard errors allow for the sampling error of these
    /// entries, and the filter can take them as variables.
    pub(crate) positions: Range<usize>,
    /// The number of parameters that sample statistics replace. They count in AIC and BIC.
    pub(crate) replaced_parameters: usize,
}

/// What the target is a moment of.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    /// There is no target, or the standard errors take it as known.
    Known,
    /// The second moments of the errors, and then those of their negative parts: variance targeting.
    Errors,
    /// The correlations of the model's own standardised residuals, which depend on the estimates.
    OwnResiduals,
    /// The moments of the margins' standardised residuals, in a correlation model. A second matrix, if there is one,
    /// holds the moments of their negative parts.
    Margins(MarginMoments),
}

#[derive(Clone, Copy)]
pub(crate) struct MarginMoments {
    /// Whether the second moments have been rescaled to correlations.
    pub(crate) is_correlation: bool,
    /// Whether they are the moments of Aielli's rescaled residuals, which depend on a and b.
    pub(crate) is_corrected: bool,
    /// The position among the parameters of the ARCH coefficient a, which the GARCH coefficient b follows. It is `None` if
    /// the correlations are constant.
    pub(crate) arch_position: Option<usize>,
}

impl Target {
    pub(crate) const NONE: Self = Self::known(0);

    /// Sample statistics that replace this many parameters, and whose sampling error is ignored.
    pub(crate) const fn known(replaced_parameters: usize) -> Self {
        Self { source: Source::Known, positions: 0..0, replaced_parameters }
    }

    /// Under the option `target`, a correlation matrix that is the `index`-th matrix among the sample statistics.
    pub(crate) fn optional_correlations(
        spec: &MultivariateSpec,
        index: usize,
        source: Source,
    ) -> Self {
        if !spec.is_targeted() {
            return Self::NONE;
        }
        let length = spec.vech_length();
        Self {
            source,
            positions: index * length..(index + 1) * length,
            replaced_parameters: spec.pairs(),
        }
    }

    pub(crate) fn values<'a>(&self, spec: &'a MultivariateSpec) -> &'a [f64] {
        &spec.statistics[self.positions.clone()]
    }

    /// Whether the likelihood recomputes the target as the parameters move, and differentiates through it. If not, a
    /// target that depends on the estimates is iterated to a fixed point, in turns with the search.
    pub(crate) fn is_profiled(&self, spec: &MultivariateSpec) -> bool {
        match self.source {
            // Moments from the dates that each pair shares have no derivatives in a and b.
            Source::Margins(_) => !spec.has_missing || spec.has_t_copula(),
            Source::Known | Source::Errors | Source::OwnResiduals => false,
        }
    }

    /// All the sample statistics at these values of the parameters, or `None` if they do not depend on the parameters.
    pub(crate) fn recomputed<D: Shareable>(
        &self,
        spec: &MultivariateSpec,
        values: &[f64],
        columns: &[Vec<f64>],
        sample_statistics: SampleStatistics,
    ) -> Option<Vec<f64>> {
        match self.source {
            Source::Known | Source::Errors => None,
            Source::OwnResiduals => residual::recomputed::<D>(spec, values, columns),
            Source::Margins(_) if spec.has_t_copula() => {
                Some(sample_statistics(spec, &t_residuals(columns, values)))
            }
            Source::Margins(moments) => moments
                .is_corrected
                .then(|| sample_statistics(spec, &moments.columns(values, columns))),
        }
    }

    /// In a model that is fitted in one step, what each date adds to the gradient through the target. `rates` are the
    /// derivatives of the gradient with respect to the target. In a correlation model, the second step finds this
    /// together with the effect of the margins.
    pub(crate) fn influence<D: Shareable>(
        &self,
        spec: &MultivariateSpec,
        values: &[f64],
        columns: &[Vec<f64>],
        rates: &Matrix,
    ) -> Option<Matrix> {
        let process = || MultivariateProcess::<D>::new(spec.clone(), values, &[]);
        match self.source {
            Source::Known | Source::Margins(_) => None,
            Source::Errors => {
                influence::of_covariances(&process(), columns, self.values(spec), rates)
            }
            Source::OwnResiduals => {
                residual::influence(&process(), columns, self.values(spec), rates)
            }
        }
    }
}

impl MarginMoments {
    /// The columns whose second moments are the target, from the margins' residuals.
    pub(crate) fn columns(self, values: &[f64], residuals: &[Vec<f64>]) -> Vec<Vec<f64>> {
        if !self.is_corrected {
            return residuals.to_vec();
        }
        residuals.iter().map(|z| aielli::rescaled_residuals(values, z)).collect()
    }

    /// Derivatives with respect to one series' residuals, from `rates` with respect to its column in [`Self::columns`].
    pub(crate) fn through_column(
        self,
        values: &[f64],
        residuals: &[f64],
        rates: &[f64],
    ) -> Vec<f64> {
        if self.is_corrected {
            aielli::through_rescaled_residuals(values, residuals, rates)
        } else {
            rates.to_vec()
        }
    }

    /// The coefficients a and b with which the correlations return to their target.
    pub(crate) fn coefficients(self, values: &[f64]) -> (f64, f64) {
        self.arch_position.map_or((0.0, 0.0), |at| (values[at], values[at + 1]))
    }
}
