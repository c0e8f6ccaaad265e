//! The score-driven location of a vector of series, which outliers barely move: D'Innocenzo's thesis, ch. 2.
//!
//! ```text
//! yₜ = μₜ + vₜ,    μₜ₊₁ = ω + Φ(μₜ − ω) + Kvₜ / (1 + vₜ′Ω⁻¹vₜ/ν)
//! ```
//!
//! The errors vₜ are multivariate t, with the scale matrix Ω and ν degrees of freedom. Under the normal the denominator is 1.

use dists::{Family, Scaling};
use estimation::{Estimates, Matrix};
use filters::multivariate::{self, Elliptical, MultivariateFilter};
use linalg_kit::{lower_triangle, unvec, vech_index};
use model_core::Form;
use model_core::entries::{entry, square};
use model_core::process::{ForecastMoments, Prediction};

use crate::fitting::invertible;
use crate::fitting::invertible::not_invertible;
use crate::fitting::parameters::role_of;
use crate::fitting::search::from_best;
use crate::moments::second_moments;
use crate::prelude::*;
use crate::process::contraction;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "t-location",
        title: "Score-driven location",
        about: "A level of several series that outliers barely move (D'Innocenzo).",
        options: &[Key::Dist, Key::Form, Key::Integrated, Key::Invertible, Key::Gaps],
        defaults: &[(Key::Dist, "t")],
        is_level: true,
        ..Description::MULTIVARIATE
    },
    method: Method::Whole(|model, names| OneStep::<Location>::boxed(model, names, ONE_STEP)),
};

const ONE_STEP: OneStepRules = OneStepRules { has_level: true, finish, ..OneStepRules::USUAL };

/// How close to a unit root the search may take a diagonal Φ.
const ROOT_LIMIT: f64 = 0.999_999;
/// Above this root of Φ, the likelihood may have one maximum where ω is the mean and another where ω is the first
/// value.
const WANDERING: f64 = 0.99;
/// A search that is stuck above this root of Φ was heading for a unit root.
const EDGE_OF_STATIONARITY: f64 = 0.9999;
/// The most series, at which the full model has 173 parameters.
const MOST_SERIES: usize = 8;
/// The first steps of each search use the information matrix, since far from the maximum the Hessian is indefinite.
const SCORING_STEPS: usize = 3;

pub struct Location;

fn is_integrated(spec: &MultivariateSpec) -> bool {
    spec.options().integrated.is_some()
}

fn is_diagonal(spec: &MultivariateSpec) -> bool {
    spec.model.matrix_form() == Form::Diagonal || spec.size == 1
}

/// The free entries of Φ, and of K.
fn entries(spec: &MultivariateSpec) -> impl Iterator<Item = (usize, usize)> {
    square(spec.size).filter(|(i, j)| i == j || !is_diagonal(spec))
}

/// The root mean square of each series' first differences.
fn steps(spec: &MultivariateSpec) -> Vec<f64> {
    (0..spec.size).map(|i| spec.vech(1)[vech_index(spec.size, i, i)].sqrt()).collect()
}

/// Φ and K in full, column by column. They are the last parameters.
fn coefficients<R: Real>(spec: &MultivariateSpec, values: &[R]) -> [Vec<R>; 2] {
    let size = spec.size;
    let count = entries(spec).count();
    let full = |free: &[R]| {
        let mut matrix = vec![R::zero(); size * size];
        for ((i, j), &value) in entries(spec).zip(free) {
            matrix[j * size + i] = value;
        }
        matrix
    };
    let (earlier, gain) = values.split_at(values.len() - count);
    let identity: Vec<R> = entries(spec).map(|(i, j)| f64::from(i == j).into()).collect();
    let phi = if is_integrated(spec) { &identity } else { &earlier[earlier.len() - count..] };
    [full(phi), full(gain)]
}

fn matrices(spec: &MultivariateSpec, values: &[f64]) -> [Matrix; 2] {
    coefficients(spec, values)
        .map(|matrix| unvec(&matrix, spec.size, spec.size).unwrap_or_default())
}

/// The spectral radius of Φ.
fn root(spec: &MultivariateSpec, values: &[f64]) -> f64 {
    matrices(spec, values)[0].spectral_radius().unwrap_or(f64::INFINITY)
}

/// A starting point, with the same φ and gain for every series.
#[derive(Clone, Copy)]
struct StartingPoint<'a> {
    phi: f64,
    gain: f64,
    nu: f64,
    /// The data, to start ω at their first values in place of their means.
    first_of: Option<&'a [Vec<f64>]>,
}

const USUAL: StartingPoint = StartingPoint { phi: 0.85, gain: 0.8, nu: 6.0, first_of: None };

