//! Samples that are drawn from a model.

use models::{Result, Simulation};
use serde::Deserialize;

use super::analysis::Analysis;
use super::forecast::Forecast;
use crate::answer::{Answer, Array, Table};
use crate::defaults;
use crate::fitted::Fitted;

/// The table `sample`, with a column for each series and for any realised variance.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Simulate {
    /// The number of observations.
    pub length: usize,
    /// The seed of the random numbers.
    pub seed: u64,
}

impl Default for Simulate {
    fn default() -> Self {
        Self { length: defaults::SIMULATED_LENGTH, seed: defaults::SEED }
    }
}

impl Analysis for Simulate {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        Ok(Table::of_library("sample", fitted.fit().simulate_table(self.length, self.seed)?).into())
    }
}

fn arrays(simulation: Simulation) -> Answer {
    let Simulation { shape, values, volatilities, .. } = simulation;
    Answer::from(Array { name: "values", shape: shape.into(), values }).with_array(Array {
        name: "volatilities",
        shape: shape.into(),
        values: volatilities,
    })
}

/// Independent samples: the arrays `values` and `volatilities`, of paths × periods × series.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SimulatePaths {
    /// The number of samples.
    pub paths: usize,
    /// The length of each sample, and the seed.
    pub sample: Simulate,
}

impl Analysis for SimulatePaths {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        Ok(arrays(fitted.fit().simulate_paths(self.paths, self.sample.length, self.sample.seed)?))
    }
}

/// The same arrays for paths that go on from the end of the data, as a forecast draws them.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SimulateAhead {
    /// The forecast whose paths are wanted.
    pub forecast: Forecast,
}

impl Analysis for SimulateAhead {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        Ok(arrays(self.forecast.plan(fitted)?.simulate()?))
    }
}
