//! The full-factor model: Vrontos, Dellaportas and Politis (2003).

use autodiff::sum;
use estimation::Matrix;
use filters::several::FactorGarch;

use crate::covariance::factors;
use crate::fitting::parts::declare_nu;
use crate::prelude::*;
use crate::spec::{lift, symmetric};
use model_core::entries::{below_diagonal, entry};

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
fn sample_loadings(panel: &Panel) -> Vec<f64> {
    let root = symmetric(panel.vech(0), panel.size).cholesky();
    let loading =
        |(i, j)| root.as_ref().map_or(0.0, |root| root.factor()[(i, j)] / root.factor()[(j, j)]);
    below_diagonal(panel.size).map(loading).collect()
}

impl JointSearch for FullFactor {
    fn check(panel: &Panel) -> Result<()> {
        panel.require_size(2, 10, "`model=ogarch` (200 series) or `model=dcc composite` (1000)")
    }

    fn declare(panel: &Panel) -> Declaration {
        let mut out = Declaration::default();
        let below = sample_loadings(panel);
        for ((i, j), &start) in below_diagonal(panel.size).zip(&below) {
            let loading =
                Parameter::new(entry("W", (i, j))).sized(panel.deviation(i) / panel.deviation(j));
            out.add(Role::Dependence, loading, start);
        }
        factors::declare(&factors::variances(panel, &loadings(panel.size, &below).1), &mut out);
        declare_nu(panel, "nu", &mut out);
        out
    }

    fn start_at(level: &[f64], constants: &mut [f64]) {
        constants[..level.len()].copy_from_slice(level);
    }

    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64> {
        factors::spread(Self::declare(panel), spread)
    }

    /// It starts from each sample factor's own GARCH fit.
    fn search(panel: &Panel, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let start = factors::fitted_apart(
            Self::declare(panel),
            &loadings(panel.size, &sample_loadings(panel)).1,
            columns,
            panel.factor_fit,
        )?;
        Ok(problem.maximise(&start)?)
    }
}

impl JointModel for FullFactor {
    type Filter<R: Real> = FactorGarch<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], _: &[R]) -> FactorGarch<R> {
        let (below, rest) = values.split_at(below_diagonal(panel.size).count());
        let (loadings, weights) = loadings(panel.size, below);
        factors::filter(panel, &loadings, &weights, panel.size, rest)
    }

    fn title(panel: &Panel) -> String {
        format!("{} with {} factors", panel.model.description.title, panel.size)
    }

    fn is_linear(_: &JointProcess<Self>) -> bool {
        true
    }

    fn own_paths(process: &JointProcess<Self>, data: &Data) -> Result<Columns> {
        factors::paths(process, data, process.panel.size)
    }
}
