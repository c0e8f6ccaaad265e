//! Observations that arrive a line at a time, so that nothing can be decided from a whole column.

use crate::cell::label::{self, is_like};
use crate::cell::number::{self, Decimal};
use crate::cell::numeric_date::NumericDate;
use crate::cell::time;
use crate::cell::written::{self, DateOrder};
use crate::error::at_cell;
use crate::grid::trim;
use crate::load::{encoding, text};
use crate::{Error, Note, Options, Result, Stamp};

/// Reads the values of some named series, with an optional header and an optional date in front.
///
/// Cells are read as in a whole file. What one line leaves open, such as the order of day and month, is
/// settled by earlier lines and by [`Options::like`].
#[derive(Debug)]
pub struct Stream {
    file: String,
    names: Vec<String>,
    options: Options,
    header: Option<Positions>,
    /// Why the last line of words was not a header. If a header follows, that line was only a
    /// title.
    refusal: Option<Error>,
    has_data: bool,
    line: u32,
    notes: Vec<Note>,
}

#[derive(Clone, Debug)]
struct Positions {
    date: Option<usize>,
    time: Option<usize>,
    values: Vec<usize>,
    width: usize,
}

/// One row of a [`Stream`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Line {
    /// The line's number in the input, from 1.
    pub number: u32,
    /// The line's date, if it has one.
    pub date: Option<Stamp>,
    /// The value of each series, or `None` if it is missing.
    pub values: Vec<Option<f64>>,
}

impl Stream {
    /// A reader of the series `names`. Messages call the input `file`.
    pub fn new(file: impl Into<String>, names: &[String], options: &Options) -> Result<Self> {
        let whole_file_options = [
            ("sheet", &options.sheet),
            ("id-column", &options.id_column),
            ("value-column", &options.value_column),
        ];
        if let Some((option, _)) = whole_file_options.iter().find(|(_, value)| value.is_some()) {
            return Err(Error::Usage(format!(
                "`{option}=` needs a whole file with a header, and not a stream of lines"
            )));
        }
        options.encoding.as_deref().map(encoding::named).transpose()?;
        let file = file.into();
        let names = names.to_vec();
        let options = options.clone();
        Ok(Self {
            file,
            names,
            options,
            header: None,
            refusal: None,
            has_data: false,
            line: 0,
            notes: Vec::new(),
        })
    }

    /// Reads the next line. Titles, the header, empty lines and days that are left out give `None`.
    pub fn read(&mut self, line: &[u8]) -> Result<Option<Line>> {
        self.line = self.line.saturating_add(1);
        self.parse(line).map_err(|error| error.in_file(&self.file))
    }

    /// The notes that have come up since the last call.
    pub fn take_notes(&mut self) -> Vec<Note> {
        self.notes.drain(..).map(|note| note.in_file(&self.file)).collect()
    }

    /// Fails if the input ended after words that were no header for these series.
    pub fn finish(self) -> Result<()> {
        self.refusal.map_or(Ok(()), |error| Err(error.in_file(&self.file)))
    }

    fn fail(&self, problem: impl std::fmt::Display) -> Error {
        Error::Data(format!("line {}: {problem}", self.line))
    }

    fn separator(&self, text: &str) -> u8 {
        let decimal = self.options.decimal.or(self.options.habits.decimal);
        let is_one_number = self.names.len() == 1
            && self
                .header
                .as_ref()
                .map_or(decimal == Some(Decimal::Comma), |header| header.width == 1)
            && number::parse(text, Decimal::Comma).is_some();
        let known =
            [b'\t', b';', b'|', b','].into_iter().find(|&mark| text::split(text, mark).len() > 1);
        let is_spaced = || {
            text.contains(' ')
                && text.split_whitespace().last().is_some_and(|cell| cell.parse::<f64>().is_ok())
                && number::parse_either(text).is_none()
        };
        match known {
            Some(b',') if is_one_number => b'\n',
            Some(separator) => separator,
            None if is_spaced() => b' ',
            None => b'\n',
        }
    }

