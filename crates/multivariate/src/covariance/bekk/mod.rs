//! BEKK(p, q, K): Engle and Kroner (1995), with the inference of Hafner and Herwartz.

mod definite;
mod order;
mod wald;

use autodiff::sum;
use estimation::Estimates;
use filters::several::{Lag, Map, MultivariateGarch, outer};
use linalg_kit::{lower_triangle, vech_index};

use crate::covariance::start_up;
use crate::covariance::start_up::{start_up, started};
use crate::fitting::parts::{declare_nu, role_of};
use crate::fitting::search::nested;
use crate::prelude::*;
use crate::spec::symmetric;
use crate::target::influence::of_covariances;
use model_core::entries::{entry, square};
use model_core::spec::MatrixForm;
use model_core::{Form, Specification, Start};

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "bekk",
        title: "BEKK",
        about: "Covariances with spillovers between series (Engle and Kroner, 1995).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Form,
            Key::Order,
            Key::Terms,
            Key::Leverage,
            Key::Target,
            Key::Start,
            Key::Gaps,
            Key::Exhaustive,
        ],
        ..Description::MULTIVARIATE
    },
    method: Method::Whole(OneStep::<Bekk>::boxed),
};

/// Beyond this, the traced Hessian outgrows the memory of a usual machine.
const MOST_PARAMETERS: usize = 320;
/// An entry below this share of its size is zero but for rounding.
const NEARLY_ZERO: f64 = 2e-5;

pub struct Bekk;

fn form(panel: &Panel) -> MatrixForm {
    panel.model.matrix_form().into()
}

fn order(panel: &Panel) -> (usize, usize) {
    panel.options().order.unwrap_or((1, 1))
}

/// What a matrix of coefficients multiplies.
#[derive(Clone, Copy, PartialEq)]
enum Input {
    News,
    Own,
    Falls,
}

/// `A`, `A2` for the second lag, and `A.2` for the second term.
fn block_name(input: Input, lag: usize, term: usize) -> String {
    let letter = match input {
        Input::News => 'A',
        Input::Own => 'B',
        Input::Falls => 'G',
    };
    let number = |prefix: &str, index: usize| {
        if index == 0 { String::new() } else { format!("{prefix}{}", index + 1) }
    };
    format!("{letter}{}{}", number("", lag), number(".", term))
}

/// Each matrix of coefficients, as its input, lag and term.
fn blocks(panel: &Panel) -> Vec<(Input, usize, usize)> {
    let ((news, own), terms) = (order(panel), panel.options().terms.unwrap_or(1));
    let falls = if panel.options().leverage.is_some() { news } else { 0 };
    let lags = [(Input::News, news), (Input::Own, own), (Input::Falls, falls)]
        .into_iter()
        .flat_map(|(input, lags)| (0..lags).map(move |lag| (input, lag)));
    lags.flat_map(|(input, lag)| (0..terms).map(move |term| (input, lag, term))).collect()
}

fn entries(panel: &Panel) -> Vec<(usize, usize)> {
    let is_used = |&(i, j): &(usize, usize)| match form(panel) {
        MatrixForm::Full => true,
        MatrixForm::Diagonal => i == j,
        MatrixForm::Scalar => i + j == 0,
    };
    square(panel.size).filter(is_used).collect()
}

fn intercepts(panel: &Panel) -> usize {
    if panel.options().target.is_some() { 0 } else { panel.vech(0).len() }
}

