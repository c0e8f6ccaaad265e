//! What a model tells the engine: a start, a step and a log density.

use crate::Real;

/// A model whose state moves by x′ = F(x, θ, row), and whose log-likelihood is Σ ℓ(x, θ, row).
pub trait Recursion {
    /// The number of parameters.
    fn parameters(&self) -> usize;

    /// The length of the state. Zero gives independent observations.
    fn states(&self) -> usize;

    /// Maps the parameters that derivatives are taken with respect to into the values that
    /// [`Self::step`] takes. The default changes nothing.
    fn reparametrise<R: Real>(&self, parameters: &[R]) -> Vec<R> {
        parameters.to_vec()
    }

    /// The step at these parameters. `statistics` holds the totals of the sums that were passed to
    /// [`Likelihood::with_statistics`](crate::Likelihood::with_statistics).
    fn step<R: Real>(&self, parameters: &[R], statistics: &[R]) -> impl Step<R>;
}

/// One observation.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a, R> {
    /// Which formula applies: see [`Rows::with_kinds`](crate::Rows::with_kinds). Usually 0.
    pub kind: usize,
    /// One value for each column of the data.
    pub values: &'a [R],
}

/// A recursion at given parameters.
pub trait Step<R: Real> {
    /// Writes the initial state, which belongs to the first row.
    fn start(&self, state: &mut [R]);

    /// Writes the state that follows this row.
    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]);

    /// The row's term of the log-likelihood, given the state that belongs to it.
    fn log_density(&self, state: &[R], row: Row<R>) -> R;

    /// The row's conditional Fisher information, if the model knows it.
    fn information(&self, _state: &[R], _row: Row<R>) -> Option<Information<R>> {
        None
    }
}

/// One row's conditional information, Σ wᵢⱼ ∇qᵢ ∇qⱼ′. The q are the quantities that the row's
/// density depends on, and ∇ is the gradient in the parameters.
#[derive(Clone, Debug)]
pub struct Information<R> {
    /// The quantities q, such as a conditional mean, a log variance or a shape parameter.
    pub quantities: Vec<R>,
    /// The non-zero (i, j, wᵢⱼ) of a symmetric matrix, both triangles listed.
    pub weights: Vec<(usize, usize, R)>,
}
