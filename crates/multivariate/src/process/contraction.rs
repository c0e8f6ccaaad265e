//! The contraction Λ̂ = mean ln‖∂x′/∂x‖₁ along the filtered path: D'Innocenzo, eq. 4.12.
//!
//! A negative contraction shows that small errors in the state fade along that path. It does not prove invertibility: the thesis's
//! condition (4.20) takes the supremum over all states, and a filter that starts far away may never reach this path.

use std::marker::PhantomData;

use autodiff::{Dual, Likelihood, Real, Recursion, Row, Rows, Step, sum};
use filters::multivariate::MultivariateFilter;
use filters::rows;
use model_core::{Data, Result};

use super::model::{Dynamics, MultivariateProcess, Shareable};
use crate::spec::MultivariateSpec;

/// This is added to the norm, so that a filter that forgets its state at once has a finite logarithm.
const LEAST_NORM: f64 = 1e-300;
/// While it is a constraint, the norm has its kinks rounded off over this width. Λ̂ itself is exact.
const ROUNDING: f64 = 1e-3;

/// What each row adds to a sum.
#[derive(Clone, Copy)]
pub(crate) enum Term {
    /// ln‖∂x′/∂x‖₁.
    Norm,
    /// The same norm with its kinks rounded off.
    RoundedNorm,
    /// ℓ − μg − ρg²/2, where g is the mean of the rounded term over `length` rows.
    Lagrangian { multiplier: f64, penalty: f64, length: f64 },
}

/// A model's filter, with one of the terms above in place of its log density.
pub(crate) struct Penalised<'a, D> {
    spec: &'a MultivariateSpec,
    parameters: usize,
    /// The norm is that of the state in these units.
    units: &'a [f64],
    term: Term,
    model: PhantomData<D>,
}

impl<'a, D> Penalised<'a, D> {
    pub(crate) fn new(
        spec: &'a MultivariateSpec,
        parameters: usize,
        units: &'a [f64],
        term: Term,
    ) -> Self {
        Self { spec, parameters, units, term, model: PhantomData }
    }
}

struct PenalisedStep<'a, R, F, G> {
    units: &'a [f64],
    plain: F,
    dual: G,
    term: Term,
    total: R,
}

impl<D: Dynamics> Recursion for Penalised<'_, D> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.units.len()
    }

    fn step<R: Real>(&self, values: &[R], totals: &[R]) -> impl Step<R> {
        let dual = D::filter(self.spec, &Dual::along(values, values.len()), &[]);
        PenalisedStep {
            plain: D::filter(self.spec, values, &[]),
            dual,
            units: self.units,
            term: self.term,
            total: sum(totals.iter().copied()),
        }
    }
}

impl<R: Real, F: Step<R>, G: Step<Dual<R>>> Step<R> for PenalisedStep<'_, R, F, G> {
    fn start(&self, state: &mut [R]) {
        self.plain.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.plain.advance(state, row, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        if let Term::Lagrangian { multiplier, penalty, length } = self.term {
            let mean = self.total / length;
            return self.plain.log_density(state, row)
                - mean * multiplier
                - mean.square() * (0.5 * penalty);
        }
        let values = Dual::along(row.values, row.values.len());
        let abs = |x: R| {
            if let Term::Norm = self.term {
                x.abs()
            } else {
                (x.square() + ROUNDING * ROUNDING).sqrt()
            }
        };
        let column = |j: usize| {
            let mut next = Dual::along(state, j);
            self.dual.advance(&Dual::along(state, j), rows::observed(&values), &mut next);
            sum(next
                .iter()
                .zip(self.units)
                .map(|(x, unit)| abs(x.slope() * (self.units[j] / unit))))
        };
        ((1..state.len()).map(column).fold(column(0), |top, x| (top + x + abs(top - x)) * 0.5)
            + LEAST_NORM)
            .ln()
    }
}

/// Λ̂ for the state in these units. It is not finite if the filter explodes.
pub(crate) fn contraction<D: Dynamics>(
    spec: &MultivariateSpec,
    values: &[f64],
    units: &[f64],
    rows: &Rows,
) -> f64 {
    let norm = Penalised::<D>::new(spec, values.len(), units, Term::Norm);
    Likelihood::new(norm, rows).value(values) / rows.len() as f64
}

/// Λ̂ in the units of the data, as the thesis defines it, at each of these values of the parameters.
pub(crate) fn on_data<D: Shareable>(
    process: &MultivariateProcess<D>,
    data: &Data,
    points: &[Vec<f64>],
) -> Result<Vec<f64>> {
    let rows = Rows::new(&process.trace(data, |_, centred| centred.to_vec())?);
    let units = vec![1.0; process.filter.states()];
    let norm = Penalised::<D>::new(&process.spec, process.values.len(), &units, Term::Norm);
    let mut total = Likelihood::new(norm, &rows);
    Ok(points.iter().map(|values| total.value(values) / rows.len() as f64).collect())
}

/// Λ̂ in the units of the data, at the process's own parameters.
pub(crate) fn of_process<D: Shareable>(
    process: &MultivariateProcess<D>,
    data: &Data,
) -> Result<f64> {
    Ok(on_data(process, data, std::slice::from_ref(&process.values))?[0])
}
