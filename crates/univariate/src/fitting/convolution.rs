//! The likelihood of an equation in ARCH(∞) form, such as FIGARCH, by the fast Fourier transform.
//!
//! ```text
//! xₜ = c + vₜ,   vₜ = Σ λᵢ nₜ₋ᵢ
//! ```
//!
//! v is the convolution of the lag weights λ with the shock terms n. Tracing gives the derivatives of n and of the log
//! density ℓ, and dual numbers give those of λ. The density is given v and its first derivatives as data. With aₜ =
//! ∂ℓₜ/∂vₜ, that leaves only Σ aₜ∇²vₜ out of the Hessian, and a few cross-correlations give that sum.

use autodiff::{Dual, Information, Likelihood, Real, Recursion, Row, Rows, Step, dot};
use estimation::{Matrix, Objective, Space};
use filters::univariate::{Filter, Presample};
use model_core::fitting::declaration::{Reader, Role};
use smallvec::SmallVec;

use super::fourier::{Fourier, Spectrum};
use super::recursion::{MainStep, Parts, Sum};
use super::resolved::{Term, Volatility};

/// A recursion whose derivatives are taken along the coordinates of a space. Its step gets the values,
/// and then the coordinates.
struct Along<'a, M> {
    recursion: M,
    space: &'a Space,
}

impl<M: Recursion> Recursion for Along<'_, M> {
    fn parameters(&self) -> usize {
        self.space.dimension()
    }

    fn states(&self) -> usize {
        self.recursion.states()
    }

    fn reparametrise<R: Real>(&self, coordinates: &[R]) -> Vec<R> {
        [&self.space.natural(coordinates), coordinates].concat()
    }

    fn step<R: Real>(&self, values: &[R], statistics: &[R]) -> impl Step<R> {
        self.recursion.step(&values[..self.recursion.parameters().min(values.len())], statistics)
    }
}

/// The part of the model before the convolution, and the part after it. Each reads further columns after the data.
#[derive(Clone, Copy)]
enum Half {
    /// Computes the shock terms. The first state is the previous row's shock term, and the objective is the sum of that
    /// state, times a further column if there is one.
    Shocks,
    /// Computes the objective. The first further column is v, and any others are the derivatives of v, which multiply
    /// the coordinates.
    Density(Term),
}

struct HalfStep<R> {
    main: MainStep<R>,
    half: Half,
    /// Where the further columns begin.
    width: usize,
    coordinates: Vec<R>,
}

impl<R: Real> HalfStep<R> {
    fn with_sum(&self, state: &[R], row: Row<R>) -> SmallVec<[R; 4]> {
        let mut state = SmallVec::from_slice(state);
        let further = &row.values[self.width..];
        state[0] = state[0] + further[0] + dot(&further[1..], &self.coordinates);
        state
    }
}

impl<R: Real> Step<R> for HalfStep<R> {
    fn start(&self, state: &mut [R]) {
        self.main.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.main.advance(state, row, next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        match self.half {
            Half::Shocks => {
                row.values.get(self.width).map_or(state[0], |&weight| weight * state[0])
            }
            Half::Density(_) => self.main.log_density(&self.with_sum(state, row), row),
        }
    }

    fn information(&self, state: &[R], row: Row<R>) -> Option<Information<R>> {
        self.main.information(&self.with_sum(state, row), row)
    }
}

impl<V: Volatility> Recursion for Sum<'_, V, Half> {
    /// The values, and the coordinates after them.
    fn parameters(&self) -> usize {
        2 * self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, values: &[R], means: &[R]) -> impl Step<R> {
        let (values, coordinates) = values.split_at(self.parameters);
        let parts = self.parts(values);
        let main = match self.term {
            Half::Shocks => {
                let parts = Parts { equation: parts.equation.shocks_only(), ..parts };
                MainStep { filter: self.started(parts, means), term: Term::LogDensity }
            }
            Half::Density(term) => {
                let equation = parts.equation.without_shocks().start(Presample::new(R::one(), &[]));
                MainStep { filter: Filter::new(parts.mean, equation, parts.distribution), term }
            }
        };
        let width = self.sample.columns.len();
        HalfStep { main, half: self.term, width, coordinates: coordinates.to_vec() }
    }
}

/// The first derivatives at a point, along each coordinate that has any.
struct Slopes {
    weights: Vec<(usize, Vec<f64>)>,
    shocks: Vec<(usize, Spectrum)>,
    /// The data, then a column that gives v at this point, and its slope along each coordinate.
    rows: Rows,
}

