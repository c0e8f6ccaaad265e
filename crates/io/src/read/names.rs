//! The series of a file, by name.

use super::source::{SeriesId, Source};
use crate::cell::label::{self, Field, QuoteName, is_like};
use crate::error::{listed, option};
use crate::load::encoding::misreadings;
use crate::{Column, Error, Note, Result, Topic};

/// Whether the column at a position is the one that is meant.
type ColumnTest<'a> = &'a dyn Fn(usize, &Column) -> bool;

impl Source {
    fn columns(&self) -> impl Iterator<Item = (usize, &Column)> + Clone {
        self.layout.columns().iter().enumerate().filter(|(_, column)| column.has_numbers)
    }

    /// Every series in some columns: one for each, or in a long table one for each identifier.
    fn series_in(&self, is_wanted: impl Fn(usize, &Column) -> bool) -> Vec<SeriesId> {
        let columns: Vec<_> =
            self.columns().filter(|(at, column)| is_wanted(*at, column)).collect();
        if self.layout.identifiers().is_none() {
            return columns
                .iter()
                .map(|&(column, found)| SeriesId { column, timeline: found.timeline })
                .collect();
        }
        let of_identifier =
            |timeline| columns.iter().map(move |&(column, _)| SeriesId { column, timeline });
        (0..self.timelines.len()).flat_map(of_identifier).collect()
    }

    /// The series that are read unless others are chosen.
    pub fn defaults(&self) -> Vec<SeriesId> {
        self.series_in(|_, column| column.is_used())
    }

    /// The name of a series: its column's, or in a long table its identifier. With several fields
    /// for each identifier, it is both, as in `AAPL Volume`.
    pub fn name_of(&self, series: SeriesId) -> String {
        let (Some(column), Some(timeline)) =
            (self.layout.columns().get(series.column), self.timelines.get(series.timeline))
        else {
            return String::new();
        };
        let is_only_field =
            || column.is_used() && self.columns().filter(|(_, other)| other.is_used()).count() == 1;
        match &timeline.name {
            Some(identifier) if is_only_field() => identifier.clone(),
            Some(identifier) => format!("{identifier} {}", column.name),
            None => column.name.clone(),
        }
    }

    /// The series that a name stands for. That is one, unless it names a field that several share, or
    /// an identifier with several fields. Case matters only where it tells two names apart.
    pub fn find(&self, name: &str) -> Result<Vec<SeriesId>> {
        let misread =
            self.layout.encoding.map(|guessed| misreadings(name, guessed)).unwrap_or_default();
        for name in [name].into_iter().chain(misread.iter().map(String::as_str)) {
            let is_same: [&dyn Fn(&str) -> bool; 2] =
                [&|label| label == name, &|label| is_like(label, name)];
            let found = match self.layout.identifiers() {
                Some(_) => is_same
                    .into_iter()
                    .map(|is_same| self.find_in_long(name, is_same))
                    .find(|found| !found.is_empty()),
                None => is_same
                    .into_iter()
                    .map(|is_same| self.find_in_wide(is_same))
                    .find(|found| !found.is_empty()),
            };
            if let Some(found) = found {
                return Ok(found);
            }
        }
        let mut known: Vec<String> =
            self.timelines.iter().filter_map(|timeline| timeline.name.clone()).take(40).collect();
        known.extend(self.columns().map(|(_, column)| column.name.clone()));
        Err(Error::Usage(format!(
            "{} has no column of numbers named \"{name}\". It has: {}",
            self.name,
            listed(known, 60)
        )))
    }

    /// The series of these names, for new rows of known series. If one is wanted and the file has one
    /// under another name, that is taken with a warning.
    pub fn find_again(&self, names: &[String]) -> Result<(Vec<SeriesId>, Option<Note>)> {
        let mut all = Vec::new();
        for name in names {
            match (self.find(name).as_deref(), &self.defaults()[..]) {
                (Ok(&[one]), _) => all.push(one),
                (Err(_), &[only]) if names.len() == 1 => {
                    let note = substitution_note(name, &self.name_of(only))
                        .map_err(|error| error.in_file(&self.name))?;
                    return Ok((vec![only], Some(note.in_file(&self.name))));
                }
                (Err(error), _) => return Err(Error::Data(error.to_string())),
                (Ok(several), _) => {
                    let known = listed(several.iter().map(|&series| self.name_of(series)), 6);
                    let problem =
                        format!("\"{name}\" could be any of {known}. Choose with `column=`");
                    return Err(Error::Data(problem).in_file(&self.name));
                }
            }
        }
        Ok((all, None))
    }

    fn find_in_wide(&self, is_same: &dyn Fn(&str) -> bool) -> Vec<SeriesId> {
        let has_label = |column: &Column| column.labels.iter().any(|label| is_same(label));
        let tests: [ColumnTest; 5] = [
            &|_, column| is_same(&column.name),
            // With two header rows and one date column, a first label that columns share is a field
            // such as "Close". The next test finds all the columns that have it.
            &|_, column| {
                let is_shared = column.labels.len() > 1 && column.plain_name == column.labels[0];
                is_same(&column.plain_name) && (!is_shared || self.layout.date_columns > 1)
            },
            &|_, column| column.is_used() && has_label(column),
            &|_, column| {
                has_label(column)
                    || matches!(&column.labels[..], [a, b] if is_same(&format!("{a} {b}")) || is_same(&format!("{b} {a}")))
            },
            &|at, _| is_same(&label::by_position(at)),
        ];
        tests
            .into_iter()
            .map(|test| self.series_in(test))
            .find(|found| !found.is_empty())
            .unwrap_or_default()
    }

    fn find_in_long(&self, name: &str, is_same: &dyn Fn(&str) -> bool) -> Vec<SeriesId> {
        let mut found = Vec::new();
        for (timeline, rows) in self.timelines.iter().enumerate() {
            let identifier = rows.name.as_deref().unwrap_or_default();
            let is_identifier = is_same(identifier);
            let may_have_field = name.as_bytes().get(identifier.len()) == Some(&b' ');
            for (at, column) in self.columns().filter(|_| is_identifier || may_have_field) {
                if (is_identifier && column.is_used())
                    || is_same(&format!("{identifier} {}", column.name))
                {
                    found.push(SeriesId { column: at, timeline });
                }
            }
        }
        if found.is_empty() { self.series_in(|_, column| is_same(&column.name)) } else { found }
    }
}

/// Whether a name is that of a field which cannot stand in for a close, such as the volume.
fn is_other_field(name: &str) -> bool {
    QuoteName::parse(name).is_some_and(|name| name.field >= Field::Other)
}

/// The warning for taking an input's only series in place of one with another name. It is an error
/// if that series is plainly something else, such as a volume.
pub(crate) fn substitution_note(wanted: &str, found: &str) -> Result<Note> {
    let choice = option("column", found);
    if is_other_field(found) && !is_other_field(wanted) {
        return Err(Error::Data(format!(
            "there is no column \"{wanted}\", and \"{found}\" is something else. If it is the same series, pass {choice}"
        )));
    }
    let text = format!(
        "there is no column \"{wanted}\", so \"{found}\" is taken in its place. {choice} confirms that"
    );
    Ok(Note::new(Topic::Names, text))
}
