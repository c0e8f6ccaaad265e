//! The full likelihood of many series, with one factorisation for each date, in parallel over the dates.
//!
//! The filter runs on numbers that carry their derivatives along all the parameters. So does its adjoint, which
//! then gives the Hessian together with the gradient.

use std::ops::Range;

use autodiff::{Dual, Jet, Real, Step, dot, sum};
use estimation::internal::Effects;
use estimation::{Matrix, Objective};
use filters::multivariate::{self, MultivariateFilter, rescaled};
use filters::rows;
use linalg_kit::{lower_triangle, vech_index};
use model_core::Data;
use model_core::process::first_state;
use rayon::prelude::*;

use super::date::Date;
use super::jet_matrix::JetMatrix;
use super::recursion::{self, ScalarRecursion};
use super::reverse::{Reverse, inner};
use crate::moments::second_moments;
use crate::spec::MultivariateSpec;
use crate::target::aielli::rescaled_residuals;

/// Splits the dates into runs whose states and inverses are held in memory at once. Larger matrices get longer runs, so
/// that fewer first states are stored.
fn runs(length: usize, size: usize) -> Vec<Range<usize>> {
    let step = (size / 4).clamp(16, 48);
    (0..length).step_by(step).map(|first| first..length.min(first + step)).collect()
}

/// The derivatives from one pass over the data. Each has an entry, a row or a column for each parameter.
#[derive(Default)]
struct Derivatives {
    gradient: Vec<f64>,
    hessian: Matrix,
    scores: Matrix,
    /// The derivatives of the gradient with respect to the sample statistics.
    of_targets: Matrix,
}

struct Pass<'a, const P: usize> {
    filter: multivariate::Dcc<Jet<P>>,
    columns: &'a [Vec<f64>],
}

impl<const P: usize> Pass<'_, P> {
    fn residuals(&self, t: usize) -> Vec<f64> {
        self.columns.iter().map(|column| column[t]).collect()
    }

    /// The next state. A date with missing observations needs its factorisation for that, which is then returned too.
    fn advance(&self, state: &[Jet<P>], t: usize) -> Option<(Vec<Jet<P>>, Option<Date<P>>)> {
        let z = self.residuals(t);
        let mut next = state.to_vec();
        if z.iter().all(|z| !z.is_nan()) {
            let values: Vec<Jet<P>> = z.into_iter().map(Jet::from).collect();
            self.filter.advance(state, rows::observed(&values), &mut next);
            return Some((next, None));
        }
        let date = Date::new(self.filter.distribution(), state, &z)?;
        let missing: Vec<Jet<P>> = z.iter().map(|z| f64::from(z.is_nan()).into()).collect();
        self.filter.advance_expecting(state, &missing, &date.expectation(), &mut next);
        Some((next, Some(date)))
    }

    /// The index, the state and the factorisation of each date in a run, from the run's first state.
    fn prepare(
        &self,
        mut state: Vec<Jet<P>>,
        dates: Range<usize>,
    ) -> Option<Vec<(usize, Vec<Jet<P>>, Date<P>)>> {
        let mut found = Vec::new();
        for t in dates {
            let (next, date) = self.advance(&state, t)?;
            found.push((t, std::mem::replace(&mut state, next), date));
        }
        let complete = |(t, state, date): (usize, Vec<Jet<P>>, Option<Date<P>>)| {
            let date =
                date.or_else(|| Date::new(self.filter.distribution(), &state, &self.residuals(t)))?;
            Some((t, state, date))
        };
        found.into_par_iter().map(complete).collect()
    }

    /// Runs the adjoint over all dates, and gives the scores. `visit` sees the derivatives with respect to each
    /// date's residuals.
    fn run(
        &self,
        reverse: &mut Reverse<P>,
        visit: &mut (dyn FnMut(usize, &[Jet<P>]) + Send),
    ) -> Option<Matrix> {
        let length = self.columns[0].len();
        let mut state = vec![Jet::zero(); self.filter.states()];
        self.filter.start(&mut state);
        let mut waiting = Vec::new();
        for dates in runs(length, self.columns.len()) {
            waiting.push((state.clone(), dates.clone()));
            for t in dates {
                state = self.advance(&state, t)?.0;
            }
        }
        let mut scores = Matrix::zeros(length, P);
        let mut ready = Vec::new();
        while !(waiting.is_empty() && ready.is_empty()) {
            let step_back = || {
                for (t, state, date) in ready.into_iter().rev() {
                    visit(t, &reverse.step(&date, Vec::as_slice(&state), &self.residuals(t)));
                    scores.row_mut(t).copy_from_slice(&date.log_density.slopes);
                }
            };
            let earlier = waiting.pop();
            ready = rayon::join(step_back, || {
                earlier.map_or(Some(Vec::new()), |(state, dates)| self.prepare(state, dates))
            })
            .1?;
        }
        Some(scores)
    }
}