pub(super) struct Convolved<'a, V> {
    sum: Sum<'a, V, Term>,
    rows: &'a Rows,
    space: &'a Space,
    lags: usize,
    /// The position of the equation's first parameter.
    first_own: usize,
    /// The coordinates that the weights depend on, each with its role.
    weight_axes: Vec<(usize, Role)>,
    fourier: Fourier,
    shocks: Likelihood<'a>,
    point: Vec<f64>,
    weight_spectrum: Spectrum,
    shock_spectrum: Spectrum,
    convolution: Vec<f64>,
    slopes: Option<Slopes>,
}

fn half<'a, V>(
    sum: &Sum<'a, V, Term>,
    term: Half,
    space: &'a Space,
) -> Along<'a, Sum<'a, V, Half>> {
    let Sum { volatility, spec, sample, parameters, states, .. } = *sum;
    Along { recursion: Sum { volatility, spec, sample, parameters, states, term }, space }
}

/// The sum of the shock terms over `rows`. The start-up values come from the rows `sample`.
fn shock_sum<'a, V: Volatility>(
    sum: &Sum<'a, V, Term>,
    space: &'a Space,
    rows: &'a Rows,
    sample: &'a Rows,
) -> Likelihood<'a> {
    let statistics = sum.statistics().into_iter();
    let statistics =
        statistics.map(|mean| Likelihood::new(Along { recursion: mean, space }, sample)).collect();
    Likelihood::with_statistics(half(sum, Half::Shocks, space), rows, statistics)
}

impl<'a, V: Volatility> Convolved<'a, V> {
    pub(super) fn new(
        sum: Sum<'a, V, Term>,
        rows: &'a Rows,
        space: &'a Space,
        lags: usize,
    ) -> Self {
        let declared = sum.spec.declare_without_data();
        let free = (0..sum.parameters).filter(|&at| space.parameters()[at].is_free());
        let axes = free.map(|at| declared.roles[at]).enumerate();
        let moves_weights = |(_, role): &(usize, Role)| {
            matches!(role, Role::Reaction | Role::Persistence | Role::LongMemory)
        };
        Self {
            first_own: sum.parameters - sum.parts(&declared.start).own.len(),
            weight_axes: axes.filter(moves_weights).collect(),
            fourier: Fourier::new(rows.len() + lags),
            shocks: shock_sum(&sum, space, rows, rows),
            point: Vec::new(),
            weight_spectrum: Vec::new(),
            shock_spectrum: Vec::new(),
            convolution: Vec::new(),
            slopes: None,
            sum,
            rows,
            space,
            lags,
        }
    }

    fn weights<R: Real>(&self, point: &[R]) -> Vec<R> {
        let values = self.space.natural(point);
        self.sum.volatility.lag_weights(self.sum.spec, &mut Reader(&values[self.first_own..]))
    }

    /// The first entry of `path` is the presample shock term, which also stands at every earlier lag.
    fn spectrum_of_shocks(&self, path: &[f64]) -> Spectrum {
        self.fourier.spectrum((path[0], self.lags - 1), path)
    }

    fn convolved(&self, pairs: &[(&Spectrum, &Spectrum)]) -> Vec<f64> {
        self.fourier.convolution(pairs)[self.lags - 1..][..self.rows.len()].to_vec()
    }

    fn rows_with(&self, further: &[&[f64]]) -> Rows {
        let own = self.sum.sample.columns.iter().map(|column| &column[..]);
        Rows::new(&own.chain(further.iter().copied()).collect::<Vec<_>>())
    }

