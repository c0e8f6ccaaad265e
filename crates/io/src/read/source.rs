//! A file whose layout is known, and whose numbers have not been read yet.

use std::path::Path;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::frame::{Frame, Union};
use crate::error::{listed, option};
use crate::grid::Grid;
use crate::layout::{self, Layout, Timeline};
use crate::load::{self, Loaded};
use crate::{Decimal, Error, Note, Options, Result, Topic};

/// A column's decimal mark.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub(super) decimal: Decimal,
    /// Whether the column has commas, and nothing shows what they are.
    pub(super) is_guessed: bool,
}

/// One series of a [`Source`]: a column, or in a long table one identifier's part of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SeriesId {
    pub(super) column: usize,
    pub(super) timeline: usize,
}

/// An open file. It parses only the series that are asked for.
#[derive(Debug)]
pub struct Source {
    pub(super) name: String,
    pub(super) grid: Grid,
    pub(super) options: Options,
    pub(super) layout: Layout,
    pub(super) timelines: Vec<Timeline>,
    /// Each column's decimal mark, and that of the file as a whole, once they are needed.
    pub(super) marks: Vec<OnceLock<Mark>>,
    pub(super) common_mark: OnceLock<Option<Decimal>>,
    notes: Vec<Note>,
}

impl Source {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let (name, bytes) = load::read_path(path.as_ref())?;
        Self::from_bytes(name, bytes, options)
    }

    /// Opens the contents of a file. Messages call it by `name`.
    pub fn from_bytes(name: impl Into<String>, bytes: Vec<u8>, options: &Options) -> Result<Self> {
        let file = name.into();
        let Loaded { sheets, hidden, mut notes } =
            load::load(bytes, options).map_err(|error| error.in_file(&file))?;
        let mut others: Vec<String> = sheets
            .iter()
            .filter(|sheet| sheet.grid.len() > 0)
            .filter_map(|sheet| sheet.name.clone())
            .collect();
        let mut first_error = None;
        for sheet in sheets {
            let name =
                sheet.name.as_ref().map_or(file.clone(), |sheet| format!("{file} [{sheet}]"));
            let mut own_notes = Vec::new();
            let (layout, timelines) = match layout::guess(&sheet, options, &mut own_notes) {
                Ok(found) => found,
                // A long sheet of explanations may stand beside a shorter one of data.
                Err(error @ Error::Empty(_)) => {
                    first_error.get_or_insert(error.in_file(&name));
                    continue;
                }
                Err(error) => return Err(error.in_file(&name)),
            };
            others.retain(|other| Some(other) != sheet.name.as_ref());
            notes.extend(sheets_left_out(&others, &hidden));
            notes.append(&mut own_notes);
            return Ok(Self {
                notes: notes.into_iter().map(|note| note.in_file(&name)).collect(),
                marks: layout.columns().iter().map(|_| OnceLock::new()).collect(),
                common_mark: OnceLock::new(),
                grid: sheet.grid,
                options: options.clone(),
                name,
                layout,
                timelines,
            });
        }
        Err(first_error.unwrap_or_else(|| {
            Error::Empty("no sheet is visible. `sheet=` names a hidden one".into()).in_file(&file)
        }))
    }

    /// The file's name, with the sheet if it has sheets.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What is where in it.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// What a user should know about the file as a whole.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Reads some series of this source, on the dates that any of them has.
    pub fn read(&self, series: &[SeriesId]) -> Result<Frame> {
        self.frame(series).map_err(|error| error.in_file(&self.name))
    }

    fn frame(&self, series: &[SeriesId]) -> Result<Frame> {
        if series
            .iter()
            .any(|id| id.column >= self.marks.len() || id.timeline >= self.timelines.len())
        {
            return Err(Error::Usage("a series of another file was asked for".into()));
        }
        let timeline = |id: &SeriesId| &self.timelines[id.timeline];
        let own: Vec<_> =
            series.iter().map(|id| (&timeline(id).stamps, timeline(id).rows.len())).collect();
        let union = Union::new(&own)?;
        let read = |id: &SeriesId| {
            let (series, notes) = self.values(*id)?;
            Ok((union.spread(series, &timeline(id).stamps), notes))
        };
        let results: Vec<Result<_>> = match series {
            [one] => vec![read(one)],
            _ => series.par_iter().map(read).collect(),
        };
        let mut frame = Frame { dates: union.dates, columns: Vec::new(), notes: Vec::new() };
        for result in results {
            let (series, notes) = result?;
            frame.columns.push(series);
            for note in notes.into_iter().map(|note| note.in_file(&self.name)) {
                if !frame.notes.contains(&note) {
                    frame.notes.push(note);
                }
            }
        }
        Ok(frame)
    }

    /// How a series is written, as pairs of a key and a value for [`Options::like`].
    pub fn habits(&self, series: SeriesId) -> Vec<(String, String)> {
        let mut pairs = self.options.lasting();
        pairs.extend(self.layout.date_habit());
        pairs
            .extend(self.shown_mark(series.column).map(|mark| ("decimal", mark.name().to_owned())));
        pairs.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }
}

fn sheets_left_out(visible: &[String], hidden: &[String]) -> Option<Note> {
    let example = visible.first().or(hidden.first())?;
    let names = visible.iter().cloned().chain(hidden.iter().map(|name| format!("{name} (hidden)")));
    let text = format!(
        "sheets left out: {}. {} reads another",
        listed(names, 6),
        option("sheet", example)
    );
    Some(Note::new(Topic::SheetsLeftOut, text))
}
