//! A common factor times robust idiosyncratic volatilities: D'Innocenzo's thesis, ch. 3.
//!
//! ```text
//! xᵢₜ = fₜσᵢₜeᵢₜ
//! f²ₜ₊₁ = ω + α meanᵢ(x²ᵢₜ) + (β − α)f²ₜ
//! σ²ᵢ,ₜ₊₁ = 1 − φᵢ + φᵢσ²ᵢₜ + κᵢσ²ᵢₜuᵢₜ
//! ```
//!
//! The innovations eᵢₜ are independent, each normal or t with its own νᵢ, and uᵢₜ is the score of series i's variance.

use autodiff::{Recursion, Rows, Step};
use dists::{Family, Scaling};
use estimation::Space;
use estimation::internal::{Effects, Part, effects};
use estimation::monte_carlo::Stream;
use filters::multivariate::{self, CommonFactor, FactorSeries};
use rand::RngExt;
use rayon::prelude::*;

use crate::engine::Reduced;
use crate::fitting::parameters::declare_nu;
use crate::fitting::search::from_best;
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "score-factor",
        title: "Score-driven factor",
        about: "A common volatility times robust idiosyncratic ones (D'Innocenzo).",
        options: &[Key::Dist, Key::Mean, Key::Factors, Key::Gaps],
        defaults: &[(Key::Dist, "t"), (Key::Factors, "1")],
        ..Description::MULTIVARIATE
    },
    method: Method::Whole(|model, names| OneStep::<ScoreFactor>::boxed(model, names, ONE_STEP)),
};

/// The model has no correlation matrix that collinear series would make singular.
const ONE_STEP: OneStepRules = OneStepRules { needs_full_rank: false, ..OneStepRules::USUAL };

/// The (α, β) at which the factor starts.
const COMMON: (f64, f64) = (0.05, 0.9);
/// The (κ, φ) at which the series' own variances start, with a long memory and with a short one.
const LASTING: (f64, f64) = (0.04, 0.997);
const FADING: (f64, f64) = (0.08, 0.88);

pub struct ScoreFactor;

/// The number of the factor's parameters, which the series share.
fn shared_count(spec: &MultivariateSpec) -> usize {
    if spec.options().factors == Some(0) { 0 } else { 3 }
}

/// The number of parameters of each series: φ, κ and any ν.
fn own_count(spec: &MultivariateSpec) -> usize {
    2 + usize::from(spec.has_t)
}

/// The filter of one series, from the factor's parameters and its own. Without a factor, f² stays at the mean square of
/// all the data.
fn one_series<R: Real>(spec: &MultivariateSpec, shared: &[R], own: &[R]) -> FactorSeries<R> {
    let first = R::from(spec.statistics[0]);
    let [omega, alpha, beta] = shared.try_into().unwrap_or([first, R::zero(), R::zero()]);
    let distribution = Distribution::unchecked(
        if spec.has_t { Family::T } else { Family::Normal },
        Scaling::UnitVariance,
        &own[2..],
    );
    FactorSeries::new(CommonFactor::new(omega, alpha, beta, first), own[0], own[1], distribution)
}

fn mean_squares(columns: &[Vec<f64>]) -> Vec<f64> {
    (0..columns[0].len())
        .map(|t| columns.iter().map(|x| x[t] * x[t]).sum::<f64>() / columns.len() as f64)
        .collect()
}

/// One series' term of the likelihood.
struct Term<'a> {
    spec: &'a MultivariateSpec,
}

impl Recursion for Term<'_> {
    fn parameters(&self) -> usize {
        shared_count(self.spec) + own_count(self.spec)
    }

    fn states(&self) -> usize {
        2
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        let (shared, own) = values.split_at(shared_count(self.spec));
        one_series(self.spec, shared, own)
    }
}

/// The parameters, started at this α and β. `own` gives the κ and φ of each series in turn.
fn declare_at(
    spec: &MultivariateSpec,
    (alpha, beta): (f64, f64),
    mut own: impl FnMut() -> (f64, f64),
) -> Declaration {
    let mut out = Declaration::default();
    let weight = |name: &str| Parameter::new(name).within(0.0, 1.0);
    if shared_count(spec) > 0 {
        let level = spec.statistics[0];
        out.add(Role::Intercept, Declaration::positive("omega", level), 0.8 * level * (1.0 - beta));
        let alpha = out.add(Role::Reaction, weight("alpha"), alpha);
        let beta = out.add(Role::Persistence, weight("beta"), beta);
        out.space.constrain(Constraint::at_least([(beta, 1.0), (alpha, -1.0)], 0.0));
    }
    for name in &spec.names {
        let (kappa, phi) = own();
        let phi = out.add(Role::Persistence, weight(&format!("{name}.phi")), phi);
        let kappa = out.add(Role::Reaction, weight(&format!("{name}.kappa")), kappa);
        out.space.constrain(Constraint::at_least([(phi, 1.0), (kappa, -1.0)], 0.0));
        declare_nu(spec, &format!("{name}.nu"), &mut out);
    }
    out
}

fn reorder(spec: &MultivariateSpec, parameters: &mut Reordering) {
    let shared = shared_count(spec);
    let each = own_count(spec);
    parameters.shared(shared);
    parameters.by_series(each);
}

