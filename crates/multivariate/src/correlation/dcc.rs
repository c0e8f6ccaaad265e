//! Dynamic conditional correlations: Engle (2002), "Dynamic conditional correlation".
//!
//! ```text
//! Hₜ = DₜRₜDₜ,    Rₜ = diag(Qₜ)^−½ Qₜ diag(Qₜ)^−½
//! Qₜ₊₁ = (1 − a − b)Q̄ + a zₜzₜ′ + bQₜ
//! ```
//!
//! Dₜ holds the margins' volatilities, zₜ their standardised residuals, and the target Q̄ the second moments of those. The
//! option `leverage` adds g(ηₜηₜ′ − N̄), where ηₜ = min(zₜ, 0) and N̄ is the mean of ηη′ (Cappiello, Engle and Sheppard, 2006).

use estimation::Covariance;
use filters::multivariate::{self, rescaled};
use linalg_kit::{lower_triangle, vech_index};
use model_core::entries::below_diagonal;

use crate::engine::dense::{self, ScalarRecursion};
use crate::engine::{composite, copula, traced};
use crate::fitting::parameters::{USUAL_COEFFICIENTS, declare_coefficients, declare_nu};
use crate::fitting::search::from_usual_coefficients;
use crate::fitting::size_limits::check_information;
use crate::moments::{moments_of_negative_parts, second_moments, symmetric};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "dcc",
        title: "DCC",
        about: "Dynamic correlations between any margins (Engle, 2002).",
        options: around_margin_options!([Key::Leverage, Key::Composite, Key::Copula], [Key::Gaps]),
        ..Description::MULTIVARIATE
    },
    method: Method::Correlation(|model, names, margin, build| {
        TwoStep::<Dcc<false>>::with_review(model, names, margin, build, warn_of_bias::<false>)
    }),
};

/// From this many series, the full likelihood's step is too large to trace, and its estimate of a is far below the usual.
const MANY_SERIES: usize = 20;
/// The most series of the expected Hessian, whose graph grows with their cube, and faster with missing observations.
const MOST_TRACED: usize = 50;
const MOST_TRACED_WITH_MISSING: usize = 8;
/// From this many series, the full likelihood's estimate of a is a fraction of the composite likelihood's.
const BIASED_FROM: usize = 30;
/// The most series of the full likelihood, whose cost grows with their cube.
const MOST_SERIES: usize = 250;

/// Engle (2002), or when `CORRECTED` Aielli (2013).
pub struct Dcc<const CORRECTED: bool>;

/// The second moments, with the correlations shrunk towards their mean as far as their differences are noise (Ledoit
/// and Wolf, 2004).
fn shrunk(moments: &[f64], columns: &[Vec<f64>]) -> Vec<f64> {
    let size = columns.len();
    let length = columns[0].len() as f64;
    let correlations = rescaled(moments, columns.len());
    let below = || below_diagonal(size).map(|(i, j)| correlations[vech_index(size, i, j)]);
    let mean = below().sum::<f64>() / below().count() as f64;
    let noise: f64 = below().map(|rho| (1.0 - rho * rho).powi(2) / length).sum();
    let share = (noise / below().map(|rho| (rho - mean).powi(2)).sum::<f64>()).min(1.0);
    let entry = |((i, j), &x): ((usize, usize), &f64)| {
        let pulled =
            mean * (moments[vech_index(size, i, i)] * moments[vech_index(size, j, j)]).sqrt();
        if i == j { x } else { x + share * (pulled - x) }
    };
    lower_triangle(size).zip(moments).map(entry).collect()
}

fn declare_at(spec: &MultivariateSpec, coefficients: (f64, f64)) -> Declaration {
    let mut out = Declaration::default();
    // With the largest eigenvalue of Q̄⁻¹N̄ as the weight of g, the constraint keeps the intercept positive definite.
    let share = || {
        let root = symmetric(spec.vech(0), spec.size).cholesky()?.factor().inverse()?;
        root.sandwich(&symmetric(spec.vech(1), spec.size)).symmetric_eigen()?.values.pop()
    };
    declare_coefficients(
        coefficients,
        spec.options().leverage.map(|_| share().unwrap_or(1.0)),
        &mut out,
    );
    declare_nu(spec, "nu", &mut out);
    out
}

/// Warns that the full likelihood of many series underestimates a.
pub(super) fn warn_of_bias<const CORRECTED: bool>(
    spec: &MultivariateSpec,
    warnings: &mut Warnings,
) {
    let is_estimated =
        Dcc::<CORRECTED>::declare(spec).fixed_where_possible(&spec.model).space.parameters()[0]
            .is_free();
    if spec.size >= BIASED_FROM && !spec.is_composite() && is_estimated {
        let remedy =
            if spec.has_t_copula() { "`composite` with `dist=normal`" } else { "`composite`" };
        let text = format!(
            "with {} series, the full likelihood biases a towards zero, so the correlations react too slowly \
             (Pakel, Shephard, Sheppard and Engle, 2021). {remedy} has far less of that bias",
            spec.size
        );
        warnings.push(WarningCode::BiasedEstimate, text);
    }
}

