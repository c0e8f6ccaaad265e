//! One score-driven factor in all the variances: Creal, Koopman and Lucas (2011).
//!
//! An affine change of the factor would change nothing, so its mean is 1 and the first series has
//! no intercept. Where each series has its own φ and κ (D'Innocenzo, Table 3.3), none has one.

use filters::several::{self, Joint};

use super::prelude::*;
use crate::Form;
use crate::fitting::several::parts::{
    MANY_SERIES, check_information, check_size, declare_correlations, declare_nu, not_invertible,
    read_correlations,
};
use crate::fitting::several::residual_target;
use crate::fitting::several::search::{from_best, nested};

pub(super) static ENTRY: Entry = Entry {
    description: Description {
        name: "gas-factor",
        title: "GAS factor",
        about: "One score-driven factor in all variances (Creal, Koopman and Lucas, 2011).",
        options: &[Key::Dist, Key::Mean, Key::Form, Key::Factors, Key::Target, Key::Gaps],
        defaults: &[(Key::Dist, "t"), (Key::Form, "scalar"), (Key::Factors, "1")],
        ..Description::JOINT
    },
    method: Method::Whole(OneStep::<GasFactor>::boxed),
};

pub(super) struct GasFactor;

/// (κ, φ) as they are usual, and with so little reaction that no variance turns negative.
const USUAL: (f64, f64) = (0.04, 0.99);
const CAUTIOUS: [(f64, f64); 3] = [(0.02, 0.99), (0.005, 0.99), (0.0002, 0.99)];

/// Each series with its own φ and κ is a state, and adds to the cost of every parameter.
const MOST_BY_SERIES: usize = 20;
/// The first series has all but left the factor if another's variance moves this many times as much, in proportion.
const DWARFING: f64 = 10.0;

fn has_factor(panel: &Panel) -> bool {
    panel.options().factors != Some(0)
}

/// Whether each series has its own φ and κ.
fn is_by_series(panel: &Panel) -> bool {
    !has_factor(panel) || panel.model.matrix_form() == Form::Diagonal
}

