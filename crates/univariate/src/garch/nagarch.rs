//! NAGARCH: Engle and Ng (1993).

use super::standard::Garch;
use crate::fitting::equation_parts::check_asymmetry_within_news;
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "nagarch",
        title: "NAGARCH",
        about: "GARCH whose news is least at a rise, not at zero (Engle and Ng, 1993).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::AsymmetricLags,
            Key::Start,
            Key::Gaps,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        nests: &["garch"],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Nagarch),
};

struct Nagarch;

impl Volatility for Nagarch {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        // The reaction and the persistence are α(1 + θ²), and that plus β.
        let theta = if variant.asymmetric_lags == 0 { 0.0 } else { guess.asymmetry };
        let persistence = if variant.own_lags == 0 { guess.reaction } else { guess.persistence };
        let (reaction, memory) =
            (guess.reaction / (1.0 + theta * theta), persistence - guess.reaction);
        let level = guess.variance * (1.0 - persistence);
        out.add(Role::Intercept, Declaration::positive("omega", sample.variance), level);
        let alpha = out.lags(Role::Reaction, "alpha", variant.news_lags, NON_NEGATIVE, reaction);
        out.lags(Role::Asymmetry, "theta", variant.asymmetric_lags, (-5.0, 5.0), theta);
        let beta = out.lags(Role::Persistence, "beta", variant.own_lags, NON_NEGATIVE, memory);
        out.space.constrain(Constraint::at_most(weighted(&[alpha, beta].concat(), 1.0), 1.0));
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        volatility::nagarch(
            values.one(),
            values.many(variant.news_lags),
            values.many(variant.asymmetric_lags),
            values.many(variant.own_lags),
        )
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        check_asymmetry_within_news(variant)
    }

    fn has_other_hills(&self, _: &Variant) -> bool {
        true
    }

    fn nested(&self) -> &'static [&'static dyn Volatility] {
        &[&Garch]
    }
}
