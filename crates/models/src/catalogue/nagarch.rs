//! NAGARCH: Engle and Ng (1993).

use super::garch::Garch;
use super::prelude::*;

pub(super) static ENTRY: Entry = Entry {
    description: Description {
        name: "nagarch",
        title: "NAGARCH",
        about: "GARCH whose news is least at a rise, not at zero (Engle and Ng, 1993).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Start,
            Key::Gaps,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        ..Description::ONE_SERIES
    },
    method: Method::Equation(&Nagarch),
};

struct Nagarch;

impl Volatility for Nagarch {
    fn declare(&self, _: &Variant, sample: &Sample, guess: &Guess, out: &mut Declaration) -> f64 {
        // The reaction and the persistence are α(1 + θ²), and that plus β.
        let (theta, memory) = (guess.asymmetry, guess.persistence - guess.reaction);
        let reaction = guess.reaction / (1.0 + theta * theta);
        let level = guess.variance * (1.0 - guess.persistence);
        out.add(Role::Intercept, Declaration::positive("omega", sample.variance), level);
        let alpha = out.lags(Role::Reaction, "alpha", 1, NON_NEGATIVE, reaction)[0];
        out.lags(Role::Asymmetry, "theta", 1, (-5.0, 5.0), theta);
        let beta = out.lags(Role::Persistence, "beta", 1, NON_NEGATIVE, memory)[0];
        out.space.constrain(Constraint::at_most([(alpha, 1.0), (beta, 1.0)], 1.0));
        sample.variance
    }

    fn equation<R: Real>(&self, _: &Variant, values: &mut Reader<R>, _: &Law<R>) -> Equation<R> {
        let values = values.many(4);
        volatility::nagarch(values[0], values[1], values[2], values[3])
    }

    fn has_other_hills(&self) -> bool {
        true
    }

    fn nested(&self) -> Option<&'static dyn Volatility> {
        Some(&Garch)
    }
}
