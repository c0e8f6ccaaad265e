//! Where an EGAS filter is invertible.

use models::{Data, Kind, Model, Result};
use serde::Deserialize;

use super::analysis::{Analysis, dry_run};
use crate::answer::{Answer, Table};
use crate::defaults;
use crate::fitted::Fitted;

/// The table `contractions`: the filter's contraction at each pair of α and β. It is absent where the filter
/// explodes.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Invertibility {
    /// The values of α.
    pub alphas: Vec<f64>,
    /// The values of β.
    pub betas: Vec<f64>,
}

impl Invertibility {
    /// The centres of so many cells over α from 0 to 1, and of as many over β from −1 to 1.
    pub fn on_grid(count: u16) -> Self {
        let centre = |cell: u16| (f64::from(cell) + 0.5) / f64::from(count);
        Self {
            alphas: (0..count).map(centre).collect(),
            betas: (0..count).map(|cell| 2.0 * centre(cell) - 1.0).collect(),
        }
    }
}

impl Default for Invertibility {
    fn default() -> Self {
        Self::on_grid(defaults::INVERTIBILITY_GRID)
    }
}

impl Analysis for Invertibility {
    const MODEL: Kind = Kind::Egas;

    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let region = fitted.fit().invertibility_region(&self.alphas, &self.betas)?;
        Ok(Table::of_library("contractions", region).into())
    }

    fn check(&self, model: &Model, data: &Data) -> Result<()> {
        dry_run(&Self::on_grid(2), model, data)
    }
}
