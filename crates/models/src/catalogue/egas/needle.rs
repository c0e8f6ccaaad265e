//! The way to a maximum that is a needle.
//!
//! Under the normal law with a large α, a few large errors in a row multiply any error in the state by thousands. The
//! dates after them make the likelihood rough, and so sharp at its maximum that no search finds it from afar. So the
//! score is capped, and only those dates count on which the estimates' own uncertainty leaves the state known. Each
//! round's estimates are sharper, and admit more dates.

use autodiff::{Recursion, Row, Rows, Step};
use estimation::{Covariance, Space};
use filters::several::Joint;

use super::super::prelude::*;
use super::Egas;
use crate::fitting::watch_for_cancel;

fn env(name: &str, usual: f64) -> f64 {
    std::env::var(name).map_or(usual, |x| x.parse().unwrap())
}

/// How the step and the density are kept from overflowing.
#[derive(Clone, Copy)]
struct Taming {
    /// The most that the step takes q = z′R⁻¹z to be, beyond the number of series.
    cap: f64,
    /// The density has the tails of a t with these degrees of freedom.
    degrees: f64,
}

const FIRST: Taming = Taming { cap: 6.0, degrees: 6.0 };

/// The model on rows that end with a weight.
struct Tamed<'a> {
    panel: &'a Panel,
    parameters: usize,
    states: usize,
    taming: Taming,
}

struct TamedStep<F> {
    filter: F,
    taming: Taming,
    size: usize,
}

impl Recursion for Tamed<'_> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        TamedStep {
            filter: Egas::filter(self.panel, values, &[]),
            taming: self.taming,
            size: self.panel.size,
        }
    }
}

impl<F> TamedStep<F> {
    /// The log density at zero, and q.
    fn peak_and_distance<R: Real>(&self, state: &[R], row: Row<R>) -> (R, R)
    where
        F: Step<R>,
    {
        let at = |values: &[R]| self.filter.log_density(state, Row { kind: 0, values });
        let peak = at(&vec![R::zero(); self.size]);
        (peak, (peak - at(&row.values[..self.size])) * 2.0)
    }
}

impl<R: Real, F: Step<R>> Step<R> for TamedStep<F> {
    fn start(&self, state: &mut [R]) {
        self.filter.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let ratio =
            self.peak_and_distance(state, row).1 / (self.taming.cap + 2.0 * self.size as f64);
        let excess = (ratio + 1.0 + (ratio - 1.0).abs()) * 0.5;
        let errors: Vec<R> = row.values[..self.size].iter().map(|&x| x / excess.sqrt()).collect();
        self.filter.advance(state, Row { kind: 0, values: &errors }, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let ((peak, q), nu) = (self.peak_and_distance(state, row), self.taming.degrees);
        (peak - (q / nu + 1.0).ln() * (0.5 * (nu + self.size as f64))) * row.values[self.size]
    }
}

impl Tamed<'_> {
    /// The state that meets each date, from a first one that is shifted.
    fn path(&self, values: &[f64], shift: f64, columns: &[Vec<f64>]) -> Vec<f64> {
        let (step, mut state) = (self.step(values, &[]), vec![0.0; self.states]);
        step.start(&mut state);
        let mut path: Vec<f64> = state.iter().map(|x| x + shift).collect();
        for t in 0..columns[0].len() - 1 {
            let errors: Vec<f64> = columns.iter().map(|x| x[t]).collect();
            step.advance(&path[t * self.states..], Row { kind: 0, values: &errors }, &mut state);
            path.extend(&state);
        }
        path
    }

    /// 1 for each date whose state hardly depends on the first state, or on any of these changes to the values.
    fn known_dates(
        &self,
        values: &[f64],
        changes: &[Vec<f64>],
        shift: f64,
        columns: &[Vec<f64>],
    ) -> Vec<f64> {
        let (centre, mut weights) = (self.path(values, 0.0, columns), vec![1.0; columns[0].len()]);
        let part = env("PART", 0.02);
        let known = env("KNOWN", 0.3) * part;
        for sign in [-1.0, 1.0] {
            let moved = |change: &Vec<f64>| {
                values
                    .iter()
                    .zip(change)
                    .map(|(x, change)| x + sign * part * change)
                    .collect::<Vec<_>>()
            };
            let others = changes.iter().map(|change| self.path(&moved(change), 0.0, columns));
            for other in others.chain([self.path(values, sign * part * shift, columns)]) {
                for (at, (x, y)) in centre.iter().zip(other).enumerate() {
                    weights[at / self.states] *= f64::from((x - y).abs() < known);
                }
            }
        }
        weights
    }

