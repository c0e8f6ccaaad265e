//! A file as named columns of numbers, in time order.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::date::{self, Stamp};
use super::grid::{Grid, MOST_COLUMNS};
use super::layout::{Content, Layout, spread};
use super::number::{self, Decimal};
use super::quotes;

/// The most values that a long-format file may spread into.
const MOST_VALUES: usize = 200_000_000;

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub(super) name: String,
    /// Its cells in the header, by which it can also be chosen.
    pub(super) labels: Vec<String>,
    /// NaN is missing. A bad cell matters only if the column is used.
    pub(super) values: Result<Vec<f64>, String>,
    /// Each value's line in the file, or 0 if the file has no row for this series on that date.
    pub(super) lines: Arc<[u32]>,
    /// Whether it is modelled when no column is named.
    pub(super) is_default: bool,
}

#[derive(Debug)]
pub(super) struct Sheet {
    /// Empty if the file has no dates.
    pub(super) stamps: Vec<Stamp>,
    pub(super) columns: Vec<Column>,
    pub(super) notes: Vec<String>,
    /// The closing price that is used, if the file holds quotes.
    pub(super) field: Option<String>,
}

struct Reader<'a> {
    grid: &'a Grid,
    layout: Layout,
}

impl Sheet {
    /// Errors begin with their place, if they have one.
    pub(super) fn new(grid: &Grid, date_format: Option<&str>) -> Result<Self, String> {
        let reader = Reader { grid, layout: Layout::new(grid, date_format)? };
        let (stamps, mut notes) = (reader.stamps(date_format)?, reader.layout.notes.clone());
        let columns = reader.columns(&mut notes);
        let mut sheet = Self { stamps, columns, notes, field: None };
        match reader.tickers(&sheet.stamps) {
            Some(tickers) => sheet.pivot(&tickers)?,
            None => sheet.sort(),
        }
        sheet.field = quotes::prefer_closes(&mut sheet.columns);
        let lines = &sheet.columns[0].lines;
        if sheet.stamps.is_empty()
            && lines.len() > 1
            && (lines[lines.len() - 1] - lines[0]) as usize >= lines.len()
        {
            sheet.notes.push(
                "empty lines among the data are skipped. Write NA for a missing value".into(),
            );
        }
        Ok(sheet)
    }

    /// For each row, the position of its date among the distinct dates, and those dates in order.
    fn timeline(&self) -> (Vec<usize>, Vec<Stamp>) {
        let mut order: Vec<usize> = (0..self.stamps.len()).collect();
        order.sort_by_cached_key(|&row| self.stamps[row].instant());
        let (mut positions, mut distinct) = (vec![0; order.len()], Vec::<Stamp>::new());
        for row in order {
            if distinct.last().is_none_or(|last| last.instant() != self.stamps[row].instant()) {
                distinct.push(self.stamps[row]);
            }
            positions[row] = distinct.len() - 1;
        }
        (positions, distinct)
    }

    fn sort(&mut self) {
        if self.stamps.is_sorted_by(|a, b| a.instant() < b.instant()) {
            return;
        }
        let (positions, distinct) = self.timeline();
        self.columns = self
            .columns
            .iter()
            .map(|column| column.placed(positions.iter().copied().enumerate(), &distinct))
            .collect();
        self.stamps = distinct;
    }

    /// Turns rows of (date, ticker, values) into a column for each ticker and field.
    fn pivot(&mut self, tickers: &[(&str, Vec<usize>)]) -> Result<(), String> {
        let (positions, distinct) = self.timeline();
        let count = tickers.len() * self.columns.len();
        if count > MOST_COLUMNS || count * distinct.len() > MOST_VALUES {
            return Err(format!(
                "the tickers spread into {count} columns, above the limit of {MOST_COLUMNS} or of {MOST_VALUES} values"
            ));
        }
        let fields = std::mem::take(&mut self.columns);
        let is_alone = fields.iter().filter(|field| field.is_default).count() == 1;
        for ((ticker, rows), field) in
            tickers.iter().flat_map(|ticker| fields.iter().map(move |field| (ticker, field)))
        {
            let name = if is_alone && field.is_default {
                (*ticker).to_owned()
            } else {
                format!("{ticker} {}", field.name)
            };
            let named = Column {
                name,
                labels: vec![field.name.clone(), (*ticker).to_owned()],
                values: Ok(Vec::new()),
                ..field.shell()
            };
            let Column { values, lines, .. } =
                field.placed(rows.iter().map(|&row| (row, positions[row])), &distinct);
            self.columns.push(Column { values, lines, ..named });
        }
        self.stamps = distinct;
        Ok(())
    }
}

