//! A smoother version of the normal EGAS likelihood, for the search for a narrow maximum.
//!
//! The score is capped and the density has the tails of a t, so that no error can overflow. Each date has a weight, so that
//! it can be left out.

use autodiff::{Recursion, Row, Step};
use filters::rows;
use smallvec::{SmallVec, smallvec};

use super::model::Egas;
use crate::prelude::*;

/// The degrees of freedom of the t whose tails the density has.
const DEGREES: f64 = 10.0;

type Errors<R> = SmallVec<[R; 6]>;

/// The capped model, over rows that end with the weight of their date.
#[derive(Clone, Copy)]
pub(super) struct CappedEgas<'a> {
    pub(super) spec: &'a MultivariateSpec,
    pub(super) parameters: usize,
    pub(super) states: usize,
    /// The step caps q = z′R⁻¹z at this plus twice the number of series.
    pub(super) cap: f64,
    /// The α at which the coordinates of a point are the model's own parameters. Without one, they are so at every α.
    pub(super) anchor: Option<f64>,
}

impl CappedEgas<'_> {
    /// The model's parameters at a point. If α is multiplied by e^2c, a change of the intercepts adds c to the whole path.
    /// The likelihood has a curved ridge along that change, which is straight in these coordinates.
    pub(super) fn values<R: Real>(&self, point: &[R]) -> Vec<R> {
        let mut values = point.to_vec();
        let size = self.spec.size;
        let Some(anchor) = self.anchor else { return values };
        let alpha = point[size];
        let beta = point[size + 1];
        let shift = (alpha / anchor).ln() * 0.5;
        for omega in &mut values[..size] {
            *omega = *omega + shift * beta.complement() + alpha - anchor;
        }
        values
    }

    /// The inverse of [`Self::values`], whose change depends only on parameters that it keeps.
    pub(super) fn point(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(self.values(values)).map(|(own, changed)| own - (changed - own)).collect()
    }

    /// The state before each date, all in one vector, from a first state whose entries are shifted by `shift`.
    pub(super) fn path(&self, point: &[f64], shift: f64, columns: &[Vec<f64>]) -> Vec<f64> {
        let step = self.step(point, &[]);
        let mut state = vec![0.0; self.states];
        step.start(&mut state);
        let mut path: Vec<f64> = state.iter().map(|x| x + shift).collect();
        for t in 0..columns[0].len() - 1 {
            let errors: Errors<f64> = columns.iter().map(|x| x[t]).collect();
            step.advance(&path[t * self.states..], rows::observed(&errors), &mut state);
            path.extend(&state);
        }
        path
    }
}

impl Recursion for CappedEgas<'_> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, point: &[R], _: &[R]) -> impl Step<R> {
        let size = self.spec.size;
        CappedStep {
            filter: Egas::filter(self.spec, &self.values(point), &[]),
            most: self.cap + 2.0 * size as f64,
            size,
        }
    }
}

struct CappedStep<F> {
    filter: F,
    most: f64,
    size: usize,
}

impl<F> CappedStep<F> {
    /// The log density at zero, and q.
    fn peak_and_distance<R: Real>(&self, state: &[R], row: Row<R>) -> (R, R)
    where
        F: Step<R>,
    {
        let at = |values: &[R]| self.filter.log_density(state, rows::observed(values));
        let zeros: Errors<R> = smallvec![R::zero(); self.size];
        let peak = at(&zeros);
        (peak, (peak - at(&row.values[..self.size])) * 2.0)
    }
}

impl<R: Real, F: Step<R>> Step<R> for CappedStep<F> {
    fn start(&self, state: &mut [R]) {
        self.filter.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let ratio = self.peak_and_distance(state, row).1 / self.most;
        // The larger of the ratio and 1.
        let excess = (ratio + 1.0 + (ratio - 1.0).abs()) * 0.5;
        let errors: Errors<R> =
            row.values[..self.size].iter().map(|&x| x / excess.sqrt()).collect();
        self.filter.advance(state, rows::observed(&errors), next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let (peak, q) = self.peak_and_distance(state, row);
        (peak - (q / DEGREES + 1.0).ln() * (0.5 * (DEGREES + self.size as f64)))
            * row.values[self.size]
    }
}