/// `fixed_share` of each later series' variance does not move with the factor.
fn declare_at(panel: &Panel, (kappa, phi): (f64, f64), fixed_share: f64) -> Declaration {
    let mut out = Declaration::default();
    let sized = |letter: char, i: usize| {
        Parameter::new(format!("{letter}[{}]", i + 1)).sized(panel.moment(i, i))
    };
    let mut prefixes = vec![String::new()];
    if is_by_series(panel) {
        prefixes = panel.names.iter().map(|name| format!("{name}.")).collect();
        for (i, prefix) in prefixes.iter().enumerate() {
            let variance = panel.moment(i, i);
            out.add(
                Role::Intercept,
                Declaration::positive(&format!("{prefix}variance"), variance),
                variance,
            );
        }
    } else {
        for i in 1..panel.size {
            out.add(Role::Intercept, sized('a', i), fixed_share * panel.moment(i, i));
        }
        for i in 0..panel.size {
            let share = if i == 0 { 1.0 } else { 1.0 - fixed_share };
            out.add(Role::Intercept, sized('b', i), share * panel.moment(i, i));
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
    declare_correlations(panel, &mut out);
    declare_nu(panel, "nu", &mut out);
    out
}

/// The point at which series with their own φ and κ follow the fit with one of each.
fn from_shared(panel: &Panel, columns: &[Vec<f64>]) -> Option<Vec<f64>> {
    let (mut simpler, size) = (panel.clone(), panel.size);
    simpler.model.options.form = None;
    let shared = nested::<GasFactor>(&simpler, columns).ok()?.start;
    let mut reader = Reader(&shared[..]);
    let (intercepts, loadings) = ([&[0.0], reader.many(size - 1)].concat(), reader.many(size));
    let (phi, kappa) = (reader.one(), reader.one());
    let means: Vec<f64> = intercepts.iter().zip(loadings).map(|(a, b)| a + b).collect();
    let shares: Vec<f64> =
        loadings.iter().zip(&means).map(|(b, mean)| (b / mean).max(0.0)).collect();
    // The score over its information is inversely proportional to the mean share.
    let usual = shares.iter().sum::<f64>() / size as f64;
    let kappas = shares.iter().map(|share| kappa * share / usual).collect();
    Some([means, vec![phi; size], kappas, reader.0.to_vec()].concat())
}

/// Rewrites a and b. The factor is stretched about its mean of 1, so that the new first series has no intercept.
fn reorder_loadings(parameters: &mut Reordering) {
    let Reordering { given, places, rewritten } = parameters;
    let intercepts = [&[0.0], given.many(places.len() - 1)].concat();
    let loadings = given.many(places.len());
    let variance = |place: usize| intercepts[place] + loadings[place];
    let loading = |place: usize| loadings[place] * variance(places[0]) / loadings[places[0]];
    rewritten.extend(places[1..].iter().map(|&place| variance(place) - loading(place)));
    rewritten.extend(places.iter().map(|&place| loading(place)));
}

/// The first series' loading is positive by the normalisation. So as it nears zero the others grow without limit, and
/// a search cannot cross to where they have the opposite sign. This is a point on that other side.
fn across_zero_loading(panel: &Panel, values: &[f64]) -> Option<Vec<f64>> {
    if is_by_series(panel) {
        return None;
    }
    // The positions of each later series' a and b.
    let later = (0..panel.size - 1).map(|i| (i, panel.size + i));
    let share = |(a, b): (usize, usize)| (values[b] / (values[a] + values[b])).abs();
    let largest = later.clone().map(share).fold(0.0, f64::max);
    let mut point = values.to_vec();
    for (a, b) in later {
        point[b] = -values[b] * DWARFING / largest;
        point[a] = values[a] + values[b] - point[b];
    }
    (largest > DWARFING).then_some(point)
}

fn on_either_side(panel: &Panel, problem: &mut Problem, best: Maximum) -> Maximum {
    match across_zero_loading(panel, &problem.values(&best)) {
        Some(start) => problem.improve(best, &start),
        None => best,
    }
}

impl JointSearch for GasFactor {
    fn check(panel: &Panel) -> Result<()> {
        limits::check("the number of factors", panel.options().factors.unwrap_or(1), 0, 1)?;
        let form = panel.options().form;
        panel.require(form != Some(Form::Full), "takes `form=scalar` or `form=diagonal`")?;
        panel.require(
            has_factor(panel) || form != Some(Form::Scalar),
            "takes `factors=0` only with `form=diagonal`",
        )?;
        if is_by_series(panel) {
            check_information(panel, 8)?;
            return panel.require_size(2, MOST_BY_SERIES, "`model=score-factor`");
        }
        check_information(panel, 12)?;
        check_size(panel, "`model=score-factor`")
    }

    fn is_large(panel: &Panel) -> bool {
        panel.size >= MANY_SERIES
    }

    fn constants(panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        residual_target::constants(panel, columns)
    }

    fn settled(panel: &Panel, values: &[f64], columns: &[Vec<f64>]) -> Option<Vec<f64>> {
        residual_target::settled::<Self>(panel, values, columns)
    }

    fn targets(panel: &Panel) -> &[f64] {
        residual_target::target(panel)
    }

    fn target_influence(
        process: &JointProcess<Self>,
        columns: &[Vec<f64>],
        rates: &Matrix,
    ) -> Option<Matrix> {
        residual_target::influence(process, columns, rates)
    }

    fn declare(panel: &Panel) -> Declaration {
        declare_at(panel, USUAL, 0.0)
    }

    fn search(panel: &Panel, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let mut starts = vec![Self::declare(panel).start];
        if is_by_series(panel) {
            starts.extend(CAUTIOUS.map(|weights| declare_at(panel, weights, 0.0).start));
            starts.extend(has_factor(panel).then(|| from_shared(panel, columns)).flatten());
        }
        let best = from_best(problem, starts)?;
        Ok(on_either_side(panel, problem, best))
    }

    fn climb(panel: &Panel, problem: &mut Problem, start: &[f64]) -> Result<Maximum> {
        let best = problem.maximise(start)?;
        Ok(on_either_side(panel, problem, best))
    }

    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut Spread) -> Vec<f64> {
        declare_at(panel, spread.weights(), spread.between(0.0, 0.8)).start
    }

    fn search_depends_on_order(_: &Panel) -> bool {
        true
    }

    fn reorder(panel: &Panel, parameters: &mut Reordering) {
        if is_by_series(panel) {
            for _ in ["variance", "phi", "kappa"] {
                parameters.by_series(1);
            }
        } else {
            reorder_loadings(parameters);
            parameters.shared(2);
        }
        if !panel.is_targeted() {
            parameters.correlations();
        }
    }

    fn flaw(panel: &Panel, values: &[f64], columns: &[Vec<f64>]) -> Option<Flaw> {
        not_invertible::<Self>(panel, values, columns)
    }
}

impl JointModel for GasFactor {
    type Filter<R: Real> = several::GasFactor<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], statistics: &[R]) -> several::GasFactor<R> {
        let (mut reader, size) = (Reader(values), panel.size);
        if is_by_series(panel) {
            let own = [reader.many(size), reader.many(size), reader.many(size)];
            let correlation = read_correlations(panel, 1, &mut reader, statistics);
            return several::GasFactor::by_series(
                own,
                has_factor(panel),
                &correlation,
                panel.law(values),
            );
        }
        let (intercepts, loadings) =
            ([&[R::zero()], reader.many(size - 1)].concat(), reader.many(size));
        let (phi, kappa, correlation) =
            (reader.one(), reader.one(), read_correlations(panel, 1, &mut reader, statistics));
        several::GasFactor::new(&intercepts, loadings, phi, kappa, &correlation, panel.law(values))
    }

    fn title(panel: &Panel) -> String {
        let title = match (has_factor(panel), is_by_series(panel)) {
            (false, _) => "GAS variances without a factor",
            (true, true) => "GAS factor, filtered by series",
            (true, false) => panel.model.description.title,
        };
        format!("{title}{}", if panel.is_targeted() { " with a targeted correlation" } else { "" })
    }

    fn own_paths(process: &JointProcess<Self>, data: &Data) -> Result<Columns> {
        if is_by_series(&process.panel) {
            return Ok(Vec::new());
        }
        Ok(["factor".to_owned()]
            .into_iter()
            .zip(process.trace(data, |state, _| state.to_vec())?)
            .collect())
    }

    /// An intercept stays as it is.
    fn scaled_entry(_: &Panel, _: usize, entry: f64, factor: f64) -> Option<f64> {
        Some(entry * factor * factor)
    }

    fn nonlinear_units(process: &JointProcess<Self>) -> Option<Vec<f64>> {
        Some(vec![1.0; process.filter.states()])
    }
}
