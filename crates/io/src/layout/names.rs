//! A name of its own for each column.

use std::collections::{HashMap, HashSet};

use super::description::Column;
use crate::cell::label::{self, Field, QuoteName};

/// The first label of each column. If an earlier column of numbers has the same label, the position
/// is added.
pub(super) fn plain(labels: &[Vec<String>], has_numbers: impl Fn(usize) -> bool) -> Vec<String> {
    let mut taken = HashSet::new();
    let mut names = Vec::new();
    for (column, labels) in labels.iter().enumerate() {
        let name = labels.first().cloned().unwrap_or_else(|| label::by_position(column));
        let is_taken = has_numbers(column) && !taken.insert(name.clone());
        names.push(if is_taken { format!("{name} (column {})", column + 1) } else { name });
    }
    names
}

/// Under a header of tickers and fields, the series take the tickers' names. `date_labels` gives the
/// name above a column's own dates, where Bloomberg may put the ticker.
pub(super) fn after_tickers(columns: &mut [Column], date_labels: &[Option<String>]) {
    let field = |label: &String| QuoteName::parse(label).map(|name| name.field);
    let has_close = columns
        .iter()
        .flat_map(|column| &column.labels)
        .filter_map(field)
        .any(|f| f < Field::Other);
    let mut wanted: Vec<Option<String>> = Vec::new();
    for column in columns.iter() {
        wanted.push(match &column.labels[..] {
            _ if !column.has_numbers => None,
            [a, b] if has_close && field(a).is_some() != field(b).is_some() => {
                let (field, ticker) = if field(a).is_some() { (a, b) } else { (b, a) };
                Some(if column.is_used() { ticker.clone() } else { format!("{ticker} {field}") })
            }
            labels => labels.first().cloned(),
        });
    }

    let all_names = tally(wanted.iter().flatten());
    let used_labels =
        tally(columns.iter().filter(|c| c.is_used()).flat_map(|column| &column.labels));
    let date_label_counts = tally(date_labels.iter().flatten());
    let mut taken: HashSet<String> = HashSet::new();
    let mut names = Vec::new();
    for (column, wanted) in columns.iter().zip(&wanted) {
        let is_unique =
            |counts: &HashMap<&String, usize>, name: &String| counts.get(name) == Some(&1);
        let own_label = column.labels.iter().find(|label| is_unique(&used_labels, label));
        let date_label = date_labels.get(column.timeline).and_then(Option::as_ref);
        let date_label = date_label.filter(|label| {
            date_labels.len() > 1 && is_unique(&date_label_counts, label) && !label::is_date(label)
        });
        let name = match wanted {
            Some(name) if is_unique(&all_names, name) => name.clone(),
            Some(_) if column.is_used() && own_label.or(date_label).is_some() => {
                own_label.or(date_label).cloned().unwrap_or_default()
            }
            Some(_) if column.labels.len() > 1 => column.labels[..2].join(" "),
            _ => column.plain_name.clone(),
        };
        let is_free = !column.has_numbers || taken.insert(name.clone());
        names.push(if is_free { name } else { format!("{name} (column {})", names.len() + 1) });
    }
    for (column, name) in columns.iter_mut().zip(names) {
        column.name = name;
    }
}

fn tally<'a>(names: impl Iterator<Item = &'a String>) -> HashMap<&'a String, usize> {
    let mut counts = HashMap::new();
    for name in names {
        *counts.entry(name).or_default() += 1;
    }
    counts
}