/// The adjoint of some moments, from that of the correlations that they are rescaled to.
fn through_rescaling<const P: usize>(
    adjoint: &[Jet<P>],
    moments: &[Jet<P>],
    size: usize,
) -> Vec<Jet<P>> {
    let correlations = rescaled(moments, size);
    let own = |i: usize| moments[vech_index(size, i, i)];
    let entry = |(i, j): (usize, usize)| {
        let others = (0..size).filter(|&k| k != i).map(|k| vech_index(size, i, k));
        if i == j {
            -sum(others.map(|at| adjoint[at] * correlations[at])) / own(i)
        } else {
            adjoint[vech_index(size, i, j)] / (own(i) * own(j)).sqrt()
        }
    };
    lower_triangle(size).map(entry).collect()
}

/// One pass for `P` parameters. With `moves_target`, the corrected recursion's target is recomputed at these values,
/// and is differentiated with them. `visit` gets a date, a series, and the gradient's derivatives with respect to that
/// residual.
fn derivatives<const P: usize>(
    recursion: ScalarRecursion,
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    values: &[f64],
    moves_target: bool,
    visit: &mut (dyn FnMut(usize, usize, &[f64]) + Send),
) -> Option<Derivatives> {
    let size = spec.size;
    let length = columns[0].len();
    let values: [Jet<P>; P] = std::array::from_fn(|i| Jet {
        value: values[i],
        slopes: std::array::from_fn(|k| f64::from(i == k)),
    });
    let mut statistics: Vec<Jet<P>> = spec.statistics.iter().map(|&x| x.into()).collect();
    let shocks = moves_target.then(|| {
        let shocks: Vec<Vec<Jet<P>>> =
            columns.iter().map(|z| rescaled_residuals(&values, z)).collect();
        JetMatrix::from_fn(size, length, |i, t| shocks[i][t])
    });
    if let Some(shocks) = &shocks {
        let products = shocks.times(&shocks.transpose());
        statistics = lower_triangle(size).map(|(i, j)| products.at(i, j) / length as f64).collect();
    }
    let pass = Pass { filter: recursion.filter(spec, &values, &statistics), columns };
    let g = recursion.asymmetry(&values);
    let mut reverse =
        Reverse::new(pass.filter.distribution(), values[0], values[1], g, recursion.is_corrected());
    let scores = pass.run(&mut reverse, &mut |t, adjoints| {
        for (i, adjoint) in adjoints.iter().enumerate() {
            visit(t, i, &adjoint.slopes);
        }
    })?;

    // The intercept is (1 − a − b) times the target, less gN̄. The first Q is the target.
    let (moments, negative_parts) = statistics.split_at(reverse.state.len());
    let target = if recursion.is_corrected() { rescaled(moments, size) } else { moments.to_vec() };
    let lost = inner(&reverse.intercept, &target, size);
    let mut gradient = vec![reverse.direct.arch - lost, reverse.direct.garch - lost];
    gradient.extend(
        g.map(|_| reverse.direct.asymmetry - inner(&reverse.intercept, negative_parts, size)),
    );
    gradient.extend(spec.has_t.then_some(reverse.direct.nu));
    let share = (values[0] + values[1]).complement();
    let mut of_targets: Vec<Jet<P>> = reverse
        .intercept
        .iter()
        .zip(&reverse.state)
        .map(|(&sum, &first)| sum * share + first)
        .collect();
    if recursion.is_corrected() {
        of_targets = through_rescaling(&of_targets, moments, size);
    }
    if let Some(shocks) = &shocks {
        let of_shocks = JetMatrix::from_fn(size, size, |i, j| {
            of_targets[vech_index(size, i, j)] * (2.0 / length as f64)
        })
        .times(shocks);
        for (k, slope) in gradient.iter_mut().enumerate().take(2) {
            for (i, z) in columns.iter().enumerate() {
                let rates: Vec<Jet<P>> = rescaled_residuals(&Dual::along(&values, k), z)
                    .into_iter()
                    .map(Dual::slope)
                    .collect();
                *slope += dot(&rates, &(0..length).map(|t| of_shocks.at(i, t)).collect::<Vec<_>>());
            }
        }
    }
    of_targets.extend(g.iter().flat_map(|&g| reverse.intercept.iter().map(move |&sum| -sum * g)));
    let copies: Vec<f64> =
        lower_triangle(size).map(|(i, j)| if i == j { 1.0 } else { 2.0 }).collect();
    Some(Derivatives {
        hessian: Matrix::from_fn(P, P, |i, k| {
            0.5 * (gradient[i].slopes[k] + gradient[k].slopes[i])
        }),
        gradient: gradient.iter().map(|slope| slope.value).collect(),
        of_targets: Matrix::from_fn(of_targets.len(), P, |at, k| {
            of_targets[at].slopes[k] * copies[at % copies.len()]
        }),
        scores,
    })
}