/// For each series, rows that hold its value and the mean square of all the series.
fn rows_by_series(_: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<Rows> {
    let mean_squares = mean_squares(columns);
    columns.iter().map(|column| Rows::new(&[column, &mean_squares])).collect()
}

/// The series share only the factor's parameters, so each pass over the data is linear in their number.
fn problem<'a>(
    spec: &'a MultivariateSpec,
    rows: &'a [Rows],
    space: &'a Space,
) -> Result<Problem<'a>> {
    let shared = shared_count(spec);
    let each = own_count(spec);
    let part = |(i, rows)| Part::<_, Term> {
        model: Term { spec },
        sums: Vec::new(),
        rows,
        positions: (0..shared).chain((shared + i * each..).take(each)).collect(),
    };
    Ok(Problem::from_parts(rows.iter().enumerate().map(part).collect(), space)?)
}

/// A series' mean enters its own term directly, and every term through the mean square.
fn cross_derivatives(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
    values: &[f64],
    slopes: &[&Matrix],
) -> Effects {
    let shared = shared_count(spec);
    let each = own_count(spec);
    let mean_squares = mean_squares(columns);
    let of_square = Matrix::from_fn(mean_squares.len(), spec.size, |t, i| {
        2.0 * columns[i][t] * slopes[i][(t, 0)] / spec.size as f64
    });
    let positions = |i: usize| (0..shared).chain((shared + i * each..).take(each));
    let of_term = |i: usize| {
        let own: Vec<f64> = positions(i).map(|at| values[at]).collect();
        effects(
            &Term { spec },
            &Rows::new(&[&columns[i], &mean_squares]),
            &own,
            &[],
            &[slopes[i], &of_square],
        )
        .through_data
    };
    let mut through_data = vec![Matrix::zeros(1, values.len()); spec.size];
    for (i, found) in
        (0..spec.size).into_par_iter().map(of_term).collect::<Vec<_>>().iter().enumerate()
    {
        for (k, at) in positions(i).enumerate() {
            through_data[i][(0, at)] += found[0][(0, k)];
            for j in 0..spec.size {
                through_data[j][(0, at)] += found[1][(j, k)];
            }
        }
    }
    Effects { through_data, of_statistics: Matrix::default() }
}

impl Parametrised for ScoreFactor {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        declare_at(spec, COMMON, || LASTING)
    }

    /// The mean of all squares.
    fn sample_statistics(_: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        vec![
            columns.iter().flatten().map(|x| x * x).sum::<f64>()
                / (columns.len() * columns[0].len()) as f64,
        ]
    }

    /// Without a factor, the mean of all squares is the level of every variance.
    fn target(spec: &MultivariateSpec) -> Target {
        Target::known(usize::from(shared_count(spec) == 0))
    }

    fn engines(_: &MultivariateSpec) -> Engines {
        let reduced =
            Reduced { rows: rows_by_series, problem, cross_derivatives: Some(cross_derivatives) };
        Engines { reduced: Some(reduced), ..Engines::GENERIC }
    }
}

impl Estimable for ScoreFactor {
    const SEARCH: SearchRules = SearchRules { reorder: Some(reorder), ..SearchRules::USUAL };

    fn check(spec: &MultivariateSpec) -> Result<()> {
        limits::check("the number of factors", spec.options().factors.unwrap_or(1), 0, 1)?;
        spec.require_size(1, limits::SERIES, "several fits")
    }

    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        declare_at(spec, random.weights(), || random.weights()).start
    }

    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        _: &[Vec<f64>],
    ) -> Result<Maximum> {
        from_best(problem, [LASTING, FADING].map(|own| declare_at(spec, COMMON, || own).start))
    }
}

impl Dynamics for ScoreFactor {
    type Filter<R: Real> = multivariate::ScoreFactor<R>;

    fn filter<R: Real>(
        spec: &MultivariateSpec,
        values: &[R],
        _: &[R],
    ) -> multivariate::ScoreFactor<R> {
        let (shared, own) = values.split_at(shared_count(spec));
        multivariate::ScoreFactor::new(
            own.chunks(own_count(spec)).map(|own| one_series(spec, shared, own)).collect(),
        )
    }

    fn title(spec: &MultivariateSpec) -> String {
        format!(
            "Score-driven volatilities with {} common factor",
            if shared_count(spec) == 0 { "no" } else { "a" }
        )
    }

    fn features(spec: &MultivariateSpec, values: &[f64]) -> Features<Self> {
        // The persistence is the largest of each series' φ and of the factor's β.
        let (shared, own) = values.split_at(shared_count(spec));
        let persistence =
            own.iter().step_by(own_count(spec)).chain(shared.last()).copied().reduce(f64::max);
        Features {
            innovations: Innovations::Independent { draw },
            persistence: persistence.map_or(Persistence::Undefined, Persistence::Given),
            state_units: StateUnits::Given(
                [vec![spec.statistics[0]], vec![1.0; spec.size]].concat(),
            ),
            lists_correlations: false,
            scale_entry: Some(
                |_, index, entry, factor| if index > 0 { entry * factor * factor } else { entry },
            ),
            own_paths: Some(volatility_paths),
            ..Features::USUAL
        }
    }
}

fn draw(
    process: &MultivariateProcess<ScoreFactor>,
    state: &[f64],
    stream: &mut Stream,
) -> Vec<f64> {
    process
        .filter
        .series()
        .iter()
        .zip(&state[1..])
        .map(|(series, own)| {
            (state[0] * own).sqrt() * stream.sample(series.distribution().sampler())
        })
        .collect()
}

fn volatility_paths(process: &MultivariateProcess<ScoreFactor>, data: &Data) -> Result<Columns> {
    let names = ["common".to_owned()]
        .into_iter()
        .chain(data.series().iter().map(|name| format!("{name}.idiosyncratic")));
    Ok(names
        .zip(process.trace(data, |state, _| state.iter().map(|x| x.sqrt()).collect())?)
        .collect())
}