    fn parse(&mut self, bytes: &[u8]) -> Result<Option<Line>> {
        let decoded = encoding::decode(bytes.to_vec(), self.options.encoding.as_deref());
        let (text, _) = decoded.map_err(|_| self.fail("this is not text in the expected encoding. Pass the data as a file, which may have any format"))?;
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
        let separator = self.separator(text);
        let cells: Vec<&str> = text::split(text, separator).into_iter().map(trim).collect();
        let is_skipped = self.line as usize <= self.options.skip.unwrap_or(0);
        if is_skipped || text.trim().is_empty() || (self.has_data && text.starts_with("# ")) {
            return Ok(None);
        }
        if !self.has_data && self.is_words(&cells) {
            match self.read_header(&cells) {
                Ok(header) if self.header.is_none() || self.is_named_in(&cells) => {
                    (self.header, self.refusal) = (Some(header), None);
                }
                Err(error) if self.header.is_none() || cells.len() > 1 && !self.has_names() => {
                    (self.header, self.refusal) = (None, Some(error));
                }
                // A row of units or tickers may follow the header.
                _ => {}
            }
            return Ok(None);
        }
        if let Some(refusal) = self.refusal.take() {
            return Err(refusal);
        }
        if cells.len() > 1
            && cells.iter().all(|cell| cell.is_empty())
            && cells.len() != self.names.len()
        {
            return Ok(None);
        }
        self.has_data = true;
        self.row(&cells, separator)
    }

    fn is_named_in(&self, cells: &[&str]) -> bool {
        self.names.iter().any(|name| cells.iter().any(|cell| is_like(cell, name)))
    }

    /// Whether the header so far has the series under their own names.
    fn has_names(&self) -> bool {
        self.header.is_some() && self.notes.is_empty()
    }

    fn is_words(&self, cells: &[&str]) -> bool {
        let is_word = |cell: &&str| {
            !number::looks_numeric(cell)
                && !self.options.is_missing(cell)
                && !written::is_date(cell)
        };
        let is_dated = cells.first().is_some_and(|cell| written::is_date(cell));
        let has_figure = cells.iter().any(|cell| number::parse_either(cell).is_some());
        !is_dated
            && (self.is_named_in(cells)
                || cells.first().is_some_and(is_word)
                || (!has_figure && cells.iter().any(is_word)))
    }

    fn read_header(&mut self, cells: &[&str]) -> Result<Positions> {
        let position = |name: &str| cells.iter().position(|cell| is_like(cell, name));
        let is_series = |at: usize| self.names.iter().any(|name| is_like(cells[at], name));
        let date = match &self.options.date_column {
            Some(name) => Some(
                position(name)
                    .ok_or_else(|| self.fail(format_args!("there is no column \"{name}\"")))?,
            ),
            None => (0..cells.len())
                .find(|&at| label::mentions_date(cells[at]) && !is_series(at))
                .or((cells.len() > self.names.len() && !is_series(0)).then_some(0)),
        };
        let time =
            date.and_then(|date| (date + 1..cells.len()).find(|&at| label::is_time(cells[at])));
        let is_other = |&at: &usize| !cells[at].is_empty() && Some(at) != date && Some(at) != time;
        let others: Vec<usize> = (0..cells.len()).filter(is_other).collect();
        let mut values = Vec::new();
        let mut note = None;
        for name in &self.names {
            match (position(name), &others[..]) {
                (Some(at), _) => values.push(at),
                (None, &[only]) if self.names.len() == 1 => {
                    note = Some(
                        crate::read::substitution_note(name, cells[only])
                            .map_err(|error| self.fail(error))?,
                    );
                    values.push(only);
                }
                (None, _) => {
                    return Err(self.fail(format_args!(
                        "there is no column \"{name}\" among {}",
                        cells.join(", ")
                    )));
                }
            }
        }
        self.notes = note.into_iter().collect();
        Ok(Positions { date, time, values, width: cells.len() })
    }

    /// The positions of the cells in an input without a header: any date, any time, and then the
    /// values.
    fn positions(&self, cells: &[&str]) -> Positions {
        let is_dated = cells.len() > self.names.len()
            || written::is_date(cells[0])
            || self.options.date_format.is_some();
        let has_time = is_dated && cells.get(1).is_some_and(|cell| time::parse(cell).is_some());
        let first = usize::from(is_dated) + usize::from(has_time);
        Positions {
            date: is_dated.then_some(0),
            time: has_time.then_some(1),
            values: (first..first + self.names.len()).collect(),
            width: first + self.names.len(),
        }
    }

