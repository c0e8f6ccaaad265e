//! EGARCH: Nelson (1991).

use estimation::Coordinate;

use crate::fitting::equation_parts::{check_some_news, intercept, log_lags, log_reactions};
use crate::prelude::*;

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "egarch",
        title: "EGARCH",
        about: "The log variance follows the size and sign of past errors (Nelson, 1991).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::AsymmetricLags,
            Key::Start,
            Key::Integrated,
            Key::Gaps,
            Key::Unrestricted,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&Egarch),
};

struct Egarch;

impl Volatility for Egarch {
    fn declare(
        &self,
        variant: &Variant,
        sample: &Sample,
        guess: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let omega = (!variant.integrated).then(|| {
            // Measured from the intercept that gives the sample variance, ω is the same at any scale.
            let first_beta = out.start.len() + 1 + variant.news_lags + variant.asymmetric_lags;
            let centred = Coordinate::Intercept(
                sample.variance.ln(),
                (first_beta..first_beta + variant.own_lags).collect(),
            );
            let fading = if variant.own_lags == 0 { 1.0 } else { 1.0 - guess.persistence };
            out.add(
                Role::Intercept,
                Parameter::new("omega").through(centred),
                guess.variance.ln() * fading,
            )
        });
        log_reactions(variant, "alpha", 2.0 * guess.reaction, out);
        out.lags(
            Role::Asymmetry,
            "gamma",
            variant.asymmetric_lags,
            FREE,
            -guess.reaction * guess.asymmetry,
        );
        log_lags(variant, "beta", guess.persistence, omega, out);
        1.0
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        let build = if variant.conventions.egarch_centres_on_normal {
            volatility::normal_egarch
        } else {
            volatility::egarch
        };
        build(
            intercept(variant, values),
            values.many(variant.news_lags),
            values.many(variant.asymmetric_lags),
            values.many(variant.own_lags),
        )
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        check_some_news(variant)
    }

    fn takes_no_news(&self) -> bool {
        true
    }

    fn is_rough(&self, _: &Variant) -> bool {
        true
    }
}