/// [`derivatives`] for any number of parameters. The derivatives are NaN if some Q is not positive definite.
fn differentiate(
    recursion: ScalarRecursion,
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    values: &[f64],
    moves_target: bool,
    visit: &mut (dyn FnMut(usize, usize, &[f64]) + Send),
) -> Derivatives {
    let pass = match values.len() {
        2 => derivatives::<2>,
        3 => derivatives::<3>,
        _ => derivatives::<4>,
    };
    let undefined = |rows: usize| Matrix::from_fn(rows, values.len(), |_, _| f64::NAN);
    pass(recursion, spec, columns, values, moves_target, visit).unwrap_or_else(|| Derivatives {
        gradient: vec![f64::NAN; values.len()],
        hessian: undefined(values.len()),
        scores: undefined(columns[0].len()),
        of_targets: undefined(spec.statistics.len()),
    })
}

pub(crate) fn cross_derivatives(
    recursion: ScalarRecursion,
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    values: &[f64],
    slopes: &[&Matrix],
) -> Effects {
    let mut through_data: Vec<Matrix> =
        slopes.iter().map(|slopes| Matrix::zeros(slopes.columns(), values.len())).collect();
    let found = differentiate(recursion, spec, columns, values, false, &mut |t, i, mixed| {
        for (j, slope) in slopes[i].row(t).iter().enumerate() {
            for (total, mixed) in through_data[i].row_mut(j).iter_mut().zip(mixed) {
                *total += slope * mixed;
            }
        }
    });
    Effects { through_data, of_statistics: found.of_targets }
}

/// The full likelihood, as a function of the parameters themselves.
pub(crate) struct Likelihood<'a> {
    recursion: ScalarRecursion,
    /// Whether the target is recomputed at each point, and differentiated with the parameters.
    moves_target: bool,
    spec: &'a MultivariateSpec,
    columns: &'a [Vec<f64>],
    data: Data,
    values: Vec<f64>,
    /// The values at which derivatives were last taken.
    differentiated_at: Vec<f64>,
    derivatives: Derivatives,
}

impl<'a> Likelihood<'a> {
    pub(crate) fn new(
        recursion: ScalarRecursion,
        spec: &'a MultivariateSpec,
        columns: &'a [Vec<f64>],
        is_profiled: bool,
    ) -> Self {
        Self {
            recursion,
            moves_target: is_profiled && recursion.is_corrected(),
            spec,
            columns,
            data: spec.data(columns),
            values: Vec::new(),
            differentiated_at: Vec::new(),
            derivatives: Derivatives::default(),
        }
    }

    fn derivatives(&mut self) -> &Derivatives {
        if self.differentiated_at != self.values {
            let found = differentiate(
                self.recursion,
                self.spec,
                self.columns,
                &self.values,
                self.moves_target,
                &mut |_, _, _| {},
            );
            self.derivatives = found;
            self.differentiated_at.clone_from(&self.values);
        }
        &self.derivatives
    }
}

impl Objective for Likelihood<'_> {
    fn value(&mut self, values: &[f64]) -> f64 {
        self.values = values.to_vec();
        let mut moved_target = Vec::new();
        if self.moves_target {
            let rescaled: Vec<_> =
                self.columns.iter().map(|z| rescaled_residuals(values, z)).collect();
            moved_target = second_moments(&rescaled);
        }
        let filter = self.recursion.filter(self.spec, values, &moved_target);
        let data = &self.data;
        let mut state = first_state(&filter, filter.states());
        let mut total = 0.0;
        for dates in runs(data.len(), self.spec.size) {
            let mut states = Vec::new();
            for t in dates {
                let mut next = state.clone();
                recursion::advance(&filter, &state, data.row(t, &mut data.buffer()), &mut next);
                states.push((t, std::mem::replace(&mut state, next)));
            }
            let term = |(t, state): &(usize, Vec<f64>)| {
                recursion::log_density(&filter, state, data.row(*t, &mut data.buffer()))
            };
            total += states.par_iter().map(term).collect::<Vec<f64>>().iter().sum::<f64>();
        }
        total
    }

    fn gradient(&mut self) -> Vec<f64> {
        self.derivatives().gradient.clone()
    }

    fn hessian(&mut self) -> Matrix {
        self.derivatives().hessian.clone()
    }

    fn scores(&mut self) -> Matrix {
        self.derivatives().scores.clone()
    }
}
