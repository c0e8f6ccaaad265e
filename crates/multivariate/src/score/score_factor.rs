//! A common factor times robust idiosyncratic volatilities: D'Innocenzo, ch. 3.

use autodiff::{Recursion, Rows, Step};
use dists::{Family, Scaling};
use estimation::Space;
use estimation::internal::{Effects, Part, effects};
use estimation::monte_carlo::Stream;
use filters::several::{self, CommonFactor, FactorSeries};
use rand::RngExt;
use rayon::prelude::*;

use crate::fitting::parts::declare_nu;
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
    method: Method::Whole(OneStep::<ScoreFactor>::boxed),
};

/// (reaction, persistence) of the factor, and of the series' own variances when they last and when they fade.
const COMMON: (f64, f64) = (0.05, 0.9);
const LASTING: (f64, f64) = (0.04, 0.997);
const FADING: (f64, f64) = (0.08, 0.88);

pub struct ScoreFactor;

/// The number of parameters that the series share, and that each has.
fn counts(panel: &Panel) -> (usize, usize) {
    (if panel.options().factors == Some(0) { 0 } else { 3 }, 2 + usize::from(panel.has_t))
}

/// Without a factor, f² stays at the mean square of all the data.
fn one_series<R: Real>(panel: &Panel, shared: &[R], own: &[R]) -> FactorSeries<R> {
    let first = R::from(panel.constants[0]);
    let [omega, alpha, beta] = shared.try_into().unwrap_or([first, R::zero(), R::zero()]);
    let law = Law::unchecked(
        if panel.has_t { Family::T } else { Family::Normal },
        Scaling::UnitVariance,
        &own[2..],
    );
    FactorSeries::new(CommonFactor::new(omega, alpha, beta, first), own[0], own[1], law)
}

fn mean_squares(columns: &[Vec<f64>]) -> Vec<f64> {
    (0..columns[0].len())
        .map(|t| columns.iter().map(|x| x[t] * x[t]).sum::<f64>() / columns.len() as f64)
        .collect()
}

/// One series' term of the likelihood.
struct Term<'a>(&'a Panel);

impl Recursion for Term<'_> {
    fn parameters(&self) -> usize {
        counts(self.0).0 + counts(self.0).1
    }

    fn states(&self) -> usize {
        2
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        let (shared, own) = values.split_at(counts(self.0).0);
        one_series(self.0, shared, own)
    }
}

/// `own` gives each series' reaction and persistence in turn.
fn declare_at(
    panel: &Panel,
    (alpha, beta): (f64, f64),
    mut own: impl FnMut() -> (f64, f64),
) -> Declaration {
    let mut out = Declaration::default();
    let weight = |name: &str| Parameter::new(name).within(0.0, 1.0);
    if counts(panel).0 > 0 {
        let level = panel.constants[0];
        out.add(Role::Intercept, Declaration::positive("omega", level), 0.8 * level * (1.0 - beta));
        let alpha = out.add(Role::Reaction, weight("alpha"), alpha);
        let beta = out.add(Role::Persistence, weight("beta"), beta);
        out.space.constrain(Constraint::at_least([(beta, 1.0), (alpha, -1.0)], 0.0));
    }
    for name in &panel.names {
        let (kappa, phi) = own();
        let phi = out.add(Role::Persistence, weight(&format!("{name}.phi")), phi);
        let kappa = out.add(Role::Reaction, weight(&format!("{name}.kappa")), kappa);
        out.space.constrain(Constraint::at_least([(phi, 1.0), (kappa, -1.0)], 0.0));
        declare_nu(panel, &format!("{name}.nu"), &mut out);
    }
    out
}

impl JointSearch for ScoreFactor {
    const NEEDS_FULL_RANK: bool = false;

    fn check(panel: &Panel) -> Result<()> {
        limits::check("the number of factors", panel.options().factors.unwrap_or(1), 0, 1)?;
        panel.require_size(1, 1000, "several fits")
    }

    /// The mean of all squares.
    fn constants(_: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        vec![
            columns.iter().flatten().map(|x| x * x).sum::<f64>()
                / (columns.len() * columns[0].len()) as f64,
        ]
    }

    fn declare(panel: &Panel) -> Declaration {
        declare_at(panel, COMMON, || LASTING)
    }

    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64> {
        declare_at(panel, spread.weights(), || spread.weights()).start
    }

    fn search_depends_on_order(_: &Panel) -> bool {
        true
    }

    fn reorder(panel: &Panel, parameters: &mut Reordering) {
        let (shared, each) = counts(panel);
        parameters.shared(shared);
        parameters.by_series(each);
    }

