//! Orthogonal GARCH: Alexander (2001), "Orthogonal GARCH".
//!
//! ```text
//! Hₜ = WΣₜW′,    fₜ = W′εₜ,    σ²ₖ,ₜ₊₁ = ωₖ + αₖf²ₖ,ₜ + βₖσ²ₖ,ₜ
//! ```
//!
//! The columns of W are the principal axes of the sample covariance, and the diagonal Σₜ holds the variances σ² of the
//! principal components f. The leading components follow a GARCH(1,1), and the others keep their sample variances.

use estimation::Matrix;
use filters::multivariate::FactorGarch;

use crate::covariance::factors;
use crate::fitting::parameters::declare_nu;
use crate::moments::{second_moments, symmetric};
use crate::prelude::*;
use crate::spec::lift;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "ogarch",
        title: "O-GARCH",
        about: "A GARCH for each leading principal component (Alexander, 2001).",
        options: &[Key::Dist, Key::Mean, Key::Factors, Key::Gaps],
        ..Description::MULTIVARIATE
    },
    method: Method::Factors(OneStep::<Ogarch>::with_factor_fit),
};

/// The most series, since the traced step multiplies by all N² entries of W.
const MOST_SERIES: usize = 200;
/// The most components that follow a GARCH, each of which adds three parameters to the trace.
const MOST_FACTORS: usize = 40;
const DEFAULT_FACTORS: usize = 3;

pub struct Ogarch;

/// The number of components that follow a GARCH.
fn count(spec: &MultivariateSpec) -> usize {
    spec.options().factors.unwrap_or(spec.size.min(DEFAULT_FACTORS))
}

/// The principal axes, row by row.
fn axes(spec: &MultivariateSpec) -> &[f64] {
    &spec.statistics[spec.vech_length()..]
}

impl Parametrised for Ogarch {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        let mut out = Declaration::default();
        factors::declare(
            &factors::variances(spec, &axes(spec)[..count(spec) * spec.size]),
            &mut out,
        );
        declare_nu(spec, "nu", &mut out);
        out
    }

    /// The second moments, and then their principal axes, the largest first.
    fn sample_statistics(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        let moments = second_moments(columns);
        let eigen = (&symmetric(&moments, spec.size) * -1.0).symmetric_eigen();
        let axes = eigen.map_or(Matrix::identity(spec.size), |eigen| eigen.vectors.transpose());
        [&moments, axes.as_slice()].concat()
    }

    /// The axes, and the variance of each component that does not move.
    fn target(spec: &MultivariateSpec) -> Target {
        Target::known(spec.pairs() + spec.size - count(spec))
    }

    fn engines(_: &MultivariateSpec) -> Engines {
        Engines::GENERIC
    }
}

impl Estimable for Ogarch {
    const SEARCH: SearchRules = SearchRules::USUAL;

    fn check(spec: &MultivariateSpec) -> Result<()> {
        spec.require_size(2, MOST_SERIES, "`model=dcc composite` (1000 series)")?;
        limits::check("the number of factors", count(spec), 1, spec.size.min(MOST_FACTORS))
    }

    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        factors::random_start(Self::declare(spec), random)
    }

    /// The search starts from a univariate GARCH fit of each principal component.
    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        columns: &[Vec<f64>],
    ) -> Result<Maximum> {
        let start =
            factors::fitted_apart(Self::declare(spec), axes(spec), columns, spec.factor_fit)?;
        Ok(problem.maximise(&start)?)
    }
}

impl Dynamics for Ogarch {
    type Filter<R: Real> = FactorGarch<R>;

    fn filter<R: Real>(spec: &MultivariateSpec, values: &[R], _: &[R]) -> FactorGarch<R> {
        let size = spec.size;
        let weights = lift::<R>(axes(spec));
        let loadings: Vec<R> =
            (0..size * size).map(|at| weights[at % size * size + at / size]).collect();
        factors::filter(spec, &loadings, &weights, count(spec), values)
    }

    fn title(spec: &MultivariateSpec) -> String {
        format!("{} with {} factors", spec.model.description.title, count(spec))
    }

    fn features(_: &MultivariateSpec, _: &[f64]) -> Features<Self> {
        Features {
            forecasts: Forecasts::Linear,
            own_paths: Some(|process, data| factors::paths(process, data, count(&process.spec))),
            ..Features::USUAL
        }
    }
}
