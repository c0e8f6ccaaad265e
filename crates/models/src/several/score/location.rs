//! The robust level of several series: D'Innocenzo, ch. 2.

use autodiff::{Real, Rows};
use estimation::{Coordinate, Estimates, Matrix, Maximum, Parameter, Problem};
use filters::several::{self, Elliptical, Joint};
use linalg_kit::{lower_triangle, unvec};

use super::contraction::{self, contraction};
use crate::Result;
use crate::declare::{Declaration, NU_BOUNDS, Reader};
use crate::process::{Outlook, Prediction, Process};
use crate::several::design::{self, Design, Traced};
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::{Setup, entry, second_moments, square};

pub(crate) struct Location;

/// Φ for 0, and K for 1.
fn coefficients(setup: &Setup, values: &[f64], index: usize) -> Matrix {
    let count = setup.size * setup.size;
    unvec(&values[values.len() - (2 - index) * count..][..count], setup.size, setup.size)
        .unwrap_or_default()
}

fn declare_at(setup: &Setup, phi: f64, gain: f64) -> Declaration {
    let (mut out, size) = (Declaration::default(), setup.size);
    if setup.has_t {
        out.add(Parameter::new("nu").within(0.5, NU_BOUNDS.1).through(Coordinate::Reciprocal), 6.0);
    }
    let (steps, step) =
        (setup.vech(1), |i| setup.vech(1)[linalg_kit::vech_index(size, i, i)].sqrt());
    for ((i, j), moment) in lower_triangle(size).zip(steps) {
        out.add(Parameter::new(entry("Omega", (i, j))).sized(step(i) * step(j)), 0.5 * moment);
    }
    for (i, &level) in setup.constants[2 * steps.len()..].iter().enumerate() {
        out.add(Parameter::new(format!("omega[{}]", i + 1)).sized(setup.deviation(i)), level);
    }
    for (name, start) in [("Phi", phi), ("K", gain)] {
        square(size).for_each(|(i, j)| {
            _ = out.add(
                Parameter::new(entry(name, (i, j))).sized(step(i) / step(j)),
                f64::from(i == j) * start,
            )
        });
    }
    out
}

/// The best of the searches from a grid of starts that converge.
fn regular_maximum(setup: &Setup, problem: &mut Problem) -> Option<Maximum> {
    let grid = [0.6, 0.9, 0.98].into_iter().flat_map(|phi| [0.3, 0.7, 1.2].map(|gain| (phi, gain)));
    let starts = grid.flat_map(|(phi, gain)| {
        [4.0, 30.0].map(|nu| [&[nu], &declare_at(setup, phi, gain).start[1..]].concat())
    });
    starts
        .filter_map(|start| problem.maximise(&start).ok())
        .filter(Maximum::converged)
        .reduce(Maximum::or)
}

impl Design for Location {
    type Filter<R: Real> = several::Location<R>;
    const HAS_LEVEL: bool = true;

    fn check(setup: &Setup) -> Result<()> {
        setup.require_size(1, 8, "--mean level on each series")
    }

    /// The covariance, that of the first differences, and the means. They only guide the search.
    fn constants(_: &Setup, columns: &[Vec<f64>]) -> Vec<f64> {
        let means: Vec<f64> =
            columns.iter().map(|x| x.iter().sum::<f64>() / x.len() as f64).collect();
        let centred: Vec<Vec<f64>> = columns
            .iter()
            .zip(&means)
            .map(|(x, mean)| x.iter().map(|x| x - mean).collect())
            .collect();
        let steps: Vec<Vec<f64>> = centred
            .iter()
            .map(|x| x.iter().zip(x.iter().skip(1).chain(x.last())).map(|(a, b)| b - a).collect())
            .collect();
        [second_moments(&centred), second_moments(&steps), means].concat()
    }

    fn declare(setup: &Setup) -> Declaration {
        declare_at(setup, 0.85, 0.8)
    }

    fn filter<R: Real>(setup: &Setup, values: &[R], _: &[R]) -> several::Location<R> {
        let (mut reader, size) = (Reader(values), setup.size);
        let nu = reader.optional(setup.has_t);
        several::Location::new(
            reader.many(setup.vech(0).len()),
            reader.many(size),
            reader.many(size * size),
            reader.many(size * size),
            Elliptical::new(size, nu),
        )
    }