    fn density<'r>(&'r self, rows: &'r Rows) -> (f64, Likelihood<'r>) {
        let mut density =
            Likelihood::new(half(&self.sum, Half::Density(self.sum.term), self.space), rows);
        (density.value(&self.point), density)
    }

    fn differentiate(&mut self) -> Slopes {
        let size = self.point.len();
        let scores = self.shocks.scores();
        let mut weights = Vec::new();
        let mut shocks = Vec::new();
        let mut columns = Vec::new();
        let mut level = self.convolution.clone();
        for axis in 0..size {
            let path: Vec<f64> = scores.iter().skip(axis).step_by(size).copied().collect();
            let of_shocks = path.iter().any(|&x| x != 0.0).then(|| self.spectrum_of_shocks(&path));
            let of_weights = self.weight_axes.iter().any(|&(own, _)| own == axis).then(|| {
                let duals = self.weights(&Dual::along(&self.point, axis));
                let slopes: Vec<f64> = duals.iter().map(|weight| weight.slope()).collect();
                let spectrum = self.fourier.spectrum((0.0, 0), &slopes);
                weights.push((axis, slopes));
                spectrum
            });
            let mut pairs = Vec::new();
            pairs.extend(of_shocks.as_ref().map(|slopes| (&self.weight_spectrum, slopes)));
            pairs.extend(of_weights.as_ref().map(|slopes| (slopes, &self.shock_spectrum)));
            let column =
                if pairs.is_empty() { vec![0.0; level.len()] } else { self.convolved(&pairs) };
            for (v, slope) in level.iter_mut().zip(&column) {
                *v -= slope * self.point[axis];
            }
            columns.push(column);
            shocks.extend(of_shocks.map(|spectrum| (axis, spectrum)));
        }
        let further: Vec<&[f64]> =
            [&level].into_iter().chain(&columns).map(Vec::as_slice).collect();
        Slopes { weights, shocks, rows: self.rows_with(&further) }
    }

    /// Calls `ask` with the density as a function of the coordinates, through the first derivatives of v.
    fn linearised<T>(&mut self, ask: impl FnOnce(&Self, &Slopes, &mut Likelihood) -> T) -> T {
        let slopes = self.slopes.take().unwrap_or_else(|| self.differentiate());
        let answer = ask(self, &slopes, &mut self.density(&slopes.rows).1);
        self.slopes = Some(slopes);
        answer
    }

    fn matrix(&self, values: Vec<f64>) -> Matrix {
        let size = self.point.len();
        Matrix::from_row_major(values.len().checked_div(size).unwrap_or(0), size, values)
            .unwrap_or_default()
    }

    /// Σ aₜ∇²vₜ has three parts: second derivatives of the shock terms, second derivatives of the weights, and products
    /// of their first derivatives.
    fn curvature(&self, slopes: &Slopes, adjoint: &[f64]) -> Matrix {
        let adjoint = self.fourier.spectrum((0.0, self.lags - 1), adjoint);
        let mut total = Matrix::zeros(self.point.len(), self.point.len());
        if !slopes.shocks.is_empty() {
            let mut effects = self.fourier.correlation(&adjoint, &self.weight_spectrum);
            effects[self.lags - 1] = effects[..self.lags].iter().sum();
            let rows = self.rows_with(&[&effects[self.lags - 1..][..self.rows.len()]]);
            let mut weighted = shock_sum(&self.sum, self.space, &rows, self.rows);
            weighted.value(&self.point);
            total = self.matrix(weighted.hessian());
        }
        let effects = self.fourier.correlation(&adjoint, &self.shock_spectrum);
        for (count, &(i, role)) in self.weight_axes.iter().enumerate() {
            let is_curved =
                |&&(_, other): &&(usize, Role)| (role, other) != (Role::Reaction, Role::Reaction);
            for &(j, _) in self.weight_axes[..=count].iter().filter(is_curved) {
                let weights = self.weights(&Dual::along(&Dual::along(&self.point, i), j));
                let terms = weights.iter().zip(&effects);
                let entry: f64 =
                    terms.map(|(weight, effect)| weight.slope().slope() * effect).sum();
                total[(i, j)] += entry;
                total[(j, i)] += if i == j { 0.0 } else { entry };
            }
        }
        for (i, shocks) in &slopes.shocks {
            let effects = self.fourier.correlation(&adjoint, shocks);
            for (j, weights) in &slopes.weights {
                let entry = dot(weights, &effects);
                total[(*i, *j)] += entry;
                total[(*j, *i)] += entry;
            }
        }
        total
    }
}

impl<V: Volatility> Objective for Convolved<'_, V> {
    fn value(&mut self, point: &[f64]) -> f64 {
        self.point = point.to_vec();
        self.slopes = None;
        self.shocks.value(point);
        self.shock_spectrum = self.spectrum_of_shocks(&self.shocks.states()[0]);
        self.weight_spectrum = self.fourier.spectrum((0.0, 0), &self.weights(point));
        self.convolution = self.convolved(&[(&self.weight_spectrum, &self.shock_spectrum)]);
        self.density(&self.rows_with(&[&self.convolution])).0
    }

    fn gradient(&mut self) -> Vec<f64> {
        self.linearised(|_, _, density| density.gradient())
    }

    fn hessian(&mut self) -> Matrix {
        self.linearised(|this, slopes, density| {
            let position = this.sum.sample.columns.len();
            let further = 1 + this.point.len();
            let adjoint: Vec<f64> = density
                .data_gradient()
                .into_iter()
                .skip(position)
                .step_by(position + further)
                .collect();
            &this.matrix(density.hessian()) + &this.curvature(slopes, &adjoint)
        })
    }

    fn outer_product(&mut self) -> Matrix {
        self.linearised(|this, _, density| this.matrix(density.outer_product()))
    }

    fn scores(&mut self) -> Matrix {
        self.linearised(|this, _, density| this.matrix(density.scores()))
    }

    fn information(&mut self) -> Option<Matrix> {
        self.linearised(|this, _, density| Some(this.matrix(density.information()?)))
    }

    fn statistics(&self) -> Vec<f64> {
        self.shocks.statistics()
    }
}
