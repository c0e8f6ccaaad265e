//! Data as text, for another process of the same version.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::assemble::Treatment;
use super::missing_runs::MissingRun;
use super::slow::Slow;
use super::{Data, Given, Names};
use crate::{Error, Result};

/// JSON has no NaN.
type Gappy = Vec<Option<f64>>;

fn gappy(values: &[f64]) -> Gappy {
    values.iter().map(|&x| (!x.is_nan()).then_some(x)).collect()
}

fn filled(values: Gappy) -> Vec<f64> {
    values.into_iter().map(|x| x.unwrap_or(f64::NAN)).collect()
}

/// All of [`Data`] but the labels.
#[derive(Serialize, Deserialize)]
struct Packed {
    names: Names,
    columns: Vec<Gappy>,
    slow: Option<Slow>,
    kinds: Vec<usize>,
    marks: Vec<Vec<f64>>,
    /// The series as they were given, and their rows in use.
    given: Option<(Vec<Gappy>, Range<usize>)>,
    source_rows: Vec<usize>,
    source_length: usize,
    dropped: usize,
    #[serde(rename = "holes")]
    long_absences: Vec<MissingRun>,
    treatment: Treatment,
    last_levels: Option<Gappy>,
    missing_at_end: usize,
}

#[doc(hidden)]
impl Data {
    /// What [`Self::unpack`] turns back into these data, bit for bit, but without their labels.
    pub fn pack(&self) -> Result<String> {
        let packed = Packed {
            names: self.names.clone(),
            columns: self.columns.iter().map(|column| gappy(column)).collect(),
            slow: self.slow.as_deref().cloned(),
            kinds: self.kinds.to_vec(),
            marks: self.marks.iter().map(|marks| marks.to_vec()).collect(),
            given: self
                .given
                .as_ref()
                .map(|given| (given.values.iter().map(|x| gappy(x)).collect(), given.rows.clone())),
            source_rows: self.source_rows.to_vec(),
            source_length: self.source_length,
            dropped: self.dropped,
            long_absences: self.long_absences.to_vec(),
            treatment: self.treatment,
            last_levels: self.last_levels.as_deref().map(gappy),
            missing_at_end: self.missing_at_end,
        };
        serde_json::to_string(&packed).map_err(|error| Error::Data(error.to_string()))
    }

    /// Reads what [`Self::pack`] wrote, and trusts it.
    pub fn unpack(text: &str) -> Result<Self> {
        let packed: Packed = serde_json::from_str(text)
            .map_err(|error| Error::Data(format!("the packed data are damaged: {error}")))?;
        Ok(Self {
            names: packed.names,
            columns: packed.columns.into_iter().map(|column| filled(column).into()).collect(),
            slow: packed.slow.map(Into::into),
            kinds: packed.kinds.into(),
            marks: packed.marks.into_iter().map(Into::into).collect(),
            given: packed.given.map(|(values, rows)| Given {
                values: values.into_iter().map(|x| filled(x).into()).collect(),
                rows,
            }),
            source_rows: packed.source_rows.into(),
            source_length: packed.source_length,
            dropped: packed.dropped,
            long_absences: packed.long_absences.into(),
            labels: None,
            treatment: packed.treatment,
            last_levels: packed.last_levels.map(filled),
            missing_at_end: packed.missing_at_end,
            before: Default::default(),
        })
    }

    /// The rows of the series as they were given whose labels a warning may name.
    pub fn named_rows(&self) -> Range<usize> {
        let ends = self.long_absences.iter().flat_map(|run| [run.rows.0, run.rows.1]);
        let given = self.given.iter().flat_map(|given| given.rows.clone());
        let rows = ends.chain(given).chain(self.source_rows.iter().copied());
        rows.clone().min().unwrap_or(0)..rows.max().map_or(0, |last| last + 1)
    }
}
