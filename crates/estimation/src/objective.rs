//! What the optimiser and the covariance estimators need from a log-likelihood.

use autodiff::Likelihood;
use linalg_kit::Matrix;

/// A log-likelihood with exact derivatives. They refer to the point of the last [`value`](Self::value).
///
/// ```
/// use estimation::{Matrix, Objective, Parameter, Problem, Space};
/// /// One normal observation of 3.
/// struct Mean(f64);
/// impl Objective for Mean {
///     fn value(&mut self, point: &[f64]) -> f64 {
///         self.0 = 3.0 - point[0];
///         -0.5 * self.0 * self.0
///     }
///     fn gradient(&mut self) -> Vec<f64> { vec![self.0] }
///     fn hessian(&mut self) -> Matrix { Matrix::from_rows(&[[-1.0]]) }
///     fn scores(&mut self) -> Matrix { Matrix::from_rows(&[[self.0]]) }
/// }
/// let space = Space::new([Parameter::new("mu").within(0.0, 2.0)]);
/// let mut problem = Problem::from_objective(Mean(0.0), &space)?;
/// let maximum = problem.maximise(&[1.0])?;
/// assert!(maximum.is_at_bound() && problem.values(&maximum) == [2.0]);
/// # Ok::<(), estimation::Error>(())
/// ```
pub trait Objective {
    /// The value. One that is not finite rejects the point, and the search goes on.
    fn value(&mut self, point: &[f64]) -> f64;

    /// The first derivatives.
    fn gradient(&mut self) -> Vec<f64>;

    /// The second derivatives.
    fn hessian(&mut self) -> Matrix;

    /// The sum of the outer products of the observations' scores.
    fn outer_product(&mut self) -> Matrix {
        let scores = self.scores();
        &scores.transpose() * &scores
    }

    /// Each observation's score, in a row.
    fn scores(&mut self) -> Matrix;

    /// The sum of the observations' conditional information, if it is known.
    fn information(&mut self) -> Option<Matrix> {
        None
    }

    /// Until this is called with `None`, values may be rough, and derivatives along held axes are not read.
    #[doc(hidden)]
    fn set_coarse(&mut self, _is_held: Option<&[bool]>) {}

    /// The sample statistics that the model depends on.
    #[doc(hidden)]
    fn statistics(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The path of each entry of the state, if it is a recursion that keeps them.
    #[doc(hidden)]
    fn states(&self) -> Option<Vec<Vec<f64>>> {
        None
    }

    /// The mean of ln |dx′/dx|, if it is a recursion with a single state.
    #[doc(hidden)]
    fn lyapunov_exponent(&mut self) -> Option<f64> {
        None
    }
}

fn with_columns(columns: usize, values: Vec<f64>) -> Matrix {
    Matrix::from_row_major(values.len().checked_div(columns).unwrap_or(0), columns, values)
        .unwrap_or_default()
}

impl Objective for Likelihood<'_> {
    fn value(&mut self, point: &[f64]) -> f64 {
        Likelihood::value(self, point)
    }

    fn gradient(&mut self) -> Vec<f64> {
        Likelihood::gradient(self)
    }

    fn hessian(&mut self) -> Matrix {
        with_columns(self.parameters(), Likelihood::hessian(self))
    }

    fn outer_product(&mut self) -> Matrix {
        with_columns(self.parameters(), Likelihood::outer_product(self))
    }

    fn scores(&mut self) -> Matrix {
        with_columns(self.parameters(), Likelihood::scores(self))
    }

    fn information(&mut self) -> Option<Matrix> {
        Likelihood::information(self).map(|values| with_columns(self.parameters(), values))
    }

    fn set_coarse(&mut self, is_held: Option<&[bool]>) {
        Likelihood::set_coarse(self, is_held);
    }

    fn statistics(&self) -> Vec<f64> {
        Likelihood::statistics(self)
    }

    fn states(&self) -> Option<Vec<Vec<f64>>> {
        Some(Likelihood::states(self))
    }

    fn lyapunov_exponent(&mut self) -> Option<f64> {
        Likelihood::lyapunov_exponent(self)
    }
}
