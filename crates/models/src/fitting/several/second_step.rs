//! The likelihood of the correlations, given the margins' residuals.

use autodiff::Rows;
use estimation::internal::{Part, Stage};
use estimation::{Matrix, Problem, Space};

use super::interface::{Correlation, Piece, Traced};
use super::search::{declared, maximise};
use super::sensitivity::mixed_derivatives;
use crate::Result;
use crate::fitting::review::review_rivals;
use crate::process::Panel;
use crate::warning::Warnings;

/// The residuals of each piece.
pub(crate) fn rows<D: Correlation>(panel: &Panel, columns: &[Vec<f64>]) -> Vec<Rows> {
    D::pieces(panel).into_iter().map(|piece| Rows::new(&columns[piece.series])).collect()
}

pub(crate) fn problem<'a, D: Correlation>(
    panel: &Panel,
    rows: &'a [Rows],
    space: &'a Space,
) -> Result<Problem<'a>> {
    let part = |(Piece { panel, .. }, rows)| Part {
        model: Traced::<D>::new(&panel),
        sums: D::sums(&panel),
        rows,
        positions: (0..space.parameters().len()).collect(),
    };
    Ok(Problem::from_parts(D::pieces(panel).into_iter().zip(rows).map(part).collect(), space)?)
}

/// The estimates given the residuals. It settles the constants that depend on them.
pub(super) fn estimate<D: Correlation>(
    panel: &mut Panel,
    columns: &[Vec<f64>],
    warm: Option<&[f64]>,
) -> Result<(Stage, Warnings)> {
    let (declared, rows) = (declared::<D>(panel)?, D::rows(panel, columns));
    let mut problem = D::problem(panel, &rows, &declared.space)?;
    let (maximum, mut warnings) = maximise::<D>(panel, &declared, &mut problem, columns, warm)?;
    let stage = problem.stage(&maximum, panel.model.estimator())?;
    review_rivals(&problem, &maximum, stage.estimates(), &mut warnings);
    drop(problem);
    D::settle(panel, &stage.estimates().values(), columns);
    Ok((stage, warnings))
}

/// For each margin, the derivatives of the gradient along each row of `directions` with respect to its
/// coordinates. `slopes` are the derivatives of each margin's residuals.
pub(super) fn cross_derivatives<D: Correlation>(
    panel: &Panel,
    columns: &[Vec<f64>],
    slopes: &[&Matrix],
    values: &[f64],
    directions: &Matrix,
) -> Vec<Matrix> {
    let mut crosses: Vec<Matrix> =
        slopes.iter().map(|slopes| Matrix::zeros(directions.rows(), slopes.columns())).collect();
    if slopes.iter().all(|slopes| slopes.columns() == 0) {
        return crosses;
    }
    let rows = rows::<D>(panel, columns);
    for (piece, rows) in D::pieces(panel).iter().zip(&rows) {
        for axis in 0..directions.rows() {
            let mixed = mixed_derivatives::<D>(&piece.panel, rows, values, directions.row(axis));
            for (k, i) in piece.series.clone().enumerate() {
                let weights = mixed[k..].iter().step_by(piece.series.len());
                add_weighted_rows(&mut crosses[i], axis, slopes[i], weights);
            }
        }
    }
    crosses
}

/// Adds each row of `terms`, times its weight, to one row of `total`.
fn add_weighted_rows<'a>(
    total: &mut Matrix,
    row: usize,
    terms: &Matrix,
    weights: impl Iterator<Item = &'a f64>,
) {
    for (t, weight) in weights.enumerate() {
        for (k, term) in terms.row(t).iter().enumerate() {
            total[(row, k)] += weight * term;
        }
    }
}
