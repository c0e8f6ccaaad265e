//! The catalogue. A model is its recursion in `filters`, one file in `univariate` or `multivariate`, and one line in the
//! list below.

mod estimator;
mod list;
mod model;
#[cfg(test)]
mod tests;

pub(crate) use estimator::{check_options, defined, estimator, resolved};

list::catalogue! {
    Garch is univariate::garch::standard::ENTRY,
    Gjr is univariate::garch::gjr::ENTRY,
    Egarch is univariate::garch::egarch::ENTRY,
    Aparch is univariate::garch::aparch::ENTRY,
    Ewma is univariate::garch::ewma::ENTRY,
    BetaTGarch is univariate::score::beta_t_garch::ENTRY,
    BetaTEgarch is univariate::score::beta_t_egarch::ENTRY,
    Sv is univariate::stochastic::ENTRY,
    Bekk is multivariate::covariance::bekk::ENTRY,
    Vech is multivariate::covariance::vec::ENTRY,
    Ogarch is multivariate::covariance::ogarch::ENTRY,
    FullFactor is multivariate::covariance::full_factor::ENTRY,
    Ccc is multivariate::correlation::ccc::ENTRY,
    Dcc is multivariate::correlation::dcc::ENTRY,
    Cdcc is multivariate::correlation::cdcc::ENTRY,
    Vcc is multivariate::correlation::vcc::ENTRY,
    Rsdc is multivariate::correlation::rsdc::ENTRY,
    TLocation is multivariate::score::t_location::ENTRY,
    ScoreFactor is multivariate::score::score_factor::ENTRY,
    GasFactor is multivariate::score::gas_factor::ENTRY,
    Egas is multivariate::score::egas::ENTRY,
    Nagarch is univariate::garch::nagarch::ENTRY,
    Tarch is univariate::garch::tarch::ENTRY,
    Figarch is univariate::garch::figarch::ENTRY,
    Fiaparch is univariate::garch::fiaparch::ENTRY,
    Harch is univariate::garch::harch::ENTRY,
    Constant is univariate::garch::constant::ENTRY,
    MsGarch is univariate::regimes::ms_garch::ENTRY,
    RealisedGarch is univariate::garch::realised::ENTRY,
    GarchMidas is univariate::garch::midas::ENTRY,
    ;
    Volatility is univariate::custom::VOLATILITY,
    ScoreDriven is univariate::custom::SCORE_DRIVEN,
    Recursion is univariate::custom::RECURSION,
}
