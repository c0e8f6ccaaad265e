//! Damaged input gives an error or a consistent table, and never a panic. Each test tries a fixed
//! number of seeds, or runs for `FUZZ_SECONDS`.

use std::time::{Duration, Instant};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use scorevol_io::{Options, Period, Source, Stream};

const PIECES: [&str; 52] = [
    ",",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\n",
    "\n\n",
    "\r",
    "\"",
    "\"\"",
    "2024-01-05",
    "2024-01-06",
    "13/01/24",
    "1.5",
    "1,234",
    "-7",
    "0",
    "NA",
    "date",
    "Close",
    "Open",
    "ticker",
    "time",
    "Year",
    "Month",
    "é",
    "€",
    "年",
    "10:30",
    "093000",
    "+05:00",
    " p.m.",
    "Q1",
    "45000",
    "199902",
    "1700000000",
    "9999",
    "2147483647",
    "9223372036854775807",
    "1e308",
    "# ",
    "\u{feff}",
    "Jan",
    "T",
    "Z",
    ":",
    "-",
    ".",
    "/",
    "29",
    "=formula",
];
const DATES: [&str; 16] = [
    "2024-10-28",
    "2024-10-28T16:00:00.25+05:30",
    "28.10.2024",
    "10/28/24 4:00 p.m.",
    "29-Feb-00",
    "Monday, October 28th 2024",
    "2024Q4",
    "2024M10",
    "20241028 093000",
    "202410",
    "1730131200000",
    "45593.5",
    "2024.10",
    "2024年10月28日 下午 4:00",
    "9999-12-31 23:59:59-23:59",
    "2024,10,28",
];

fn for_each_seed(usual: u64, case: impl Fn(&mut ChaCha8Rng)) {
    let seconds = std::env::var("FUZZ_SECONDS").ok().map(|seconds| seconds.parse().unwrap());
    let start = Instant::now();
    let goes_on = |&seed: &u64| {
        seconds.map_or(seed < usual, |seconds| start.elapsed() < Duration::from_secs(seconds))
    };
    let mut count = 0;
    for seed in (0..).take_while(goes_on) {
        let run = std::panic::AssertUnwindSafe(|| case(&mut ChaCha8Rng::seed_from_u64(seed)));
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed}");
        count += 1;
    }
    println!("{count} cases in {:?}", start.elapsed());
}

fn pieces(random: &mut ChaCha8Rng, most: usize) -> String {
    (0..random.random_range(0..=most)).map(|_| *PIECES.choose(random).unwrap()).collect()
}

fn mutate(random: &mut ChaCha8Rng, bytes: &mut Vec<u8>) {
    // Most decisions are made at the top of a file.
    let reach = if random.random() { bytes.len().min(120) } else { bytes.len() };
    let start = random.random_range(0..=reach);
    let end = bytes.len().min(start + random.random_range(0..12));
    match random.random_range(0..8) {
        0 => bytes.truncate(start),
        1 => drop(bytes.splice(start..end, [random.random::<u8>()])),
        2 => bytes.extend_from_within(..start),
        3 | 4 => {
            drop(bytes.splice(start..(start + 1).min(end), [random.random_range(b'0'..=b'9')]))
        }
        _ => drop(bytes.splice(start..end, pieces(random, 2).into_bytes())),
    }
}

fn options(random: &mut ChaCha8Rng) -> Options {
    let options = Options::new();
    let column = format!("column{}", random.random_range(1..5));
    match random.random_range(0..16) {
        0 => options.date_column(column),
        1 => options.id_column(column),
        2 => options.value_column(column),
        3 => options.skip(random.random_range(0..200)),
        4 => options.weekdays(),
        5 => options.missing(pieces(random, 1)),
        6 => options.date_format(
            *["%d/%m/%y", "%Y", "%Y%m", "%s", "%Y-%m-%d", "%j %Y", "%"].choose(random).unwrap(),
        ),
        _ => options,
    }
}

fn check(bytes: &[u8], options: &Options) {
    let mut stream = Stream::new("input", &["Close".to_owned()], options);
    for line in bytes.split(|&byte| byte == b'\n').take(5) {
        if let Ok(Some(line)) = stream.as_mut().map_or(Ok(None), |stream| stream.read(line)) {
            assert!(line.values.len() == 1 && line.values[0].is_none_or(f64::is_finite));
        }
    }
    let Ok(source) = Source::from_bytes("file", bytes.into(), options) else { return };
    assert!(source.layout().to_string().contains("role") && !source.defaults().is_empty());
    let named =
        source.layout().columns().iter().filter_map(|column| source.find(column.name()).ok());
    for series in named.chain([source.defaults()]) {
        let Ok(frame) = source.read(&series) else { continue };
        assert!(frame.dates().is_sorted_by(|a, b| a < b));
        for column in frame.columns() {
            let values = column.values();
            let lines = column.lines();
            assert!(
                values.len() == lines.len()
                    && (frame.dates().is_empty() || frame.dates().len() == values.len())
            );
            let is_placed = |(x, line): (&f64, &u32)| {
                x.is_nan() || (x.is_finite() && source.layout().lines().contains(line))
            };
            assert!(values.iter().zip(lines.iter()).all(is_placed));
        }
    }
}

#[test]
fn layouts() {
    let files: Vec<Vec<u8>> = (0..100).map(|seed| crate::random::draw(seed).0).collect();
    for_each_seed(3000, |random| {
        let mut bytes = files.choose(random).unwrap().clone();
        if random.random_bool(0.7) {
            bytes.truncate(random.random_range(0..1500));
        }
        if random.random_bool(0.4) {
            let rows = (pieces(random, 7) + "\n").repeat(random.random_range(0..8));
            bytes = (pieces(random, 14) + &rows + &pieces(random, 14)).into();
        }
        (0..random.random_range(0..5)).for_each(|_| mutate(random, &mut bytes));
        check(&bytes, &options(random));
    });
}

#[test]
fn dates() {
    for_each_seed(5000, |random| {
        let date = DATES.choose(random).unwrap();
        let options = options(random);
        let mut text =
            if date.contains(",10,") { "Year,Month,Day,Close\n" } else { "date,Close\n" }
                .to_owned();
        for _ in 0..random.random_range(1..5) {
            let mut cell = date.as_bytes().to_vec();
            (0..random.random_range(0..3)).for_each(|_| mutate(random, &mut cell));
            let cell = String::from_utf8_lossy(&cell);
            _ = Period::parse(&cell, &options);
            text += &if date.contains(",10,") {
                format!("{cell},1.5\n")
            } else {
                format!("\"{cell}\",1.5\n")
            };
        }
        check(text.as_bytes(), &options);
        // What is printed of a date reads back as the same date.
        let Ok(source) = Source::from_bytes("file", text.into(), &options) else { return };
        if let Some((first, _)) =
            source.layout().span().filter(|span| span.0.to_string().as_str() >= "1000")
        {
            assert!(Period::parse(&first.to_iso(), &Options::new()).unwrap().place(&first).is_eq());
        }
    });
}
