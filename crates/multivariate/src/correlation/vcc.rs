//! The varying correlations of Tse and Tsui (2002).

use autodiff::{Recursion, Row, Rows, Step};
use estimation::Space;
use filters::several::{self, Joint, rescaled};

use crate::fitting::parts::{
    MANY_SERIES, USUAL_WEIGHTS, check_information, check_size, declare_correlations, declare_nu,
    declare_weights, read_correlations,
};
use crate::fitting::search::from_usual_weights;
use crate::fitting::traced_problem;
use crate::moments::second_moments;
use crate::prelude::*;
use model_core::process::first_state;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "vcc",
        title: "Tse-Tsui correlations",
        about: "Correlations that follow a moving sample correlation (Tse and Tsui, 2002).",
        options: &[
            Key::Lags,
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
            Key::Target,
            Key::Gaps,
        ],
        ..Description::MULTIVARIATE
    },
    method: Method::Correlation(TwoStep::<Vcc>::boxed),
};

pub struct Vcc;

fn lags(panel: &Panel) -> usize {
    panel.options().lags.unwrap_or(panel.size)
}

fn declare_at(panel: &Panel, weights: (f64, f64)) -> Declaration {
    let mut out = Declaration::default();
    declare_correlations(panel, &mut out);
    declare_weights(weights, None, &mut out);
    declare_nu(panel, "nu", &mut out);
    out
}

/// Without holes, Ψ does not depend on the parameters, so a large search reads it from the rows.
fn knows_local(panel: &Panel) -> bool {
    Vcc::is_large(panel) && !panel.has_holes && !panel.model.needs_information()
}

/// The model over rows that hold z and then Ψ, which is zero until there are enough lags. The state is R.
struct GivenLocal<'a>(&'a Panel);

struct GivenLocalStep<R>(several::Vcc<R>);

impl Recursion for GivenLocal<'_> {
    fn parameters(&self) -> usize {
        Vcc::declare(self.0).start.len()
    }

    fn states(&self) -> usize {
        self.0.vech(0).len()
    }

    fn step<R: Real>(&self, values: &[R], _: &[R]) -> impl Step<R> {
        GivenLocalStep(Vcc::filter(self.0, values, &[]))
    }
}

impl<R: Real> Step<R> for GivenLocalStep<R> {
    fn start(&self, state: &mut [R]) {
        self.0.start(state);
    }

    fn advance(&self, state: &[R], row: Row<R>, next: &mut [R]) {
        let local = &row.values[self.0.law().series()..];
        self.0.respond(state, local, local[0], next);
    }

    fn log_density(&self, state: &[R], row: Row<R>) -> R {
        self.0.log_density(state, row)
    }
}

impl JointSearch for Vcc {
    fn check(panel: &Panel) -> Result<()> {
        check_size(panel, "`model=dcc composite`")?;
        check_information(panel, if panel.has_holes { 4 } else { 12 })?;
        limits::check(
            "the number of lags, which is at least that of the series,",
            lags(panel),
            panel.size,
            60,
        )
    }

    fn is_large(panel: &Panel) -> bool {
        panel.size >= MANY_SERIES
    }

    fn constants(panel: &Panel, columns: &[Vec<f64>]) -> Vec<f64> {
        let moments = second_moments(columns);
        if panel.is_targeted() { rescaled(&moments, panel.size) } else { moments }
    }

    fn targets(panel: &Panel) -> &[f64] {
        if panel.is_targeted() { panel.vech(0) } else { &[] }
    }

    fn declare(panel: &Panel) -> Declaration {
        declare_at(panel, USUAL_WEIGHTS[0])
    }

    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut RandomStart) -> Vec<f64> {
        declare_at(panel, spread.weights()).start
    }

    fn rows(panel: &Panel, columns: &[Vec<f64>]) -> Vec<Rows> {
        if !knows_local(panel) {
            return vec![Data::residual_rows(columns)];
        }
        let count = panel.vech(0).len();
        let only_local =
            several::Vcc::new(1.0, 0.0, &vec![0.0; count], lags(panel), panel.law(&[]));
        let (mut state, mut local) =
            (first_state(&only_local, only_local.states()), vec![Vec::new(); count]);
        for t in 0..columns[0].len() {
            let values: Vec<f64> = columns.iter().map(|z| z[t]).collect();
            only_local.advance(&state.clone(), Row { kind: 0, values: &values }, &mut state);
            local.iter_mut().zip(&state).for_each(|(column, &x)| column.push(x));
        }
        vec![Rows::new(&columns.iter().chain(&local).collect::<Vec<_>>())]
    }

    fn problem<'a>(
        panel: &'a Panel,
        _: &'a [Vec<f64>],
        rows: &'a [Rows],
        space: &'a Space,
    ) -> Result<Problem<'a>> {
        if knows_local(panel) {
            Ok(Problem::taped(GivenLocal(panel), &rows[0], space)?)
        } else {
            traced_problem::<Self>(panel, &rows[0], space)
        }
    }

    fn search(panel: &Panel, problem: &mut Problem, _: &[Vec<f64>]) -> Result<Maximum> {
        from_usual_weights(problem, USUAL_WEIGHTS.map(|weights| declare_at(panel, weights)))
    }
}

impl Correlation for Vcc {
    fn weights(panel: &Panel, values: &[f64]) -> (f64, f64) {
        let a = values.len() - 2 - usize::from(panel.has_t);
        (values[a], values[a + 1])
    }
}

impl JointModel for Vcc {
    type Filter<R: Real> = several::Vcc<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], statistics: &[R]) -> several::Vcc<R> {
        let mut reader = Reader(values);
        let target = read_correlations(panel, 0, &mut reader, statistics);
        let filter =
            several::Vcc::new(reader.one(), reader.one(), &target, lags(panel), panel.law(values));
        if panel.has_holes { filter.taking_holes() } else { filter }
    }

    fn states_for_holes(panel: &Panel) -> usize {
        panel.vech(0).len()
    }

    fn title(panel: &Panel) -> String {
        let target = if panel.is_targeted() { ", with a target" } else { "" };
        format!("{} over {} lags{target}", panel.model.description.title, lags(panel))
    }

    fn persistence(process: &JointProcess<Self>) -> Option<f64> {
        let (a, b) = Self::weights(&process.panel, &process.values);
        Some(a + b)
    }
}
