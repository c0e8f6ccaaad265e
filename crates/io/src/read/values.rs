//! The cells of one series as numbers.

use super::frame::Series;
use super::source::{DecimalMark, SeriesId, Source};
use crate::cell::label;
use crate::cell::number::{self, Decimal};
use crate::error::{at_cell, option};
use crate::grid::{FORMULA, UNCALCULATED, sample_positions};
use crate::layout::RepeatedDate;
use crate::{Error, Note, Result, Topic};

/// A decimal mark is ruled out if it makes the jumps between values this many times as large.
const CLEARLY_LARGER: f64 = 4.0;
/// A value is compared with this many rows on each side, to see if it has the wrong decimal mark.
const NEIGHBOURS: usize = 3;
/// A value is suspect if all its neighbours are below this share of it.
const FAR_SMALLER: f64 = 0.01;

/// A word stands for a missing value if it fills a tenth of a series, and at least this many cells.
/// A rarer word may be a slip, and is an error.
const FEWEST_WORDS: usize = 5;

/// The most cells that are searched for one that shows the decimal mark.
const MOST_SEARCHED: usize = 100_000;

/// The cells that are fetched before any of them is parsed.
const BATCH: usize = 64;

impl Source {
    fn column_cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        let own = self.layout.columns()[column].timeline;
        let timelines = if self.layout.identifiers().is_some() {
            &self.timelines[..]
        } else {
            &self.timelines[own..=own]
        };
        timelines
            .iter()
            .flat_map(|timeline| &timeline.rows)
            .map(move |&row| self.grid.cell(row, column))
    }

    fn sample(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        let lines = self.layout.lines();
        let is_data = move |&row: &usize| lines.contains(&self.grid.line(row));
        sample_positions(0..self.grid.len())
            .filter(is_data)
            .map(move |row| self.grid.cell(row, column))
    }

    fn mark(&self, column: usize) -> DecimalMark {
        *self.marks[column].get_or_init(|| {
            let cells = || self.column_cells(column).take(MOST_SEARCHED);
            let common = || {
                let columns =
                    (0..self.marks.len()).filter(|&c| self.layout.columns()[c].has_numbers);
                number::decimal(columns.flat_map(|column| self.sample(column)))
            };
            let known = (self.options.decimal)
                .or_else(|| number::decimal(self.sample(column)))
                .or_else(|| number::decimal(cells()))
                .or_else(|| mark_by_continuity(cells()))
                .or_else(|| *self.common_mark.get_or_init(common));
            let has_comma = known.is_none() && cells().any(|cell| cell.contains(','));
            let habit = self.options.habits.decimal;
            let likely = || number::likely_decimal(has_comma, self.grid.separator, habit);
            DecimalMark {
                decimal: known.unwrap_or_else(likely),
                is_guessed: has_comma && habit.is_none(),
            }
        })
    }

    /// The decimal mark, if the column shows what a comma means in it.
    pub(super) fn shown_mark(&self, column: usize) -> Option<Decimal> {
        self.marks.get(column)?;
        let decimal = self.mark(column).decimal;
        (decimal == Decimal::Comma || self.sample(column).any(|cell| cell.contains(',')))
            .then_some(decimal)
    }

    fn cell_message(&self, series: SeriesId, row: usize, problem: &str) -> String {
        let name = self.layout.columns()[series.column].name();
        format!(
            "{} {problem}",
            at_cell(self.grid.line(row), name, self.grid.cell(row, series.column))
        )
    }

    /// The values of a series on its own dates.
    pub(super) fn values(&self, series: SeriesId) -> Result<(Series, Vec<Note>)> {
        let timeline = &self.timelines[series.timeline];
        let mark = self.mark(series.column);
        let mut notes = self.remarks(series);
        let mut reader = Reader {
            source: self,
            series,
            decimal: mark.decimal,
            words: Vec::new(),
            notes: &mut notes,
        };
        let mut values = Vec::with_capacity(timeline.rows.len());
        // In a wide file, fetching each cell misses the cache. Fetching a batch before parsing lets
        // those misses overlap.
        let mut cells = Vec::with_capacity(BATCH);
        for rows in timeline.rows.chunks(BATCH) {
            cells.extend(rows.iter().map(|&row| self.grid.cell(row, series.column)));
            for (&row, cell) in rows.iter().zip(cells.drain(..)) {
                values.push(reader.value(row, cell)?);
            }
        }
        reader.check_marks(&values)?;

        // A date may repeat only with the same value.
        let name = self.name_of(series);
        let mut lines = timeline.lines.clone();
        for &RepeatedDate { position, row } in &timeline.repeats {
            let value = reader.value(row, self.grid.cell(row, series.column))?;
            let line = self.grid.line(row);
            if values[position].is_nan() {
                values[position] = value;
                std::sync::Arc::make_mut(&mut lines)[position] = line;
            } else if values[position] != value && !value.is_nan() {
                let is_common = 10 * timeline.repeats.len() > timeline.rows.len();
                let remedy = if is_common {
                    "If the rows are of several series, `id-column=` says which is which"
                } else {
                    "Remove one of them"
                };
                return Err(Error::Data(format!(
                    "line {line}, column \"{name}\": the date {} is also on line {}, with a different value. {remedy}",
                    timeline.stamps[position], lines[position]
                )));
            }
        }
        Ok((Series { name, values, lines }, notes))
    }

    fn remarks(&self, series: SeriesId) -> Vec<Note> {
        let name = self.layout.columns()[series.column].name();
        let mark = self.mark(series.column);
        let mut remarks = Vec::new();
        if mark.is_guessed {
            let reading = if mark.decimal == Decimal::Comma {
                "a decimal comma"
            } else {
                "a thousands separator"
            };
            let other = mark.decimal.other().name();
            remarks.push(format!("the comma in column \"{name}\" is read as {reading}. If it is not, pass `decimal={other}`"));
        }
        if self.grid.percentages.contains(&series.column) {
            remarks.push(format!(
                "column \"{name}\" is shown in percent, and is read as it is stored: 1.5% is 0.015"
            ));
        }
        if self.layout.identifiers().is_none() && series.timeline > 0 {
            remarks.push("each series is dated by the date column beside it. `date-column=` names one for all".into());
        }
        remarks.into_iter().map(|text| Note::new(Topic::Reading, text)).collect()
    }
}

