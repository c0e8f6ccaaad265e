//! Exports of open, high, low, close and volume.

use super::sheet::Column;

/// Endings of the names of closing prices, the best first.
const CLOSES: [&[&str]; 3] = [
    &["adjclose", "adjustedclose", "adjusted", "closeadj"],
    &[
        "close",
        "closelast",
        "closeprice",
        "closingprice",
        "schluss",
        "schlusskurs",
        "clôture",
        "cierre",
    ],
    &["last", "price", "lastprice", "settle", "zuletzt"],
];
const OTHERS: [&str; 11] = [
    "open",
    "high",
    "low",
    "volume",
    "vol",
    "openprice",
    "highprice",
    "lowprice",
    "eröffnung",
    "hoch",
    "tief",
];

fn ends_with(label: &str, names: &[&str]) -> bool {
    // "Dow.Low" and "AAPL High" end with a field's name, but "Flow" does not.
    let words: Vec<String> = label
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect();
    (0..words.len()).any(|first| names.contains(&words[first..].concat().as_str()))
        || words.first().is_some_and(|word| words.len() == 2 && names.contains(&word.as_str()))
}

fn rank(label: &str) -> Option<usize> {
    CLOSES.iter().position(|names| ends_with(label, names))
}

fn is_field(label: &str) -> bool {
    rank(label).is_some() || ends_with(label, &OTHERS)
}

/// If the columns are quotes, makes only the best closing prices the default, named after their
/// tickers where the header gives those. Returns the label of that field.
pub(super) fn prefer_closes(columns: &mut [Column]) -> Option<String> {
    let column_rank = |column: &Column| column.labels.iter().filter_map(|label| rank(label)).min();
    let best = columns.iter().filter_map(column_rank).min()?;
    let is_other_field = |column: &Column| {
        column_rank(column) != Some(best) && column.labels.iter().any(|label| is_field(label))
    };
    let field = columns
        .iter()
        .flat_map(|column| &column.labels)
        .find(|label| rank(label) == Some(best))?
        .clone();
    let has_other_fields = columns.iter().any(is_other_field);
    for column in columns {
        let is_best = column_rank(column) == Some(best);
        column.is_default &= is_best || !has_other_fields;
        if let [a, b] = &column.labels[..] {
            let (field, ticker) = if is_field(a) { (a, b) } else { (b, a) };
            if is_field(field) && !is_field(ticker) {
                column.name = if is_best { ticker.clone() } else { format!("{ticker} {field}") };
            }
        }
    }
    has_other_fields.then_some(field)
}