    fn row(&mut self, cells: &[&str], separator: u8) -> Result<Option<Line>> {
        let Positions { date, time, values, width } =
            self.header.clone().unwrap_or_else(|| self.positions(cells));
        if cells.len() < width || cells[width..].iter().any(|cell| !cell.is_empty()) {
            let found = cells.len();
            let names = self.names.join(", ");
            return Err(self.fail(format_args!(
                "there are {found} cells, and {width} were expected, for {names}"
            )));
        }
        let mut stamp = date.map(|at| self.date(cells[at])).transpose()?.flatten();
        if let (Some(stamp), Some(at)) = (&mut stamp, time) {
            let packed = || {
                Some((
                    time::unpack(number::whole(cells[at])?, cells[at].len() > "hhmm".len())?,
                    None,
                ))
            };
            let (time, offset) = time::parse(cells[at])
                .or_else(packed)
                .ok_or_else(|| self.fail(format_args!("\"{}\" is not a time", cells[at])))?;
            *stamp = Stamp::new(stamp.local.date().to_datetime(time), offset);
        }
        if self.options.weekdays && stamp.is_none() {
            return Err(self.fail("`weekdays` needs a date on each line"));
        }
        if self.options.drops_weekends() && stamp.is_some_and(|stamp| stamp.is_weekend()) {
            return Ok(None);
        }

        let shown =
            self.options.decimal.or_else(|| number::decimal(values.iter().map(|&at| cells[at])));
        let has_comma = values.iter().any(|&at| cells[at].contains(','));
        let decimal = shown.unwrap_or_else(|| {
            number::likely_decimal(has_comma, Some(separator), self.options.habits.decimal)
        });
        // If this line shows which decimal mark it has, later lines are read with that mark. A line
        // without a comma can only make the reader forget an earlier mark.
        if shown.is_some() && (has_comma || shown != self.options.habits.decimal) {
            self.options.habits.decimal = shown.filter(|_| has_comma);
        }
        let mut line = Line { number: self.line, date: stamp, values: Vec::new() };
        for (&at, name) in values.iter().zip(&self.names) {
            let Some(value) = self.options.value(cells[at], decimal) else {
                return Err(Error::Data(format!(
                    "{} is not a finite number",
                    at_cell(self.line, name, cells[at])
                )));
            };
            line.values.push(Some(value).filter(|value| !value.is_nan()));
        }
        Ok(Some(line))
    }

    /// The date in a cell. Under a header, a row number or an empty cell gives `None`.
    fn date(&mut self, cell: &str) -> Result<Option<Stamp>> {
        let habits = &mut self.options.habits;
        let counted =
            |count: NumericDate| count.is_usual(cell).then(|| count.parse(cell)).flatten();
        let is_plain_count = |count: &NumericDate| {
            !matches!(
                count,
                NumericDate::Year
                    | NumericDate::YearPointMonth
                    | NumericDate::YearFraction
                    | NumericDate::YearQuarter
                    | NumericDate::ShortDay
                    | NumericDate::Serial
            )
        };
        let found = match &self.options.date_format {
            Some(format) => written::parse_format(format, cell),
            None => (habits
                .date_format
                .as_ref()
                .and_then(|format| written::parse_format(format, cell)))
            .or_else(|| written::parse_alone(cell, habits.order))
            .or_else(|| habits.numeric_date.and_then(counted))
            .or_else(|| NumericDate::ALL.into_iter().filter(is_plain_count).find_map(counted)),
        };
        let Some(found) = found else {
            let is_row_number = self.header.is_some()
                && self.options.date_format.is_none()
                && (cell.is_empty() || number::whole(cell).is_some());
            if is_row_number {
                return Ok(None);
            }
            let problem = if written::is_date(cell) && self.options.date_format.is_none() {
                "is ambiguous: day and month could be in either order"
            } else {
                "is not a date in the expected form"
            };
            return Err(self.fail(format_args!(
                "\"{cell}\" {problem}. Say how dates are written with `date-format=`"
            )));
        };
        // A day above 12 shows the order for the lines that follow.
        let is_read_in = |order| written::parse_in(order, cell).is_some();
        match (is_read_in(DateOrder::DayMonth), is_read_in(DateOrder::MonthDay)) {
            _ if habits.order.is_some_and(is_read_in) => {}
            (true, false) => habits.order = Some(DateOrder::DayMonth),
            (false, true) => habits.order = Some(DateOrder::MonthDay),
            _ => {}
        }
        Ok(Some(found.stamp))
    }
}