/// The decimal mark of whole prices that cross 1.000. They can be read with either mark, but the
/// wrong one makes them jump by a factor of a thousand.
fn mark_by_continuity<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Option<Decimal> {
    let has_mark = |cell: &str| cell.contains(['.', ',']);
    let figures = cells.filter(|cell| !number::is_missing(cell));
    let pairs = figures.clone().zip(figures.skip(1)).filter(|(a, b)| has_mark(a) != has_mark(b));
    let jumps = |decimal| -> f64 {
        let jump = |(a, b)| {
            Some((number::parse(a, decimal)? / number::parse(b, decimal)?).abs().ln().abs())
        };
        pairs.clone().filter_map(jump).filter(|jump| jump.is_finite()).sum()
    };
    match (jumps(Decimal::Point), jumps(Decimal::Comma)) {
        (point, comma) if CLEARLY_LARGER * point < comma => Some(Decimal::Point),
        (point, comma) if CLEARLY_LARGER * comma < point => Some(Decimal::Comma),
        _ => None,
    }
}

struct Reader<'a> {
    source: &'a Source,
    series: SeriesId,
    decimal: Decimal,
    /// The words that have been found to stand for missing values.
    words: Vec<&'a str>,
    notes: &'a mut Vec<Note>,
}

impl<'a> Reader<'a> {
    #[inline]
    fn value(&mut self, row: usize, cell: &'a str) -> Result<f64> {
        match self.source.options.value(cell, self.decimal) {
            Some(value) => Ok(value),
            None => self.value_of_unparsed(row, cell),
        }
    }

    #[cold]
    fn value_of_unparsed(&mut self, row: usize, cell: &'a str) -> Result<f64> {
        let source = self.source;
        // A workbook's numeric cells have a decimal point, even if the numbers that it keeps as
        // text have a comma.
        if source.grid.separator.is_none()
            && let Some(value) = source.options.value(cell, Decimal::Point)
        {
            return Ok(value);
        }
        let is_word = !cell.contains(char::is_numeric);
        let problem = match cell.parse::<f64>() {
            _ if self.words.contains(&cell) => return Ok(f64::NAN),
            _ if cell == FORMULA => UNCALCULATED.to_owned(),
            Ok(value) if !value.is_finite() => "is not a finite number".to_owned(),
            _ if is_word && self.stands_for_missing(row, cell) => return Ok(f64::NAN),
            _ if is_word => format!(
                "is not a number like the others. If it stands for a missing value, pass {}",
                option("missing", cell)
            ),
            _ if source.options.decimal.is_some() => {
                format!("is not a number with a decimal {}", self.decimal.name())
            }
            _ => "is not a number like the others".to_owned(),
        };
        Err(Error::Data(source.cell_message(self.series, row, &problem)))
    }

    fn stands_for_missing(&mut self, row: usize, word: &'a str) -> bool {
        let source = self.source;
        let column = self.series.column;
        let name = source.layout.columns()[column].name();
        // CRSP gives a letter for the reason why a return is missing, and SAS and Stata a point and a letter.
        let has_codes = source.layout.identifiers().is_some()
            || label::is_one_of(name, &["ret", "retx", "dlret"]);
        let text = match word.as_bytes() {
            [b'A'..=b'Z'] if has_codes => {
                format!("single letters in column \"{name}\" are codes of missing values")
            }
            [b'.', letter] if letter.is_ascii_alphabetic() => {
                format!("cells such as .a in column \"{name}\" are codes of missing values")
            }
            _ => {
                let rows = &source.timelines[self.series.timeline].rows;
                let count =
                    rows.iter().filter(|&&row| source.grid.cell(row, column) == word).count();
                if count < FEWEST_WORDS || 10 * count < rows.len() {
                    return false;
                }
                let problem = format!(
                    "fills {count} cells, which are taken to be missing. {} confirms that",
                    option("missing", word)
                );
                self.notes.push(Note::new(
                    Topic::WordAsMissing,
                    source.cell_message(self.series, row, &problem),
                ));
                self.words.push(word);
                return true;
            }
        };
        self.notes.push(Note::new(Topic::Reading, text));
        self.words.push(word);
        true
    }

    /// Refuses a lone "1,234" among values near 1, which must have the wrong decimal mark.
    fn check_marks(&self, values: &[f64]) -> Result<()> {
        let source = self.source;
        let rows = &self.source.timelines[self.series.timeline].rows;
        for index in (0..values.len()).filter(|&index| values[index].abs() >= 1000.0) {
            let neighbours = values
                [index.saturating_sub(NEIGHBOURS)..values.len().min(index + NEIGHBOURS + 1)]
                .iter();
            let is_alone =
                neighbours.clone().filter(|x| x.abs() > FAR_SMALLER * values[index].abs()).count()
                    == 1
                    && neighbours.filter(|x| !x.is_nan()).count() > 1;
            if is_alone
                && number::is_read_as_thousands(
                    source.grid.cell(rows[index], self.series.column),
                    self.decimal,
                )
            {
                let problem = "has a different decimal mark from the others";
                return Err(Error::Data(source.cell_message(self.series, rows[index], problem)));
            }
        }
        Ok(())
    }
}
