//! Stretches of real series, by date.

use std::path::Path;

use models::{Data, Series, samples};

/// The returns of some columns between two dates. Any file but `ecb` is read from `../shared`.
pub(crate) fn returns(file: &str, names: &[&str], (from, to): (&str, &str)) -> Data {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../shared/data/{file}.csv"));
    let text = if file == "ecb" {
        samples::ECB.to_owned()
    } else {
        std::fs::read_to_string(path).unwrap()
    };
    let mut rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let header = rows.remove(0);
    rows.retain(|row| (from..=to).contains(&row[0]));
    let series = names.iter().map(|name| {
        let column = header.iter().position(|known| known == name).unwrap();
        let unit = if file == "sp500" { 100.0 } else { 1.0 };
        let value = |row: &Vec<&str>| Some(unit * row[column].parse::<f64>().ok()?);
        Series::with_missing(*name, rows.iter().map(value))
    });
    if file == "ecb" { Data::from_prices(series) } else { Data::new(series) }.unwrap()
}

pub(crate) const WHOLE: (&str, &str) = ("0", "9");
