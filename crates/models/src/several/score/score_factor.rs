//! A common factor times robust idiosyncratic volatilities: D'Innocenzo, ch. 3.

use autodiff::{Real, Recursion, Rows, Step};
use dists::{Family, Law, Scaling};
use estimation::internal::Part;
use estimation::monte_carlo::Stream;
use estimation::{Constraint, Estimates, Maximum, Parameter, Problem};
use filters::several::{self, CommonFactor, FactorSeries};
use rand::RngExt;

use crate::declare::Declaration;
use crate::process::Columns;
use crate::several::design::{self, Design};
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::Setup;
use crate::{Data, Result, limits};

pub(crate) struct ScoreFactor;

/// The number of parameters that the series share, and that each has.
fn counts(setup: &Setup) -> (usize, usize) {
    (if setup.options().factors == Some(0) { 0 } else { 3 }, 2 + usize::from(setup.has_t))
}

/// Without a factor, f² stays at the mean square of all the data.
fn one_series<R: Real>(setup: &Setup, shared: &[R], own: &[R]) -> FactorSeries<R> {
    let first = R::from(setup.constants[0]);
    let [omega, alpha, beta] = shared.try_into().unwrap_or([first, R::zero(), R::zero()]);
    let law = Law::unchecked(
        if setup.has_t { Family::T } else { Family::Normal },
        Scaling::UnitVariance,
        &own[2..],
    );
    FactorSeries::new(CommonFactor::new(omega, alpha, beta, first), own[0], own[1], law)
}

/// One series' term of the likelihood.
struct Term<'a>(&'a Setup);

impl Recursion for Term<'_> {
    fn parameters(&self) -> usize {
        counts(self.0).0 + counts(self.0).1
    }

    fn states(&self) -> usize {
        2
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        let (shared, own) = values.split_at(counts(self.0).0);
        one_series(self.0, shared, own)
    }
}

fn declare_at(setup: &Setup, [alpha, beta, phi, kappa]: [f64; 4]) -> Declaration {
    let mut out = Declaration::default();
    let pair = |out: &mut Declaration, weights: [(String, f64); 2]| {
        let [small, large] =
            weights.map(|(name, start)| out.add(Parameter::new(name).within(0.0, 1.0), start));
        (small, large)
    };
    if counts(setup).0 > 0 {
        out.add(
            Declaration::positive("omega", setup.constants[0]),
            0.8 * setup.constants[0] * (1.0 - beta),
        );
        let (alpha, beta) = pair(&mut out, [("alpha".into(), alpha), ("beta".into(), beta)]);
        out.space.constrain(Constraint::at_least([(beta, 1.0), (alpha, -1.0)], 0.0));
    }
    for name in &setup.names {
        let (phi, kappa) =
            pair(&mut out, [(format!("{name}.phi"), phi), (format!("{name}.kappa"), kappa)]);
        out.space.constrain(Constraint::at_least([(phi, 1.0), (kappa, -1.0)], 0.0));
        setup.declare_nu(&format!("{name}.nu"), &mut out);
    }
    out
}

impl Design for ScoreFactor {
    type Filter<R: Real> = several::ScoreFactor<R>;
    const NEEDS_FULL_RANK: bool = false;

    fn check(setup: &Setup) -> Result<()> {
        limits::check("the number of factors", setup.options().factors.unwrap_or(1), 0, 1)?;
        setup.require_size(1, 1000, "several fits")
    }

    /// The mean of all squares.
    fn constants(_: &Setup, columns: &[Vec<f64>]) -> Vec<f64> {
        vec![
            columns.iter().flatten().map(|x| x * x).sum::<f64>()
                / (columns.len() * columns[0].len()) as f64,
        ]
    }

    fn declare(setup: &Setup) -> Declaration {
        declare_at(setup, [0.05, 0.9, 0.997, 0.04])
    }

    fn filter<R: Real>(setup: &Setup, values: &[R], _: &[R]) -> several::ScoreFactor<R> {
        let (shared, own) = values.split_at(counts(setup).0);
        several::ScoreFactor::new(
            own.chunks(counts(setup).1).map(|own| one_series(setup, shared, own)).collect(),
        )
    }

    fn search(setup: &Setup, problem: &mut Problem, _: &[Vec<f64>]) -> Result<Maximum> {
        let (lasting, fading) =
            (Self::declare(setup).start, declare_at(setup, [0.05, 0.9, 0.88, 0.08]).start);
        let starts = if problem.value(&fading)? > problem.value(&lasting)? {
            [fading, lasting]
        } else {
            [lasting, fading]
        };
        let best = problem.maximise(&starts[0])?;
        if best.converged() && (!best.is_at_bound() || setup.size > 10) {
            return Ok(best);
        }
        Ok(problem.maximise(&starts[1]).map_or(best.clone(), |other| best.or(other)))
    }

    /// The series share only the factor's parameters, so each pass over the data is linear in their number.
    fn estimate(
        setup: &Setup,
        columns: &[Vec<f64>],
        warm: Option<&[f64]>,
    ) -> Result<(Estimates, Vec<String>)> {
        let mean_squares: Vec<f64> = (0..columns[0].len())
            .map(|t| columns.iter().map(|x| x[t] * x[t]).sum::<f64>() / setup.size as f64)
            .collect();
        let (space, (shared, each)) = (Self::space(setup)?, counts(setup));
        let rows: Vec<Rows> =
            columns.iter().map(|column| Rows::new(&[column, &mean_squares])).collect();
        let part = |(i, rows)| Part::<_, Term> {
            model: Term(setup),
            sums: Vec::new(),
            rows,
            positions: (0..shared).chain((shared + i * each..).take(each)).collect(),
        };
        let mut problem = Problem::from_parts(rows.iter().enumerate().map(part).collect(), &space)?;
        let maximum = design::climb::<Self>(setup, &mut problem, columns, warm)?;
        Ok((problem.estimates(&maximum, setup.model.covariance)?, Vec::new()))
    }
}

impl Behaviour for ScoreFactor {
    const IS_ELLIPTICAL: bool = false;
    const HAS_CORRELATIONS: bool = false;

    fn title(setup: &Setup) -> String {
        format!(
            "Score-driven volatilities with {} common factor",
            if counts(setup).0 == 0 { "no" } else { "a" }
        )
    }

    fn draw(process: &JointProcess<Self>, state: &[f64], stream: &mut Stream) -> Vec<f64> {
        process
            .filter
            .series()
            .iter()
            .zip(&state[1..])
            .map(|(series, own)| (state[0] * own).sqrt() * stream.sample(series.law().sampler()))
            .collect()
    }

    fn persistence(process: &JointProcess<Self>) -> Option<f64> {
        let (shared, own) = process.values.split_at(counts(&process.setup).0);
        own.iter().step_by(counts(&process.setup).1).chain(shared.last()).copied().reduce(f64::max)
    }

    fn own_paths(process: &JointProcess<Self>, data: &Data) -> Result<Columns> {
        let names = ["common".to_owned()]
            .into_iter()
            .chain(data.series().iter().map(|name| format!("{name}.idiosyncratic")));
        Ok(names
            .zip(process.trace(data, |state, _| state.iter().map(|x| x.sqrt()).collect())?)
            .collect())
    }
}
