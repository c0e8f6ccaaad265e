//! Notes and warnings about the data, each said once.

use std::collections::{HashMap, HashSet};

use models::Suspect;
use scorevol_io::{Note, Topic};

use crate::output::tell;

/// What is wrong with one column of a wide file is often wrong with hundreds.
const MOST_OF_A_KIND: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Reading(Topic),
    Values(Suspect),
}

pub(super) struct Remark {
    pub(super) kind: Kind,
    pub(super) is_warning: bool,
    pub(super) text: String,
}

impl From<&Note> for Remark {
    fn from(note: &Note) -> Self {
        Self {
            kind: Kind::Reading(note.topic()),
            is_warning: note.is_warning(),
            text: note.to_string(),
        }
    }
}

fn label(is_warning: bool) -> &'static str {
    if is_warning { "warning" } else { "note" }
}

pub(crate) fn tell_note(note: &Note) {
    tell(label(note.is_warning()), note);
}

pub(super) fn tell_all(remarks: &[Remark]) {
    let mut seen = HashSet::new();
    let distinct: Vec<&Remark> =
        remarks.iter().filter(|remark| seen.insert(&remark.text)).collect();
    let mut totals: HashMap<Kind, usize> = HashMap::new();
    distinct.iter().for_each(|remark| *totals.entry(remark.kind).or_default() += 1);
    let mut told: HashMap<Kind, usize> = HashMap::new();
    for Remark { kind, is_warning, text } in distinct {
        let count = told.entry(*kind).or_default();
        *count += 1;
        if *count <= MOST_OF_A_KIND {
            tell(label(*is_warning), text);
        }
        if *count == MOST_OF_A_KIND && totals[kind] > *count {
            tell(
                label(*is_warning),
                format_args!("the like holds for {} more columns", totals[kind] - *count),
            );
        }
    }
}
