//! The robust level of several series: D'Innocenzo, ch. 2.

use dists::{Family, Scaling};
use estimation::{Estimates, Matrix, Space};
use filters::several::{self, Elliptical, Joint};
use linalg_kit::{lower_triangle, unvec, vech_index};

use crate::fitting::parts::{not_invertible, role_of};
use crate::fitting::search::from_best;
use crate::fitting::{Traced, invertible};
use crate::moments::second_moments;
use crate::prelude::*;
use crate::process::contraction;
use model_core::Form;
use model_core::entries::{entry, square};
use model_core::process::{ForecastMoments, Prediction};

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
    method: Method::Whole(OneStep::<Location>::boxed),
};

/// How close to a unit root the search may take a diagonal Φ.
const ROOT_LIMIT: f64 = 0.999_999;
/// Above this root, ω is more a first value than a mean, and the likelihood has a maximum for each reading.
const WANDERING: f64 = 0.99;
/// The first steps use the information, since far from the maximum the Hessian is indefinite.
const SCORING_STEPS: usize = 3;

pub struct Location;

fn is_integrated(panel: &Panel) -> bool {
    panel.options().integrated.is_some()
}

fn is_diagonal(panel: &Panel) -> bool {
    panel.model.matrix_form() == Form::Diagonal || panel.size == 1
}

/// The free entries of Φ, and of K.
fn entries(panel: &Panel) -> impl Iterator<Item = (usize, usize)> {
    square(panel.size).filter(|(i, j)| i == j || !is_diagonal(panel))
}

/// The size of each series' steps.
fn steps(panel: &Panel) -> Vec<f64> {
    (0..panel.size).map(|i| panel.vech(1)[vech_index(panel.size, i, i)].sqrt()).collect()
}

/// Φ and K in full, column by column. They are the last parameters.
fn coefficients<R: Real>(panel: &Panel, values: &[R]) -> [Vec<R>; 2] {
    let (size, count) = (panel.size, entries(panel).count());
    let full = |free: &[R]| {
        let mut matrix = vec![R::zero(); size * size];
        for ((i, j), &value) in entries(panel).zip(free) {
            matrix[j * size + i] = value;
        }
        matrix
    };
    let (earlier, gain) = values.split_at(values.len() - count);
    let identity: Vec<R> = entries(panel).map(|(i, j)| f64::from(i == j).into()).collect();
    let phi = if is_integrated(panel) { &identity } else { &earlier[earlier.len() - count..] };
    [full(phi), full(gain)]
}

fn matrices(panel: &Panel, values: &[f64]) -> [Matrix; 2] {
    coefficients(panel, values)
        .map(|matrix| unvec(&matrix, panel.size, panel.size).unwrap_or_default())
}

fn root(panel: &Panel, values: &[f64]) -> f64 {
    matrices(panel, values)[0].spectral_radius().unwrap_or(f64::INFINITY)
}

/// A starting point, with the same φ and gain for every series.
#[derive(Clone, Copy)]
struct Beginning<'a> {
    phi: f64,
    gain: f64,
    nu: f64,
    /// The data, to start ω at their first values in place of their means.
    first_of: Option<&'a [Vec<f64>]>,
}

const USUAL: Beginning = Beginning { phi: 0.85, gain: 0.8, nu: 6.0, first_of: None };

