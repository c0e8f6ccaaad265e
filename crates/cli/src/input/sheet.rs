//! A file as named columns of numbers, in time order.

use std::sync::Arc;

use super::date::Stamp;
use super::grid::{Grid, MOST_COLUMNS};
use super::layout::Layout;
use super::quotes;
use super::reader::Reader;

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
        if self.stamps.is_sorted_by(Stamp::is_before) {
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
            let labels = vec![field.name.clone(), (*ticker).to_owned()];
            let placed = field.placed(rows.iter().map(|&row| (row, positions[row])), &distinct);
            self.columns.push(Column { name, labels, ..placed });
        }
        self.stamps = distinct;
        Ok(())
    }
}

impl Column {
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
                error.get_or_insert(format!(
                    "line {line}, column \"{name}\": the date {date} is also on line {other}, \
                     with a different value"
                ));
            }
        }
        Self {
            name: self.name.clone(),
            labels: self.labels.clone(),
            values: error.map_or(Ok(placed), Err),
            lines: lines.into(),
            is_default: self.is_default,
        }
    }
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
