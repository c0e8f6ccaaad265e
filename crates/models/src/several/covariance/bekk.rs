//! BEKK(p, q, K): Engle and Kroner (1995), with the inference of Hafner and Herwartz.

use autodiff::{Real, sum};
use estimation::monte_carlo::stream;
use estimation::{Maximum, Parameter, Problem};
use filters::several::{Lag, Map, MultivariateGarch, outer};
use linalg_kit::{lower_triangle, vech_index};
use rand::RngExt;

use super::{block_name, start_up, started};
use crate::declare::{Declaration, Reader};
use crate::several::design::{Design, nested};
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::{Setup, entry, square, symmetric};
use crate::{Form, Result, Start, limits};

const MOST_PARAMETERS: usize = 320;
/// Searches from around a maximum that looks fragile.
const RESTARTS: u64 = 6;
/// They stop early once this many have led back to the best maximum.
const CONFIRMATIONS: usize = 2;

pub(crate) struct Bekk;

pub(super) fn form(setup: &Setup) -> Form {
    setup.options().form.unwrap_or(Form::Full)
}

pub(super) fn order(setup: &Setup) -> (usize, usize) {
    setup.options().order.unwrap_or((1, 1))
}

/// Each matrix of coefficients, as its letter, lag and term.
fn blocks(setup: &Setup) -> Vec<(char, usize, usize)> {
    let ((news, own), terms) = (order(setup), setup.options().terms.unwrap_or(1));
    let falls = if setup.options().leverage.is_some() { news } else { 0 };
    let lags = [('A', news), ('B', own), ('G', falls)]
        .into_iter()
        .flat_map(|(letter, lags)| (0..lags).map(move |lag| (letter, lag)));
    lags.flat_map(|(letter, lag)| (0..terms).map(move |term| (letter, lag, term))).collect()
}

fn entries(setup: &Setup) -> Vec<(usize, usize)> {
    let is_used = |&(i, j): &(usize, usize)| match form(setup) {
        Form::Full => true,
        Form::Diagonal => i == j,
        Form::Scalar => i + j == 0,
    };
    square(setup.size).filter(is_used).collect()
}

fn intercepts(setup: &Setup) -> usize {
    if setup.options().target.is_some() { 0 } else { setup.vech(0).len() }
}

/// The parameters, started at these shares of news and of memory.
fn declare_at(setup: &Setup, reaction: f64, persistence: f64) -> Declaration {
    let mut out = Declaration::default();
    let memory = if order(setup).1 == 0 { 0.0 } else { persistence - reaction };
    let root = (&symmetric(setup.vech(0), setup.size) * (1.0 - reaction - memory)).cholesky();
    for (i, j) in lower_triangle(setup.size).take(intercepts(setup)) {
        let parameter = Parameter::new(entry("C", (i, j))).sized(setup.deviation(i));
        out.add(
            if i == j { parameter.within(0.0, f64::INFINITY) } else { parameter },
            root.as_ref().map_or(0.0, |root| root.factor()[(i, j)]),
        );
    }
    for (letter, lag, term) in blocks(setup) {
        let (name, share) = (
            block_name(letter, lag, term),
            if letter == 'B' { memory } else { reaction * f64::from(letter == 'A') },
        );
        for (i, j) in entries(setup) {
            let parameter = Parameter::new(if form(setup) == Form::Scalar {
                name.clone()
            } else {
                entry(&name, (i, j))
            });
            let lowest = if i + j == 0 { 0.0 } else { f64::NEG_INFINITY };
            let start = if i == j && lag + term == 0 { share.sqrt() } else { 0.0 };
            out.add(
                parameter
                    .within(lowest, f64::INFINITY)
                    .sized(setup.deviation(j) / setup.deviation(i)),
                start,
            );
        }
    }
    setup.declare_nu("nu", &mut out);
    out
}

