//! A known table, written in layouts that are drawn at random, must come back exactly.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use scorevol_io::Options;

use crate::{ROWS, bar, days, try_read, walk};

const NAMES: [&str; 3] = ["AAA", "B Corp", "C3"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Wide,
    Long,
    LongByDate,
    Paired,
}

#[derive(Debug)]
struct Style {
    shape: Shape,
    series: usize,
    separator: &'static str,
    date: &'static str,
    /// The decimal mark, and what groups the thousands.
    marks: (&'static str, &'static str),
    /// The names of open, high, low, close and volume, if the file has them all.
    quotes: Option<[&'static str; 5]>,
    missing: &'static str,
    titles: &'static str,
    notes: &'static str,
    line_end: &'static str,
    is_newest_first: bool,
    is_quoted: bool,
    has_index: bool,
    is_utf16: bool,
}

impl Style {
    fn draw(random: &mut ChaCha8Rng) -> Self {
        let shape =
            *[Shape::Wide, Shape::Long, Shape::LongByDate, Shape::Paired].choose(random).unwrap();
        let series = random.random_range(if shape == Shape::Wide { 1..4 } else { 2..4 });
        let dates = [
            "%Y-%m-%d",
            "%d.%m.%Y",
            "%-m/%-d/%y",
            "%d/%m/%y",
            "%Y%m%d",
            "%d-%b-%y",
            "%b %-d, %Y",
            "%Y-%m-%dT16:00:00-05:00",
            "%Y/%m/%d 00:00",
            "unix",
        ];
        let quotes = [
            None,
            Some(["Open", "High", "Low", "Close", "Volume"]),
            Some(["Avaus", "Ylin", "Alin", "Päätös", "Vaihto"]),
        ];
        let has_fields = series == 1 || matches!(shape, Shape::Long | Shape::LongByDate);
        Self {
            shape,
            series,
            separator: [",", ";", "\t", "|", ", "].choose(random).unwrap(),
            date: dates.choose(random).unwrap(),
            marks: *[(".", ""), (",", ""), (".", ","), (",", "."), (",", "\u{a0}"), (".", "'")]
                .choose(random)
                .unwrap(),
            quotes: quotes.choose(random).unwrap().filter(|_| has_fields),
            missing: ["", "NA", "#N/A", "null", ".", "n.a.", "-"].choose(random).unwrap(),
            titles: ["", "Prices\n\n", "Export of 2024-01-05\nSource: an exchange\n", "\n\n"]
                .choose(random)
                .unwrap(),
            notes: ["", "\nSource: an exchange, 2024\n", "End\n", "\n\n"].choose(random).unwrap(),
            line_end: ["\n", "\r\n", "\r"].choose(random).unwrap(),
            is_newest_first: random.random(),
            is_quoted: random.random_bool(0.2),
            has_index: random.random_bool(0.2) && shape != Shape::Paired,
            is_utf16: random.random_bool(0.1),
        }
    }

    fn number(&self, value: f64, decimals: usize) -> String {
        if value.is_nan() {
            return self.missing.to_owned();
        }
        let text = format!("{value:.decimals$}").replace('.', self.marks.0);
        let whole = text.find(self.marks.0).unwrap_or(text.len());
        let (thousands, rest) = text.split_at(whole.saturating_sub(3));
        if thousands.is_empty() { text } else { format!("{thousands}{}{rest}", self.marks.1) }
    }

    fn day(&self, row: usize) -> String {
        match self.date {
            "unix" => crate::unix(days()[row]).to_string(),
            format => days()[row].strftime(format).to_string(),
        }
    }

    /// The cells of one series on one row.
    fn fields(&self, closes: &[f64], row: usize) -> Vec<String> {
        match self.quotes {
            Some(_) => bar(closes, row)
                .iter()
                .zip([2, 2, 2, 2, 0])
                .map(|(&x, decimals)| self.number(x, decimals))
                .collect(),
            None => vec![self.number(closes[row], 2)],
        }
    }

