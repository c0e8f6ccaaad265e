//! Estimation of all parameters together.

use std::marker::PhantomData;
use std::sync::Arc;

use filters::several::Joint;

use super::Setup;
use super::design::{blank, process};
use super::process::Behaviour;
use crate::data::check_sample;
use crate::family::{self, Estimated, Family};
use crate::process::Process;
use crate::{Data, Mean, Result};

/// A design whose parameters are all estimated together, after any sample means are subtracted.
pub(super) struct OneStep<D> {
    blank: Setup,
    /// How many of the constants are sample means.
    means: usize,
    design: PhantomData<D>,
}

impl<D: Behaviour> OneStep<D> {
    pub(super) fn boxed(setup: Setup) -> Result<Box<dyn Family>> {
        let mean = setup.options().mean;
        setup.require(
            matches!(mean, None | Some(Mean::Constant | Mean::Zero)),
            "takes --mean constant or zero",
        )?;
        D::check(&setup)?;
        let means = if mean == Some(Mean::Zero) || D::HAS_LEVEL { 0 } else { setup.size };
        Ok(Box::new(Self { blank: blank::<D>(&setup), means, design: PhantomData }))
    }
}

impl<D: Behaviour> Family for OneStep<D> {
    fn estimate(&self, data: &Data, warm: Option<&[f64]>) -> Result<Estimated> {
        let mut warnings = check_sample(data, D::space(&self.blank)?.dimension())?;
        let means: Vec<f64> = data
            .columns()
            .take(self.means)
            .map(|column| column.iter().sum::<f64>() / data.len() as f64)
            .collect();
        let centre = |(i, column): (usize, &[f64])| {
            column.iter().map(|x| x - means.get(i).unwrap_or(&0.0)).collect()
        };
        let columns: Vec<Vec<f64>> = data.columns().enumerate().map(centre).collect();
        let setup = Setup { constants: D::constants(&self.blank, &columns), ..self.blank.clone() };
        if D::NEEDS_FULL_RANK {
            setup.check_rank(setup.vech(0))?;
        }
        let (estimates, notes) = D::estimate(&setup, &columns, warm)?;
        warnings.extend(notes);
        Ok(Estimated { estimates, constants: [means, setup.constants].concat(), warnings })
    }

    fn specify(&self) -> Result<Estimated> {
        self.blank
            .require(self.blank.options().target.is_none(), "takes --target only with data")?;
        let named = family::all_set(D::space(&self.blank)?, family::is_off_diagonal)?;
        let values: Vec<f64> = named.iter().map(|set| set.1).collect();
        let process = process::<D>(&self.blank, &[], &values, &self.blank.constants)?;
        let mut constants = self.blank.constants.clone();
        // A stationary model starts at its long-run covariance.
        let level = process.long_run().map(|state| process.filter.covariance(&state));
        level.iter().for_each(|level| D::start_at(level, &mut constants));
        Ok(Estimated::given(named, [vec![0.0; self.means], constants].concat()))
    }

    fn process(&self, values: &[f64], constants: &[f64]) -> Result<Arc<dyn Process>> {
        let (means, constants) = constants.split_at(self.means.min(constants.len()));
        Ok(Arc::new(process::<D>(&self.blank, means, values, constants)?))
    }

    fn means<'a>(&self, constants: &'a [f64]) -> &'a [f64] {
        &constants[..self.means]
    }
}
