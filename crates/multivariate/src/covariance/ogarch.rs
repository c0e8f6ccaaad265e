//! O-GARCH: Alexander (2001).

use estimation::Matrix;
use filters::several::FactorGarch;

use crate::covariance::factors;
use crate::fitting::parts::declare_nu;
use crate::moments::second_moments;
use crate::prelude::*;
use crate::spec::{lift, symmetric};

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

pub struct Ogarch;

fn count(panel: &Panel) -> usize {
    panel.options().factors.unwrap_or(panel.size.min(3))
}

/// The principal axes, row by row.
fn axes(panel: &Panel) -> &[f64] {
    &panel.constants[panel.vech(0).len()..]
}

impl JointSearch for Ogarch {
    fn check(panel: &Panel) -> Result<()> {
        panel.require_size(2, 200, "`model=dcc composite` (1000 series)")?;
        limits::check("the number of factors", count(panel), 1, panel.size.min(40))
    }

    /// The second moments, and then their principal axes, the largest first.
    fn constants(panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        let moments = second_moments(columns);
        let eigen = (&symmetric(&moments, panel.size) * -1.0).symmetric_eigen();
        let axes = eigen.map_or(Matrix::identity(panel.size), |eigen| eigen.vectors.transpose());
        [&moments, axes.as_slice()].concat()
    }

    fn declare(panel: &Panel) -> Declaration {
        let mut out = Declaration::default();
        factors::declare(
            &factors::variances(panel, &axes(panel)[..count(panel) * panel.size]),
            &mut out,
        );
        declare_nu(panel, "nu", &mut out);
        out
    }

    /// The axes, and the variance of each component that does not move.
    fn targeted_parameters(panel: &Panel) -> usize {
        panel.pairs() + panel.size - count(panel)
    }

    fn start_at(level: &[f64], constants: &mut [f64]) {
        constants[..level.len()].copy_from_slice(level);
    }

    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64> {
        factors::spread(Self::declare(panel), spread)
    }

    /// It starts from each sample factor's own GARCH fit.
    fn search(panel: &Panel, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let start =
            factors::fitted_apart(Self::declare(panel), axes(panel), columns, panel.factor_fit)?;
        Ok(problem.maximise(&start)?)
    }
}

impl JointModel for Ogarch {
    type Filter<R: Real> = FactorGarch<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], _: &[R]) -> FactorGarch<R> {
        let (size, weights) = (panel.size, lift::<R>(axes(panel)));
        let loadings: Vec<R> =
            (0..size * size).map(|at| weights[at % size * size + at / size]).collect();
        factors::filter(panel, &loadings, &weights, count(panel), values)
    }

    fn title(panel: &Panel) -> String {
        format!("{} with {} factors", panel.model.description.title, count(panel))
    }

    fn is_linear(_: &JointProcess<Self>) -> bool {
        true
    }

    fn own_paths(process: &JointProcess<Self>, data: &Data) -> Result<Columns> {
        factors::paths(process, data, count(&process.panel))
    }
}