    fn rows(&self, table: &[Vec<f64>]) -> (Vec<&str>, Vec<Vec<String>>) {
        let names = &NAMES[..self.series];
        let order: Vec<usize> =
            (0..ROWS).map(|row| if self.is_newest_first { ROWS - 1 - row } else { row }).collect();
        let fields = self.quotes.as_ref().map(|names| &names[..]);
        let long_header = [&["Date", "Name"], fields.unwrap_or(&["Value"])].concat();
        let long = |series: usize, row| {
            [vec![self.day(row), names[series].into()], self.fields(&table[series], row)].concat()
        };
        match self.shape {
            Shape::Wide => {
                let line = |&row| {
                    [self.day(row)]
                        .into_iter()
                        .chain(table.iter().flat_map(|x| self.fields(x, row)))
                        .collect()
                };
                ([&["Date"], fields.unwrap_or(names)].concat(), order.iter().map(line).collect())
            }
            Shape::Long => (
                long_header,
                (0..self.series)
                    .flat_map(|series| order.iter().map(move |&row| long(series, row)))
                    .collect(),
            ),
            Shape::LongByDate => (
                long_header,
                order
                    .iter()
                    .flat_map(|&row| (0..self.series).map(move |series| long(series, row)))
                    .collect(),
            ),
            Shape::Paired => {
                let mut lines = vec![Vec::new(); ROWS];
                for values in table {
                    let mut own = order.iter().filter(|&&row| !values[row].is_nan());
                    for line in &mut lines {
                        line.extend(own.next().map_or([String::new(), String::new()], |&row| {
                            [self.day(row), self.number(values[row], 2)]
                        }));
                    }
                }
                (names.iter().flat_map(|name| ["Date", name]).collect(), lines)
            }
        }
    }

    fn write(&self, table: &[Vec<f64>]) -> Vec<u8> {
        let (header, rows) = self.rows(table);
        let mut text = self.titles.to_owned();
        let header = header.into_iter().map(str::to_owned).collect();
        for (index, mut cells) in [header].into_iter().chain(rows).enumerate() {
            if self.has_index {
                cells.insert(
                    0,
                    index.checked_sub(1).map_or(String::new(), |index| index.to_string()),
                );
            }
            for cell in &mut cells {
                if self.is_quoted || cell.contains(&self.separator[..1]) {
                    *cell = format!("\"{cell}\"");
                }
            }
            text += &(cells.join(self.separator) + "\n");
        }
        let text = (text + self.notes).replace('\n', self.line_end);
        if self.is_utf16 {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else {
            text.into()
        }
    }
}

/// A file in a random layout, and the table that it holds.
pub(crate) fn draw(seed: u64) -> (Vec<u8>, Vec<Vec<f64>>, impl std::fmt::Debug) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let style = Style::draw(&mut random);
    let start = |random: &mut ChaCha8Rng| *[12.0, 100.0, 990.0, 45_000.0].choose(random).unwrap();
    let mut table: Vec<Vec<f64>> =
        (0..style.series).map(|_| walk(random.random(), start(&mut random))).collect();
    for _ in 0..random.random_range(0..8) * usize::from(style.series > 1) {
        table[style.series - 1][random.random_range(0..ROWS)] = f64::NAN;
    }
    (style.write(&table), table, style)
}

#[test]
fn a_known_table_comes_back_from_any_layout() {
    let cases = std::env::var("LAYOUT_CASES").map_or(500, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let (bytes, table, style) = draw(seed);
        let found = try_read(bytes, &Options::new())
            .unwrap_or_else(|error| panic!("seed {seed}, {style:?}: {error}"));
        let text = |values: &[f64]| format!("{values:?}");
        let columns: Vec<String> =
            found.frame.columns().iter().map(|column| text(column.values())).collect();
        let is_right = columns == table.iter().map(|values| text(values)).collect::<Vec<_>>();
        assert!(is_right, "seed {seed}, {style:?}:\n{}", found.source.layout());
        found.has_days().is_quiet();
        assert!(
            table.len() == 1 || found.names() == NAMES[..table.len()],
            "seed {seed}: {:?}",
            found.names()
        );
    }
}
