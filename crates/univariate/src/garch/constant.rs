//! A constant variance, for regressions and as a benchmark.

use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "constant",
        title: "Constant variance",
        about: "No clustering: a benchmark, or a regression such as HAR on a realised variance.",
        options: &[Key::Dist, Key::Mean, Key::Gaps, Key::Regressor, Key::VarianceRegressor],
        // It has no past to start from, and a backcast costs no sums.
        defaults: &[(Key::Start, "backcast")],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Constant),
};

struct Constant;

impl Volatility for Constant {
    fn declare(&self, _: &Variant, sample: &Sample, _: &Guess, out: &mut Declaration) -> f64 {
        out.add(Role::Intercept, Declaration::positive("omega", sample.variance), sample.variance);
        sample.variance
    }

    fn equation<R: Real>(&self, _: &Variant, values: &mut Reader<R>, _: &Law<R>) -> Equation<R> {
        volatility::garch(values.one(), &[], &[])
    }

    fn own_starts(&self) -> Option<&'static [(f64, f64)]> {
        Some(&[(0.0, 0.0)])
    }
}
