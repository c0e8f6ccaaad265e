//! The outcomes of a run, or of all shards together.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::error::Error;
use super::experiment::{Experiment, Outcome, Shard};
use super::journal;

/// The outcomes of an experiment, in the order of their replications.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    pub(super) experiment: Experiment,
    pub(super) outcomes: Vec<Outcome>,
}

impl Results {
    /// Joins the files of all shards into exactly what a single run gives. Shards that are missing,
    /// repeated, unfinished or from another experiment are refused.
    pub fn merge(files: &[PathBuf]) -> Result<Self, Error> {
        let mut shards = BTreeSet::new();
        let mut outcomes = BTreeMap::new();
        let mut first: Option<Experiment> = None;
        for path in files {
            let journal::Contents { experiment: found, finished, .. } = journal::read(path)?;
            let first = first.get_or_insert_with(|| found.clone());
            let index = found.shard.index;
            journal::expect(
                path,
                &first.as_shard(Shard { index, count: first.shard.count }),
                &found,
            )?;
            if !shards.insert(index) {
                return Err(found.shard.error("is given twice"));
            }
            if !found.indices().eq(finished.keys().copied()) {
                let done = finished.len();
                let due = found.indices().len();
                let problem = format!(
                    "has {done} of its {due} replications. Run that shard again to finish it"
                );
                return Err(Error::Journal(path.clone(), problem));
            }
            outcomes.extend(finished);
        }
        let count = first.as_ref().map_or(1, |first| first.shard.count);
        match (first, (1..=count).find(|index| !shards.contains(index))) {
            (Some(first), None) => Ok(Self {
                experiment: first.as_shard(Shard::WHOLE),
                outcomes: outcomes.into_values().collect(),
            }),
            (_, index) => Err(Shard { index: index.unwrap_or(1), count }.error("is missing")),
        }
    }

    /// The experiment.
    pub fn experiment(&self) -> &Experiment {
        &self.experiment
    }

    /// Each replication's numbers.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.outcomes
    }
}