fn declare_at(
    spec: &MultivariateSpec,
    StartingPoint { phi, gain, nu, first_of }: StartingPoint,
) -> Declaration {
    let mut out = Declaration::default();
    if spec.has_t {
        out.shape("nu", Family::T.shape_ranges(Scaling::UnitScale)[0], nu);
    }
    let moments = spec.vech(1);
    let steps = steps(spec);
    for ((i, j), moment) in lower_triangle(spec.size).zip(moments) {
        let parameter = Parameter::new(entry("Omega", (i, j))).sized(steps[i] * steps[j]);
        out.add(role_of((i, j), Role::Intercept, Role::Dependence), parameter, 0.5 * moment);
    }
    for (i, &mean) in spec.statistics[2 * moments.len()..].iter().enumerate() {
        let parameter = Parameter::new(format!("omega[{}]", i + 1)).sized(spec.deviation(i));
        out.add(Role::Intercept, parameter, first_of.map_or(mean, |columns| columns[i][0]));
    }
    let blocks = [("Phi", Role::Persistence, phi), ("K", Role::Reaction, gain)];
    for &(name, role, start) in &blocks[usize::from(is_integrated(spec))..] {
        for (i, j) in entries(spec) {
            let parameter = Parameter::new(entry(name, (i, j))).sized(steps[i] / steps[j]);
            let at = out.add(
                role_of((i, j), role, Role::Spillover),
                parameter,
                f64::from(i == j) * start,
            );
            if role == Role::Persistence && is_diagonal(spec) {
                out.space.confine(Constraint::at_most([(at, 1.0)], ROOT_LIMIT));
                out.space.confine(Constraint::at_least([(at, 1.0)], -ROOT_LIMIT));
            } else if is_integrated(spec) && is_diagonal(spec) {
                // With Φ = 1, a negative gain makes every error grow.
                out.space.confine(Constraint::at_least([(at, 1.0)], 0.0));
            }
        }
    }
    out
}

/// Keeps a full Φ stationary, unless the user has set all its entries.
fn is_allowed(spec: &MultivariateSpec, values: &[f64]) -> bool {
    let is_set = |at| spec.model.fixed.iter().any(|(name, _)| *name == entry("Phi", at));
    is_integrated(spec)
        || is_diagonal(spec)
        || root(spec, values) < 1.0
        || entries(spec).all(is_set)
}

/// Imposes the option `invertible`, and warns of estimates that are fragile. The contraction depends on the units, so
/// it is restricted only if the Lyapunov exponent shows that the filter is not invertible. Each level is then measured
/// in units of its own first differences.
fn finish(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    unrestricted: Estimates,
    warnings: &mut Warnings,
) -> Result<Estimates> {
    let values = unrestricted.values();
    if spec.options().invertible.is_some()
        && not_invertible::<Location>(spec, &values, columns).is_some()
    {
        return invertible::impose::<Location>(
            spec,
            columns,
            &steps(spec),
            &unrestricted,
            warnings,
        );
    }
    let is_at_edge = !is_integrated(spec)
        && unrestricted.degrees_of_freedom() > 0
        && root(spec, &values) > EDGE_OF_STATIONARITY;
    let is_stuck = !unrestricted.converged()
        || unrestricted.parameters().iter().any(|parameter| parameter.is_at_bound());
    if is_at_edge && is_stuck {
        let text = "Phi ran to the edge of stationarity: the levels look like random walks, which `integrated` models";
        warnings.push(WarningCode::NotStationary, text);
    }
    let is_fragile = !unrestricted.converged()
        || warnings.has(WarningCode::LocalMaximum)
        || warnings.has(WarningCode::SeveralMaxima);
    if is_fragile && !is_diagonal(spec) {
        let text = "the data barely determine the full Phi and K. `form=diagonal` has far fewer parameters";
        warnings.push(WarningCode::NotIdentified, text);
    }
    Ok(unrestricted)
}

/// The diagonal model, if this one is full.
fn diagonal_model(spec: &MultivariateSpec) -> Option<MultivariateSpec> {
    let model = spec.model.clone().form(Form::Diagonal);
    (!is_diagonal(spec)).then(|| MultivariateSpec { model, ..spec.clone() })
}

impl Parametrised for Location {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        declare_at(spec, USUAL)
    }

    /// The covariance, that of the first differences, and the means. They only guide the search.
    fn sample_statistics(_: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        let means: Vec<f64> =
            columns.iter().map(|x| x.iter().sum::<f64>() / x.len() as f64).collect();
        let centred: Vec<Vec<f64>> = columns
            .iter()
            .zip(&means)
            .map(|(x, mean)| x.iter().map(|x| x - mean).collect())
            .collect();
        let steps: Vec<Vec<f64>> = centred
            .iter()
            .map(|x| x.iter().zip(x.iter().skip(1).chain(x.last())).map(|(a, b)| b - a).collect())
            .collect();
        [second_moments(&centred), second_moments(&steps), means].concat()
    }

    fn target(_: &MultivariateSpec) -> Target {
        Target::NONE
    }

    fn engines(_: &MultivariateSpec) -> Engines {
        Engines::GENERIC
    }
}

