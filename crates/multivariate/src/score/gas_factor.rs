//! One score-driven factor in all the variances: Creal, Koopman and Lucas (2011), "A dynamic multivariate heavy-tailed
//! model for time-varying volatilities and correlations".
//!
//! ```text
//! Hₜ = DₜRDₜ,    D²ₜ = diag(a + b fₜ),    fₜ₊₁ = 1 − φ + φfₜ + κsₜ
//! ```
//!
//! sₜ is the score of the factor f over its information. An affine change of the factor would change nothing, so its mean is
//! 1 and the first series has no intercept. Where each series has its own φ and κ (D'Innocenzo, Table 3.3), none has one.

use filters::multivariate;
use model_core::Form;

use crate::fitting::invertible::not_invertible;
use crate::fitting::parameters::{declare_correlations, declare_nu, read_correlations};
use crate::fitting::search::{from_best, nested};
use crate::fitting::size_limits::{
    MANY_SERIES, MOST_TRACED, MOST_TRACED_LARGE_STEP, check_information, check_size,
};
use crate::prelude::*;
use crate::target::residual;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "gas-factor",
        title: "GAS factor",
        about: "One score-driven factor in all variances (Creal, Koopman and Lucas, 2011).",
        options: &[Key::Dist, Key::Mean, Key::Form, Key::Factors, Key::Target, Key::Gaps],
        defaults: &[(Key::Dist, "t"), (Key::Form, "scalar"), (Key::Factors, "1")],
        ..Description::MULTIVARIATE
    },
    method: Method::Whole(|model, names| {
        OneStep::<GasFactor>::boxed(model, names, OneStepRules::USUAL)
    }),
};

pub struct GasFactor;

/// The usual (κ, φ) in daily returns.
const USUAL: (f64, f64) = (0.04, 0.99);
/// Other (κ, φ) to start from, with κ so small that no variance turns negative.
const CAUTIOUS: [(f64, f64); 3] = [(0.02, 0.99), (0.005, 0.99), (0.0002, 0.99)];

/// The most series that each have their own φ and κ. Each is a state, and adds to the cost of every parameter.
const MOST_BY_SERIES: usize = 20;

fn has_factor(spec: &MultivariateSpec) -> bool {
    spec.options().factors != Some(0)
}

/// Whether each series has its own φ and κ.
fn is_by_series(spec: &MultivariateSpec) -> bool {
    !has_factor(spec) || spec.model.matrix_form() == Form::Diagonal
}

/// The parameters, started at this κ and φ. In every series but the first, `fixed_share` of the variance does not move
/// with the factor.
fn declare_at(spec: &MultivariateSpec, (kappa, phi): (f64, f64), fixed_share: f64) -> Declaration {
    let mut out = Declaration::default();
    let sized = |letter: char, i: usize| {
        Parameter::new(format!("{letter}[{}]", i + 1)).sized(spec.moment(i, i))
    };
    let mut prefixes = vec![String::new()];
    if is_by_series(spec) {
        prefixes = spec.names.iter().map(|name| format!("{name}.")).collect();
        for (i, prefix) in prefixes.iter().enumerate() {
            let variance = spec.moment(i, i);
            out.add(
                Role::Intercept,
                Declaration::positive(&format!("{prefix}variance"), variance),
                variance,
            );
        }
    } else {
        for i in 1..spec.size {
            out.add(Role::Intercept, sized('a', i), fixed_share * spec.moment(i, i));
        }
        for i in 0..spec.size {
            let share = if i == 0 { 1.0 } else { 1.0 - fixed_share };
            out.add(Role::Intercept, sized('b', i), share * spec.moment(i, i));
        }
    }
    for prefix in &prefixes {
        out.add(Role::Persistence, Parameter::new(format!("{prefix}phi")).within(0.0, 1.0), phi);
    }
    for prefix in &prefixes {
        out.add(
            Role::Reaction,
            Parameter::new(format!("{prefix}kappa")).within(0.0, f64::INFINITY),
            kappa,
        );
    }
    declare_correlations(spec, &mut out);
    declare_nu(spec, "nu", &mut out);
    out
}

