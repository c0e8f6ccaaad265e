//! The varying correlations of Tse and Tsui (2002).

use autodiff::Real;
use estimation::{Maximum, Problem};
use filters::several::{self, with_unit_diagonal};

use super::{Correlation, declare_weights, search_weights};
use crate::declare::{Declaration, Reader};
use crate::several::design::Design;
use crate::several::process::{Behaviour, JointProcess};
use crate::several::setup::{Setup, below_diagonal};
use crate::{Result, limits};

pub(crate) struct Vcc;

fn lags(setup: &Setup) -> usize {
    setup.options().lags.unwrap_or(setup.size)
}

impl Design for Vcc {
    type Filter<R: Real> = several::Vcc<R>;

    fn check(setup: &Setup) -> Result<()> {
        setup.require_size(2, 12, "dcc")?;
        limits::check(
            "the number of lags, which is at least that of the series,",
            lags(setup),
            setup.size,
            60,
        )
    }

    fn declare(setup: &Setup) -> Declaration {
        let mut out = Declaration::default();
        setup.declare_correlations(&mut out);
        declare_weights(None, &mut out);
        setup.declare_nu("nu", &mut out);
        out
    }

    fn filter<R: Real>(setup: &Setup, values: &[R], _: &[R]) -> several::Vcc<R> {
        let mut reader = Reader(values);
        let target =
            with_unit_diagonal(reader.many(below_diagonal(setup.size).count()), setup.size);
        several::Vcc::new(reader.one(), reader.one(), &target, lags(setup), setup.law(values))
    }

    fn search(setup: &Setup, problem: &mut Problem, columns: &[Vec<f64>]) -> Result<Maximum> {
        search_weights(
            problem,
            &Self::declare(setup).start,
            below_diagonal(setup.size).count(),
            columns[0].len(),
        )
    }
}

impl Correlation for Vcc {}

impl Behaviour for Vcc {
    fn title(setup: &Setup) -> String {
        format!("{} over {} lags", setup.model.kind.title(), lags(setup))
    }

    fn persistence(process: &JointProcess<Self>) -> Option<f64> {
        Some(process.values[below_diagonal(process.setup.size).count()..][..2].iter().sum())
    }
}
