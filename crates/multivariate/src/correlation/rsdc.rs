//! Regime-switching correlations: Pelletier (2006), "Regime switching for dynamic correlations".
//!
//! ```text
//! Hₜ = Dₜ R(sₜ) Dₜ,    Pr(sₜ₊₁ = j | sₜ = i) = Pᵢⱼ
//! ```
//!
//! Dₜ holds the margins' volatilities, and the regime sₜ is a hidden Markov chain. With the option `groups`, each regime's
//! correlations are equal within a group and between any two groups (Ensor and Koev). CCC is the case of one regime.

use filters::multivariate::{self, Blocks, MultivariateFilter};
use model_core::Error;
use model_core::entries::{entry, square};
use model_core::process::regimes::expected_durations;

use super::em::{Em, probabilities};
use crate::engine::copula;
use crate::fitting::parameters::{CORRELATION_LIMIT, declare_nu};
use crate::fitting::size_limits::{
    MANY_SERIES, MOST_TRACED, MOST_TRACED_LARGE_STEP, check_information,
};
use crate::moments::symmetric;
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "rsdc",
        title: "Switching correlations",
        about: "Correlations that switch between regimes, also by groups (Pelletier, 2006; Ensor and Koev).",
        options: around_margin_options!([Key::Regimes, Key::Groups], [Key::Gaps]),
        ..Description::MULTIVARIATE
    },
    method: Method::Correlation(TwoStep::<Regimes>::boxed),
};

/// With more parameters, each step of the search takes seconds.
const MOST_PARAMETERS: usize = 900;
/// The most groups, or the most series if there are no groups.
const MOST_GROUPS: usize = 30;
/// EM holds the degrees of freedom at this value, which is usual in standardised daily returns.
const NU_IN_EM: f64 = 8.0;
/// Regimes whose correlations all differ by less than this are one regime.
const IDENTICAL: f64 = 1e-3;
/// A regime has collapsed onto a few dates if the least pivot of its Cholesky factor is below this share of another
/// regime's.
const COLLAPSED: f64 = 0.03;

/// The switching model, and CCC without a target.
pub struct Regimes;

/// Whether the model is this file's. CCC shares the recursion, but has one regime, which its output does not mention.
fn switches(spec: &MultivariateSpec) -> bool {
    std::ptr::eq(spec.model.description, &ENTRY.description)
}

/// The number of regimes.
fn count(spec: &MultivariateSpec) -> usize {
    if switches(spec) { spec.options().regimes.unwrap_or(2) } else { 1 }
}

fn em(
    spec: &MultivariateSpec,
    columns: &[Vec<f64>],
) -> Em<impl Fn(&[f64]) -> multivariate::Regimes> {
    let filter = |values: &[f64]| Regimes::filter(spec, values, &[]);
    Em::new(columns, blocks(spec), count(spec), spec.has_t.then_some(NU_IN_EM), filter)
}

/// The index of each series' group, and the groups' names in the order of the groups file. The error is the name of a
/// series that has no group.
fn groups(spec: &MultivariateSpec) -> Result<(Vec<usize>, Vec<&str>), &str> {
    let Some(listed) = &spec.options().groups else {
        return Ok(((0..spec.size).collect(), Vec::new()));
    };
    let mut names: Vec<&str> = Vec::new();
    for (series, group) in listed {
        if spec.names.contains(series) && !names.contains(&group.as_str()) {
            names.push(group);
        }
    }
    let mut indices = Vec::new();
    for series in &spec.names {
        let group = listed.iter().find(|(listed, _)| listed == series).map(|(_, group)| group);
        let index = group.and_then(|group| names.iter().position(|name| name == group));
        indices.push(index.ok_or(series.as_str())?);
    }
    Ok((indices, names))
}

fn blocks(spec: &MultivariateSpec) -> Blocks {
    let (indices, _) = groups(spec).unwrap_or_default();
    Blocks::new(indices)
}

