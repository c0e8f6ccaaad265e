//! A constant variance, for regressions and as a benchmark.
//!
//! ```text
//! σ²ₜ = ω
//! ```

use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "constant",
        title: "Constant variance",
        about: "No clustering: a benchmark, or a regression such as HAR on a realised variance.",
        options: &[Key::Dist, Key::Mean, Key::Gaps, Key::Regressor, Key::VarianceRegressor],
        // No start-up value is used, and the backcast is the cheapest to compute.
        defaults: &[(Key::Start, "backcast")],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Constant),
};

struct Constant;

impl Volatility for Constant {
    fn declare(&self, _: &ResolvedSpec, sample: &Sample, _: &Guess, out: &mut Declaration) -> f64 {
        out.add(Role::Intercept, Declaration::positive("omega", sample.variance), sample.variance);
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        _: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        volatility::garch(values.one(), &[], &[])
    }

    fn own_starts(&self) -> Option<&'static [(f64, f64)]> {
        Some(&[(0.0, 0.0)])
    }
}
