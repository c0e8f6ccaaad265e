//! EGAS, in which the score of the joint density drives the log volatilities: D'Innocenzo's thesis, ch. 4.
//!
//! ```text
//! Hₜ = DₜRDₜ,    Dₜ = diag(exp fₜ),    fₜ₊₁ = ω + αsₜ + βfₜ
//! ```
//!
//! sₜ is the score of f, which the option `scaling` can divide by its information. For two series, the option
//! `dynamic-correlation` lets γ = artanh ρ follow its own score, as γₜ₊₁ = δ + κsₜ + φγₜ.

mod capped;
mod model;
mod narrow_maximum;

use autodiff::Rows;
use estimation::Estimates;
use model_core::Scaling;

use crate::fitting::invertible;
use crate::fitting::invertible::not_invertible;
use crate::fitting::search::from_best;
use crate::fitting::size_limits::{
    MANY_SERIES, MOST_TRACED, MOST_TRACED_LARGE_STEP, check_information, check_size,
};
use crate::prelude::*;
use crate::process::contraction::contraction;
use model::{declare_at, has_dynamic_correlation};

pub use model::Egas;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "egas",
        title: "EGAS",
        about: "Log volatilities that follow the score of the joint density (D'Innocenzo).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::DynamicCorrelation,
            Key::Scaling,
            Key::Invertible,
            Key::Target,
            Key::Gaps,
            Key::Exhaustive,
        ],
        defaults: &[(Key::Dist, "t")],
        ..Description::MULTIVARIATE
    },
    method: Method::Whole(|model, names| OneStep::<Egas>::boxed(model, names, ONE_STEP)),
};

const ONE_STEP: OneStepRules = OneStepRules { finish, ..OneStepRules::USUAL };

/// The (α, β) among which the first search starts from the likeliest.
const USUAL_STARTS: [(f64, f64); 4] = [(0.001, 0.9), (0.1, 0.4), (0.04, 0.94), (0.02, 0.99)];
/// The (α, β) that are added, at robust moments, if a return dominates the sample. A large α produces such returns.
const ROBUST_STARTS: [(f64, f64); 3] = [(0.45, 0.4), (0.3, 0.5), (0.02, 0.99)];
/// The (α, β) from which the search for a narrow maximum starts.
const PILOT_START: (f64, f64) = (0.3, 0.4);
/// A return dominates the sample's moments if it makes up this share of the sum of squares.
const DOMINANT_SHARE: f64 = 0.05;
/// The median of |z| for a standard normal z.
const MEDIAN_SIZE: f64 = 0.6745;

/// Second moments that outliers do not move: those of a normal distribution with the sample's median absolute values,
/// and with its share of dates on which two series have the same sign.
fn robust_moments(columns: &[Vec<f64>]) -> Vec<f64> {
    let deviation = |x: &Vec<f64>| {
        let mut sizes: Vec<f64> = x.iter().map(|x| x.abs()).collect();
        *sizes.select_nth_unstable_by(x.len() / 2, f64::total_cmp).1 / MEDIAN_SIZE
    };
    let deviations: Vec<f64> = columns.iter().map(deviation).collect();
    let moment = |(i, j): (usize, usize)| {
        let agreement =
            columns[i].iter().zip(&columns[j]).map(|(a, b)| (a * b).signum()).sum::<f64>()
                / columns[i].len() as f64;
        deviations[i] * deviations[j] * (std::f64::consts::FRAC_PI_2 * agreement).sin()
    };
    linalg_kit::lower_triangle(columns.len()).map(moment).collect()
}