/// The model that is one step simpler.
fn simpler(setup: &Setup) -> Option<Setup> {
    let (mut simpler, (news, own)) = (setup.clone(), order(setup));
    let options = &mut simpler.model.options;
    match form(setup) {
        _ if options.terms.is_some_and(|terms| terms > 1) => {
            options.terms = options.terms.map(|terms| terms - 1)
        }
        _ if news.max(own) > 1 => {
            options.order = Some(if news > own { (news - 1, own) } else { (news, own - 1) })
        }
        Form::Full => options.form = Some(Form::Diagonal),
        Form::Diagonal => options.form = Some(Form::Scalar),
        Form::Scalar => _ = options.leverage.take()?,
    }
    Some(simpler)
}

/// Negating a column of C, or a whole matrix, changes nothing. So an estimate that is stuck on its sign
/// restriction can go on from the mirror image, and one that is all but zero is put on the bound.
fn mirrored(setup: &Setup, values: &[f64]) -> Option<Vec<f64>> {
    let columns = (0..setup.size)
        .map(|j| (setup.size - j, setup.deviation(j)))
        .filter(|_| intercepts(setup) > 0);
    let (mut values, mut first, mut is_changed) = (values.to_vec(), 0, false);
    for (length, size) in columns.chain(blocks(setup).iter().map(|_| (entries(setup).len(), 1.0))) {
        if values[first] < 2e-5 * size {
            is_changed |= values[first..first + length].iter().any(|&x| x != 0.0);
            values[first..first + length].iter_mut().for_each(|x| *x = -*x);
            values[first] = 0.0;
        }
        first += length;
    }
    is_changed.then_some(values)
}

fn climb(setup: &Setup, problem: &mut Problem, start: &[f64]) -> Result<Maximum> {
    let mut best = problem.maximise(start)?;
    for _ in 0..3 {
        let Some(Ok(found)) =
            mirrored(setup, &problem.values(&best)).map(|start| problem.maximise(&start))
        else {
            break;
        };
        let has_gained = found.log_likelihood() > best.log_likelihood() + 1e-6;
        best = found.or(best);
        if !has_gained {
            break;
        }
    }
    Ok(best)
}

impl Design for Bekk {
    type Filter<R: Real> = MultivariateGarch<R>;

    fn check(setup: &Setup) -> Result<()> {
        let ((news, own), options) = (order(setup), setup.options());
        limits::check("the number of news lags", news, 1, 4)?;
        limits::check("the number of own lags", own, 0, 4)?;
        limits::check(
            "the number of terms",
            options.terms.unwrap_or(1),
            1,
            if form(setup) == Form::Scalar { 1 } else { 4 },
        )?;
        setup.require(
            options.target.is_none() || options.start != Some(Start::Backcast),
            "takes --target or --start backcast, not both",
        )?;
        let most = match (form(setup), options.target.is_some()) {
            (Form::Full, _) => 10,
            (Form::Scalar, true) => 50,
            _ => 15,
        };
        let instead = "--form diagonal (15 series), --form scalar --target (50), dcc (50) or dcc --composite (1000)";
        setup.require_size(1, most, instead)?;
        let count = blocks(setup).len() * entries(setup).len()
            + setup.size * (setup.size + 1) / 2 * usize::from(options.target.is_none());
        setup.require(
            count <= MOST_PARAMETERS,
            &format!(
                "would have {count} parameters, above the limit of {MOST_PARAMETERS}. Use {instead}"
            ),
        )
    }

    fn constants(setup: &Setup, columns: &[Vec<f64>]) -> Vec<f64> {
        start_up(setup, columns)
    }

    fn start_at(level: &[f64], constants: &mut [f64]) {
        super::start_at(level, constants);
    }

    fn declare(setup: &Setup) -> Declaration {
        declare_at(setup, 0.04, 0.99)
    }

