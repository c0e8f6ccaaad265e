//! The catalogue. A model is its recursion in `filters`, one file here, and one line in the list below.

mod list;
mod model;
mod prelude;
#[cfg(test)]
mod tests;

mod aparch;
mod bekk;
mod beta_t_egarch;
mod beta_t_garch;
mod ccc;
mod cdcc;
mod constant;
mod custom;
mod dcc;
mod egarch;
mod egas;
mod ewma;
mod fiaparch;
mod figarch;
mod full_factor;
mod garch;
mod garch_midas;
mod gas_factor;
mod gjr;
mod harch;
mod ms_garch;
mod nagarch;
mod ogarch;
mod others;
mod realised_garch;
mod rsdc;
mod score_factor;
mod sv;
mod t_location;
mod tarch;
mod vcc;
mod vec;

pub(crate) use custom::defined;
pub(crate) use model::{check_options, estimator, variant};

list::catalogue! {
    Garch in garch,
    Gjr in gjr,
    Egarch in egarch,
    Aparch in aparch,
    Ewma in ewma,
    BetaTGarch in beta_t_garch,
    BetaTEgarch in beta_t_egarch,
    Sv in sv,
    Bekk in bekk,
    Vech in vec,
    Ogarch in ogarch,
    FullFactor in full_factor,
    Ccc in ccc,
    Dcc in dcc,
    Cdcc in cdcc,
    Vcc in vcc,
    Rsdc in rsdc,
    TLocation in t_location,
    ScoreFactor in score_factor,
    GasFactor in gas_factor,
    Egas in egas,
    Nagarch in nagarch,
    Tarch in tarch,
    Figarch in figarch,
    Fiaparch in fiaparch,
    Harch in harch,
    Constant in constant,
    MsGarch in ms_garch,
    RealisedGarch in realised_garch,
    GarchMidas in garch_midas,
    ;
    Volatility is custom::VOLATILITY,
    ScoreDriven is custom::SCORE_DRIVEN,
    Recursion is custom::RECURSION,
}
