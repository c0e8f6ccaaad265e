//! Regime-switching correlations, free or by groups: Pelletier (2006), and Ensor and Koev.

use autodiff::Rows;
use estimation::Space;
use estimation::internal::Effects;
use estimation::monte_carlo::Stream;
use filters::several::{self, Blocks, Joint};

use super::em::{Em, probabilities};
use crate::engine::copula;
use crate::engine::copula::Copula;
use crate::fitting::parts::{CORRELATION_LIMIT, MANY_SERIES, check_information, declare_nu};
use crate::fitting::{taped_effects, traced_problem};
use crate::prelude::*;
use model_core::Error;

use crate::spec::symmetric;
use model_core::entries::{entry, square};
use model_core::process::regimes::{draw_regime, expected_durations};

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "rsdc",
        title: "Switching correlations",
        about: "Correlations that switch between regimes, also by groups (Pelletier, 2006; Ensor and Koev).",
        options: &[
            Key::Regimes,
            Key::Groups,
            Key::Margin,
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Start,
            Key::Integrated,
            Key::LongMemory,
            Key::Components,
            Key::ShortRun,
            Key::Unrestricted,
            Key::AsymmetricLags,
            Key::Power,
            Key::Horizons,
            Key::Truncation,
            Key::Exhaustive,
            Key::Gaps,
        ],
        ..Description::MULTIVARIATE
    },
    method: Method::Correlation(TwoStep::<Regimes>::boxed),
};

/// Beyond this, each step of the search takes seconds.
const MOST_PARAMETERS: usize = 900;
/// The most groups, or series without any.
const MOST_GROUPS: usize = 30;
/// Regimes whose correlations all differ by less than this are one regime.
const IDENTICAL: f64 = 1e-3;
/// A regime has collapsed on a few dates if the others leave one series this share of its deviation.
const COLLAPSED: f64 = 0.03;

/// A model that does not take a number of regimes has one.
pub struct Regimes;

fn switches(panel: &Panel) -> bool {
    panel.model.description.takes(Key::Regimes)
}

fn count(panel: &Panel) -> usize {
    if switches(panel) { panel.options().regimes.unwrap_or(2) } else { 1 }
}

fn em(panel: &Panel, columns: &[Vec<f64>]) -> Em<impl Fn(&[f64]) -> several::Regimes> {
    let filter = |values: &[f64]| Regimes::filter(panel, values, &[]);
    Em::new(columns, blocks(panel), count(panel), panel.has_t.then_some(8.0), filter)
}

/// Each series' group, and the groups' names in the order of the groups file.
fn groups(panel: &Panel) -> Result<(Vec<usize>, Vec<&str>), &str> {
    let Some(listed) = &panel.options().groups else {
        return Ok(((0..panel.size).collect(), Vec::new()));
    };
    let mut names: Vec<&str> = Vec::new();
    for (_, group) in listed.iter().filter(|pair| panel.names.contains(&pair.0)) {
        names.extend((!names.contains(&group.as_str())).then_some(group.as_str()));
    }
    let position = |series| {
        listed
            .iter()
            .find(|pair| &pair.0 == series)
            .and_then(|pair| names.iter().position(|&name| name == pair.1))
    };
    Ok((
        panel
            .names
            .iter()
            .map(|series| position(series).ok_or(series.as_str()))
            .collect::<Result<_, _>>()?,
        names,
    ))
}

fn blocks(panel: &Panel) -> Blocks {
    Blocks::new(groups(panel).unwrap_or_default().0)
}

/// The same model with its regimes in order of rising mean correlation.
fn relabelled(panel: &Panel, values: &[f64]) -> Vec<f64> {
    let (filter, count, width) =
        (Regimes::filter(panel, values, &[]), count(panel), blocks(panel).pairs().count());
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| {
        filter.correlation(a).iter().sum::<f64>().total_cmp(&filter.correlation(b).iter().sum())
    });
    let correlations = order.iter().flat_map(|&regime| &values[regime * width..][..width]).copied();
    let transitions =
        square(count).filter(|_| count > 1).map(|(i, j)| filter.transition(order[i], order[j]));
    correlations.chain(transitions).chain(filter.law().nu()).collect()
}

