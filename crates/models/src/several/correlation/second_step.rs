//! The likelihood of the correlations, given the margins' residuals.

use autodiff::Rows;
use estimation::internal::{Part, Stage};
use estimation::{Matrix, Problem, Space};

use super::sensitivity::mixed_derivatives;
use super::{Correlation, Piece};
use crate::Result;
use crate::several::design::{self, Traced};
use crate::several::setup::Setup;

/// The residuals of each piece.
pub(super) fn rows<D: Correlation>(setup: &Setup, columns: &[Vec<f64>]) -> Vec<Rows> {
    D::pieces(setup).into_iter().map(|piece| Rows::new(&columns[piece.series])).collect()
}

pub(super) fn problem<'a, D: Correlation>(
    setup: &Setup,
    rows: &'a [Rows],
    space: &'a Space,
) -> Result<Problem<'a>> {
    let part = |(Piece { setup, .. }, rows)| Part {
        model: Traced::<D>::new(&setup),
        sums: D::sums(&setup),
        rows,
        positions: (0..space.parameters().len()).collect(),
    };
    Ok(Problem::from_parts(D::pieces(setup).into_iter().zip(rows).map(part).collect(), space)?)
}

/// The estimates, and the derivatives of their gradient with respect to each margin's coordinates.
/// `slopes` are the derivatives of each margin's residuals.
pub(super) fn estimate<D: Correlation>(
    setup: &mut Setup,
    columns: &[Vec<f64>],
    slopes: &[&Matrix],
    warm: Option<&[f64]>,
) -> Result<(Stage, Vec<Matrix>)> {
    let (space, rows) = (D::space(setup)?, rows::<D>(setup, columns));
    let stage = {
        let mut problem = problem::<D>(setup, &rows, &space)?;
        let maximum = design::climb::<D>(setup, &mut problem, columns, warm)?;
        problem.stage(&maximum, setup.model.covariance)?
    };
    let (values, directions) = (stage.estimates().values(), stage.jacobian().transpose());
    D::settle(setup, &values, columns);
    let mut crosses: Vec<Matrix> =
        slopes.iter().map(|slopes| Matrix::zeros(directions.rows(), slopes.columns())).collect();
    if slopes.iter().all(|slopes| slopes.columns() == 0) {
        return Ok((stage, crosses));
    }
    for (piece, rows) in D::pieces(setup).iter().zip(&rows) {
        for axis in 0..directions.rows() {
            let mixed = mixed_derivatives::<D>(&piece.setup, rows, &values, directions.row(axis));
            for (k, i) in piece.series.clone().enumerate() {
                let weights = mixed[k..].iter().step_by(piece.series.len());
                add_weighted_rows(&mut crosses[i], axis, slopes[i], weights);
            }
        }
    }
    Ok((stage, crosses))
}

/// Adds each row of `terms`, times its weight, to one row of `total`.
fn add_weighted_rows<'a>(
    total: &mut Matrix,
    row: usize,
    terms: &Matrix,
    weights: impl Iterator<Item = &'a f64>,
) {
    for (t, weight) in weights.enumerate() {
        terms.row(t).iter().enumerate().for_each(|(k, term)| total[(row, k)] += weight * term);
    }
}