    fn search(setup: &Setup, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        // The filter starts at ω, so a level that wanders far is best started at its first value.
        let mut wandering = declare_at(setup, 0.999, 1.2).start;
        let first = wandering.len() - 2 * setup.size.pow(2) - setup.size;
        wandering[first..].iter_mut().zip(columns).for_each(|(omega, column)| *omega = column[0]);
        let starts = [(0.3, 0.2), (0.96, 1.0), (0.85, 0.8)]
            .map(|(phi, gain)| declare_at(setup, phi, gain).start);
        design::from_best(problem, starts.into_iter().chain([wandering]), columns[0].len() < 240)
    }

    fn estimate(
        setup: &Setup,
        columns: &[Vec<f64>],
        warm: Option<&[f64]>,
    ) -> Result<(Estimates, Vec<String>)> {
        let (space, rows) = (Self::space(setup)?, Rows::new(columns));
        let mut problem = Problem::new(Traced::<Self>::new(setup), &rows, &space)?;
        let root = |values: &[f64]| {
            coefficients(setup, values, 0).spectral_radius().unwrap_or(f64::INFINITY)
        };
        let is_given = setup.model.fixed.iter().filter(|set| set.0.starts_with("Phi")).count()
            == setup.size.pow(2);
        problem.guard(move |values| is_given || root(values) < 1.0);
        problem.score_first(3);
        let mut maximum = design::climb::<Self>(setup, &mut problem, columns, warm)?;
        let is_ragged = !maximum.converged()
            && contraction::<Self>(setup, &problem.values(&maximum), columns) > 0.0;
        let regular =
            (is_ragged && setup.has_t).then(|| regular_maximum(setup, &mut problem)).flatten();
        let highest = maximum.log_likelihood();
        let passed_over = regular.iter().find(|found| found.log_likelihood() < highest).map(|_| {
            format!(
                "this is a local maximum. The log-likelihood reaches {highest:.2} where the filter \
                 is not invertible, but has no maximum there"
            )
        });
        maximum = regular.unwrap_or(maximum);
        let estimates = problem.estimates(&maximum, setup.model.covariance)?;
        let is_stuck = !estimates.converged() && root(&estimates.values()) > 0.9999;
        let edge = is_stuck.then(|| {
            "Phi ran to the edge of stationarity: the levels look like random walks".to_owned()
        });
        let warnings = edge
            .into_iter()
            .chain(passed_over)
            .chain(contraction::warning(
                contraction::<Self>(setup, &estimates.values(), columns),
                "",
            ))
            .collect();
        Ok((estimates, warnings))
    }
}

impl Behaviour for Location {
    const HAS_CORRELATIONS: bool = false;

    /// An error v moves the observation j steps later by Φʲ⁻¹Ku, where u is v times its weight.
    fn closed_form(
        process: &JointProcess<Self>,
        state: &[f64],
        horizon: usize,
    ) -> Option<Vec<Outlook>> {
        let (size, own) = (process.setup.size as f64, process.predict(state).covariance);
        let (cross, square) = match process.filter.law().nu() {
            Some(nu) if nu <= 2.0 => (f64::INFINITY, f64::INFINITY),
            Some(nu) => {
                ((nu - 2.0) / (nu + size), nu * (nu - 2.0) / ((nu + size) * (nu + size + 2.0)))
            }
            None => (1.0, 1.0),
        };
        let [phi, mut effect] =
            [0, 1].map(|index| coefficients(&process.setup, &process.values, index));
        let (mut state, mut covariance, mut cumulated, mut total) =
            (state.to_vec(), own.clone(), own.clone(), &own * 0.0);
        let mut outlooks = Vec::new();
        for _ in 0..horizon {
            outlooks.push(Outlook {
                step: Prediction {
                    mean: process.predict(&state).mean,
                    covariance: covariance.clone(),
                },
                cumulated: cumulated.clone(),
            });
            total = &total + &effect;
            let mixed = &total * &own;
            cumulated = &(&cumulated + &own)
                + &(&(&(&mixed + &mixed.transpose()) * cross) + &(&total.sandwich(&own) * square));
            covariance = &covariance + &(&effect.sandwich(&own) * square);
            (effect, state) = (&phi * &effect, process.filter.expected(&state)?);
        }
        Some(outlooks)
    }
}