impl Column {
    fn shell(&self) -> Self {
        Self {
            name: self.name.clone(),
            labels: self.labels.clone(),
            values: Ok(Vec::new()),
            lines: Arc::default(),
            ..*self
        }
    }

    /// Moves each (row, position) to its place on a timeline. A date may repeat only with the same value.
    fn placed(&self, moves: impl Iterator<Item = (usize, usize)>, timeline: &[Stamp]) -> Self {
        let (mut placed, mut lines) = (vec![f64::NAN; timeline.len()], vec![0; timeline.len()]);
        let mut error = self.values.as_ref().err().cloned();
        for (row, position) in moves {
            let (value, line) =
                (self.values.as_ref().map_or(0.0, |values| values[row]), self.lines[row]);
            if placed[position].is_nan() {
                (placed[position], lines[position]) = (value, line);
            } else if placed[position] != value && !value.is_nan() {
                let (name, date, other) =
                    (&self.name, timeline[position].local.date(), lines[position]);
                error.get_or_insert(format!("line {line}, column \"{name}\": the date {date} is also on line {other}, with a different value"));
            }
        }
        Self { values: error.map_or(Ok(placed), Err), lines: lines.into(), ..self.shell() }
    }
}

impl Reader<'_> {
    fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.layout.body.iter().map(move |&row| self.grid.cell(row, column))
    }

    fn name(&self, column: usize) -> String {
        self.layout.labels[column]
            .first()
            .cloned()
            .unwrap_or_else(|| format!("column{}", column + 1))
    }

    fn complaint(&self, index: usize, column: usize, problem: &str) -> String {
        let row = self.layout.body[index];
        let cell: String = self.grid.cell(row, column).chars().take(40).collect();
        format!(
            "line {}, column \"{}\": \"{cell}\" {problem}",
            self.grid.line(row),
            self.name(column)
        )
    }

    fn stamps(&self, format: Option<&str>) -> Result<Vec<Stamp>, String> {
        let Some(column) = self.layout.dates else {
            return format.map_or(Ok(Vec::new()), |format| {
                Err(format!("no column holds dates in the format {format}"))
            });
        };
        let stamps = match format {
            Some(format) => {
                self.cells(column).map(|cell| date::parse_format(format, cell)).collect()
            }
            None if self.layout.are_counts => self.cells(column).map(date::parse_count).collect(),
            None => date::parse_column(self.cells(column))?,
        };
        let times = self.layout.contents.iter().position(|&content| content == Content::Time);
        let stamp = |(index, stamp): (usize, Option<Stamp>)| {
            let mut stamp = stamp.ok_or_else(|| {
                self.complaint(
                    index,
                    column,
                    "is not a date like the others. --date-format gives another format",
                )
            })?;
            if let Some(times) = times {
                let time = date::parse_time(self.grid.cell(self.layout.body[index], times));
                stamp.local = stamp.local.date().to_datetime(
                    time.ok_or_else(|| self.complaint(index, times, "is not a time"))?.0,
                );
            }
            Ok(stamp)
        };
        stamps.into_iter().enumerate().map(stamp).collect()
    }

    fn columns(&self, notes: &mut Vec<String>) -> Vec<Column> {
        let body = &self.layout.body;
        let sample = |column: usize| {
            spread(0..body.len()).map(move |index| self.grid.cell(body[index], column))
        };
        let of_file =
            std::cell::LazyCell::new(|| number::decimal(self.layout.numbers().flat_map(sample)));
        let lines: Arc<[u32]> = body.iter().map(|&row| self.grid.line(row)).collect();
        let mut columns: Vec<Column> = Vec::new();
        for column in self.layout.numbers() {
            let has_comma = sample(column).any(|cell| cell.contains(','));
            let guess = if has_comma && self.grid.separator != b',' {
                Decimal::Comma
            } else {
                Decimal::Point
            };
            let known = number::decimal(sample(column))
                .or_else(|| number::decimal(self.cells(column).take(100_000)))
                .or_else(|| *of_file);
            let mut name = self.name(column);
            if known.is_none() && has_comma {
                let reading = if guess == Decimal::Comma {
                    "a decimal comma"
                } else {
                    "a thousands separator"
                };
                notes.push(format!("the comma in column \"{name}\" is read as {reading}"));
            }
            if self.layout.labels[column].len() < 2
                && columns.iter().any(|other| other.name == name)
            {
                name = format!("{name} (column {})", column + 1);
            }
            let values = self.values(column, known.unwrap_or(guess));
            let is_calendar = ["year", "quarter", "month", "day"]
                .iter()
                .any(|unit| unit.eq_ignore_ascii_case(&name));
            let is_default =
                !is_calendar && !values.as_ref().is_ok_and(|values| counts_rows(values));
            columns.push(Column {
                name,
                labels: self.layout.labels[column].clone(),
                values,
                lines: lines.clone(),
                is_default,
            });
        }
        if columns.iter().all(|column| !column.is_default) {
            columns.iter_mut().for_each(|column| column.is_default = true);
        }
        columns
    }

    fn values(&self, column: usize, decimal: Decimal) -> Result<Vec<f64>, String> {
        let value = |(index, cell): (usize, &str)| match number::parse(cell, decimal) {
            Some(value) => Ok(value),
            None if number::is_missing(cell) => Ok(f64::NAN),
            None if cell.parse::<f64>().is_ok() && decimal == Decimal::Point => {
                Err(self.complaint(index, column, "is not a finite number"))
            }
            None => Err(self.complaint(index, column, "is not a number like the others")),
        };
        let values: Vec<f64> =
            self.cells(column).enumerate().map(value).collect::<Result<_, _>>()?;
        // One "1,234" among values near 1 has the wrong decimal mark.
        for (index, cell) in
            self.cells(column).enumerate().filter(|&(index, _)| values[index].abs() >= 1000.0)
        {
            let neighbours = values[index.saturating_sub(3)..values.len().min(index + 4)].iter();
            let is_alone = neighbours.filter(|x| x.abs() > 0.01 * values[index].abs()).count() == 1
                && values.len() > 1;
            if is_alone && number::is_read_as_thousands(cell, decimal) {
                return Err(self.complaint(
                    index,
                    column,
                    "has a different decimal mark from the others",
                ));
            }
        }
        Ok(values)
    }

    /// The rows of each ticker, if the file is in long format: dates repeat, under different names.
    fn tickers(&self, stamps: &[Stamp]) -> Option<Vec<(&str, Vec<usize>)>> {
        let contents = &self.layout.contents;
        let mut candidates =
            (0..contents.len()).filter(|&column| contents[column] == Content::Text).peekable();
        candidates.peek()?;
        let distinct =
            stamps.iter().map(Stamp::instant).collect::<std::collections::HashSet<_>>().len();
        let groups = |column: usize| {
            let mut groups: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
            self.cells(column)
                .enumerate()
                .for_each(|(index, cell)| groups.entry(cell).or_default().push(index));
            let mut groups: Vec<_> = groups.into_iter().collect();
            groups.sort_by_key(|group| group.1[0]);
            groups
        };
        let is_named = |column: usize| {
            ["ticker", "symbol"].iter().any(|name| name.eq_ignore_ascii_case(&self.name(column)))
        };
        let mut groupings =
            candidates.map(|column| (column, groups(column))).filter(|(column, groups)| {
                let repeats =
                    10 * distinct < 9 * stamps.len() || (is_named(*column) && !stamps.is_empty());
                repeats
                    && groups.len() > 1
                    && groups.iter().all(|group| group.1.len() <= distinct + distinct / 10)
            });
        groupings.next().map(|grouping| grouping.1)
    }
}

