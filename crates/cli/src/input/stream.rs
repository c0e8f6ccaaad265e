//! Observations that arrive a line at a time, so that nothing can be decided from a whole column.

use super::number::{self, Decimal};
use super::{date, grid};

/// Reads the values of some named columns, with an optional header and an optional date in front.
pub(crate) struct Stream<'a> {
    names: Vec<&'a str>,
    date_format: Option<&'a str>,
    /// Where the header puts each name, and how many cells it has.
    header: Option<(Vec<usize>, usize)>,
    has_begun: bool,
}

pub(crate) struct Line {
    /// In ISO form, so that dates compare as text.
    pub(crate) date: Option<String>,
    pub(crate) values: Vec<Option<f64>>,
}

impl<'a> Stream<'a> {
    pub(crate) fn new(names: Vec<&'a str>, date_format: Option<&'a str>) -> Self {
        Self { names, date_format, header: None, has_begun: false }
    }

    fn read_header(&self, cells: &[&str]) -> Result<Vec<usize>, String> {
        let others: Vec<usize> = (0..cells.len())
            .filter(|&i| !cells[i].is_empty() && !cells[i].eq_ignore_ascii_case("date"))
            .collect();
        let find = |name: &&str| {
            let found = cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
            found
                .or(others.first().copied().filter(|_| others.len() == 1 && self.names.len() == 1))
                .ok_or(format!("there is no column \"{name}\""))
        };
        self.names.iter().map(find).collect()
    }

    /// `None` for the header and for empty lines.
    pub(crate) fn read(&mut self, text: &str) -> Result<Option<Line>, String> {
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
        if text.trim().is_empty() {
            return Ok(None);
        }
        let separator = [b'\t', b';']
            .into_iter()
            .find(|&separator| text.contains(char::from(separator)))
            .unwrap_or(b',');
        let cells: Vec<&str> = grid::split(text, separator)
            .into_iter()
            .map(|cell| cell.trim().trim_matches('"'))
            .collect();
        let is_label = |cell: &&str| {
            !cell.contains(|c: char| c.is_ascii_digit())
                && !number::is_missing(cell)
                && !number::resembles(cell)
        };
        let is_header = cells.first().is_some_and(is_label)
            || cells.iter().any(|cell| self.names.contains(cell));
        if !std::mem::replace(&mut self.has_begun, true) && is_header {
            self.header = Some((self.read_header(&cells)?, cells.len()));
            return Ok(None);
        }
        let stamp = self.date_format.map_or_else(
            || date::parse_plain(cells[0]),
            |format| date::parse_format(format, cells[0]),
        );
        if stamp.is_none() && (self.date_format.is_some() || date::is_date(cells[0])) {
            return Err(format!(
                "the date \"{}\" is ambiguous, or not in the format given. --date-format says how to read it",
                cells[0]
            ));
        }
        let first = usize::from(stamp.is_some());
        let (positions, width) = self
            .header
            .clone()
            .unwrap_or(((first..first + self.names.len()).collect(), first + self.names.len()));
        if cells.len() != width {
            return Err(format!(
                "there are {} cells, and {width} were expected, for {}",
                cells.len(),
                self.names.join(", ")
            ));
        }
        let value = |(&at, name): (&usize, &&str)| {
            let decimal = number::decimal([cells[at]].into_iter()).unwrap_or(
                if separator == b';' && cells[at].contains(',') {
                    Decimal::Comma
                } else {
                    Decimal::Point
                },
            );
            match number::parse(cells[at], decimal) {
                None if !number::is_missing(cells[at]) => {
                    Err(format!("column \"{name}\": \"{}\" is not a finite number", cells[at]))
                }
                value => Ok(value),
            }
        };
        let date =
            stamp.map(|stamp| stamp.local.to_string().trim_end_matches("T00:00:00").to_owned());
        Ok(Some(Line {
            date,
            values: positions.iter().zip(&self.names).map(value).collect::<Result<_, _>>()?,
        }))
    }
}