/// A starting point for series with their own φ and κ, from the estimates of the model in which they share one of each.
fn from_shared(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Option<Vec<f64>> {
    let mut simpler = spec.clone();
    let size = spec.size;
    simpler.model.options.form = None;
    let shared = nested::<GasFactor>(&simpler, columns).ok()?.start;
    let mut reader = Reader(&shared[..]);
    let intercepts = [&[0.0], reader.many(size - 1)].concat();
    let loadings = reader.many(size);
    let phi = reader.one();
    let kappa = reader.one();
    let means: Vec<f64> = intercepts.iter().zip(loadings).map(|(a, b)| a + b).collect();
    let shares: Vec<f64> =
        loadings.iter().zip(&means).map(|(b, mean)| (b / mean).max(0.0)).collect();
    // The score over its information is inversely proportional to the mean share.
    let usual = shares.iter().sum::<f64>() / size as f64;
    let kappas = shares.iter().map(|share| kappa * share / usual).collect();
    Some([means, vec![phi; size], kappas, reader.0.to_vec()].concat())
}

/// Rewrites a and b for another order of the series. The factor is rescaled about its mean of 1, so that the new first
/// series has no intercept.
fn reorder_loadings(parameters: &mut Reordering) {
    let Reordering { given, places, rewritten } = parameters;
    let intercepts = [&[0.0], given.many(places.len() - 1)].concat();
    let loadings = given.many(places.len());
    let variance = |place: usize| intercepts[place] + loadings[place];
    let loading = |place: usize| loadings[place] * variance(places[0]) / loadings[places[0]];
    rewritten.extend(places[1..].iter().map(|&place| variance(place) - loading(place)));
    rewritten.extend(places.iter().map(|&place| loading(place)));
}

fn reorder(spec: &MultivariateSpec, parameters: &mut Reordering) {
    if is_by_series(spec) {
        for _ in ["variance", "phi", "kappa"] {
            parameters.by_series(1);
        }
    } else {
        reorder_loadings(parameters);
        parameters.shared(2);
    }
    if !spec.is_targeted() {
        parameters.correlations();
    }
}

impl Parametrised for GasFactor {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        declare_at(spec, USUAL, 0.0)
    }

    fn sample_statistics(spec: &MultivariateSpec, columns: &[Vec<f64>]) -> Vec<f64> {
        residual::sample_statistics(spec, columns)
    }

    fn target(spec: &MultivariateSpec) -> Target {
        Target::optional_correlations(spec, 1, Source::OwnResiduals)
    }

    fn engines(spec: &MultivariateSpec) -> Engines {
        Engines { is_large: spec.size >= MANY_SERIES, ..Engines::GENERIC }
    }
}

impl Estimable for GasFactor {
    const SEARCH: SearchRules =
        SearchRules { flaw: not_invertible::<Self>, reorder: Some(reorder), ..SearchRules::USUAL };

    fn check(spec: &MultivariateSpec) -> Result<()> {
        limits::check("the number of factors", spec.options().factors.unwrap_or(1), 0, 1)?;
        let form = spec.options().form;
        spec.require(form != Some(Form::Full), "takes `form=scalar` or `form=diagonal`")?;
        spec.require(
            has_factor(spec) || form != Some(Form::Scalar),
            "takes `factors=0` only with `form=diagonal`",
        )?;
        if is_by_series(spec) {
            check_information(spec, MOST_TRACED_LARGE_STEP)?;
            return spec.require_size(2, MOST_BY_SERIES, "`model=score-factor`");
        }
        check_information(spec, MOST_TRACED)?;
        check_size(spec, "`model=score-factor`")
    }

    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        columns: &[Vec<f64>],
    ) -> Result<Maximum> {
        let mut starts = vec![Self::declare(spec).start];
        if is_by_series(spec) {
            starts.extend(CAUTIOUS.map(|coefficients| declare_at(spec, coefficients, 0.0).start));
            starts.extend(has_factor(spec).then(|| from_shared(spec, columns)).flatten());
        }
        from_best(problem, starts)
    }

    fn random_start(spec: &MultivariateSpec, _: &[Vec<f64>], random: &mut RandomStart) -> Vec<f64> {
        declare_at(spec, random.weights(), random.between(0.0, 0.8)).start
    }
}

impl Dynamics for GasFactor {
    type Filter<R: Real> = multivariate::GasFactor<R>;

    fn filter<R: Real>(
        spec: &MultivariateSpec,
        values: &[R],
        targets: &[R],
    ) -> multivariate::GasFactor<R> {
        let mut reader = Reader(values);
        let size = spec.size;
        if is_by_series(spec) {
            let own = [reader.many(size), reader.many(size), reader.many(size)];
            let correlation = read_correlations(spec, 1, &mut reader, targets);
            return multivariate::GasFactor::by_series(
                own,
                has_factor(spec),
                &correlation,
                spec.distribution(values),
            );
        }
        let intercepts = [&[R::zero()], reader.many(size - 1)].concat();
        let loadings = reader.many(size);
        let phi = reader.one();
        let kappa = reader.one();
        let correlation = read_correlations(spec, 1, &mut reader, targets);
        multivariate::GasFactor::new(
            &intercepts,
            loadings,
            phi,
            kappa,
            &correlation,
            spec.distribution(values),
        )
    }

    fn title(spec: &MultivariateSpec) -> String {
        let title = match (has_factor(spec), is_by_series(spec)) {
            (false, _) => "GAS variances without a factor",
            (true, true) => "GAS factor, filtered by series",
            (true, false) => spec.model.description.title,
        };
        format!("{title}{}", if spec.is_targeted() { " with a targeted correlation" } else { "" })
    }

    fn features(spec: &MultivariateSpec, _: &[f64]) -> Features<Self> {
        Features {
            state_units: StateUnits::Ones,
            // Only the factor is scaled, and the intercepts a stay as they are.
            scale_entry: Some(|_, _, entry, factor| entry * factor * factor),
            own_paths: if is_by_series(spec) { None } else { Some(factor_path) },
            ..Features::USUAL
        }
    }
}

fn factor_path(process: &MultivariateProcess<GasFactor>, data: &Data) -> Result<Columns> {
    let states = process.trace(data, |state, _| state.to_vec())?;
    Ok(["factor".to_owned()].into_iter().zip(states).collect())
}
