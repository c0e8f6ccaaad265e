//! The varying correlations of Tse and Tsui (2002).

use filters::several::{self, with_unit_diagonal};

use super::prelude::*;
use crate::fitting::several::parts::{
    USUAL_WEIGHTS, declare_correlations, declare_nu, declare_weights,
};
use crate::fitting::several::search::from_best;
use crate::process::panel::below_diagonal;

pub(super) static ENTRY: Entry = Entry {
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
        ],
        ..Description::JOINT
    },
    method: Method::Correlation(TwoStep::<Vcc>::boxed),
};

pub(super) struct Vcc;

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

impl JointSearch for Vcc {
    fn check(panel: &Panel) -> Result<()> {
        panel.require_size(2, 12, "`model=dcc`")?;
        limits::check(
            "the number of lags, which is at least that of the series,",
            lags(panel),
            panel.size,
            60,
        )
    }

    fn declare(panel: &Panel) -> Declaration {
        declare_at(panel, USUAL_WEIGHTS[0])
    }

    fn spread(panel: &Panel, _: &[Vec<f64>], spread: &mut Spread) -> Vec<f64> {
        declare_at(panel, spread.weights()).start
    }

    fn search(panel: &Panel, problem: &mut Problem, _: &[Vec<f64>]) -> Result<Maximum> {
        from_best(problem, USUAL_WEIGHTS.map(|weights| declare_at(panel, weights).start))
    }
}

impl Correlation for Vcc {}

impl JointModel for Vcc {
    type Filter<R: Real> = several::Vcc<R>;

    fn filter<R: Real>(panel: &Panel, values: &[R], _: &[R]) -> several::Vcc<R> {
        let mut reader = Reader(values);
        let target =
            with_unit_diagonal(reader.many(below_diagonal(panel.size).count()), panel.size);
        several::Vcc::new(reader.one(), reader.one(), &target, lags(panel), panel.law(values))
    }

    fn title(panel: &Panel) -> String {
        format!("{} over {} lags", panel.model.description.title, lags(panel))
    }

    fn persistence(process: &JointProcess<Self>) -> Option<f64> {
        Some(process.values[below_diagonal(process.panel.size).count()..][..2].iter().sum())
    }
}
