//! How the second step's gradient depends on the margins, and on the targets that come from their residuals.

use estimation::Matrix;
use rayon::prelude::*;

use super::interface::{Correlation, Piece};
use crate::engine::copula;
use crate::moments::falls;
use crate::process::Panel;
use crate::target::influence::{credits, through_moments};

/// Each has a column for each parameter of the second step.
pub(super) struct Links {
    /// For each margin, the derivatives of the gradient, in a row for each coordinate.
    pub(super) crosses: Vec<Matrix>,
    /// What each date adds to the gradient through the targets.
    pub(super) influence: Matrix,
}

fn of_piece<D: Correlation>(
    panel: &Panel,
    columns: &[Vec<f64>],
    slopes: &[&Matrix],
    values: &[f64],
    with_targets: bool,
) -> Links {
    let found = D::effects(panel, columns, values, slopes);
    // Under a t copula, the targets are the moments of η.
    let carried = panel
        .has_t_copula()
        .then(|| (copula::residuals(columns, values), copula::slopes(columns, values, slopes)));
    let (columns, slopes) = carried
        .as_ref()
        .map_or((columns, slopes.to_vec()), |(eta, [slopes, _])| (eta, slopes.iter().collect()));
    let mut links = Links {
        crosses: found.through_data,
        influence: Matrix::zeros(columns[0].len(), values.len()),
    };
    let count = panel.size * (panel.size + 1) / 2;
    // A second target is that of the falls, which persist too little to matter.
    for (index, moments) in D::targets(panel).chunks(count).enumerate().filter(|_| with_targets) {
        let (of, weights) = if index == 0 {
            (D::news(values, columns), D::weights(panel, values))
        } else {
            (falls(columns), (0.0, 0.0))
        };
        for k in 0..values.len() {
            let rate = |at: usize| found.of_statistics[(index * count + at, k)];
            let through = through_moments(&of, moments, rate, D::HAS_RAW_TARGET);
            for (t, credit) in credits(&through.terms[0], weights).into_iter().enumerate() {
                links.influence[(t, k)] += credit + through.terms[1][t];
            }
            for (i, cross) in links.crosses.iter_mut().enumerate() {
                let own = through.slopes.row(i);
                let rates = if index == 0 {
                    D::through_news(values, &columns[i], own)
                } else {
                    own.to_vec()
                };
                // A rise does not move the falls' moments, and a missing value moves none.
                let counts =
                    |t: usize| if index == 0 { !of[i][t].is_nan() } else { of[i][t] < 0.0 };
                for (t, rate) in rates.into_iter().enumerate().filter(|pair| counts(pair.0)) {
                    for (j, slope) in slopes[i].row(t).iter().enumerate() {
                        cross[(j, k)] += rate * slope;
                    }
                }
            }
        }
    }
    links
}

/// `slopes` are the derivatives of each margin's residuals. Without `with_targets`, the targets count as known.
pub(super) fn links<D: Correlation>(
    panel: &Panel,
    columns: &[Vec<f64>],
    slopes: &[&Matrix],
    values: &[f64],
    with_targets: bool,
) -> Links {
    let pieces = D::pieces(panel);
    let of = |Piece { panel, series }: &Piece| {
        of_piece::<D>(
            panel,
            &columns[series.clone()],
            &slopes[series.clone()],
            values,
            with_targets,
        )
    };
    let mut total = Links::none(columns[0].len(), slopes, values.len());
    for (piece, found) in pieces.iter().zip(pieces.par_iter().map(of).collect::<Vec<_>>()) {
        total.influence = &total.influence + &found.influence;
        for (total, cross) in total.crosses[piece.series.clone()].iter_mut().zip(&found.crosses) {
            *total = &*total + cross;
        }
    }
    total
}

impl Links {
    pub(super) fn none(length: usize, slopes: &[&Matrix], parameters: usize) -> Self {
        let crosses =
            slopes.iter().map(|slopes| Matrix::zeros(slopes.columns(), parameters)).collect();
        Self { crosses, influence: Matrix::zeros(length, parameters) }
    }
}
