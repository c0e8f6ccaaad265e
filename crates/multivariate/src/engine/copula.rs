//! The second step under a t copula, whose residuals η and targets move with ν: Patton (2006).
//!
//! The columns are the margins' normal scores. NearNu a given ν, the correlation model sees η and its targets as
//! Taylor polynomials, which have the same first and second derivatives.

use std::marker::PhantomData;

use autodiff::{Real, Recursion, Row, Rows, Step, sum};
use dists::{Distribution, Family, Residual, Scaling};
use estimation::internal::{Effects, effects as on_tape};
use estimation::{Matrix, Objective, Problem, Space};
use filters::multivariate::MultivariateFilter;
use filters::rows::{OBSERVED, PARTIAL};
use model_core::Result;
use model_core::limits::T_COPULA_SERIES;

use super::interface::{Parametrised, TCopula};
use crate::spec::MultivariateSpec;
use crate::t_scores::{density_slopes, t_scores};

/// The step in ν for the finite differences of the target, as a share of ν − 2.
const STEP: f64 = 1e-2;

/// Refuses the options and the numbers of series that a t copula cannot take.
pub(crate) fn check(spec: &MultivariateSpec) -> Result<()> {
    if !spec.has_t_copula() {
        return Ok(());
    }
    let options = spec.options();
    spec.require(
        options.target.or(options.composite).is_none(),
        "takes `target` and `composite` with a normal copula, but not with a t",
    )?;
    spec.require(!spec.model.needs_information(), "has no expected Hessian under a t copula")?;
    spec.require(
        spec.size <= T_COPULA_SERIES,
        &format!(
            "takes at most {T_COPULA_SERIES} series under a t copula, not {}. A normal one takes more",
            spec.size
        ),
    )
}

/// A correlation model near one ν. A row holds η, η′, η″, the normal scores, and any flags of missing values.
struct NearNu<D> {
    spec: MultivariateSpec,
    nu: f64,
    /// The first and second derivatives of the statistics.
    slopes: [Vec<f64>; 2],
    parameters: usize,
    states: usize,
    model: PhantomData<D>,
}

struct NearNuStep<R, F> {
    filter: F,
    distribution: Distribution<R>,
    shift: R,
}

impl<D: Parametrised> NearNu<D> {
    fn new(spec: &MultivariateSpec, scores: &[Vec<f64>], values: &[f64]) -> (Self, Rows) {
        let nu = values[values.len() - 1];
        let [eta, first, second] = t_scores(nu, scores);
        // Second moments are quartic in the shift of ν, so five points give their derivatives exactly.
        let step = STEP * (nu - 2.0);
        let at = |shift: f64| {
            let column = |i: usize| {
                (0..eta[i].len())
                    .map(|t| eta[i][t] + shift * (first[i][t] + 0.5 * shift * second[i][t]))
                    .collect()
            };
            D::sample_statistics(spec, &(0..eta.len()).map(column).collect::<Vec<_>>())
        };
        let points = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|count| at(count * step));
        let combined = |weights: [f64; 5], unit: f64| {
            (0..points[0].len())
                .map(|k| (0..5).map(|m| weights[m] * points[m][k]).sum::<f64>() / unit)
                .collect()
        };
        let slopes = [
            combined([1.0, -8.0, 0.0, 8.0, -1.0], 12.0 * step),
            combined([-1.0, 16.0, -30.0, 16.0, -1.0], 12.0 * step * step),
        ];
        let spec = spec.with_statistics(points[2].clone());

        let kind = |t: usize| {
            if scores.iter().any(|column| column[t].is_nan()) { PARTIAL } else { OBSERVED }
        };
        let kinds: Vec<usize> = (0..scores[0].len()).map(kind).collect();
        let flags = scores
            .iter()
            .filter(|_| spec.has_missing)
            .map(|column| column.iter().map(|x| f64::from(x.is_nan())).collect());
        let filled =
            |column: &Vec<f64>| column.iter().map(|&x| if x.is_nan() { 0.0 } else { x }).collect();
        let columns: Vec<Vec<f64>> = [&eta[..], &first, &second, scores]
            .into_iter()
            .flatten()
            .map(filled)
            .chain(flags)
            .collect();
        let states = D::filter(&spec, values, &[]).states();
        (
            Self { spec, nu, slopes, parameters: values.len(), states, model: PhantomData },
            Rows::with_kinds(&columns, &kinds),
        )
    }
}

impl<D: Parametrised> Recursion for NearNu<D> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, values: &[R], targets: &[R]) -> impl Step<R> {
        let nu = &values[values.len() - 1..];
        let shift = nu[0] - self.nu;
        let statistic = |(k, &x): (usize, &f64)| {
            targets.get(k).copied().unwrap_or(x.into())
                + shift * (shift * (0.5 * self.slopes[1][k]) + self.slopes[0][k])
        };
        let statistics: Vec<R> = self.spec.statistics.iter().enumerate().map(statistic).collect();
        NearNuStep {
            filter: D::filter(&self.spec, values, &statistics),
            distribution: Distribution::unchecked(Family::T, Scaling::UnitVariance, nu),
            shift,
        }
    }
}

impl<R: Real, F: MultivariateFilter<R>> NearNuStep<R, F> {
    /// The row of the correlation model.
    fn inner(&self, row: Row<R>) -> Vec<R> {
        let size = self.filter.distribution().series();
        let x = row.values;
        let eta = (0..size)
            .map(|i| x[i] + self.shift * x[size + i] + self.shift.square() * 0.5 * x[2 * size + i]);
        eta.chain(x[4 * size..].iter().copied().filter(|_| row.kind == PARTIAL)).collect()
    }
}