fn counts_rows(values: &[f64]) -> bool {
    let step = |step: f64| values.windows(2).all(|pair| pair[1] - pair[0] == step);
    values.len() > 2 && values[0].fract() == 0.0 && (step(1.0) || step(-1.0))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::{Grid, Sheet};

    const PIECES: [&str; 28] = [
        ",",
        ",",
        ";",
        "\t",
        " ",
        "\n",
        "\n",
        "\r\n",
        "\"",
        "2024-01-05",
        "2024-01-06",
        "13/01/24",
        "1.5",
        "1,234",
        "-7",
        "NA",
        "date",
        "Close",
        "ticker",
        "é",
        "€",
        "10:30",
        "+05:00",
        "Q1",
        "45000",
        "# ",
        "\u{feff}",
        "Jan",
    ];

    proptest! {
        // PROPTEST_CASES sets a longer run.
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_text_gives_an_error_or_a_consistent_sheet(
            head in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..14),
            row in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..7),
            tail in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..14),
            rows in 0..6_usize,
        ) {
            let text = head.concat() + &(row.concat() + "\n").repeat(rows) + &tail.concat();
            if let Ok(sheet) = Grid::parse(text.as_bytes()).and_then(|grid| Sheet::new(&grid, None)) {
                for column in &sheet.columns {
                    prop_assert!(sheet.stamps.is_empty() || sheet.stamps.len() == column.lines.len());
                    prop_assert!(column.values.iter().all(|values| values.len() == column.lines.len() && !values.iter().any(|x| x.is_infinite())));
                }
            }
        }
    }
}
