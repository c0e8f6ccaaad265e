//! How the second step's gradient depends on the margins, and on the target that comes from their residuals.

use estimation::Matrix;
use model_core::Result;
use rayon::prelude::*;

use crate::engine::composite::{Piece, pieces};
use crate::engine::{Parametrised, copula, cross_derivatives};
use crate::moments::negative_parts;
use crate::spec::MultivariateSpec;
use crate::t_scores::t_residuals;
use crate::target::influence::{credits, through_moments};
use crate::target::{MarginMoments, Source};

/// Each matrix has a column for each parameter of the second step.
pub(super) struct Jacobian {
    /// For each margin, the derivatives of the second step's gradient, in a row for each of the margin's coordinates.
    pub(super) crosses: Vec<Matrix>,
    /// What each date adds to the gradient through the target.
    pub(super) influence: Matrix,
}

/// The margins' residuals, with each one's derivatives with respect to its margin's coordinates.
#[derive(Clone, Copy)]
pub(super) struct Residuals<'a> {
    pub(super) columns: &'a [Vec<f64>],
    pub(super) slopes: &'a [&'a Matrix],
}

impl Jacobian {
    pub(super) fn zero(residuals: Residuals, parameters: usize) -> Self {
        let of_margin = |slopes: &&Matrix| Matrix::zeros(slopes.columns(), parameters);
        Self {
            crosses: residuals.slopes.iter().map(of_margin).collect(),
            influence: Matrix::zeros(residuals.columns[0].len(), parameters),
        }
    }

    /// At these values of the second step's parameters. Without `with_target`, the target counts as known.
    pub(super) fn new<D: Parametrised>(
        spec: &MultivariateSpec,
        residuals: Residuals,
        values: &[f64],
        with_target: bool,
    ) -> Result<Self> {
        let pieces = pieces(spec);
        let of_piece = |Piece { spec, series }: &Piece| {
            let own = Residuals {
                columns: &residuals.columns[series.clone()],
                slopes: &residuals.slopes[series.clone()],
            };
            Self::of_piece::<D>(spec, own, values, with_target)
        };
        let terms: Vec<Result<Self>> = pieces.par_iter().map(of_piece).collect();
        let mut total = Self::zero(residuals, values.len());
        for (piece, term) in pieces.iter().zip(terms) {
            let term = term?;
            total.influence = &total.influence + &term.influence;
            for (total, cross) in total.crosses[piece.series.clone()].iter_mut().zip(&term.crosses)
            {
                *total = &*total + cross;
            }
        }
        Ok(total)
    }

    fn of_piece<D: Parametrised>(
        spec: &MultivariateSpec,
        residuals: Residuals,
        values: &[f64],
        with_target: bool,
    ) -> Result<Self> {
        let Residuals { columns, slopes } = residuals;
        let found = cross_derivatives::<D>(spec, columns, values, slopes)?;
        let mut jacobian = Self {
            crosses: found.through_data,
            influence: Matrix::zeros(columns[0].len(), values.len()),
        };
        let target = D::target(spec);
        let (Source::Margins(moments), true) = (target.source, with_target) else {
            return Ok(jacobian);
        };
        let target = target.values(spec);
        if spec.has_t_copula() {
            // The columns are normal scores, and the target holds the moments of the t's residuals η.
            let [of_eta, _] = copula::slopes(columns, values, slopes);
            let eta = Residuals {
                columns: &t_residuals(columns, values),
                slopes: &of_eta.iter().collect::<Vec<_>>(),
            };
            jacobian.add_target(moments, target, &found.of_statistics, eta, values);
        } else {
            jacobian.add_target(moments, target, &found.of_statistics, residuals, values);
        }
        Ok(jacobian)
    }

    /// Adds what passes through the target. `rates` are the derivatives of the gradient with respect to its entries.
    fn add_target(
        &mut self,
        moments: MarginMoments,
        target: &[f64],
        rates: &Matrix,
        residuals: Residuals,
        values: &[f64],
    ) {
        let Residuals { columns, slopes } = residuals;
        let length = columns.len() * (columns.len() + 1) / 2;
        for (index, matrix) in target.chunks(length).enumerate() {
            let is_of_negative_parts = index > 0;
            let averaged = if is_of_negative_parts {
                negative_parts(columns)
            } else {
                moments.columns(values, columns)
            };
            // The products of the negative parts persist too little to matter.
            let coefficients =
                if is_of_negative_parts { (0.0, 0.0) } else { moments.coefficients(values) };
            for k in 0..values.len() {
                let rate = |at: usize| rates[(index * length + at, k)];
                let through = through_moments(&averaged, matrix, rate, !moments.is_correlation);
                for (t, credit) in
                    credits(&through.by_correlations, coefficients).into_iter().enumerate()
                {
                    self.influence[(t, k)] += credit + through.by_variances[t];
                }
                for (i, cross) in self.crosses.iter_mut().enumerate() {
                    let mut of_residuals = through.slopes.row(i).to_vec();
                    if !is_of_negative_parts {
                        of_residuals = moments.through_column(values, &columns[i], &of_residuals);
                    }
                    for (t, rate) in of_residuals.into_iter().enumerate() {
                        // A missing residual moves no moment, and a positive one moves none of the negative parts.
                        let value = averaged[i][t];
                        if value.is_nan() || (is_of_negative_parts && value >= 0.0) {
                            continue;
                        }
                        for (j, slope) in slopes[i].row(t).iter().enumerate() {
                            cross[(j, k)] += rate * slope;
                        }
                    }
                }
            }
        }
    }
}
