//! Constant conditional correlations: Bollerslev (1990), "Modelling the coherence in short-run nominal exchange rates".
//!
//! ```text
//! Hₜ = DₜRDₜ
//! ```
//!
//! The diagonal Dₜ holds the margins' volatilities. With R as parameters, this is the switching model of `rsdc.rs` with one
//! regime. With the option `target`, R is the correlation matrix of the standardised residuals, which is the case in this file.

use autodiff::{Recursion, Row, Rows, Step, dot};
use dists::Elliptical;
use estimation::internal::CrossDerivatives;
use estimation::{Covariance, Space};
use filters::multivariate::{self, Blocks, MultivariateFilter, rescaled};
use filters::rows::PARTIAL;
use linalg_kit::{InPlaceCholesky, lower_triangle, vech_index};
use model_core::entries::below_diagonal;
use rayon::prelude::*;

use super::rsdc::Regimes;
use crate::engine::Reduced;
use crate::engine::dense::density;
use crate::engine::dense::density::observed_and_missing;
use crate::fitting::parameters::declare_nu;
use crate::moments::{observed, second_moments, symmetric};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "ccc",
        title: "CCC",
        about: "Constant correlations between any margins (Bollerslev, 1990).",
        options: around_margin_options!([Key::Groups, Key::Copula], [Key::Target, Key::Gaps]),
        ..Description::MULTIVARIATE
    },
    method: Method::Correlation(|model, names, margin, build| match model.options.target {
        Some(_) => TwoStep::<Targeted>::boxed(model, names, margin, build),
        None => TwoStep::<Regimes>::boxed(model, names, margin, build),
    }),
};

/// CCC with the option `target`. The correlations are those of the residuals, so only ν is left to search for.
pub struct Targeted;

/// What the density of one date needs, over the series that are observed on it.
struct Whitened {
    /// ln det R.
    ln_determinant: f64,
    /// z′R⁻¹z.
    quadratic: f64,
    /// The number of observed series.
    count: f64,
    /// R⁻¹z, with zero for each missing series.
    solved: Vec<f64>,
}

/// The terms of every date. One inverse of R serves all dates, and a date with missing observations corrects it by the
/// block of the missing series.
fn whitened(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Option<Vec<Whitened>> {
    let root = InPlaceCholesky::new(symmetric(spec.vech(0), spec.size))?;
    let precision = root.inverse();
    let ln_determinant = root.ln_determinant();
    let values = observed(columns, |z| z).transpose();
    let products = &values * &precision;
    let of_date = |t: usize| {
        let missing: Vec<usize> = (0..spec.size).filter(|&i| columns[i][t].is_nan()).collect();
        let block = Matrix::from_fn(missing.len(), missing.len(), |m, n| {
            precision[(missing[m], missing[n])]
        })
        .cholesky()?;
        let mut solved = products.row(t).to_vec();
        for (&i, shift) in
            missing.iter().zip(block.solve(&missing.iter().map(|&i| solved[i]).collect::<Vec<_>>()))
        {
            for (solved, entry) in solved.iter_mut().zip(precision.row(i)) {
                *solved -= shift * entry;
            }
        }
        let count = (spec.size - missing.len()) as f64;
        Some(Whitened {
            ln_determinant: ln_determinant + block.ln_determinant(),
            quadratic: dot(values.row(t), &solved),
            count,
            solved,
        })
    };
    (0..values.rows()).into_par_iter().map(of_date).collect()
}

/// The likelihood of ν, over rows that hold ln det R, z′R⁻¹z and the number of observed series.
struct Tails<'a> {
    spec: &'a MultivariateSpec,
}

struct TailStep<R> {
    distribution: Elliptical<R>,
}

impl Recursion for Tails<'_> {
    fn parameters(&self) -> usize {
        usize::from(self.spec.has_t)
    }

    fn states(&self) -> usize {
        0
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        TailStep { distribution: self.spec.distribution(values) }
    }
}

impl<R: Real> Step<R> for TailStep<R> {
    fn start(&self, _: &mut [R]) {}

    fn advance(&self, _: &[R], _: Row<R>, _: &mut [R]) {}

    fn log_density(&self, _: &[R], row: Row<R>) -> R {
        let [ln_determinant, quadratic, count] = [0, 1, 2].map(|k| row.values[k]);
        self.distribution.among(count).log_density(ln_determinant, quadratic)
    }
}

fn whitened_rows(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<Rows> {
    let dates = whitened(spec, columns);
    let column = |term: fn(&Whitened) -> f64| match &dates {
        Some(dates) => dates.iter().map(term).collect(),
        None => vec![f64::NAN; columns[0].len()],
    };
    vec![Rows::new(&[
        column(|date| date.ln_determinant),
        column(|date| date.quadratic),
        column(|date| date.count),
    ])]
}

fn problem<'a>(
    spec: &'a MultivariateSpec,
    rows: &'a [Rows],
    space: &'a Space,
) -> Result<Problem<'a>> {
    Ok(Problem::new(Tails { spec }, &rows[0], space)?)
}