/// The same model with its regimes in order of rising mean correlation.
fn relabelled(spec: &MultivariateSpec, values: &[f64]) -> Vec<f64> {
    let filter = Regimes::filter(spec, values, &[]);
    let count = count(spec);
    let width = blocks(spec).pairs().count();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| {
        filter.correlation(a).iter().sum::<f64>().total_cmp(&filter.correlation(b).iter().sum())
    });
    let correlations = order.iter().flat_map(|&regime| &values[regime * width..][..width]).copied();
    let transitions =
        square(count).filter(|_| count > 1).map(|(i, j)| filter.transition(order[i], order[j]));
    correlations.chain(transitions).chain(filter.distribution().nu()).collect()
}

/// A local search that puts the regimes in order of rising mean correlation, unless values that the user has set give
/// them their labels.
fn search_and_relabel(
    spec: &MultivariateSpec,
    problem: &mut Problem,
    start: &[f64],
) -> Result<Maximum> {
    let found = problem.maximise(start)?;
    let declared = Regimes::declare(spec).fixed_where_possible(&spec.model);
    let mut parameters = declared.space.parameters().iter().zip(&declared.roles);
    let is_labelled =
        parameters.any(|(parameter, &role)| !parameter.is_free() && role != Role::Tail);
    let values = problem.values(&found);
    let ordered = relabelled(spec, &values);
    if is_labelled || ordered == values { Ok(found) } else { Ok(problem.maximise(&ordered)?) }
}

/// Rejects two identical regimes, which are a saddle point, and a nearly singular regime, whose density has no upper
/// limit.
fn flaw(spec: &MultivariateSpec, values: &[f64], _: &[Vec<f64>]) -> Option<Flaw> {
    let count = Some(count(spec)).filter(|&count| count > 1)?;
    let remedy = "The data support fewer regimes: lower `regimes=`, or use `model=ccc`";
    let flaw = |what| Some(Flaw { code: WarningCode::Singular, what, remedy });
    let regimes: Vec<&[f64]> = values.chunks(blocks(spec).pairs().count()).take(count).collect();
    let are_alike = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < IDENTICAL);
    if (1..count).any(|i| (0..i).any(|j| are_alike(regimes[i], regimes[j]))) {
        return flaw("two regimes are identical");
    }
    let filter = Regimes::filter(spec, values, &[]);
    let least_pivot = |k: usize| {
        let root = symmetric(&filter.correlation(k), spec.size).cholesky();
        root.map_or(0.0, |root| (0..spec.size).map(|i| root.factor()[(i, i)]).fold(1.0, f64::min))
    };
    let pivots: Vec<f64> = (0..count).map(least_pivot).collect();
    let loosest = pivots.iter().copied().fold(0.0, f64::max);
    pivots
        .iter()
        .find(|&&pivot| pivot < COLLAPSED * loosest)
        .and(flaw("one regime's correlation matrix is nearly singular"))
}

impl Parametrised for Regimes {
    fn declare(spec: &MultivariateSpec) -> Declaration {
        let mut out = Declaration::default();
        let count = count(spec);
        let (_, names) = groups(spec).unwrap_or_default();
        for regime in 1..=count {
            let letter = if switches(spec) { format!("R{regime}") } else { "R".to_owned() };
            for (g, h) in blocks(spec).pairs() {
                let name = if names.is_empty() {
                    entry(&letter, (g, h))
                } else {
                    format!("{letter}[{},{}]", names[h], names[g])
                };
                out.add(
                    Role::Dependence,
                    Parameter::new(name).within(-CORRELATION_LIMIT, CORRELATION_LIMIT),
                    0.0,
                );
            }
        }
        if count > 1 {
            out.transitions(count);
        }
        declare_nu(spec, "nu", &mut out);
        out
    }

    fn sample_statistics(_: &MultivariateSpec, _: &[Vec<f64>]) -> Vec<f64> {
        Vec::new()
    }

    fn target(_: &MultivariateSpec) -> Target {
        Target::NONE
    }

    fn engines(spec: &MultivariateSpec) -> Engines {
        Engines {
            is_large: blocks(spec).members().len() >= MANY_SERIES,
            t_copula: Some(copula::engine::<Self>()),
            ..Engines::GENERIC
        }
    }
}

impl Estimable for Regimes {
    const SEARCH: SearchRules =
        SearchRules { local_search: search_and_relabel, flaw, ..SearchRules::USUAL };

