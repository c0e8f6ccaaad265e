//! Beta-t-EGARCH: Harvey and Chakravarty (2008).

use dists::Scaling;

use crate::fitting::equation_parts::{declare_short_run, log_lags, log_reactions, with_short_run};
use crate::prelude::*;
use model_core::{Leverage, ShortRun};

pub static ENTRY: Entry = Entry {
    description: Description {
        name: "beta-t-egarch",
        title: "Beta-t-EGARCH",
        about: "The log scale follows the score, so outliers barely move it (Harvey and Chakravarty, 2008).",
        options: &[
            Key::Dist,
            Key::Mean,
            Key::Order,
            Key::Leverage,
            Key::Integrated,
            Key::LongMemory,
            Key::Components,
            Key::ShortRun,
            Key::Gaps,
            Key::Unrestricted,
            Key::Regressor,
            Key::VarianceRegressor,
        ],
        defaults: &[(Key::Dist, "t"), (Key::Start, "first")],
        ..Description::UNIVARIATE
    },
    method: Method::Equation(&BetaTEgarch),
};

struct BetaTEgarch;

impl Volatility for BetaTEgarch {
    fn declare(&self, variant: &Variant, _: &Sample, guess: &Guess, out: &mut Declaration) -> f64 {
        // The squared scale is this share of the variance.
        let has_own_scale =
            Law::<f64>::unchecked(variant.family, Scaling::UnitScale, &[]).tail_index().is_some();
        let scale_share = if has_own_scale { 1.0 - 2.0 / guess.nu } else { 1.0 };
        out.add(
            Role::Intercept,
            Parameter::new("omega"),
            (0.85 * guess.variance * scale_share).ln(),
        );
        let memory = if variant.long_memory && !variant.integrated {
            0.5 * guess.extension.abs()
        } else {
            0.0
        };
        let phi = log_lags(variant, "phi", guess.persistence * (1.0 - memory), None, out);
        log_reactions(variant, "theta", guess.reaction, out);
        if variant.leverage.is_some() && variant.short_run.is_none() {
            out.add(
                Role::Asymmetry,
                Parameter::new("leverage"),
                0.5 * guess.reaction * guess.asymmetry,
            );
        }
        if variant.long_memory {
            out.add(Role::LongMemory, Parameter::new("d").within(-0.5, 0.999), memory);
        }
        declare_short_run(variant, &weighted(&phi, 1.0).collect::<Vec<_>>(), guess, out);
        1.0
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        let is_indicator = variant.leverage == Some(Leverage::Indicator);
        let form =
            if is_indicator { volatility::Leverage::Indicator } else { volatility::Leverage::Sign };
        let (omega, phi, theta) =
            (values.one(), values.many(variant.own_lags), values.many(variant.news_lags));
        let leverage = values.optional(variant.leverage.is_some() && variant.short_run.is_none());
        let mut equation =
            volatility::beta_t_egarch(omega, phi, theta, leverage.map(|weight| (form, weight)));
        if variant.long_memory {
            equation = equation.with_long_memory(values.one());
        }
        let news = if variant.short_run == Some(ShortRun::Square) {
            [News::StandardisedSquare, News::NegativeStandardisedSquare]
        } else if variant.short_run == Some(ShortRun::Abs) {
            [News::Magnitude, News::Standardised]
        } else {
            [News::Score, form.news()]
        };
        with_short_run(variant, equation, news, values)
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        let follows_score = variant.short_run.is_none_or(|form| form == ShortRun::Score);
        let text = "takes `leverage=indicator` only when the score drives the short run";
        variant.model.require(variant.leverage != Some(Leverage::Indicator) || follows_score, text)
    }

    /// The sign in the leverage term makes the likelihood jump as the mean moves.
    fn has_other_hills(&self, variant: &Variant) -> bool {
        variant.leverage.is_some()
    }

    fn scaling(&self) -> Scaling {
        Scaling::UnitScale
    }

    fn needs_start_up(&self) -> bool {
        false
    }
}