/// The parameters, started at these diagonals of A and B.
fn declare_at(panel: &Panel, a: &[f64], b: &[f64]) -> Declaration {
    let mut out = Declaration::default();
    let b: Vec<f64> = b.iter().map(|b| b * f64::from(order(panel).1 > 0)).collect();
    // The intercept that keeps each variance at the sample's.
    let rest = |i: usize| (1.0 - a[i] * a[i] - b[i] * b[i]).sqrt();
    let root = symmetric(panel.vech(0), panel.size).cholesky();
    for (i, j) in lower_triangle(panel.size).take(intercepts(panel)) {
        let parameter = Parameter::new(entry("C", (i, j))).sized(panel.deviation(i));
        let parameter = if i == j { parameter.within(0.0, f64::INFINITY) } else { parameter };
        let start = root.as_ref().map_or(0.0, |root| rest(i) * root.factor()[(i, j)]);
        out.add(role_of((i, j), Role::Intercept, Role::Dependence), parameter, start);
    }
    for (input, lag, term) in blocks(panel) {
        let name = block_name(input, lag, term);
        for (i, j) in entries(panel) {
            let (role, diagonal) = match input {
                Input::News => (Role::Reaction, a[i]),
                Input::Own => (Role::Persistence, b[i]),
                Input::Falls => (Role::Asymmetry, 0.0),
            };
            let name =
                if form(panel) == MatrixForm::Scalar { name.clone() } else { entry(&name, (i, j)) };
            let lowest = if i + j == 0 { 0.0 } else { f64::NEG_INFINITY };
            let parameter = Parameter::new(name)
                .within(lowest, f64::INFINITY)
                .sized(panel.deviation(j) / panel.deviation(i));
            let start = if i == j && lag + term == 0 { diagonal } else { 0.0 };
            out.add(role_of((i, j), role, Role::Spillover), parameter, start);
        }
    }
    declare_nu(panel, "nu", &mut out);
    out
}

/// The model that is one step simpler.
fn simpler(panel: &Panel) -> Option<Panel> {
    let (mut simpler, (news, own)) = (panel.clone(), order(panel));
    let options = &mut simpler.model.options;
    match form(panel) {
        _ if options.terms.is_some_and(|terms| terms > 1) => {
            options.terms = options.terms.map(|terms| terms - 1)
        }
        _ if news.max(own) > 1 => {
            options.order = Some(if news > own { (news - 1, own) } else { (news, own - 1) })
        }
        MatrixForm::Full => options.form = Some(Form::Diagonal),
        MatrixForm::Diagonal => options.form = Some(Form::Scalar),
        MatrixForm::Scalar => _ = options.leverage.take()?,
    }
    Some(simpler)
}

/// The point at which the model is the next simpler one, at that model's estimates.
fn from_simpler(panel: &Panel, columns: &[Vec<f64>]) -> Option<Declaration> {
    let simpler = simpler(panel)?;
    Some(embedded(panel, &simpler, &nested::<Bekk>(&simpler, columns).ok()?))
}

fn embedded(panel: &Panel, simpler: &Panel, estimates: &Declaration) -> Declaration {
    let mut point = Bekk::declare(panel);
    point.copy_values(estimates);
    if form(simpler) == MatrixForm::Scalar && form(panel) == MatrixForm::Diagonal {
        let first = intercepts(panel);
        for k in 0..blocks(panel).len() * panel.size {
            point.start[first + k] = estimates.start[first + k / panel.size];
        }
    }
    point
}

/// Negating a column of C, or a whole matrix, changes nothing. So an estimate that is stuck on its sign
/// restriction can go on from the mirror image, and one that is all but zero is put on the bound.
fn mirrored(panel: &Panel, values: &[f64]) -> Option<Vec<f64>> {
    let columns = (0..panel.size)
        .map(|j| (panel.size - j, panel.deviation(j)))
        .filter(|_| intercepts(panel) > 0);
    let (mut values, mut first, mut is_changed) = (values.to_vec(), 0, false);
    for (length, size) in columns.chain(blocks(panel).iter().map(|_| (entries(panel).len(), 1.0))) {
        if values[first] < NEARLY_ZERO * size {
            is_changed |= values[first..first + length].iter().any(|&x| x != 0.0);
            values[first..first + length].iter_mut().for_each(|x| *x = -*x);
            values[first] = 0.0;
        }
        first += length;
    }
    is_changed.then_some(values)
}