fn declare_at(panel: &Panel, Beginning { phi, gain, nu, first_of }: Beginning) -> Declaration {
    let mut out = Declaration::default();
    if panel.has_t {
        out.shape("nu", Family::T.shape_ranges(Scaling::UnitScale)[0], nu);
    }
    let (moments, steps) = (panel.vech(1), steps(panel));
    for ((i, j), moment) in lower_triangle(panel.size).zip(moments) {
        let parameter = Parameter::new(entry("Omega", (i, j))).sized(steps[i] * steps[j]);
        out.add(role_of((i, j), Role::Intercept, Role::Dependence), parameter, 0.5 * moment);
    }
    for (i, &mean) in panel.constants[2 * moments.len()..].iter().enumerate() {
        let parameter = Parameter::new(format!("omega[{}]", i + 1)).sized(panel.deviation(i));
        out.add(Role::Intercept, parameter, first_of.map_or(mean, |columns| columns[i][0]));
    }
    let blocks = [("Phi", Role::Persistence, phi), ("K", Role::Reaction, gain)];
    for &(name, role, start) in &blocks[usize::from(is_integrated(panel))..] {
        for (i, j) in entries(panel) {
            let parameter = Parameter::new(entry(name, (i, j))).sized(steps[i] / steps[j]);
            let at = out.add(
                role_of((i, j), role, Role::Spillover),
                parameter,
                f64::from(i == j) * start,
            );
            if role == Role::Persistence && is_diagonal(panel) {
                out.space.confine(Constraint::at_most([(at, 1.0)], ROOT_LIMIT));
                out.space.confine(Constraint::at_least([(at, 1.0)], -ROOT_LIMIT));
            } else if is_integrated(panel) && is_diagonal(panel) {
                // With Φ = 1, a negative gain makes every error grow.
                out.space.confine(Constraint::at_least([(at, 1.0)], 0.0));
            }
        }
    }
    out
}

impl JointSearch for Location {
    const HAS_LEVEL: bool = true;

    fn check(panel: &Panel) -> Result<()> {
        panel.require(
            panel.model.matrix_form() != Form::Scalar,
            "takes `form=full` or `form=diagonal`",
        )?;
        invertible::check(panel)?;
        panel.require_size(1, 8, "`mean=level` on each series")
    }

    /// The covariance, that of the first differences, and the means. They only guide the search.
    fn constants(_: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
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

    fn declare(panel: &Panel) -> Declaration {
        declare_at(panel, USUAL)
    }

    fn spread(panel: &Panel, columns: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64> {
        let phi = 1.0 - spread.in_ratio(0.0005, 0.8);
        let first_of = (phi > WANDERING || is_integrated(panel)).then_some(columns);
        declare_at(
            panel,
            Beginning {
                phi,
                gain: spread.between(0.1, 1.6),
                nu: spread.in_ratio(3.0, 60.0),
                first_of,
            },
        )
        .start
    }

    fn nested(panel: &Panel) -> Vec<Panel> {
        let diagonal = Panel { model: panel.model.clone().form(Form::Diagonal), ..panel.clone() };
        if is_diagonal(panel) { Vec::new() } else { vec![diagonal] }
    }

    fn search(panel: &Panel, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        // The filter starts at ω, so a level that wanders far is best started at its first value.
        let wandering = Beginning { phi: 0.999, gain: 1.2, first_of: Some(columns), ..USUAL };
        let fading = [(0.3, 0.2), (0.96, 1.0)].map(|(phi, gain)| Beginning { phi, gain, ..USUAL });
        from_best(
            problem,
            [fading[0], fading[1], USUAL, wandering].map(|start| declare_at(panel, start).start),
        )
    }

    fn is_doubtful(panel: &Panel, values: &[f64]) -> bool {
        root(panel, values) > WANDERING
    }

    fn flaw(panel: &Panel, values: &[f64], columns: &[Vec<f64>]) -> Option<Flaw> {
        not_invertible::<Self>(panel, values, columns)
    }

    fn problem<'a>(
        panel: &'a Panel,
        _: &'a [Vec<f64>],
        rows: &'a [autodiff::Rows],
        space: &'a Space,
    ) -> Result<Problem<'a>> {
        let mut problem = Problem::new(Traced::<Self>::new(panel), &rows[0], space)?;
        problem.score_first(SCORING_STEPS);
        Ok(problem)
    }

    /// A full Φ stays stationary, unless all of it is set.
    fn is_allowed(panel: &Panel, values: &[f64]) -> bool {
        let is_set = |at| panel.model.fixed.iter().any(|set| set.0 == entry("Phi", at));
        is_integrated(panel)
            || is_diagonal(panel)
            || root(panel, values) < 1.0
            || entries(panel).all(is_set)
    }