/// If a few huge returns dominate the sample's moments, the specification with moments from medians, which start better.
fn with_robust_moments(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Option<MultivariateSpec> {
    let is_dominated = |(i, column): (usize, &Vec<f64>)| {
        column.iter().any(|x| x * x > DOMINANT_SHARE * column.len() as f64 * spec.moment(i, i))
    };
    columns
        .iter()
        .enumerate()
        .any(is_dominated)
        .then(|| spec.with_statistics(robust_moments(columns)))
}

/// Rough estimates, if they show that the maximum may be narrow and the model is one that can be searched for it.
fn pilot_for_narrow_maximum(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Option<Vec<f64>> {
    if spec.has_t || spec.size >= MANY_SERIES || spec.is_targeted() {
        return None;
    }
    let (alpha, beta) = PILOT_START;
    let start = declare_at(&with_robust_moments(spec, columns)?, alpha, beta).start;
    narrow_maximum::pilot_estimates(spec, columns, &start)
}

/// Imposes the option `invertible` where it binds, and otherwise warns of a narrow maximum that was not searched for.
fn finish(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    unrestricted: Estimates,
    warnings: &mut Warnings,
) -> Result<Estimates> {
    let units = vec![1.0; spec.size + usize::from(has_dynamic_correlation(spec))];
    let binds =
        || contraction::<Egas>(spec, &unrestricted.values(), &units, &Rows::new(columns)) >= 0.0;
    if spec.options().invertible.is_some() && binds() {
        return invertible::impose::<Egas>(spec, columns, &units, &unrestricted, warnings);
    }
    if spec.options().exhaustive.is_none()
        && unrestricted.degrees_of_freedom() > 0
        && pilot_for_narrow_maximum(spec, columns).is_some()
    {
        let text = "these estimates may be far from the maximum. With normal innovations and a large alpha, the likelihood \
                    has a narrow maximum that the default search seldom finds. Search for it with `exhaustive`, \
                    which takes seconds, or use `dist=t`";
        warnings.push(WarningCode::LocalMaximum, text);
    }
    Ok(unrestricted)
}

impl Estimable for Egas {
    const SEARCH: SearchRules = SearchRules { flaw: not_invertible::<Self>, ..SearchRules::USUAL };

    fn check(spec: &MultivariateSpec) -> Result<()> {
        spec.require(
            !has_dynamic_correlation(spec) || spec.size == 2,
            "takes `dynamic-correlation` only for two series",
        )?;
        spec.require(
            !(has_dynamic_correlation(spec) && spec.is_targeted()),
            "takes `dynamic-correlation` or `target`, not both",
        )?;
        invertible::check(spec)?;
        // The contraction and the expected Hessian are traced, and inverting the information makes their graphs larger.
        let most_traced = if spec.options().scaling == Some(Scaling::InverseFisher) {
            MOST_TRACED_LARGE_STEP
        } else {
            MOST_TRACED
        };
        if spec.options().invertible.is_some() {
            spec.require(!spec.is_targeted(), "takes `invertible` or `target`, not both")?;
            spec.require(
                spec.size <= most_traced,
                &format!(
                    "with `invertible` takes at most {most_traced} series in this form, not {}",
                    spec.size
                ),
            )?;
        }
        check_information(spec, most_traced)?;
        check_size(spec, "`model=score-factor`")
    }

    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        columns: &[Vec<f64>],
    ) -> Result<Maximum> {
        let mut starts =
            USUAL_STARTS.map(|(alpha, beta)| declare_at(spec, alpha, beta).start).to_vec();
        if let Some(robust) = with_robust_moments(spec, columns) {
            starts
                .extend(ROBUST_STARTS.map(|(alpha, beta)| declare_at(&robust, alpha, beta).start));
        }
        let usual = from_best(problem, starts);
        let pilot = spec.options().exhaustive.and_then(|_| pilot_for_narrow_maximum(spec, columns));
        match (usual, pilot.and_then(|pilot| narrow_maximum::find(spec, problem, columns, &pilot)))
        {
            (Ok(usual), Some(narrow)) => Ok(usual.or(narrow)),
            (Err(_), Some(narrow)) => Ok(narrow),
            (usual, None) => usual,
        }
    }

    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        let (arch, persistence) = random.weights();
        // The score is twice as large for a log standard deviation as for a log variance.
        declare_at(spec, 0.5 * arch, persistence).start
    }
}
