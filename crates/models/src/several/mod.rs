//! Models of several series.
//!
//! Each is a [`Design`]: its parameters, its filter, and what it adds to the common search and output.

mod correlation;
mod covariance;
mod design;
mod impulse;
mod one_step;
mod output;
mod process;
mod score;
mod setup;
#[cfg(test)]
mod tests;

use crate::data::Names;
use crate::family::Family;
use crate::{Kind, Model, Result};
pub use correlation::{Anomaly, Biplot};
use correlation::{Dcc, Regimes, TwoStep, Vcc};
pub use covariance::Bootstrap;
use covariance::{Bekk, Factor, Vech};
use design::Design;
pub use impulse::Impulse;
use one_step::OneStep;
use score::{Egas, GasFactor, Location, ScoreFactor};
use setup::Setup;

pub(crate) fn family(model: &Model, names: &Names) -> Result<Box<dyn Family>> {
    let setup = Setup::new(model, names)?;
    match model.kind {
        Kind::Bekk => OneStep::<Bekk>::boxed(setup),
        Kind::Vech => OneStep::<Vech>::boxed(setup),
        Kind::Ogarch | Kind::FullFactor => OneStep::<Factor>::boxed(setup),
        Kind::Dcc | Kind::Cdcc => TwoStep::<Dcc>::boxed(setup),
        Kind::Vcc => TwoStep::<Vcc>::boxed(setup),
        Kind::Ccc | Kind::Rsdc => TwoStep::<Regimes>::boxed(setup),
        Kind::TLocation => OneStep::<Location>::boxed(setup),
        Kind::ScoreFactor => OneStep::<ScoreFactor>::boxed(setup),
        Kind::GasFactor => OneStep::<GasFactor>::boxed(setup),
        _ => OneStep::<Egas>::boxed(setup),
    }
}
