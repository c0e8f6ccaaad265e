//! What the optimiser and the covariance estimators need from a log-likelihood.

use autodiff::Likelihood;
use linalg_kit::Matrix;

/// A log-likelihood with exact derivatives. Each derivative is taken at the point that was last
/// passed to [`value`](Self::value).
///
/// ```
/// use estimation::{Matrix, Objective, Parameter, Problem, Space};
/// /// One normal observation of 3.
/// struct Mean { error: f64 }
/// impl Objective for Mean {
///     fn value(&mut self, point: &[f64]) -> f64 {
///         self.error = 3.0 - point[0];
///         -0.5 * self.error * self.error
///     }
///     fn gradient(&mut self) -> Vec<f64> { vec![self.error] }
///     fn hessian(&mut self) -> Matrix { Matrix::from_rows(&[[-1.0]]) }
///     fn scores(&mut self) -> Matrix { Matrix::from_rows(&[[self.error]]) }
/// }
/// let space = Space::new([Parameter::new("mu").within(0.0, 2.0)]);
/// let mut problem = Problem::from_objective(Mean { error: 0.0 }, &space)?;
/// let maximum = problem.maximise(&[1.0])?;
/// assert!(maximum.is_at_bound() && problem.values(&maximum) == [2.0]);
/// # Ok::<(), estimation::Error>(())
/// ```
pub trait Objective {
    /// The log-likelihood. If it is not finite, the search rejects the point and goes on.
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

    /// Turns the coarse mode on, or with `None` off. In that mode values need only a few digits,
    /// and derivatives along the held axes are not read.
    #[doc(hidden)]
    fn set_coarse(&mut self, _is_held: Option<&[bool]>) {}

    /// The sample statistics that the model depends on.
    #[doc(hidden)]
    fn statistics(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The path of each entry of the state, for a recursion that keeps its paths.
    #[doc(hidden)]
    fn states(&self) -> Option<Vec<Vec<f64>>> {
        None
    }

    /// The mean over the rows of ln |dx′/dx|, for a recursion with a single state.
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