impl Estimable for Location {
    const SEARCH: SearchRules = SearchRules {
        scoring_steps: SCORING_STEPS,
        is_allowed,
        nested: diagonal_model,
        suggests_other_maxima: |spec, values| root(spec, values) > WANDERING,
        flaw: not_invertible::<Self>,
        ..SearchRules::USUAL
    };

    fn check(spec: &MultivariateSpec) -> Result<()> {
        spec.require(
            spec.model.matrix_form() != Form::Scalar,
            "takes `form=full` or `form=diagonal`",
        )?;
        invertible::check(spec)?;
        spec.require_size(1, MOST_SERIES, "`mean=level` on each series")
    }

    fn random_start(
        spec: &MultivariateSpec,
        columns: &[Vec<f64>],
        random: &mut RandomStart,
    ) -> Vec<f64> {
        let phi = 1.0 - random.in_ratio(0.0005, 0.8);
        let first_of = (phi > WANDERING || is_integrated(spec)).then_some(columns);
        declare_at(
            spec,
            StartingPoint {
                phi,
                gain: random.between(0.1, 1.6),
                nu: random.in_ratio(3.0, 60.0),
                first_of,
            },
        )
        .start
    }

    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        columns: &[Vec<f64>],
    ) -> Result<Maximum> {
        // The filter starts at ω, so a level that wanders far is best started at its first value.
        let wandering = StartingPoint { phi: 0.999, gain: 1.2, first_of: Some(columns), ..USUAL };
        let fading =
            [(0.3, 0.2), (0.96, 1.0)].map(|(phi, gain)| StartingPoint { phi, gain, ..USUAL });
        from_best(
            problem,
            [fading[0], fading[1], USUAL, wandering].map(|start| declare_at(spec, start).start),
        )
    }
}

impl Dynamics for Location {
    type Filter<R: Real> = multivariate::Location<R>;

    fn filter<R: Real>(
        spec: &MultivariateSpec,
        values: &[R],
        _: &[R],
    ) -> multivariate::Location<R> {
        let mut reader = Reader(values);
        let distribution = Elliptical::new(spec.size, reader.optional(spec.has_t));
        let scale = reader.many(spec.vech_length());
        let omega = reader.many(spec.size);
        let [phi, gain] = coefficients(spec, values);
        multivariate::Location::new(scale, omega, &phi, &gain, distribution)
    }

    fn title(spec: &MultivariateSpec) -> String {
        let integrated = if is_integrated(spec) { ", integrated" } else { "" };
        let form = if spec.model.matrix_form() == Form::Diagonal { ", diagonal form" } else { "" };
        format!("{}{integrated}{form}", spec.model.description.title)
    }

    fn features(spec: &MultivariateSpec, _: &[f64]) -> Features<Self> {
        Features {
            forecasts: Forecasts::ClosedForm(forecast_moments),
            // With normal innovations the filter is linear, but a large gain can still make it diverge.
            state_units: StateUnits::Given(steps(spec)),
            lists_correlations: false,
            invertibility: Some(Invertibility {
                remedy: ". Try `form=diagonal` or `invertible`",
                contraction: contraction::of_process,
                grid: None,
            }),
            ..Features::USUAL
        }
    }
}

/// The exact moments of later observations. An error v moves the observation j steps later by Φʲ⁻¹Ku, where u = v/(1 +
/// v′Ω⁻¹v/ν).
fn forecast_moments(
    process: &MultivariateProcess<Location>,
    state: &[f64],
    horizon: usize,
) -> Option<Vec<ForecastMoments>> {
    let size = process.spec.size as f64;
    let own = process.prediction(state).covariance;
    let (cross, square) = match process.filter.distribution().nu() {
        Some(nu) if nu <= 2.0 => (f64::INFINITY, f64::INFINITY),
        Some(nu) => ((nu - 2.0) / (nu + size), nu * (nu - 2.0) / ((nu + size) * (nu + size + 2.0))),
        None => (1.0, 1.0),
    };
    let [phi, mut effect] = matrices(&process.spec, &process.values);
    let mut state = state.to_vec();
    let mut covariance = own.clone();
    let mut cumulated = own.clone();
    let mut total = &own * 0.0;
    let mut moments = Vec::new();
    for _ in 0..horizon {
        moments.push(ForecastMoments {
            step: Prediction {
                mean: process.prediction(&state).mean,
                covariance: covariance.clone(),
            },
            cumulated: cumulated.clone(),
        });
        total = &total + &effect;
        let mixed = &total * &own;
        cumulated = &(&cumulated + &own)
            + &(&(&(&mixed + &mixed.transpose()) * cross) + &(&total.sandwich(&own) * square));
        covariance = &covariance + &(&effect.sandwich(&own) * square);
        effect = &phi * &effect;
        state = process.filter.expected(&state)?;
    }
    Some(moments)
}