/// A full BEKK with a singular intercept has several maxima, close to the diagonal model's.
fn around_singular_intercept(
    panel: &Panel,
    problem: &mut Problem,
    diagonal: &Declaration,
    mut best: Maximum,
) -> Maximum {
    const RESTARTS: u64 = 6;
    const MOST_SERIES: usize = 4;
    if form(panel) != MatrixForm::Full || !(2..=MOST_SERIES).contains(&panel.size) {
        return best;
    }
    for index in 0..RESTARTS {
        if best.converged() && !best.is_at_bound() {
            break;
        }
        let mut spread = RandomStart::new(index);
        let mut start = diagonal.start.clone();
        for (k, (i, j)) in blocks(panel).iter().flat_map(|_| entries(panel)).enumerate() {
            let shift = spread.between(-0.02, 0.02) * panel.deviation(j) / panel.deviation(i);
            start[intercepts(panel) + k] += f64::from(i != j) * shift;
        }
        if let Ok(found) = Bekk::climb(panel, problem, &start) {
            best = best.or(found);
        }
    }
    best
}

impl JointSearch for Bekk {
    /// In 750 fits of real and simulated pairs, no later start found more.
    const AGREEING_STARTS: Option<usize> = Some(10);

    fn check(panel: &Panel) -> Result<()> {
        let ((news, own), options) = (order(panel), panel.options());
        limits::check("the number of news lags", news, 1, 4)?;
        limits::check("the number of own lags", own, 0, 4)?;
        limits::check(
            "the number of terms",
            options.terms.unwrap_or(1),
            1,
            if form(panel) == MatrixForm::Scalar { 1 } else { 4 },
        )?;
        panel.require(
            options.target.is_none() || options.start != Some(Start::Backcast),
            "takes `target` or `start=backcast`, not both",
        )?;
        let most = match (form(panel), options.target.is_some()) {
            (MatrixForm::Full, _) => 10,
            (MatrixForm::Scalar, true) => 50,
            (MatrixForm::Diagonal, _) | (MatrixForm::Scalar, false) => 15,
        };
        let choices = [
            ("`form=diagonal`", 15),
            ("`form=scalar target`", 50),
            ("`model=dcc`", 250),
            ("`model=dcc composite`", 1000),
        ];
        panel.require_size(1, most, &panel.roomier(&choices))?;
        // The forms that take more series are those with fewer parameters.
        let leaner = choices.iter().position(|choice| choice.1 > most).unwrap_or(2).min(2);
        let instead = panel.roomier(&choices[leaner..]);
        let count = blocks(panel).len() * entries(panel).len()
            + panel.size * (panel.size + 1) / 2 * usize::from(options.target.is_none());
        panel.require(
            count <= MOST_PARAMETERS,
            &format!(
                "would have {count} parameters, above the limit of {MOST_PARAMETERS}. Use {instead}"
            ),
        )
    }

    fn constants(panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        start_up(panel, columns)
    }

    fn targets(panel: &Panel) -> &[f64] {
        if panel.is_targeted() { &panel.constants[panel.vech(0).len()..] } else { &[] }
    }

    fn target_influence(
        process: &JointProcess<Self>,
        columns: &[Vec<f64>],
        rates: &Matrix,
    ) -> Option<Matrix> {
        of_covariances(process, columns, Self::targets(&process.panel), rates)
    }

    fn start_at(level: &[f64], constants: &mut [f64]) {
        start_up::start_at(level, constants);
    }

    fn declare(panel: &Panel) -> Declaration {
        declare_at(panel, &vec![0.04_f64.sqrt(); panel.size], &vec![0.95_f64.sqrt(); panel.size])
    }