    fn check(spec: &MultivariateSpec) -> Result<()> {
        limits::check("the number of regimes", count(spec), 1, limits::REGIMES)?;
        let listed = spec.options().groups.as_deref().unwrap_or_default();
        let choices = [("`groups=`", limits::SERIES), ("`target`", limits::SERIES)];
        let choices = if switches(spec) { &choices[..1] } else { &choices };
        spec.require_size(
            2,
            if listed.is_empty() { MOST_GROUPS } else { limits::SERIES },
            &spec.alternatives(choices),
        )?;
        for (series, group) in listed {
            if listed.iter().any(|(other, other_group)| other == series && other_group != group) {
                return Err(Error::Data(format!("the series \"{series}\" is in two groups")));
            }
        }
        groups(spec).map_err(|series| {
            Error::Data(format!("the series \"{series}\" is missing from the groups"))
        })?;
        let groups = blocks(spec).members().len();
        spec.require(
            groups <= MOST_GROUPS,
            &format!("takes at most {MOST_GROUPS} groups, not {groups}"),
        )?;
        let most_traced = if spec.has_missing { MOST_TRACED_LARGE_STEP } else { MOST_TRACED };
        if groups > most_traced {
            check_information(spec, most_traced)?;
        }
        let parameters = count(spec) * (blocks(spec).pairs().count() + count(spec));
        let excess =
            format!("would have {parameters} parameters, above the limit of {MOST_PARAMETERS}");
        let remedy = match (listed.is_empty(), count(spec)) {
            (true, _) => ". Use fewer regimes or `groups=`",
            (false, 1) => ". Use fewer groups",
            (false, _) => ". Use fewer regimes or fewer groups",
        };
        spec.require(parameters <= MOST_PARAMETERS, &(excess + remedy))
    }

    fn random_start(
        spec: &MultivariateSpec,
        columns: &[Vec<f64>],
        random: &mut RandomStart,
    ) -> Vec<f64> {
        if count(spec) == 1 {
            Self::declare(spec).start
        } else {
            relabelled(spec, &em(spec, columns).random_start(random))
        }
    }

    fn first_search(
        spec: &MultivariateSpec,
        problem: &mut Problem,
        columns: &[Vec<f64>],
    ) -> Result<Maximum> {
        let starts = em(spec, columns).usual_starts();
        let found = starts
            .iter()
            .filter_map(|start| search_and_relabel(spec, problem, &relabelled(spec, start)).ok());
        found
            .reduce(Maximum::or)
            .map_or_else(|| search_and_relabel(spec, problem, &Self::declare(spec).start), Ok)
    }
}

impl Dynamics for Regimes {
    type Filter<R: Real> = multivariate::Regimes<R>;

    fn filter<R: Real>(spec: &MultivariateSpec, values: &[R], _: &[R]) -> multivariate::Regimes<R> {
        let mut reader = Reader(values);
        let count = count(spec);
        let blocks = blocks(spec);
        let correlations = reader.many(count * blocks.pairs().count());
        let transitions = if count > 1 { reader.many(count * count) } else { &[R::one()] };
        multivariate::Regimes::new(blocks, correlations, transitions, spec.distribution(values))
    }

    fn title(spec: &MultivariateSpec) -> String {
        let regimes =
            if switches(spec) { format!(" with {} regimes", count(spec)) } else { String::new() };
        let groups = spec
            .options()
            .groups
            .as_ref()
            .map(|_| format!(" in {} groups", blocks(spec).members().len()));
        format!("{}{regimes}{}", spec.model.description.title, groups.unwrap_or_default())
    }

    fn features(spec: &MultivariateSpec, _: &[f64]) -> Features<Self> {
        Features {
            innovations: Innovations::Switching {
                covariance: |process, regime| process.filter.correlation(regime),
                expected_durations: |process| expected_durations(process.filter.chain()),
            },
            persistence: Persistence::Undefined,
            state_units: if count(spec) > 1 { StateUnits::Ones } else { StateUnits::Linear },
            own_paths: if switches(spec) { Some(regime_probabilities) } else { None },
            ..Features::USUAL
        }
    }
}

fn regime_probabilities(process: &MultivariateProcess<Regimes>, data: &Data) -> Result<Columns> {
    let (probabilities, _) = probabilities(&process.filter, data);
    Ok(probabilities.columns())
}