impl<const CORRECTED: bool> Dcc<CORRECTED> {
    fn recursion(spec: &MultivariateSpec) -> ScalarRecursion {
        if CORRECTED {
            ScalarRecursion::Corrected
        } else if spec.options().leverage.is_some() {
            ScalarRecursion::Asymmetric
        } else {
            ScalarRecursion::Symmetric
        }
    }
}

/// The symmetric model, if this one has leverage.
fn without_leverage(spec: &MultivariateSpec) -> Option<MultivariateSpec> {
    let mut symmetric = spec.clone();
    symmetric.model.options.leverage.take()?;
    Some(symmetric)
}

impl<const CORRECTED: bool> Parametrised for Dcc<CORRECTED> {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        declare_at(spec, USUAL_COEFFICIENTS[0])
    }

    /// Q̄, and N̄ under the option `leverage`. For a composite likelihood they are shrunk, since there may be more
    /// series than dates.
    fn sample_statistics(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        let mut matrices = vec![second_moments(columns)];
        if spec.options().leverage.is_some() {
            matrices.push(moments_of_negative_parts(columns));
        }
        if spec.is_composite() {
            return matrices.iter().flat_map(|moments| shrunk(moments, columns)).collect();
        }
        matrices.concat()
    }

    /// Q̄ and any N̄ together give the intercept, which has one free entry for each pair of series.
    fn target(spec: &MultivariateSpec) -> Target {
        let moments = MarginMoments {
            is_correlation: false,
            is_corrected: CORRECTED,
            arch_position: Some(0),
        };
        Target {
            source: Source::Margins(moments),
            positions: 0..spec.statistics.len(),
            replaced_parameters: spec.pairs(),
        }
    }

    fn engines(spec: &MultivariateSpec) -> Engines {
        Engines {
            is_large: spec.size >= MANY_SERIES,
            dense: Some(Self::recursion(spec)),
            profiled: if spec.has_missing { None } else { Some(traced::profiled::<Self>) },
            composite: Some(composite::problem::<Self>),
            t_copula: (!CORRECTED).then(copula::engine::<Dcc<false>>),
            ..Engines::GENERIC
        }
    }
}

impl<const CORRECTED: bool> Estimable for Dcc<CORRECTED> {
    const SEARCH: SearchRules = SearchRules { nested: without_leverage, ..SearchRules::USUAL };

    fn check(spec: &MultivariateSpec) -> Result<()> {
        let is_robust =
            matches!(spec.model.estimator(), Covariance::Sandwich | Covariance::ExpectedSandwich);
        spec.require(
            !spec.is_composite() || is_robust,
            "with `composite` needs a sandwich covariance, since the pairs are not independent",
        )?;
        let most = if spec.is_composite() { limits::SERIES } else { MOST_SERIES };
        spec.require_size(
            2,
            most,
            &spec.alternatives(&[
                ("`composite`", limits::SERIES),
                ("`model=ccc target`", limits::SERIES),
            ]),
        )?;
        let most_traced = if spec.is_composite() {
            most
        } else if spec.has_missing {
            MOST_TRACED_WITH_MISSING
        } else {
            MOST_TRACED
        };
        check_information(spec, most_traced)
    }

    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        declare_at(spec, random.weights()).start
    }

    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        _: &[Vec<f64>],
    ) -> Result<Maximum> {
        // The more series share one ARCH coefficient, the smaller its estimate is.
        let small = 0.1 / spec.size as f64;
        let is_wide = spec.size >= MANY_SERIES && !spec.is_composite();
        let coefficients = if is_wide {
            [USUAL_COEFFICIENTS[0], (small, 0.95), (small, 0.995)]
        } else {
            USUAL_COEFFICIENTS
        };
        from_usual_coefficients(
            problem,
            coefficients.map(|coefficients| declare_at(spec, coefficients)),
        )
    }
}

impl<const CORRECTED: bool> Dynamics for Dcc<CORRECTED> {
    type Filter<R: Real> = multivariate::Dcc<R>;

    fn filter<R: Real>(
        spec: &MultivariateSpec,
        values: &[R],
        targets: &[R],
    ) -> multivariate::Dcc<R> {
        Self::recursion(spec).filter(spec, values, targets)
    }

    fn title(spec: &MultivariateSpec) -> String {
        let prefix = if spec.options().leverage.is_some() { "Asymmetric " } else { "" };
        format!(
            "{prefix}{}{}",
            spec.model.description.title,
            if spec.is_composite() { " by composite likelihood" } else { "" }
        )
    }

    fn features(spec: &MultivariateSpec, values: &[f64]) -> Features<Self> {
        let asymmetry = Self::recursion(spec).asymmetry(values).unwrap_or(0.0);
        Features {
            persistence: Persistence::Given(values[0] + values[1] + asymmetry / 2.0),
            // The corrected model's shocks are scaled by the state.
            state_units: if CORRECTED { StateUnits::Ones } else { StateUnits::Linear },
            fast_advance: Some(|process, state, row, next| {
                dense::advance(&process.filter, state, row, next)
            }),
            fast_log_density: Some(|process, state, row| {
                dense::log_density(&process.filter, state, row)
            }),
            ..Features::USUAL
        }
    }
}