impl JointSearch for Regimes {
    fn check(panel: &Panel) -> Result<()> {
        limits::check("the number of regimes", count(panel), 1, limits::REGIMES)?;
        let listed = panel.options().groups.as_deref().unwrap_or_default();
        let choices = [("`groups=`", limits::SERIES), ("`target`", limits::SERIES)];
        let choices = if switches(panel) { &choices[..1] } else { &choices };
        panel.require_size(
            2,
            if listed.is_empty() { MOST_GROUPS } else { limits::SERIES },
            &panel.roomier(choices),
        )?;
        if let Some(pair) = listed
            .iter()
            .find(|pair| listed.iter().any(|other| other.0 == pair.0 && other.1 != pair.1))
        {
            return Err(Error::Data(format!("the series \"{}\" is in two groups", pair.0)));
        }
        groups(panel).map_err(|series| {
            Error::Data(format!("the series \"{series}\" is missing from the groups"))
        })?;
        let groups = blocks(panel).members().len();
        panel.require(
            groups <= MOST_GROUPS,
            &format!("takes at most {MOST_GROUPS} groups, not {groups}"),
        )?;
        let most_traced = if panel.has_holes { 8 } else { 12 };
        if groups > most_traced {
            check_information(panel, most_traced)?;
        }
        let parameters = count(panel) * (blocks(panel).pairs().count() + count(panel));
        let excess =
            format!("would have {parameters} parameters, above the limit of {MOST_PARAMETERS}");
        let remedy = match (listed.is_empty(), count(panel)) {
            (true, _) => ". Use fewer regimes or `groups=`",
            (false, 1) => ". Use fewer groups",
            (false, _) => ". Use fewer regimes or fewer groups",
        };
        panel.require(parameters <= MOST_PARAMETERS, &(excess + remedy))
    }

    fn is_large(panel: &Panel) -> bool {
        blocks(panel).members().len() >= MANY_SERIES
    }

    fn constants(_: &Panel, _: &[Vec<f64>]) -> Vec<f64> {
        Vec::new()
    }

    fn declare(panel: &Panel) -> Declaration {
        let (mut out, count, names) =
            (Declaration::default(), count(panel), groups(panel).unwrap_or_default().1);
        for regime in 1..=count {
            let letter = if switches(panel) { format!("R{regime}") } else { "R".to_owned() };
            for (g, h) in blocks(panel).pairs() {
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
        declare_nu(panel, "nu", &mut out);
        out
    }

    fn problem<'a>(
        panel: &'a Panel,
        columns: &'a [Vec<f64>],
        rows: &'a [Rows],
        space: &'a Space,
    ) -> Result<Problem<'a>> {
        if panel.has_t_copula() {
            Copula::<Self>::problem(panel, columns, space)
        } else {
            traced_problem::<Self>(panel, &rows[0], space)
        }
    }

    fn effects(panel: &Panel, columns: &[Vec<f64>], values: &[f64], slopes: &[&Matrix]) -> Effects {
        let effects =
            if panel.has_t_copula() { copula::effects::<Self> } else { taped_effects::<Self> };
        effects(panel, columns, values, slopes)
    }

