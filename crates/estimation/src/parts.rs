//! Models seen from the coordinates of a space, alone or as the parts of a sum.

use std::borrow::Cow;
use std::rc::Rc;

use autodiff::{Likelihood, Real, Recursion, Rows, Step};
use linalg_kit::Matrix;

use crate::{Error, Objective, Space};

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

pub(crate) fn likelihood<'a>(
    model: Rc<impl Recursion + 'a>,
    sums: Vec<impl Recursion + 'a>,
    rows: &'a Rows,
    space: Cow<'a, Space>,
) -> Likelihood<'a> {
    let sums = sums
        .into_iter()
        .map(|sum| Likelihood::new(Mapped { model: sum.into(), space: space.clone() }, rows))
        .collect();
    Likelihood::with_statistics(Mapped { model, space }, rows, sums)
}

/// One term of a log-likelihood.
#[derive(Debug)]
pub struct Part<'a, M, S = M> {
    /// Its model.
    pub model: M,
    /// The sums over the sample that the model depends on.
    pub sums: Vec<S>,
    /// Its data.
    pub rows: &'a Rows,
    /// The positions of its parameters, which must have plain or reciprocal coordinates.
    pub positions: Vec<usize>,
}

/// The sum of the parts, each with the axes that its coordinates lie on.
pub(crate) struct Separable<'a> {
    parts: Vec<(Likelihood<'a>, Vec<usize>)>,
    size: usize,
}

impl<'a> Separable<'a> {
    pub(crate) fn new<M: Recursion + 'a, S: Recursion + 'a>(
        parts: Vec<Part<'a, M, S>>,
        space: &Space,
    ) -> Result<Self, Error> {
        let all = space.parameters();
        let free: Vec<usize> = space.free().map(|free| free.0).collect();
        let part = |Part { model, sums, rows, positions }: Part<'a, M, S>| {
            let own = Space::new(positions.iter().filter_map(|&i| all.get(i).cloned()));
            if own.parameters().len() != model.parameters() {
                return Err(Error::Length {
                    expected: model.parameters(),
                    found: own.parameters().len(),
                });
            }
            let axes = positions.iter().filter_map(|i| free.binary_search(i).ok()).collect();
            Ok((likelihood(Rc::new(model), sums, rows, Cow::Owned(own)), axes))
        };
        Ok(Self { parts: parts.into_iter().map(part).collect::<Result<_, _>>()?, size: free.len() })
    }

    fn gather(&mut self, of: impl Fn(&mut Likelihood) -> Option<Vec<f64>>) -> Option<Matrix> {
        let mut total = Matrix::zeros(self.size, self.size);
        for (part, axes) in &mut self.parts {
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
        for (part, axes) in &mut self.parts {
            let own: Vec<f64> = axes.iter().map(|&axis| point[axis]).collect();
            total += part.value(&own);
        }
        total
    }

    fn gradient(&mut self) -> Vec<f64> {
        let mut total = vec![0.0; self.size];
        for (part, axes) in &mut self.parts {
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
        for (part, axes) in self.parts.iter_mut().filter(|part| !part.1.is_empty()) {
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
