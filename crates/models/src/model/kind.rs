//! The catalogue of models.

use super::Model;
use super::choices::choice;

macro_rules! catalogue {
    ($($variant:ident = $name:literal, $title:literal, $about:literal, $options:literal;)*) => {
        choice! {
            /// Which model.
            Kind, "model" { $(#[doc = $about] $variant = $name,)* }
        }

        impl Kind {
            /// The name in print.
            pub fn title(self) -> &'static str {
                match self { $(Self::$variant => $title,)* }
            }

            /// A one-line description.
            pub fn about(self) -> &'static str {
                match self { $(Self::$variant => $about,)* }
            }

            /// The options that it takes, by their names on the command line. Any other is an error.
            pub fn options(self) -> impl Iterator<Item = &'static str> {
                match self { $(Self::$variant => $options,)* }.split(' ')
            }
        }

        $(
            #[doc = $about]
            #[derive(Debug)]
            #[non_exhaustive]
            pub struct $variant;

            impl $variant {
                /// The model with its default options.
                #[allow(clippy::new_ret_no_self)]
                pub fn new() -> Model {
                    Model::new(Kind::$variant)
                }
            }
        )*
    };
}

impl Kind {
    /// Whether it models several series together. The others model each series on its own.
    pub fn is_joint(self) -> bool {
        !self.options().any(|option| option == "gaps")
    }
}

catalogue! {
    Garch = "garch", "GARCH", "The variance follows past squared errors (Bollerslev, 1986).",
        "dist mean order start integrated components gaps unrestricted regressor variance-regressor";
    Gjr = "gjr", "GJR", "GARCH in which falls count for more (Glosten, Jagannathan and Runkle, 1993).",
        "dist mean order start integrated gaps unrestricted regressor variance-regressor";
    Egarch = "egarch", "EGARCH", "The log variance follows the size and sign of past errors (Nelson, 1991).",
        "dist mean order start integrated gaps unrestricted regressor variance-regressor";
    Aparch = "aparch", "APARCH", "Asymmetric GARCH in an estimated power (Ding, Granger and Engle, 1993).",
        "dist mean order start integrated gaps unrestricted regressor variance-regressor";
    Ewma = "ewma", "EWMA", "RiskMetrics, or under the GED a moving average of its power of the errors.",
        "dist mean start gaps regressor variance-regressor";
    BetaTGarch = "beta-t-garch", "Beta-t-GARCH", "The variance follows the score (Harvey and Chakravarty, 2008).",
        "dist mean order start leverage integrated components gaps unrestricted regressor variance-regressor";
    BetaTEgarch = "beta-t-egarch", "Beta-t-EGARCH", "The log scale follows the score, so outliers barely move it (Harvey and Chakravarty, 2008).",
        "dist mean order leverage integrated long-memory components short-run gaps unrestricted regressor variance-regressor";
    Sv = "sv", "Stochastic volatility", "AR(1) stochastic volatility by Kalman quasi-likelihood.",
        "dist mean gaps";
}