    /// Each series has its own weights, and may react or remember with the opposite sign to the first.
    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64> {
        let (mut a, mut b) = (Vec::new(), Vec::new());
        let mut weights = spread.weights();
        for i in 0..panel.size {
            let is_own = i > 0 && form(panel) != MatrixForm::Scalar;
            if is_own && spread.chance(0.7) {
                weights = spread.weights();
            }
            let mut sign = |chance| if is_own && spread.chance(chance) { -1.0 } else { 1.0 };
            a.push(sign(0.35) * weights.0.sqrt());
            b.push(sign(0.15) * (weights.1 - weights.0).sqrt());
        }
        let mut point = declare_at(panel, &a, &b);
        let first = intercepts(panel);
        for (k, (i, j)) in blocks(panel)
            .iter()
            .flat_map(|_| entries(panel))
            .enumerate()
            .filter(|(_, (i, j))| i != j)
        {
            point.start[first + k] =
                spread.between(-0.03, 0.03) * panel.deviation(j) / panel.deviation(i);
        }
        point.start
    }

    /// Each form starts from the maximum of the next simpler one, and so cannot score below it.
    fn search(panel: &Panel, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        let usual = Self::declare(panel);
        let Some(point) = from_simpler(panel, columns) else {
            return Self::climb(panel, problem, &usual.start);
        };
        let best = Self::climb(panel, problem, &point.start)
            .or_else(|_| Self::climb(panel, problem, &usual.start))?;
        Ok(around_singular_intercept(panel, problem, &point, best))
    }

    fn climb(panel: &Panel, problem: &mut Problem, start: &[f64]) -> Result<Maximum> {
        let mut best = problem.maximise(start)?;
        for _ in 0..3 {
            let Some(Ok(found)) =
                mirrored(panel, &problem.values(&best)).map(|start| problem.maximise(&start))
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

    fn search_depends_on_order(_: &Panel) -> bool {
        true
    }

    fn reorder(panel: &Panel, parameters: &mut Reordering) {
        order::reorder(panel, parameters);
    }

    fn targeted_parameters(panel: &Panel) -> usize {
        panel.vech(0).len() - intercepts(panel)
    }

    fn finish(
        panel: &Panel,
        columns: &[Vec<f64>],
        free: Estimates,
        warnings: &mut Warnings,
    ) -> Result<Estimates> {
        let estimates = definite::impose(panel, columns, free, warnings)?;
        wald::review(panel, &estimates, warnings);
        Ok(estimates)
    }

    fn without_spillover(panel: &Panel) -> Option<Specification> {
        (form(panel) == MatrixForm::Full && panel.size > 1)
            .then(|| panel.model.clone().form(Form::Diagonal))
    }
}

impl JointModel for Bekk {
    type Filter<R: Real> = MultivariateGarch<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], statistics: &[R]) -> MultivariateGarch<R> {
        let (size, mut reader, (news, own)) = (panel.size, Reader(values), order(panel));
        let root = reader.many(intercepts(panel));
        let product = |(i, j): (usize, usize)| {
            sum((0..=j).map(|k| root[vech_index(size, i, k)] * root[vech_index(size, j, k)]))
        };
        let intercept: Option<Vec<R>> =
            (!root.is_empty()).then(|| lower_triangle(size).map(product).collect());
        let mut lags = vec![Lag::default(); news.max(own)];
        for (input, lag, _) in blocks(panel) {
            let map = match form(panel) {
                MatrixForm::Full => Map::Congruence(reader.many(size * size).to_vec()),
                MatrixForm::Diagonal => Map::Entrywise(outer(reader.many(size))),
                MatrixForm::Scalar => Map::Entrywise(outer(&vec![reader.one(); size])),
            };
            match input {
                Input::News => lags[lag].news.push(map),
                Input::Own => lags[lag].own.push(map),
                Input::Falls => lags[lag].falls.push(map),
            }
        }
        started(panel, intercept.as_deref(), lags, values, statistics)
    }

    fn title(panel: &Panel) -> String {
        let ((news, own), options) = (order(panel), panel.options());
        let extras = [
            options.leverage.map(|_| " with leverage"),
            options.target.map(|_| ", variance targeting"),
        ]
        .into_iter()
        .flatten();
        format!(
            "BEKK({news},{own},{}), {} form{}",
            options.terms.unwrap_or(1),
            form(panel),
            extras.collect::<String>()
        )
    }

    fn is_linear(process: &JointProcess<Self>) -> bool {
        process.panel.options().leverage.is_none()
    }
}
