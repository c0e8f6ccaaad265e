//! Constant and regime-switching correlations, free or by groups.

use autodiff::Real;
use estimation::monte_carlo::Stream;
use estimation::{Constraint, Maximum, Parameter, Problem};
use filters::several::{self, Blocks, Joint};
use rand::RngExt;

use super::{Correlation, em};
use crate::declare::{Declaration, Reader};
use crate::process::Columns;
use crate::several::design::Design;
use crate::several::process::{Behaviour, JointProcess, draw_elliptical};
use crate::several::setup::{CORRELATION_LIMIT, Setup, entry, square};
use crate::{Data, Error, Kind, Result, limits};

const MOST_PARAMETERS: usize = 160;

pub(crate) struct Regimes;

pub(super) fn count(setup: &Setup) -> usize {
    if setup.model.kind == Kind::Ccc { 1 } else { setup.options().regimes.unwrap_or(2) }
}

/// Each series' group, and the groups' names in the order of the groups file.
fn groups(setup: &Setup) -> Result<(Vec<usize>, Vec<&str>), &str> {
    let Some(listed) = &setup.options().groups else {
        return Ok(((0..setup.size).collect(), Vec::new()));
    };
    let mut names: Vec<&str> = Vec::new();
    for (_, group) in listed.iter().filter(|pair| setup.names.contains(&pair.0)) {
        names.extend((!names.contains(&group.as_str())).then_some(group.as_str()));
    }
    let position = |series| {
        listed
            .iter()
            .find(|pair| &pair.0 == series)
            .and_then(|pair| names.iter().position(|&name| name == pair.1))
    };
    Ok((
        setup
            .names
            .iter()
            .map(|series| position(series).ok_or(series.as_str()))
            .collect::<Result<_, _>>()?,
        names,
    ))
}

pub(super) fn blocks(setup: &Setup) -> Blocks {
    Blocks::new(groups(setup).unwrap_or_default().0)
}

/// The same model with its regimes in order of rising mean correlation.
fn relabelled(setup: &Setup, values: &[f64]) -> Vec<f64> {
    let (filter, count, width) =
        (Regimes::filter(setup, values, &[]), count(setup), blocks(setup).pairs().count());
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| {
        filter.correlation(a).iter().sum::<f64>().total_cmp(&filter.correlation(b).iter().sum())
    });
    let correlations = order.iter().flat_map(|&regime| &values[regime * width..][..width]).copied();
    let transitions =
        square(count).filter(|_| count > 1).map(|(i, j)| filter.transition(order[i], order[j]));
    correlations.chain(transitions).chain(filter.law().nu()).collect()
}

impl Design for Regimes {
    type Filter<R: Real> = several::Regimes<R>;

    fn check(setup: &Setup) -> Result<()> {
        limits::check("the number of regimes", count(setup), 1, limits::REGIMES)?;
        let listed = setup.options().groups.as_deref().unwrap_or_default();
        setup.require_size(
            2,
            if listed.is_empty() { 12 } else { 1000 },
            "--groups, which takes 1000, or dcc, whose correlations are constant under --set a=0 --set b=0",
        )?;
        if let Some(pair) = listed
            .iter()
            .find(|pair| listed.iter().any(|other| other.0 == pair.0 && other.1 != pair.1))
        {
            return Err(Error::Data(format!("the series \"{}\" is in two groups", pair.0)));
        }
        groups(setup).map_err(|series| {
            Error::Data(format!("the series \"{series}\" is missing from the groups"))
        })?;
        let parameters = count(setup) * (blocks(setup).pairs().count() + count(setup));
        let excess =
            format!("would have {parameters} parameters, above the limit of {MOST_PARAMETERS}");
        setup.require(parameters <= MOST_PARAMETERS, &(excess + ". Use fewer regimes or --groups"))
    }

    fn constants(_: &Setup, _: &[Vec<f64>]) -> Vec<f64> {
        Vec::new()
    }

