//! What can go wrong.

/// A message shows at most this many characters of a cell.
const SHOWN_OF_CELL: usize = 40;
/// A message shows at most this many characters of an option's value.
const SHOWN_OF_VALUE: usize = 60;

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file cannot be read. The text names the file, the place and the remedy.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is wrong, or names something that the file does not have.
    #[error("{0}")]
    Usage(String),
    /// The file is unreadable, damaged or ambiguous.
    #[error("{0}")]
    Data(String),
    /// The file has no rows of numbers.
    #[error("{0}")]
    Empty(String),
}

impl Error {
    pub(crate) fn in_file(self, name: &str) -> Self {
        match self {
            Self::Usage(text) => Self::Usage(in_file(name, &text)),
            Self::Data(text) => Self::Data(in_file(name, &text)),
            Self::Empty(text) => Self::Empty(in_file(name, &text)),
        }
    }
}

/// A message with the file's name in front: "prices.csv line 3: …" or "prices.csv: …".
pub(crate) fn in_file(name: &str, text: &str) -> String {
    format!("{name}{} {text}", if text.starts_with("line ") { "" } else { ":" })
}

/// The start of a message about one cell.
pub(crate) fn at_cell(line: u32, column: &str, cell: &str) -> String {
    let shown: String = cell.chars().take(SHOWN_OF_CELL).collect();
    format!("line {line}, column \"{column}\": \"{shown}\"")
}

/// An option with its value, in the backticks that front ends respell. A value with a space or a
/// quotation mark is put after the backticks.
pub(crate) fn option(name: &str, value: &str) -> String {
    let value: String = value.chars().take(SHOWN_OF_VALUE).collect();
    if value.contains([' ', '`', '"']) {
        format!("`{name}=` \"{value}\"")
    } else {
        format!("`{name}={value}`")
    }
}

/// Up to `most` names, and a count of the others.
pub(crate) fn listed(names: impl IntoIterator<Item = impl AsRef<str>>, most: usize) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(most).map(|name| name.as_ref().into()).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
