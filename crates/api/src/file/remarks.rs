//! Notes and warnings about a file, each said once.

use std::collections::{HashMap, HashSet};

use models::Suspect;
use scorevol_io::{Note, Topic};

use crate::data::Doubt;

/// What is wrong with one column of a wide file is often wrong with hundreds.
const MOST_OF_A_KIND: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Reading(Topic),
    Values(Suspect),
}

/// Something that a user should know about how a file was read, or about its values.
#[derive(Clone, Debug)]
pub struct Remark {
    kind: Kind,
    /// Whether results may well be wrong if it is ignored.
    pub is_warning: bool,
    /// Its text, which names options in backticks.
    pub text: String,
}

impl From<&Note> for Remark {
    fn from(note: &Note) -> Self {
        let kind = Kind::Reading(note.topic());
        Self { kind, is_warning: note.is_warning(), text: note.to_string() }
    }
}

impl From<Doubt> for Remark {
    fn from(doubt: Doubt) -> Self {
        Self { kind: Kind::Values(doubt.suspect), is_warning: true, text: doubt.to_string() }
    }
}

impl Remark {
    pub(super) fn warning(topic: Topic, text: String) -> Self {
        Self { kind: Kind::Reading(topic), is_warning: true, text }
    }

    /// Those of the reader's notes that are warnings.
    pub fn warnings(notes: &[Note]) -> impl Iterator<Item = Self> {
        notes.iter().filter(|note| note.is_warning()).map(Self::from)
    }

    /// The reader's notes. That some columns were left out matters only if the user chose none.
    pub fn of_notes(notes: &[Note], has_chosen_columns: bool) -> impl Iterator<Item = Self> {
        let matters =
            move |note: &&Note| !has_chosen_columns || note.topic() != Topic::ColumnsLeftOut;
        notes.iter().filter(matters).map(Self::from)
    }
}

/// The first few distinct remarks of each kind, followed by a count of the others.
pub(super) fn condensed(remarks: &[Remark]) -> Vec<Remark> {
    let mut seen = HashSet::new();
    let distinct: Vec<&Remark> =
        remarks.iter().filter(|remark| seen.insert(&remark.text)).collect();
    let mut totals: HashMap<Kind, usize> = HashMap::new();
    for remark in &distinct {
        *totals.entry(remark.kind).or_default() += 1;
    }
    let mut counts: HashMap<Kind, usize> = HashMap::new();
    let mut kept = Vec::new();
    for remark in distinct {
        let count = counts.entry(remark.kind).or_default();
        *count += 1;
        if *count <= MOST_OF_A_KIND {
            kept.push(remark.clone());
        }
        let others = totals[&remark.kind] - *count;
        if *count == MOST_OF_A_KIND && others > 0 {
            let text = format!("the like holds for {others} more columns");
            kept.push(Remark { text, ..remark.clone() });
        }
    }
    kept
}
