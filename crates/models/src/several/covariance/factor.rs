//! O-GARCH (Alexander, 2001) and the full-factor model (Vrontos, Dellaportas and Politis, 2003).

use autodiff::{Real, sum};
use estimation::{Constraint, Matrix, Maximum, Parameter, Problem};
use filters::several::FactorGarch;
use linalg_kit::vech_index;

use crate::declare::{Declaration, Reader};
use crate::several::design::Design;
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::{Setup, below_diagonal, entry, lift, second_moments, symmetric};
use crate::{Data, Garch, Kind, Mean, Result, limits};

pub(crate) struct Factor;

fn is_orthogonal(setup: &Setup) -> bool {
    setup.model.kind == Kind::Ogarch
}

fn factors(setup: &Setup) -> usize {
    if is_orthogonal(setup) {
        setup.options().factors.unwrap_or(setup.size.min(3))
    } else {
        setup.size
    }
}

/// W and its inverse, row by row. `below` holds the full-factor model's entries of W.
fn loadings<R: Real>(setup: &Setup, below: &[R]) -> (Vec<R>, Vec<R>) {
    let size = setup.size;
    if is_orthogonal(setup) {
        let weights: Vec<R> = lift(&setup.constants[setup.vech(0).len()..]);
        return (
            (0..size * size).map(|at| weights[at % size * size + at / size]).collect(),
            weights,
        );
    }
    let identity: Vec<R> = lift(Matrix::identity(size).as_slice());
    let (mut loadings, mut weights) = (identity.clone(), identity);
    below_diagonal(size).zip(below).for_each(|((i, j), &x)| loadings[i * size + j] = x);
    for (i, j) in below_diagonal(size) {
        weights[i * size + j] =
            -sum((j..i).map(|k| loadings[i * size + k] * weights[k * size + j]));
    }
    (loadings, weights)
}

/// The factors' sample variances.
fn variances<R: Real>(setup: &Setup, weights: &[R]) -> Vec<R> {
    let variance = |row: &[R]| {
        sum((0..row.len()).map(|i| {
            row[i]
                * sum((0..row.len()).map(|j| row[j] * setup.constants[vech_index(row.len(), i, j)]))
        }))
    };
    weights.chunks(setup.size).map(variance).collect()
}

/// The entries of W that make the sample's factors uncorrelated.
fn sample_loadings(setup: &Setup) -> Vec<f64> {
    let root = symmetric(setup.vech(0), setup.size).cholesky().filter(|_| !is_orthogonal(setup));
    root.iter()
        .flat_map(|root| {
            below_diagonal(setup.size).map(|(i, j)| root.factor()[(i, j)] / root.factor()[(j, j)])
        })
        .collect()
}

impl Design for Factor {
    type Filter<R: Real> = FactorGarch<R>;

    fn check(setup: &Setup) -> Result<()> {
        setup.require_size(
            2,
            if is_orthogonal(setup) { 200 } else { 10 },
            "ogarch (200 series) or dcc --composite (1000)",
        )?;
        limits::check("the number of factors", factors(setup), 1, setup.size.min(40))
    }

    /// For O-GARCH, the principal axes follow the second moments, the largest first.
    fn constants(setup: &Setup, columns: &[Vec<f64>]) -> Vec<f64> {
        let mut constants = second_moments(columns);
        if is_orthogonal(setup) {
            let eigen = (&symmetric(&constants, setup.size) * -1.0).symmetric_eigen();
            constants.extend(
                eigen
                    .map_or(Matrix::identity(setup.size), |eigen| eigen.vectors.transpose())
                    .as_slice(),
            );
        }
        constants
    }

    fn start_at(level: &[f64], constants: &mut [f64]) {
        constants[..level.len()].copy_from_slice(level);
    }

    fn declare(setup: &Setup) -> Declaration {
        let (mut out, below) = (Declaration::default(), sample_loadings(setup));
        for ((i, j), &start) in below_diagonal(setup.size).zip(&below) {
            out.add(
                Parameter::new(entry("W", (i, j))).sized(setup.deviation(i) / setup.deviation(j)),
                start,
            );
        }
        for (variance, k) in
            variances(setup, &loadings(setup, &below).1).into_iter().zip(1..=factors(setup))
        {
            out.add(Declaration::positive(&format!("factor{k}.omega"), variance), 0.02 * variance);
            let weights = [("alpha1", 0.06), ("beta1", 0.92)];
            let positions = weights.map(|(name, start)| {
                out.add(
                    Parameter::new(format!("factor{k}.{name}")).within(0.0, f64::INFINITY),
                    start,
                )
            });
            out.space.fades(positions[1], [positions[0] - 1, positions[0]]);
            out.space
                .constrain(Constraint::at_most(positions.map(|position| (position, 1.0)), 1.0));
        }
        setup.declare_nu("nu", &mut out);
        out
    }

    fn filter<R: Real>(setup: &Setup, values: &[R], _: &[R]) -> FactorGarch<R> {
        let mut reader = Reader(values);
        let (loadings, weights) = loadings(
            setup,
            reader.many(if is_orthogonal(setup) { 0 } else { below_diagonal(setup.size).count() }),
        );
        let presample = variances(setup, &weights);
        let equation = |(k, &variance): (usize, &R)| {
            if k < factors(setup) {
                [(); 3].map(|()| reader.one())
            } else {
                [variance, R::zero(), R::zero()]
            }
        };
        let equations: Vec<_> = presample.iter().enumerate().map(equation).collect();
        FactorGarch::new(&loadings, &weights, &equations, &presample, setup.law(values))
    }

    /// It starts from each sample factor's own GARCH fit.
    fn search(setup: &Setup, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let (mut start, below) = (Self::declare(setup).start, sample_loadings(setup));
        for (weights, equation) in loadings(setup, &below)
            .1
            .chunks(setup.size)
            .zip(start[below.len()..].chunks_exact_mut(3))
        {
            let factor: Vec<f64> = (0..columns[0].len())
                .map(|t| weights.iter().zip(columns).map(|(w, x)| w * x[t]).sum())
                .collect();
            equation
                .copy_from_slice(&Garch::new().mean(Mean::Zero).fit(factor)?.estimates().values());
        }
        Ok(problem.maximise(&start)?)
    }
}

impl Behaviour for Factor {
    fn title(setup: &Setup) -> String {
        format!("{} with {} factors", setup.model.kind.title(), factors(setup))
    }

    fn is_linear(_: &JointProcess<Self>) -> bool {
        true
    }

    fn own_paths(process: &JointProcess<Self>, data: &Data) -> Result<crate::process::Columns> {
        let columns = process.trace(data, |state, _| {
            state[..factors(&process.setup)].iter().map(|x| x.sqrt()).collect()
        })?;
        Ok((1..).map(|k| format!("factor{k}.volatility")).zip(columns).collect())
    }
}