    /// The contraction depends on the units, so the restriction waits for the Lyapunov exponent, and
    /// then measures each level in its own steps.
    fn finish(
        panel: &Panel,
        columns: &[Vec<f64>],
        free: Estimates,
        warnings: &mut Warnings,
    ) -> Result<Estimates> {
        let values = free.values();
        if panel.options().invertible.is_some() && Self::flaw(panel, &values, columns).is_some() {
            return invertible::impose::<Self>(panel, columns, &steps(panel), &free, warnings);
        }
        let is_at_edge =
            !is_integrated(panel) && free.degrees_of_freedom() > 0 && root(panel, &values) > 0.9999;
        let is_stuck =
            !free.converged() || free.parameters().iter().any(|parameter| parameter.is_at_bound());
        if is_at_edge && is_stuck {
            let text = "Phi ran to the edge of stationarity: the levels look like random walks, which `integrated` models";
            warnings.push(WarningCode::NotStationary, text);
        }
        let is_fragile = !free.converged()
            || warnings.has(WarningCode::LocalMaximum)
            || warnings.has(WarningCode::SeveralMaxima);
        if is_fragile && !is_diagonal(panel) {
            let text = "the data barely determine the full Phi and K. `form=diagonal` has far fewer parameters";
            warnings.push(WarningCode::NotIdentified, text);
        }
        Ok(free)
    }
}

impl JointModel for Location {
    const HAS_CORRELATIONS: bool = false;
    const INVERTIBILITY_REMEDY: &'static str = ". Try `form=diagonal` or `invertible`";
    type Filter<R: Real> = several::Location<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], _: &[R]) -> several::Location<R> {
        let mut reader = Reader(values);
        let law = Elliptical::new(panel.size, reader.optional(panel.has_t));
        let (scale, omega) = (reader.many(panel.vech(0).len()), reader.many(panel.size));
        let [phi, gain] = coefficients(panel, values);
        several::Location::new(scale, omega, &phi, &gain, law)
    }

    fn title(panel: &Panel) -> String {
        let integrated = if is_integrated(panel) { ", integrated" } else { "" };
        let form = if panel.model.matrix_form() == Form::Diagonal { ", diagonal form" } else { "" };
        format!("{}{integrated}{form}", panel.model.description.title)
    }

    /// Under the normal law the filter is linear, but a large gain can still make it diverge.
    fn nonlinear_units(process: &JointProcess<Self>) -> Option<Vec<f64>> {
        Some(steps(&process.panel))
    }

    fn contraction(process: &JointProcess<Self>, data: &Data) -> Option<Result<f64>> {
        Some(
            contraction::on_data(process, data, std::slice::from_ref(&process.values))
                .map(|found| found[0]),
        )
    }

    /// An error v moves the observation j steps later by Φʲ⁻¹Ku, where u is v times its weight.
    fn closed_form(
        process: &JointProcess<Self>,
        state: &[f64],
        horizon: usize,
    ) -> Option<Vec<ForecastMoments>> {
        let (size, own) = (process.panel.size as f64, process.prediction(state).covariance);
        let (cross, square) = match process.filter.law().nu() {
            Some(nu) if nu <= 2.0 => (f64::INFINITY, f64::INFINITY),
            Some(nu) => {
                ((nu - 2.0) / (nu + size), nu * (nu - 2.0) / ((nu + size) * (nu + size + 2.0)))
            }
            None => (1.0, 1.0),
        };
        let [phi, mut effect] = matrices(&process.panel, &process.values);
        let (mut state, mut covariance, mut cumulated, mut total) =
            (state.to_vec(), own.clone(), own.clone(), &own * 0.0);
        let mut outlooks = Vec::new();
        for _ in 0..horizon {
            outlooks.push(ForecastMoments {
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
            (effect, state) = (&phi * &effect, process.filter.expected(&state)?);
        }
        Some(outlooks)
    }
}
