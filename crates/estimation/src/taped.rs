//! The likelihood of a large step, with its blocks of parameters differentiated in parallel.

use autodiff::{Curvature, Recursion, Rows, Taped};
use linalg_kit::Matrix;
use rayon::prelude::*;

use crate::Objective;

pub(crate) struct OnTape {
    tape: Taped,
    length: usize,
    point: Vec<f64>,
    /// The last point at which the Hessian was taken, with it and with the scores that its pass gave.
    known: Option<(Vec<f64>, Matrix, Matrix)>,
}

/// The blocks' columns side by side. Each block has `rows` rows.
fn joined<'a>(rows: usize, blocks: impl Iterator<Item = &'a [f64]> + Clone) -> Matrix {
    let row = |i: usize| {
        blocks
            .clone()
            .flat_map(move |block| &block[i * (block.len() / rows)..][..block.len() / rows])
    };
    let values: Vec<f64> = (0..rows).flat_map(row).copied().collect();
    Matrix::from_row_major(rows, values.len().checked_div(rows).unwrap_or(0), values)
        .unwrap_or_default()
}

impl OnTape {
    pub(crate) fn new(model: &impl Recursion, rows: &Rows) -> Self {
        Self {
            tape: Taped::new(model, 0, rows, 0),
            length: rows.len(),
            point: Vec::new(),
            known: None,
        }
    }

    fn differentiated(&mut self) -> &(Vec<f64>, Matrix, Matrix) {
        let Self { tape, length, point, known } = self;
        known.take_if(|known| known.0 != *point);
        known.get_or_insert_with(|| {
            let of_block = |block| tape.curvature(point, block, &mut |_, _, _| {});
            let blocks: Vec<Curvature> =
                tape.blocks().into_par_iter().with_max_len(1).map(of_block).collect();
            let second = joined(point.len(), blocks.iter().map(|block| &block.second[..]));
            let scores = joined(*length, blocks.iter().map(|block| &block.scores[..]));
            (point.clone(), &(&second + &second.transpose()) * 0.5, scores)
        })
    }
}

impl Objective for OnTape {
    fn value(&mut self, point: &[f64]) -> f64 {
        self.point = point.to_vec();
        self.tape.value(point)
    }

    fn gradient(&mut self) -> Vec<f64> {
        self.tape.gradient(&self.point)
    }

    fn hessian(&mut self) -> Matrix {
        self.differentiated().1.clone()
    }

    fn scores(&mut self) -> Matrix {
        self.differentiated().2.clone()
    }
}

/// How the gradient of a log-likelihood depends on what was estimated before. Each matrix has a column for
/// each parameter.
#[derive(Clone, Debug)]
pub struct CrossDerivatives {
    /// For each column of the data, a row for each quantity that its values depend on.
    pub through_data: Vec<Matrix>,
    /// A row for each statistic.
    pub of_statistics: Matrix,
}

/// `slopes` has, for the first columns of the data, the derivatives of each value in a row.
pub fn cross_derivatives(
    model: &impl Recursion,
    rows: &Rows,
    values: &[f64],
    statistics: &[f64],
    slopes: &[&Matrix],
) -> CrossDerivatives {
    let tape = Taped::new(model, statistics.len(), rows, slopes.len());
    cross_derivatives_on(&tape, values, statistics, slopes)
}

/// The part that does not depend on the model's type, and so is compiled once.
fn cross_derivatives_on(
    tape: &Taped,
    values: &[f64],
    statistics: &[f64],
    slopes: &[&Matrix],
) -> CrossDerivatives {
    let inputs = [values, statistics].concat();
    let of_block = |block: std::ops::Range<usize>| {
        let count = block.len();
        let mut totals: Vec<Vec<f64>> =
            slopes.iter().map(|slopes| vec![0.0; slopes.columns() * count]).collect();
        let found = tape.curvature(&inputs, block, &mut |t, column, mixed| {
            for (totals, slope) in totals[column].chunks_exact_mut(count).zip(slopes[column].row(t))
            {
                for (total, mixed) in totals.iter_mut().zip(mixed) {
                    *total += slope * mixed;
                }
            }
        });
        (totals, found.second[values.len() * count..].to_vec())
    };
    let blocks: Vec<_> = tape.blocks().into_par_iter().with_max_len(1).map(of_block).collect();
    let whole = |rows: usize, found: Matrix| {
        if found.columns() == values.len() { found } else { Matrix::zeros(rows, values.len()) }
    };
    let of_column = |(i, slopes): (usize, &&Matrix)| {
        whole(
            slopes.columns(),
            joined(slopes.columns(), blocks.iter().map(|block| &block.0[i][..])),
        )
    };
    CrossDerivatives {
        through_data: slopes.iter().enumerate().map(of_column).collect(),
        of_statistics: whole(
            statistics.len(),
            joined(statistics.len(), blocks.iter().map(|block| &block.1[..])),
        ),
    }
}