impl<R: Real, F: MultivariateFilter<R>> Step<R> for NearNuStep<R, F> {
    fn start(&self, state: &mut [R]) {
        self.filter.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        self.filter.advance(state, Row { kind: row.kind, values: &self.inner(row) }, next);
    }

    /// The log density of the normal scores: the copula's, plus their own marginal log densities.
    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        let size = self.filter.distribution().series();
        let values = self.inner(row);
        let normal = Distribution::unchecked(Family::Normal, Scaling::UnitVariance, &[]);
        let change = |i: usize| {
            let change = normal.log_density(Residual::standard(row.values[3 * size + i]))
                - self.distribution.log_density(Residual::standard(values[i]));
            values.get(size + i).map_or(change, |missing| missing.complement() * change)
        };
        self.filter.log_density(state, Row { kind: row.kind, values: &values })
            + sum((0..size).map(change))
    }
}

/// The likelihood under the copula. Its Taylor polynomials are rebuilt whenever ν changes.
struct Copula<'a, D> {
    spec: &'a MultivariateSpec,
    scores: &'a [Vec<f64>],
    space: &'a Space,
    values: Vec<f64>,
    is_taped: bool,
    near: Option<(NearNu<D>, Rows)>,
}

/// The engine for a model whose last parameter is ν.
pub(crate) fn engine<D: Parametrised>() -> TCopula {
    TCopula { problem: problem::<D>, cross_derivatives: cross_derivatives::<D> }
}

fn problem<'a, D: Parametrised>(
    spec: &'a MultivariateSpec,
    scores: &'a [Vec<f64>],
    space: &'a Space,
    is_taped: bool,
) -> Result<Problem<'a>> {
    let copula = Copula::<D> { spec, scores, space, values: Vec::new(), is_taped, near: None };
    Ok(Problem::from_objective(copula, space)?)
}

impl<D: Parametrised> Copula<'_, D> {
    fn with<T: Default>(&self, of: impl FnOnce(&mut Problem) -> Result<T, estimation::Error>) -> T {
        let Some((near, rows)) = &self.near else { return T::default() };
        let problem = if self.is_taped {
            Problem::taped(near, rows, self.space)
        } else {
            Problem::new(near, rows, self.space)
        };
        problem.and_then(|mut problem| of(&mut problem)).unwrap_or_default()
    }
}

impl<D: Parametrised> Recursion for &NearNu<D> {
    fn parameters(&self) -> usize {
        self.parameters
    }

    fn states(&self) -> usize {
        self.states
    }

    fn step<R: Real>(&self, values: &[R], targets: &[R]) -> impl Step<R> {
        NearNu::step(self, values, targets)
    }
}

impl<D: Parametrised> Objective for Copula<'_, D> {
    fn value(&mut self, point: &[f64]) -> f64 {
        self.values = self.space.natural(point);
        if self.near.as_ref().is_none_or(|(near, _)| Some(&near.nu) != self.values.last()) {
            self.near = Some(NearNu::new(self.spec, self.scores, &self.values));
        }
        self.with(|problem| problem.value(&self.values).map(Some)).unwrap_or(f64::NAN)
    }

    fn gradient(&mut self) -> Vec<f64> {
        self.with(|problem| Ok(problem.at(&self.values)?.gradient()))
    }

    fn hessian(&mut self) -> Matrix {
        self.with(|problem| Ok(problem.at(&self.values)?.hessian()))
    }

    fn scores(&mut self) -> Matrix {
        self.with(|problem| Ok(problem.at(&self.values)?.scores()))
    }
}

/// The derivatives of η and of η′ = ∂η/∂ν with respect to the margins' coordinates, from those of the normal scores.
pub(crate) fn slopes(scores: &[Vec<f64>], values: &[f64], slopes: &[&Matrix]) -> [Vec<Matrix>; 2] {
    let nu = values[values.len() - 1];
    let [eta, first, _] = t_scores(nu, scores);
    let of_density = density_slopes(nu);
    let distribution = Distribution::unchecked(Family::T, Scaling::UnitVariance, &[nu]);
    let normal = Distribution::normal();
    let rates = |i: usize, t: usize| {
        let rate = (normal.log_density(Residual::standard(scores[i][t]))
            - distribution.log_density(Residual::standard(eta[i][t])))
        .exp();
        let [of_eta, of_nu] = of_density(eta[i][t]);
        if rate.is_nan() { [0.0; 2] } else { [rate, -rate * (of_nu + of_eta * first[i][t])] }
    };
    let rates: Vec<Vec<[f64; 2]>> =
        (0..scores.len()).map(|i| (0..scores[i].len()).map(|t| rates(i, t)).collect()).collect();
    [0, 1].map(|k| {
        slopes
            .iter()
            .zip(&rates)
            .map(|(own, rates)| {
                Matrix::from_fn(own.rows(), own.columns(), |t, j| rates[t][k] * own[(t, j)])
            })
            .collect()
    })
}

fn cross_derivatives<D: Parametrised>(
    spec: &MultivariateSpec,
    scores: &[Vec<f64>],
    values: &[f64],
    of_scores: &[&Matrix],
) -> Effects {
    let (near, rows) = NearNu::<D>::new(spec, scores, values);
    let slopes = slopes(scores, values, of_scores);
    let found = on_tape(
        &near,
        &rows,
        values,
        D::target(&near.spec).values(&near.spec),
        &slopes.iter().flatten().collect::<Vec<_>>(),
    );
    let (of_eta, of_slope) = found.through_data.split_at(spec.size);
    Effects {
        through_data: of_eta.iter().zip(of_slope).map(|(a, b)| a + b).collect(),
        of_statistics: found.of_statistics,
    }
}
