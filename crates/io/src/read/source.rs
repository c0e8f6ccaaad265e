//! A file whose layout is known, and whose numbers have not been read yet.

use std::path::Path;
use std::sync::OnceLock;

use crate::error::{listed, option};
use crate::grid::Grid;
use crate::layout::{self, Layout, Timeline};
use crate::load::{self, Loaded};
use crate::{Decimal, Error, Note, Options, Result, Topic};

/// A column's decimal mark.
#[derive(Clone, Copy, Debug)]
pub(super) struct DecimalMark {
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
    /// Each column's decimal mark, and the mark of the file as a whole. Each is worked out when it
    /// is first needed.
    pub(super) marks: Vec<OnceLock<DecimalMark>>,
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

    /// The file's table, dates and columns.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// What a user should know about the file as a whole.
    pub fn notes(&self) -> &[Note] {
        &self.notes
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
