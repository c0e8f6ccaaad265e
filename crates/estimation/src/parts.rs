//! A model as a function of the coordinates of a space, alone or as one part of a sum.

use std::borrow::Cow;
use std::rc::Rc;

use autodiff::{Likelihood, Real, Recursion, Rows, Step};
use linalg_kit::Matrix;

use crate::{Error, Objective, Space};

/// A model whose parameters are the coordinates of a space.
pub(crate) struct Mapped<'a, M> {
    pub(crate) model: Rc<M>,
    pub(crate) space: Cow<'a, Space>,
}

impl<M: Recursion> Recursion for Mapped<'_, M> {
    fn parameters(&self) -> usize {
        self.space.dimension()
    }

    fn states(&self) -> usize {
        self.model.states()
    }

    fn reparametrise<R: Real>(&self, coordinates: &[R]) -> Vec<R> {
        self.model.reparametrise(&self.space.natural(coordinates))
    }

    fn step<R: Real>(&self, parameters: &[R], statistics: &[R]) -> impl Step<R> {
        self.model.step(parameters, statistics)
    }
}

/// The log-likelihood of a model that depends on `sums`, as a function of the coordinates.
pub(crate) fn likelihood<'a>(
    model: Rc<impl Recursion + 'a>,
    sums: Vec<impl Recursion + 'a>,
    rows: &'a Rows,
    space: Cow<'a, Space>,
) -> Likelihood<'a> {
    let mut statistics = Vec::with_capacity(sums.len());
    for sum in sums {
        statistics.push(Likelihood::new(Mapped { model: sum.into(), space: space.clone() }, rows));
    }
    Likelihood::with_statistics(Mapped { model, space }, rows, statistics)
}

/// One term of a log-likelihood.
#[derive(Debug)]
pub struct Part<'a, M, S = M> {
    /// The model of this term.
    pub model: M,
    /// The sums over the sample that the model depends on.
    pub sums: Vec<S>,
    /// The data of this term.
    pub rows: &'a Rows,
    /// The positions of the model's parameters in the whole space. They must have plain or
    /// reciprocal coordinates.
    pub positions: Vec<usize>,
}

/// A log-likelihood that is a sum of parts.
pub(crate) struct Separable<'a> {
    terms: Vec<Term<'a>>,
    /// The number of coordinates of the whole space.
    size: usize,
}

/// The log-likelihood of one part.
struct Term<'a> {
    likelihood: Likelihood<'a>,
    /// Where each of the part's coordinates lies among those of the whole space.
    axes: Vec<usize>,
}

/// The space of the parameters at `positions`, of which a model expects `expected`.
fn subspace(space: &Space, positions: &[usize], expected: usize) -> Result<Space, Error> {
    let own = Space::new(positions.iter().filter_map(|&i| space.parameters().get(i).cloned()));
    own.check_length(expected)?;
    Ok(own)
}

impl<'a> Separable<'a> {
    pub(crate) fn new<M: Recursion + 'a, S: Recursion + 'a>(
        parts: Vec<Part<'a, M, S>>,
        space: &Space,
    ) -> Result<Self, Error> {
        let free = space.free_positions();
        let mut whole = Self { terms: Vec::with_capacity(parts.len()), size: free.len() };
        for Part { model, sums, rows, positions } in parts {
            let own = subspace(space, &positions, model.parameters())?;
            whole.push(likelihood(Rc::new(model), sums, rows, Cow::Owned(own)), &positions, &free);
        }
        Ok(whole)
    }

    fn push(&mut self, likelihood: Likelihood<'a>, positions: &[usize], free: &[usize]) {
        let axes = positions.iter().filter_map(|i| free.binary_search(i).ok()).collect();
        self.terms.push(Term { likelihood, axes });
    }

    /// Adds up a square matrix of each part, given row by row.
    fn gather(&mut self, of: impl Fn(&mut Likelihood) -> Option<Vec<f64>>) -> Option<Matrix> {
        let mut total = Matrix::zeros(self.size, self.size);
        for Term { likelihood: part, axes } in &mut self.terms {
            for (at, entry) in of(part)?.into_iter().enumerate() {
                total[(axes[at / axes.len()], axes[at % axes.len()])] += entry;
            }
        }
        Some(total)
    }
}

impl Objective for Separable<'_> {
    fn value(&mut self, point: &[f64]) -> f64 {
        let mut total = 0.0;
        for Term { likelihood: part, axes } in &mut self.terms {
            let own: Vec<f64> = axes.iter().map(|&axis| point[axis]).collect();
            total += part.value(&own);
        }
        total
    }

    fn gradient(&mut self) -> Vec<f64> {
        let mut total = vec![0.0; self.size];
        for Term { likelihood: part, axes } in &mut self.terms {
            for (slope, &axis) in part.gradient().into_iter().zip(axes.iter()) {
                total[axis] += slope;
            }
        }
        total
    }

    fn hessian(&mut self) -> Matrix {
        self.gather(|part| Some(part.hessian())).unwrap_or_default()
    }

    fn scores(&mut self) -> Matrix {
        let mut total = Matrix::default();
        for Term { likelihood: part, axes } in
            self.terms.iter_mut().filter(|term| !term.axes.is_empty())
        {
            let scores = part.scores();
            if total.rows() == 0 {
                total = Matrix::zeros(scores.len() / axes.len(), self.size);
            }
            for (t, row) in scores.chunks(axes.len()).enumerate().take(total.rows()) {
                for (score, &axis) in row.iter().zip(axes.iter()) {
                    total[(t, axis)] += score;
                }
            }
        }
        total
    }

    fn information(&mut self) -> Option<Matrix> {
        self.gather(|part| part.information())
    }
}
