//! The likelihood of a large step, with its blocks of parameters differentiated in parallel.

use autodiff::{Curvature, Recursion, Rows, Taped};
use linalg_kit::Matrix;
use rayon::prelude::*;

use crate::Objective;

pub(crate) struct OnTape {
    tape: Taped,
    length: usize,
    point: Vec<f64>,
    /// The result of the last second-order pass, which gives the Hessian and the scores together.
    known: Option<SecondOrder>,
}

struct SecondOrder {
    point: Vec<f64>,
    hessian: Matrix,
    scores: Matrix,
}

/// Puts blocks side by side in one matrix. Each block is listed row by row, and has `rows` rows.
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

    fn differentiated(&mut self) -> &SecondOrder {
        let Self { tape, length, point, known } = self;
        known.take_if(|known| known.point != *point);
        known.get_or_insert_with(|| {
            let of_block = |block| tape.curvature(point, block, &mut |_, _, _| {});
            let blocks: Vec<Curvature> =
                tape.blocks().into_par_iter().with_max_len(1).map(of_block).collect();
            let second = joined(point.len(), blocks.iter().map(|block| &block.second[..]));
            let scores = joined(*length, blocks.iter().map(|block| &block.scores[..]));
            // Rounding leaves the blocks slightly asymmetric.
            let hessian = &(&second + &second.transpose()) * 0.5;
            SecondOrder { point: point.clone(), hessian, scores }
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
        self.differentiated().hessian.clone()
    }

    fn scores(&mut self) -> Matrix {
        self.differentiated().scores.clone()
    }
}

/// The derivatives of a second step's gradient with respect to what the first step estimated. Each
/// matrix has a column for each parameter of the second step.
#[derive(Clone, Debug)]
pub struct CrossDerivatives {
    /// One matrix for each column of the data, with a row for each first-step quantity that the
    /// column depends on.
    pub through_data: Vec<Matrix>,
    /// A row for each statistic.
    pub of_statistics: Matrix,
}

/// The cross derivatives at `values`. `slopes` has a matrix for each of the first columns of the
/// data, whose row t holds the derivatives of that column's value t with respect to the first
/// step's quantities.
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

/// The columns of [`CrossDerivatives`] for one block of parameters. Each matrix is listed row by row.
struct Block {
    through_data: Vec<Vec<f64>>,
    of_statistics: Vec<f64>,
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
        let of_statistics = found.second[values.len() * count..].to_vec();
        Block { through_data: totals, of_statistics }
    };
    let blocks: Vec<_> = tape.blocks().into_par_iter().with_max_len(1).map(of_block).collect();
    let whole = |rows: usize, found: Matrix| {
        if found.columns() == values.len() { found } else { Matrix::zeros(rows, values.len()) }
    };
    let of_column = |(i, slopes): (usize, &&Matrix)| {
        whole(
            slopes.columns(),
            joined(slopes.columns(), blocks.iter().map(|block| &block.through_data[i][..])),
        )
    };
    CrossDerivatives {
        through_data: slopes.iter().enumerate().map(of_column).collect(),
        of_statistics: whole(
            statistics.len(),
            joined(statistics.len(), blocks.iter().map(|block| &block.of_statistics[..])),
        ),
    }
}