    /// The maximum on the weighted dates, and the principal axes of its uncertainty.
    fn climb(
        self,
        start: &[f64],
        space: &Space,
        columns: &[Vec<f64>],
        weights: Vec<f64>,
    ) -> Option<(Vec<f64>, Vec<Vec<f64>>)> {
        let (rows, model) = (Rows::new(&[columns, &[weights]].concat()), &self.panel.model);
        let mut problem = Problem::new(self, &rows, space).ok()?;
        watch_for_cancel(model, &mut problem);
        problem.limit_steps(env("STEPS", 40.0) as usize);
        let found = problem.maximise(start).ok()?;
        let estimates = problem
            .estimates(
                &found,
                if env("COV", 0.0) == 0.0 { Covariance::OuterProduct } else { Covariance::Hessian },
            )
            .ok()?;
        let eigen = estimates.covariance().symmetric_eigen()?;
        let axis = |k: usize| {
            (0..start.len())
                .map(|i| eigen.vectors[(i, k)] * eigen.values[k].max(0.0).sqrt())
                .collect()
        };
        Some((estimates.values(), (0..start.len()).map(axis).collect()))
    }
}

pub(super) fn approach(panel: &Panel, columns: &[Vec<f64>], start: &[f64]) -> Option<Vec<f64>> {
    let space = Egas::declare(panel).fixed(&panel.model).ok()?.space;
    let states = Egas::filter(panel, start, &[]).states();
    let tamed = |taming| Tamed { panel, parameters: start.len(), states, taming };
    let (mut point, mut axes) =
        tamed(FIRST).climb(start, &space, columns, vec![1.0; columns[0].len()])?;
    let (mut reach, mut admitted) = (env("K", 4.0), 0.0);
    for round in 0..env("ROUNDS", 6.0) as usize {
        let taming = Taming {
            cap: env("CAP", 40.0),
            degrees: (8.0 * 2_f64.powi(round as i32)).min(env("NU", 100.0)),
        };
        let changes: Vec<Vec<f64>> =
            axes.iter().map(|axis| axis.iter().map(|x| reach * x).collect()).collect();
        let weights = tamed(taming).known_dates(&point, &changes, reach * 0.5, columns);
        let share = weights.iter().sum::<f64>() / weights.len() as f64;
        (point, axes) = tamed(taming).climb(&point, &space, columns, weights)?;
        eprintln!("STAGE {reach:.2} {share:.4} {point:.5?}");
        if share == 1.0 {
            break;
        }
        if round > 1 && 1.0 - share > env("GAIN", 0.8) * (1.0 - admitted) {
            reach *= env("SHRINK", 0.7);
        }
        admitted = share;
    }
    let taming = Taming { cap: env("CAP2", 40.0), degrees: env("NU2", 30.0) };
    let rows = Rows::new(&[columns, &[vec![1.0; columns[0].len()]]].concat());
    let mut problem = Problem::new(tamed(taming), &rows, &space).ok()?;
    let mut spread = Spread::new(0);
    let size = env("POP", 40.0) as usize;
    let mut population: Vec<(f64, Vec<f64>)> = Vec::new();
    for _ in 0..size {
        let mut member = point.clone();
        for axis in &axes {
            let w = spread.between(-1.0, 1.0) * env("WIDE", 4.0);
            for (x, a) in member.iter_mut().zip(axis) {
                *x += w * a;
            }
        }
        population.push((problem.value(&member).ok()?, member));
    }
    let (low, high, greedy) = (env("F0", 0.3), env("F1", 0.8), env("GREEDY", 0.0));
    for _ in 0..env("GEN", 150.0) as usize {
        population.sort_by(|a, b| b.0.total_cmp(&a.0));
        if population[0].0 - population[size / 2].0 < 1.0 {
            break;
        }
        for i in 0..size {
            let [mut a, b, c] = [0; 3].map(|_| spread.between(0.0, size as f64) as usize);
            if greedy > 0.0 {
                a = (a as f64 / greedy) as usize;
            }
            let f = spread.between(low, high);
            let trial: Vec<f64> = (0..point.len())
                .map(|k| population[a].1[k] + f * (population[b].1[k] - population[c].1[k]))
                .collect();
            let value = problem.value(&trial).ok()?;
            if value > population[i].0 {
                population[i] = (value, trial);
            }
        }
    }
    population.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut point = population.swap_remove(0).1;
    for degrees in [env("NU2", 30.0), 300.0, 3000.0] {
        point = tamed(Taming { degrees, ..taming })
            .climb(&point, &space, columns, vec![1.0; columns[0].len()])?
            .0;
    }
    Some(point)
}