    fn spread(panel: &Panel, columns: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64> {
        if count(panel) == 1 {
            Self::declare(panel).start
        } else {
            relabelled(panel, &em(panel, columns).spread_start(spread))
        }
    }

    fn search(panel: &Panel, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let starts = em(panel, columns).usual_starts();
        let found = starts
            .iter()
            .filter_map(|start| Self::climb(panel, problem, &relabelled(panel, start)).ok());
        found
            .reduce(Maximum::or)
            .map_or_else(|| Self::climb(panel, problem, &Self::declare(panel).start), Ok)
    }

    /// The regimes are put in order, unless values that are set have given them their labels.
    fn climb(panel: &Panel, problem: &mut Problem, start: &[f64]) -> Result<Maximum> {
        let found = problem.maximise(start)?;
        let declared = Self::declare(panel).fixed_where_possible(&panel.model);
        let mut parameters = declared.space.parameters().iter().zip(&declared.roles);
        let is_labelled =
            parameters.any(|(parameter, &role)| !parameter.is_free() && role != Role::Tail);
        let values = problem.values(&found);
        let ordered = relabelled(panel, &values);
        if is_labelled || ordered == values { Ok(found) } else { Ok(problem.maximise(&ordered)?) }
    }

    /// Identical regimes are a saddle, and a singular one has a density without limit.
    fn flaw(panel: &Panel, values: &[f64], _: &[Vec<f64>]) -> Option<Flaw> {
        let count = Some(count(panel)).filter(|&count| count > 1)?;
        let remedy = "The data support fewer regimes: lower `regimes=`, or use `model=ccc`";
        let flaw = |what| Some(Flaw { code: WarningCode::Singular, what, remedy });
        let regimes: Vec<&[f64]> =
            values.chunks(blocks(panel).pairs().count()).take(count).collect();
        let are_alike =
            |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() < IDENTICAL);
        if (1..count).any(|i| (0..i).any(|j| are_alike(regimes[i], regimes[j]))) {
            return flaw("two regimes are identical");
        }
        let filter = Self::filter(panel, values, &[]);
        let least_pivot = |k: usize| {
            let root = symmetric(&filter.correlation(k), panel.size).cholesky();
            root.map_or(0.0, |root| {
                (0..panel.size).map(|i| root.factor()[(i, i)]).fold(1.0, f64::min)
            })
        };
        let pivots: Vec<f64> = (0..count).map(least_pivot).collect();
        let loosest = pivots.iter().copied().fold(0.0, f64::max);
        pivots
            .iter()
            .find(|&&pivot| pivot < COLLAPSED * loosest)
            .and(flaw("one regime's correlation matrix is nearly singular"))
    }
}

impl Correlation for Regimes {}

impl JointModel for Regimes {
    const IS_ELLIPTICAL: bool = false;
    type Filter<R: Real> = several::Regimes<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], _: &[R]) -> several::Regimes<R> {
        let (mut reader, count, blocks) = (Reader(values), count(panel), blocks(panel));
        let correlations = reader.many(count * blocks.pairs().count());
        let transitions = if count > 1 { reader.many(count * count) } else { &[R::one()] };
        several::Regimes::new(blocks, correlations, transitions, panel.law(values))
    }

    fn title(panel: &Panel) -> String {
        let regimes =
            if switches(panel) { format!(" with {} regimes", count(panel)) } else { String::new() };
        let groups = panel
            .options()
            .groups
            .as_ref()
            .map(|_| format!(" in {} groups", blocks(panel).members().len()));
        format!("{}{regimes}{}", panel.model.description.title, groups.unwrap_or_default())
    }

    fn draw(process: &JointProcess<Self>, state: &[f64], stream: &mut Stream) -> Vec<f64> {
        let JointProcess { filter, panel, .. } = process;
        let root =
            |k| Some(symmetric(&filter.correlation(k), panel.size).cholesky()?.factor().clone());
        let root = &process.roots.get_or_init(|| (0..state.len()).map(root).collect())
            [draw_regime(state, stream)];
        let shocks = filter.law().sample_uncorrelated(stream);
        root.as_ref().map_or(vec![f64::NAN; panel.size], |root| root.times(&shocks))
    }

    fn persistence(_: &JointProcess<Self>) -> Option<f64> {
        None
    }

    fn own_paths(process: &JointProcess<Self>, data: &Data) -> Result<Columns> {
        Ok(if switches(&process.panel) {
            probabilities(&process.filter, data).0.columns()
        } else {
            Vec::new()
        })
    }

    fn expected_durations(process: &JointProcess<Self>) -> Vec<f64> {
        expected_durations(process.filter.chain())
    }

    fn nonlinear_units(process: &JointProcess<Self>) -> Option<Vec<f64>> {
        (count(&process.panel) > 1).then(|| vec![1.0; process.filter.states()])
    }

    fn regimes(process: &JointProcess<Self>, state: &[f64]) -> Option<Vec<(f64, Matrix)>> {
        let regime =
            |k: usize| (state[k], symmetric(&process.filter.correlation(k), process.panel.size));
        Some((0..state.len()).map(regime).collect())
    }
}