    /// Without a factor, the mean of all squares is the level of every variance.
    fn targeted_parameters(panel: &Panel) -> usize {
        usize::from(counts(panel).0 == 0)
    }

    fn search(panel: &Panel, problem: &mut Problem, _: &[Vec<f64>]) -> Result<Maximum> {
        from_best(problem, [LASTING, FADING].map(|own| declare_at(panel, COMMON, || own).start))
    }

    /// Each series, beside the mean square of all.
    fn rows(_: &Panel, columns: &[Vec<f64>]) -> Vec<Rows> {
        let mean_squares = mean_squares(columns);
        columns.iter().map(|column| Rows::new(&[column, &mean_squares])).collect()
    }

    /// A series' mean enters its own term directly, and every term through the mean square.
    fn effects(panel: &Panel, columns: &[Vec<f64>], values: &[f64], slopes: &[&Matrix]) -> Effects {
        let ((shared, each), mean_squares) = (counts(panel), mean_squares(columns));
        let of_square = Matrix::from_fn(mean_squares.len(), panel.size, |t, i| {
            2.0 * columns[i][t] * slopes[i][(t, 0)] / panel.size as f64
        });
        let positions = |i: usize| (0..shared).chain((shared + i * each..).take(each));
        let of_term = |i: usize| {
            let own: Vec<f64> = positions(i).map(|at| values[at]).collect();
            effects(
                &Term(panel),
                &Rows::new(&[&columns[i], &mean_squares]),
                &own,
                &[],
                &[slopes[i], &of_square],
            )
            .through_data
        };
        let mut through_data = vec![Matrix::zeros(1, values.len()); panel.size];
        for (i, found) in
            (0..panel.size).into_par_iter().map(of_term).collect::<Vec<_>>().iter().enumerate()
        {
            for (k, at) in positions(i).enumerate() {
                through_data[i][(0, at)] += found[0][(0, k)];
                for j in 0..panel.size {
                    through_data[j][(0, at)] += found[1][(j, k)];
                }
            }
        }
        Effects { through_data, of_statistics: Matrix::default() }
    }

    /// The series share only the factor's parameters, so each pass over the data is linear in their number.
    fn problem<'a>(
        panel: &'a Panel,
        _: &'a [Vec<f64>],
        rows: &'a [Rows],
        space: &'a Space,
    ) -> Result<Problem<'a>> {
        let (shared, each) = counts(panel);
        let part = |(i, rows)| Part::<_, Term> {
            model: Term(panel),
            sums: Vec::new(),
            rows,
            positions: (0..shared).chain((shared + i * each..).take(each)).collect(),
        };
        Ok(Problem::from_parts(rows.iter().enumerate().map(part).collect(), space)?)
    }
}

impl JointModel for ScoreFactor {
    const IS_ELLIPTICAL: bool = false;
    const HAS_CORRELATIONS: bool = false;
    const IS_UNCORRELATED: bool = true;
    type Filter<R: Real> = several::ScoreFactor<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], _: &[R]) -> several::ScoreFactor<R> {
        let (shared, own) = values.split_at(counts(panel).0);
        several::ScoreFactor::new(
            own.chunks(counts(panel).1).map(|own| one_series(panel, shared, own)).collect(),
        )
    }

    fn title(panel: &Panel) -> String {
        format!(
            "Score-driven volatilities with {} common factor",
            if counts(panel).0 == 0 { "no" } else { "a" }
        )
    }

    fn draw(process: &JointProcess<Self>, state: &[f64], stream: &mut Stream) -> Vec<f64> {
        process
            .filter
            .series()
            .iter()
            .zip(&state[1..])
            .map(|(series, own)| (state[0] * own).sqrt() * stream.sample(series.law().sampler()))
            .collect()
    }

    fn persistence(process: &JointProcess<Self>) -> Option<f64> {
        let (shared, own) = process.values.split_at(counts(&process.panel).0);
        own.iter().step_by(counts(&process.panel).1).chain(shared.last()).copied().reduce(f64::max)
    }

    fn own_paths(process: &JointProcess<Self>, data: &Data) -> Result<Columns> {
        let names = ["common".to_owned()]
            .into_iter()
            .chain(data.series().iter().map(|name| format!("{name}.idiosyncratic")));
        Ok(names
            .zip(process.trace(data, |state, _| state.iter().map(|x| x.sqrt()).collect())?)
            .collect())
    }

    fn scaled_entry(_: &Panel, index: usize, entry: f64, factor: f64) -> Option<f64> {
        Some(if index > 0 { entry * factor * factor } else { entry })
    }

    fn nonlinear_units(process: &JointProcess<Self>) -> Option<Vec<f64>> {
        Some([vec![process.panel.constants[0]], vec![1.0; process.panel.size]].concat())
    }
}