/// The score of ν depends on the residuals and on R only through q = z′R⁻¹z, so its derivatives follow from those of q.
fn cross_derivatives(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    values: &[f64],
    slopes: &[&Matrix],
) -> CrossDerivatives {
    let dates = whitened(spec, columns).unwrap_or_default();
    let distribution = spec.distribution(&autodiff::Dual::along(values, 0));
    let rate = |date: &Whitened| {
        -0.5 * distribution.among(date.count.into()).weight(date.quadratic.into()).slope()
    };
    let rates: Vec<f64> = dates.iter().map(rate).collect();
    let solved = Matrix::from_fn(spec.size, dates.len(), |i, t| dates[t].solved[i]);
    let weighted = Matrix::from_fn(spec.size, dates.len(), |i, t| rates[t] * solved[(i, t)]);
    let through = |(i, slopes): (usize, &&Matrix)| {
        Matrix::from_fn(slopes.columns(), values.len(), |j, _| {
            (0..dates.len()).map(|t| 2.0 * weighted[(i, t)] * slopes[(t, j)]).sum()
        })
    };
    let products = weighted.times_transpose(&solved);
    let entries: Vec<f64> = lower_triangle(spec.size)
        .map(|(i, j)| -products[(i, j)] * if i == j { 1.0 } else { 2.0 })
        .collect();
    CrossDerivatives {
        through_data: slopes.iter().enumerate().map(through).collect(),
        of_statistics: Matrix::from_fn(entries.len(), values.len(), |at, _| entries[at]),
    }
}

impl Parametrised for Targeted {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        let mut out = Declaration::default();
        declare_nu(spec, "nu", &mut out);
        out
    }

    fn sample_statistics(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        rescaled(&second_moments(columns), spec.size)
    }

    fn target(spec: &MultivariateSpec) -> Target {
        let moments =
            MarginMoments { is_correlation: true, is_corrected: false, arch_position: None };
        Target::optional_correlations(spec, 0, Source::Margins(moments))
    }

    fn engines(_: &MultivariateSpec) -> Engines {
        let reduced =
            Reduced { rows: whitened_rows, problem, cross_derivatives: Some(cross_derivatives) };
        Engines { reduced: Some(reduced), ..Engines::GENERIC }
    }
}

impl Estimable for Targeted {
    const SEARCH: SearchRules = SearchRules::USUAL;

    fn check(spec: &MultivariateSpec) -> Result<()> {
        spec.require(spec.options().groups.is_none(), "takes `target` or `groups=`, not both")?;
        let text = format!(
            "with `target` and `dist=t` has no expected Hessian. Use `covariance={}`",
            Covariance::Sandwich
        );
        spec.require(!(spec.has_t && spec.model.needs_information()), &text)?;
        spec.require_size(2, limits::SERIES, "")
    }

    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        _: &[Vec<f64>],
    ) -> Result<Maximum> {
        Ok(problem.maximise(&Self::declare(spec).start)?)
    }

    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], _: &mut RandomStart) -> Vec<f64> {
        Self::declare(spec).start
    }
}

impl Dynamics for Targeted {
    type Filter<R: Real> = multivariate::Regimes<R>;

    fn filter<R: Real>(
        spec: &MultivariateSpec,
        values: &[R],
        targets: &[R],
    ) -> multivariate::Regimes<R> {
        let target = spec.target(0, targets);
        let below: Vec<R> =
            below_diagonal(spec.size).map(|(i, j)| target[vech_index(spec.size, i, j)]).collect();
        multivariate::Regimes::new(
            Blocks::new((0..spec.size).collect()),
            &below,
            &[R::one()],
            spec.distribution(values),
        )
    }

    fn title(_: &MultivariateSpec) -> String {
        "CCC with a targeted correlation".into()
    }

    fn features(_: &MultivariateSpec, _: &[f64]) -> Features<Self> {
        Features {
            persistence: Persistence::Undefined,
            fast_log_density: Some(log_density),
            ..Features::USUAL
        }
    }
}

/// A date with missing observations needs a factorisation of its own, for which the dense one is the faster.
fn log_density(process: &MultivariateProcess<Targeted>, state: &[f64], row: Row<f64>) -> f64 {
    if row.kind != PARTIAL {
        return process.filter.log_density(state, row);
    }
    let (observed, _) = observed_and_missing(row, process.spec.size);
    density::log_density(process.filter.distribution(), process.spec.vech(0), row.values, &observed)
}
