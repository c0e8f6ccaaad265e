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
    Bekk = "bekk", "BEKK", "Covariances with spillovers between series (Engle and Kroner, 1995).",
        "dist mean form order terms leverage target start";
    Vech = "vec", "VEC", "Each variance and covariance follows past products (Bollerslev, Engle and Wooldridge, 1988).",
        "dist mean form start";
    Ogarch = "ogarch", "O-GARCH", "A GARCH for each leading principal component (Alexander, 2001).",
        "dist mean factors";
    FullFactor = "full-factor", "Full-factor GARCH", "GARCH factors with triangular loadings (Vrontos, Dellaportas and Politis, 2003).",
        "dist mean";
    Ccc = "ccc", "CCC", "Constant correlations between any margins (Bollerslev, 1990).",
        "groups margin dist mean order start integrated long-memory components short-run unrestricted";
    Dcc = "dcc", "DCC", "Dynamic correlations between any margins (Engle, 2002).",
        "leverage composite margin dist mean order start integrated long-memory components short-run unrestricted";
    Cdcc = "cdcc", "Corrected DCC", "DCC with a consistent target (Aielli, 2013).",
        "composite margin dist mean order start integrated long-memory components short-run unrestricted";
    Vcc = "vcc", "Tse-Tsui correlations", "Correlations that follow a moving sample correlation (Tse and Tsui, 2002).",
        "lags margin dist mean order start integrated long-memory components short-run unrestricted";
    Rsdc = "rsdc", "Switching correlations", "Correlations that switch between regimes, also by groups (Pelletier, 2006; Ensor and Koev).",
        "regimes groups margin dist mean order start integrated long-memory components short-run unrestricted";
    TLocation = "t-location", "Score-driven location", "A level of several series that outliers barely move (D'Innocenzo).",
        "dist";
    ScoreFactor = "score-factor", "Score-driven factor", "A common volatility times robust idiosyncratic ones (D'Innocenzo).",
        "dist mean factors";
    GasFactor = "gas-factor", "GAS factor", "One score-driven factor in all variances (Creal, Koopman and Lucas, 2011).",
        "dist mean";
    Egas = "egas", "EGAS", "Log volatilities that follow the score of the joint density (D'Innocenzo).",
        "dist mean dynamic-correlation scaling invertible";
}