    fn declare(setup: &Setup) -> Declaration {
        let (mut out, count, names) =
            (Declaration::default(), count(setup), groups(setup).unwrap_or_default().1);
        for regime in 1..=count {
            let letter =
                if setup.model.kind == Kind::Ccc { "R".to_owned() } else { format!("R{regime}") };
            for (g, h) in blocks(setup).pairs() {
                let name = if names.is_empty() {
                    entry(&letter, (g, h))
                } else {
                    format!("{letter}[{},{}]", names[h], names[g])
                };
                out.add(Parameter::new(name).within(-CORRELATION_LIMIT, CORRELATION_LIMIT), 0.0);
            }
        }
        let first = out.start.len();
        for (i, j) in square(count).filter(|_| count > 1) {
            let lowest = if i == j { 0.0 } else { 1e-10 };
            out.add(
                Parameter::new(entry("P", (i, j))).within(lowest, f64::INFINITY),
                (count as f64).recip(),
            );
        }
        for i in (0..count).filter(|_| count > 1) {
            out.space.constrain(Constraint::equal(
                (0..count).map(|j| (first + j * count + i, 1.0)),
                1.0,
            ));
        }
        setup.declare_nu("nu", &mut out);
        out
    }

    fn filter<R: Real>(setup: &Setup, values: &[R], _: &[R]) -> several::Regimes<R> {
        let (mut reader, count, blocks) = (Reader(values), count(setup), blocks(setup));
        let correlations = reader.many(count * blocks.pairs().count());
        let transitions = if count > 1 { reader.many(count * count) } else { &[R::one()] };
        several::Regimes::new(blocks, correlations, transitions, setup.law(values))
    }

    fn search(setup: &Setup, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let starts = em::starts(setup, columns).into_iter().map(|start| relabelled(setup, &start));
        let best = problem
            .maximise_from(starts)
            .or_else(|_| problem.maximise(&Self::declare(setup).start))?;
        let (values, is_labelled) =
            (problem.values(&best), setup.model.fixed.iter().any(|set| set.0 != "nu"));
        let ordered = relabelled(setup, &values);
        if is_labelled || ordered == values { Ok(best) } else { Ok(problem.maximise(&ordered)?) }
    }
}

impl Correlation for Regimes {}

impl Behaviour for Regimes {
    const IS_ELLIPTICAL: bool = false;

    fn title(setup: &Setup) -> String {
        let regimes = if setup.model.kind == Kind::Rsdc {
            format!(" with {} regimes", count(setup))
        } else {
            String::new()
        };
        let groups = setup
            .options()
            .groups
            .as_ref()
            .map(|_| format!(" in {} groups", blocks(setup).members().len()));
        format!("{}{regimes}{}", setup.model.kind.title(), groups.unwrap_or_default())
    }

    fn draw(process: &JointProcess<Self>, state: &[f64], stream: &mut Stream) -> Vec<f64> {
        let mut left: f64 = stream.random();
        let passed = state[..state.len() - 1].iter().take_while(|&&probability| {
            left -= probability;
            left >= 0.0
        });
        draw_elliptical(process.filter.law(), &process.filter.correlation(passed.count()), stream)
    }

    fn persistence(_: &JointProcess<Self>) -> Option<f64> {
        None
    }

    fn own_paths(process: &JointProcess<Self>, data: &Data) -> Result<Columns> {
        let count = if process.setup.model.kind == Kind::Ccc { 0 } else { count(&process.setup) };
        let found = em::Probabilities::new(
            &process.filter,
            &data.columns().map(<[f64]>::to_vec).collect::<Vec<_>>(),
        );
        let tables = [
            ("", &found.predicted),
            ("filtered_", &found.filtered),
            ("smoothed_", &found.smoothed),
        ];
        let column = |prefix: &str, table: &[f64], k: usize| {
            (
                format!("{prefix}regime{}", k + 1),
                table.iter().skip(k).step_by(count).copied().collect(),
            )
        };
        Ok(tables
            .into_iter()
            .flat_map(|(prefix, table)| (0..count).map(move |k| column(prefix, table, k)))
            .collect())
    }

    fn expected_durations(process: &JointProcess<Self>) -> Vec<f64> {
        let count = Some(count(&process.setup)).filter(|&count| count > 1).unwrap_or(0);
        (0..count).map(|k| (1.0 - process.filter.transition(k, k)).recip()).collect()
    }
}