    fn filter<R: Real>(setup: &Setup, values: &[R], _: &[R]) -> MultivariateGarch<R> {
        let (size, mut reader, (news, own)) = (setup.size, Reader(values), order(setup));
        let root = reader.many(intercepts(setup));
        let product = |(i, j): (usize, usize)| {
            sum((0..=j).map(|k| root[vech_index(size, i, k)] * root[vech_index(size, j, k)]))
        };
        let intercept: Option<Vec<R>> =
            (!root.is_empty()).then(|| lower_triangle(size).map(product).collect());
        let mut lags = vec![Lag::default(); news.max(own)];
        for (letter, lag, _) in blocks(setup) {
            let map = match form(setup) {
                Form::Full => Map::Congruence(reader.many(size * size).to_vec()),
                Form::Diagonal => Map::Entrywise(outer(reader.many(size))),
                Form::Scalar => Map::Entrywise(outer(&vec![reader.one(); size])),
            };
            match letter {
                'A' => lags[lag].news.push(map),
                'B' => lags[lag].own.push(map),
                _ => lags[lag].falls.push(map),
            }
        }
        started(setup, intercept.as_deref(), lags, values)
    }

    /// Each form starts from the maximum of the next simpler one, and so cannot score below it.
    fn search(setup: &Setup, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let Declaration { space, start } = Self::declare(setup);
        let Some(named) = simpler(setup).and_then(|simpler| nested::<Self>(&simpler, columns).ok())
        else {
            let is_short = columns[0].len() < 1500 || setup.size == 1;
            let starts = [(0.04, 0.99), (0.1, 0.9), (0.2, 0.4)]
                .map(|(reaction, persistence)| declare_at(setup, reaction, persistence).start);
            return Ok(problem.maximise_from(&starts[..if is_short { 3 } else { 1 }])?);
        };
        let find = |name: &str| named.iter().find(|known| known.0 == name).map(|known| known.1);
        let embed = |(parameter, &fresh): (&Parameter, &f64)| {
            let scalar = parameter
                .name()
                .split_once('[')
                .filter(|_| !crate::family::is_off_diagonal(parameter.name()));
            find(parameter.name()).or(scalar.and_then(|parts| find(parts.0))).unwrap_or(fresh)
        };
        let embedded: Vec<f64> = space.parameters().iter().zip(&start).map(embed).collect();
        let mut best =
            climb(setup, problem, &embedded).or_else(|_| climb(setup, problem, &start))?;
        let mut confirmations = 0;
        // A singular intercept is the mark of a likelihood with several maxima.
        for index in
            (0..RESTARTS).filter(|_| form(setup) == Form::Full && (2..=4).contains(&setup.size))
        {
            if best.converged() && (!best.is_at_bound() || confirmations >= CONFIRMATIONS) {
                break;
            }
            let (mut stream, mut moved) = (stream(0, index), embedded.clone());
            for (x, (i, j)) in moved[intercepts(setup)..].iter_mut().zip(
                entries(setup).into_iter().cycle().take(blocks(setup).len() * setup.size.pow(2)),
            ) {
                *x += f64::from(i != j) * stream.random_range(-0.02..0.02) * setup.deviation(j)
                    / setup.deviation(i);
            }
            let Ok(found) = climb(setup, problem, &moved) else { continue };
            match found.log_likelihood() - best.log_likelihood() {
                1e-3.. => confirmations = 0,
                -1e-3.. => confirmations += 1,
                _ => {}
            }
            best = best.or(found);
        }
        Ok(best)
    }
}

impl Behaviour for Bekk {
    fn title(setup: &Setup) -> String {
        let ((news, own), options) = (order(setup), setup.options());
        let extras = [
            options.leverage.map(|_| " with leverage"),
            options.target.map(|_| ", variance targeting"),
        ]
        .into_iter()
        .flatten();
        format!(
            "BEKK({news},{own},{}), {} form{}",
            options.terms.unwrap_or(1),
            form(setup),
            extras.collect::<String>()
        )
    }

    fn is_linear(process: &JointProcess<Self>) -> bool {
        process.setup.options().leverage.is_none()
    }
}
