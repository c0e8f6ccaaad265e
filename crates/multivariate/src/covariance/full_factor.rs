//! The full-factor model: Vrontos, Dellaportas and Politis (2003), "A full-factor multivariate GARCH model".
//!
//! ```text
//! Hₜ = WΣₜW′,    fₜ = W⁻¹εₜ,    σ²ₖ,ₜ₊₁ = ωₖ + αₖf²ₖ,ₜ + βₖσ²ₖ,ₜ
//! ```
//!
//! W is lower triangular with a unit diagonal, and the diagonal Σₜ holds the variances σ² of the factors f.

use autodiff::sum;
use estimation::Matrix;
use filters::multivariate::FactorGarch;
use model_core::entries::{below_diagonal, entry};

use crate::covariance::factors;
use crate::fitting::parameters::declare_nu;
use crate::moments::{second_moments, symmetric};
use crate::prelude::*;
use crate::spec::lift;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "full-factor",
        title: "Full-factor GARCH",
        about: "GARCH factors with triangular loadings (Vrontos, Dellaportas and Politis, 2003).",
        options: &[Key::Dist, Key::Mean, Key::Gaps],
        ..Description::MULTIVARIATE
    },
    method: Method::Factors(OneStep::<FullFactor>::with_factor_fit),
};

/// The most series, since the likelihood is traced for each of the N(N − 1)/2 loadings.
const MOST_SERIES: usize = 10;

pub struct FullFactor;

/// W and its inverse, row by row, from the entries of W below the diagonal.
fn loadings<R: Real>(size: usize, below: &[R]) -> (Vec<R>, Vec<R>) {
    let mut loadings: Vec<R> = lift(Matrix::identity(size).as_slice());
    let mut weights = loadings.clone();
    for ((i, j), &x) in below_diagonal(size).zip(below) {
        loadings[i * size + j] = x;
    }
    for (i, j) in below_diagonal(size) {
        weights[i * size + j] =
            -sum((j..i).map(|k| loadings[i * size + k] * weights[k * size + j]));
    }
    (loadings, weights)
}

/// The entries of W that make the sample's factors uncorrelated.
fn sample_loadings(spec: &MultivariateSpec) -> Vec<f64> {
    let root = symmetric(spec.vech(0), spec.size).cholesky();
    let loading =
        |(i, j)| root.as_ref().map_or(0.0, |root| root.factor()[(i, j)] / root.factor()[(j, j)]);
    below_diagonal(spec.size).map(loading).collect()
}

impl Parametrised for FullFactor {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        let mut out = Declaration::default();
        let below = sample_loadings(spec);
        for ((i, j), &start) in below_diagonal(spec.size).zip(&below) {
            let loading =
                Parameter::new(entry("W", (i, j))).sized(spec.deviation(i) / spec.deviation(j));
            out.add(Role::Dependence, loading, start);
        }
        let (_, weights) = loadings(spec.size, &below);
        factors::declare(&factors::variances(spec, &weights), &mut out);
        declare_nu(spec, "nu", &mut out);
        out
    }

    fn sample_statistics(_: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        second_moments(columns)
    }

    fn target(_: &MultivariateSpec) -> Target {
        Target::NONE
    }

    fn engines(_: &MultivariateSpec) -> Engines {
        Engines::GENERIC
    }
}

impl Estimable for FullFactor {
    const SEARCH: SearchRules = SearchRules::USUAL;

    fn check(spec: &MultivariateSpec) -> Result<()> {
        spec.require_size(
            2,
            MOST_SERIES,
            "`model=ogarch` (200 series) or `model=dcc composite` (1000)",
        )
    }

    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        factors::random_start(Self::declare(spec), random)
    }

    /// The search starts from a univariate GARCH fit of each sample factor.
    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        columns: &[Vec<f64>],
    ) -> Result<Maximum> {
        let (_, weights) = loadings(spec.size, &sample_loadings(spec));
        let start = factors::fitted_apart(Self::declare(spec), &weights, columns, spec.factor_fit)?;
        Ok(problem.maximise(&start)?)
    }
}

impl Dynamics for FullFactor {
    type Filter<R: Real> = FactorGarch<R>;

    fn filter<R: Real>(spec: &MultivariateSpec, values: &[R], _: &[R]) -> FactorGarch<R> {
        let (below, rest) = values.split_at(below_diagonal(spec.size).count());
        let (loadings, weights) = loadings(spec.size, below);
        factors::filter(spec, &loadings, &weights, spec.size, rest)
    }

    fn title(spec: &MultivariateSpec) -> String {
        format!("{} with {} factors", spec.model.description.title, spec.size)
    }

    fn features(_: &MultivariateSpec, _: &[f64]) -> Features<Self> {
        Features {
            forecasts: Forecasts::Linear,
            own_paths: Some(|process, data| factors::paths(process, data, process.spec.size)),
            ..Features::USUAL
        }
    }
}
