//! Files of many kinds, made from one known table and read back.

mod dates;
mod formats;
mod fuzz;
mod random;
mod roles;
mod stream;
mod tables;

use jiff::civil::{Date, Weekday};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use scorevol_io::{Frame, Note, Options, Result, Source, Topic};

const ROWS: usize = 150;

/// Consecutive weekdays from 2 January 2023.
fn days() -> Vec<Date> {
    let all = Date::constant(2023, 1, 2).series(jiff::Span::new().days(1));
    all.filter(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday))
        .take(ROWS)
        .collect()
}

fn unix(day: Date) -> i64 {
    day.duration_since(Date::constant(1970, 1, 1)).as_secs()
}

fn cents(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}

/// A random walk in whole cents.
fn walk(seed: u64, start: f64) -> Vec<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut price = start;
    let step = |_| {
        price *= 1.0 + random.random_range(-0.02..0.02);
        cents(price)
    };
    (0..ROWS).map(step).collect()
}

fn prices() -> Vec<f64> {
    walk(1, 100.0)
}

/// The open, high, low, close and volume of a row.
fn bar(closes: &[f64], row: usize) -> [f64; 5] {
    let open = cents(closes[row.saturating_sub(1)] * (1.0 + 0.001 * ((row * 7 % 5) as f64 - 2.0)));
    let high = open.max(closes[row]) * 1.004;
    let low = open.min(closes[row]) * 0.997;
    [open, cents(high), cents(low), closes[row], (100_000 + row * row * 7919 % 400_000) as f64]
}

/// A header, and a line for each row from its number, its day and its price.
fn file(header: &str, line: impl Fn(usize, Date, f64) -> String) -> String {
    let rows = days().into_iter().zip(prices()).enumerate();
    header.to_owned()
        + &rows.map(|(row, (day, price))| line(row, day, price) + "\n").collect::<String>()
}

fn clean() -> String {
    file("date,close\n", |_, day, price| format!("{day},{price}"))
}

/// The same file with the lines under its first in reverse.
fn newest_first(text: &str) -> String {
    let lines: Vec<&str> = text.lines().collect();
    lines[..1].iter().chain(lines[1..].iter().rev()).map(|line| format!("{line}\n")).collect()
}

struct Read {
    source: Source,
    frame: Frame,
}

fn try_read(bytes: impl Into<Vec<u8>>, options: &Options) -> Result<Read> {
    let source = Source::from_bytes("file", bytes.into(), options)?;
    Ok(Read { frame: source.read(&source.defaults())?, source })
}

#[track_caller]
fn read(bytes: impl Into<Vec<u8>>) -> Read {
    try_read(bytes, &Options::new()).unwrap()
}

#[track_caller]
fn refuses(bytes: impl Into<Vec<u8>>, options: &Options, cause: &str) {
    let error = try_read(bytes, options).err().expect("it was read").to_string();
    assert!(error.contains(cause), "{error}");
}

impl Read {
    fn names(&self) -> Vec<&str> {
        self.frame.columns().iter().map(|column| column.name()).collect()
    }

    fn dates(&self) -> Vec<String> {
        self.frame.dates().iter().map(ToString::to_string).collect()
    }

    fn notes(&self) -> impl Iterator<Item = &Note> {
        self.source.notes().iter().chain(self.frame.notes())
    }

    #[track_caller]
    fn says(&self, topic: Topic, parts: &[&str]) -> &Self {
        let has_parts = |note: &Note| parts.iter().all(|part| note.to_string().contains(part));
        let notes: Vec<_> = self.notes().collect();
        assert!(notes.iter().any(|note| note.topic() == topic && has_parts(note)), "{notes:?}");
        self
    }

    #[track_caller]
    fn is_quiet(&self) -> &Self {
        assert_eq!(self.notes().find(|note| note.is_warning()), None);
        self
    }

    /// The only series is the known prices.
    #[track_caller]
    fn has_prices(&self) -> &Self {
        assert_eq!(self.names().len(), 1, "{}", self.source.layout());
        assert_eq!(self.frame.columns()[0].values(), prices(), "{}", self.source.layout());
        self
    }

    #[track_caller]
    fn has_days(&self) -> &Self {
        let days: Vec<String> = days().iter().map(Date::to_string).collect();
        assert_eq!(self.dates(), days, "{}", self.source.layout());
        self
    }

    #[track_caller]
    fn column(&self, name: &str) -> Vec<f64> {
        self.source.read(&self.source.find(name).unwrap()).unwrap().columns()[0].values().to_vec()
    }
}
