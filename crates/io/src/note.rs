//! What a user should know about how a file was read.

use std::fmt;

use crate::error::in_file;

/// What a [`Note`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topic {
    /// No dates were found, so the rows are taken to be oldest first.
    NoDates,
    /// A column is named like a date, and does not hold dates that can be read.
    UnreadDates,
    /// The rows had to be sorted, or a date lies far from all the others.
    Disorder,
    /// Columns are not among the defaults. This matters only if no column was chosen.
    ColumnsLeftOut,
    /// Other sheets of a workbook, or other files of an archive, were not read.
    SheetsLeftOut,
    /// Another table, or a row of numbers, was not read.
    RowsLeftOut,
    /// A word or a letter among the numbers was taken for a missing value.
    WordAsMissing,
    /// Names that may be meant to be the same are different.
    Names,
    /// How something was read that could have been read otherwise.
    Reading,
}

/// One remark, which prints with the file's name, the line and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Note {
    topic: Topic,
    text: String,
}

impl Note {
    pub(crate) fn new(topic: Topic, text: impl Into<String>) -> Self {
        Self { topic, text: text.into() }
    }

    pub(crate) fn in_file(self, name: &str) -> Self {
        Self { text: in_file(name, &self.text), ..self }
    }

    /// What the note is about.
    pub fn topic(&self) -> Topic {
        self.topic
    }

    /// Whether results may well be wrong if the note is ignored.
    pub fn is_warning(&self) -> bool {
        match self.topic {
            Topic::UnreadDates
            | Topic::Disorder
            | Topic::RowsLeftOut
            | Topic::WordAsMissing
            | Topic::Names => true,
            Topic::NoDates | Topic::ColumnsLeftOut | Topic::SheetsLeftOut | Topic::Reading => false,
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}
