//! The steps from a grid to its layout.

use super::body::RowClassifier;
use super::dates::DateColumn;
use super::description::{Column, Layout, Role};
use super::find_dates;
use super::roles::Roles;
use super::table::{Content, Table};
use super::timeline::{self, DatedRows, Timeline};
use super::{header, identifier, names, tables};
use crate::cell::label;
use crate::cell::written::DateOrder;
use crate::error::{at_cell, listed};
use crate::load::Sheet;
use crate::{Error, Note, Options, Result, Topic};

pub(crate) fn guess(
    sheet: &Sheet,
    options: &Options,
    notes: &mut Vec<Note>,
) -> Result<(Layout, Vec<Timeline>)> {
    let grid = &sheet.grid;
    let table = Table::new(grid, tables::choose(grid, options.skip.is_some(), notes), options)?;
    let find_dates::DateColumns { used: mut dates, columns: date_columns } =
        find_dates::find(&table)?;
    let numbers: Vec<usize> =
        table.columns_of(Content::Number).filter(|c| !date_columns.contains(c)).collect();
    if numbers.is_empty() {
        return Err(Error::Empty("no column holds numbers".into()));
    }
    let rows = RowClassifier { table: &table, dates: &dates, numbers: &numbers };
    let body = rows.body(notes)?;
    let labels = header::labels(&rows, &body);
    rows.check_widths(&body.rows, &labels)?;
    let (Some(&first), Some(&last)) = (body.rows.first(), body.rows.last()) else {
        return Err(Error::Empty("there are no rows of data".into()));
    };
    let plain_names = names::plain(&labels, |column| table.contents[column] == Content::Number);

    let (mut runs, order) = read_dates(&table, &dates, &numbers, &body.rows, &plain_names)?;
    let identifier = identifier::find(&table, &runs[0], &date_columns, &plain_names)?;
    if let Some((_, groups)) = &identifier {
        dates.truncate(1);
        runs = groups.iter().map(|group| rows_of_group(&runs[0], group)).collect();
    }
    if options.weekdays && dates.is_empty() {
        return Err(Error::Usage(
            "`weekdays` needs dates, and none were found. `date-column=` names them".into(),
        ));
    }
    let (timelines, direction) = timeline::arrange(grid, runs, options.drops_weekends(), notes);

    let identifier = identifier.map(|(column, _)| column);
    let mut columns = Vec::new();
    for (column, (labels, name)) in labels.into_iter().zip(plain_names).enumerate() {
        let (role, left_out) = first_role(&table, &dates, &date_columns, identifier, column);
        columns.push(Column {
            plain_name: name.clone(),
            name,
            labels,
            role,
            left_out,
            has_numbers: table.contents[column] == Content::Number && identifier != Some(column),
            timeline: find_dates::owner(&dates, numbers[0], column),
        });
    }
    let field =
        Roles::new(&table, &mut columns, &timelines).assign(&body.rows, !dates.is_empty())?;
    if !columns.iter().any(Column::is_used) {
        return Err(Error::Empty(
            "no column of numbers is left beside the dates and the identifier".into(),
        ));
    }
    let date_labels: Vec<_> =
        dates.iter().map(|dates| columns[dates.column].labels.first().cloned()).collect();
    names::after_tickers(&mut columns, &date_labels);
    if dates.is_empty() {
        notes.extend(without_dates(&table, &columns, &body.rows));
    }
    notes.extend(left_out(&columns, identifier.is_some()));

    let layout = Layout {
        format: sheet.format.clone(),
        encoding: sheet.encoding,
        sheet: sheet.name.clone(),
        lines: grid.line(first)..=grid.line(last),
        rows: body.rows.len(),
        notation: dates.first().map(|dates| dates.notation.clone()),
        order,
        direction,
        first: timelines.iter().filter_map(|timeline| timeline.stamps.first()).min().copied(),
        last: timelines.iter().filter_map(|timeline| timeline.stamps.last()).max().copied(),
        identifiers: identifier.map(|_| timelines.len()),
        date_columns: dates.len(),
        field,
        columns,
    };
    Ok((layout, timelines))
}

/// The dated rows of each date column. With several date columns, a shorter series ends in blank
/// rows, which are dropped.
fn read_dates(
    table: &Table,
    all: &[DateColumn],
    numbers: &[usize],
    body: &[usize],
    names: &[String],
) -> Result<(Vec<DatedRows>, Option<DateOrder>)> {
    let mut runs = Vec::new();
    let mut first_order = None;
    for (index, dates) in all.iter().enumerate() {
        let mut rows = body.to_vec();
        if all.len() > 1 {
            let own: Vec<usize> = numbers
                .iter()
                .copied()
                .filter(|&c| find_dates::owner(all, numbers[0], c) == index)
                .collect();
            let is_missing = |row, column| table.options.is_missing(table.grid.cell(row, column));
            rows.retain(|&row| {
                !is_missing(row, dates.column) || !own.iter().all(|&c| is_missing(row, c))
            });
        }
        let (stamps, order) = dates.read(table, &rows, names)?;
        first_order = first_order.or(order);
        runs.push(DatedRows::new(None, rows, stamps));
    }
    if all.is_empty() {
        runs.push(DatedRows::new(None, body.to_vec(), Vec::new()));
    }
    Ok((runs, first_order))
}

/// The rows of one identifier in a long table.
fn rows_of_group(whole: &DatedRows, group: &identifier::Group) -> DatedRows {
    let rows = group.members.iter().map(|&at| whole.rows[at]).collect();
    let stamps = group.members.iter().filter_map(|&at| whole.stamps.get(at).copied()).collect();
    DatedRows::new(Some(group.name.to_owned()), rows, stamps)
}

/// A column's role before its numbers are looked at, and why it is left out if it is.
fn first_role(
    table: &Table,
    dates: &[DateColumn],
    date_columns: &[usize],
    identifier: Option<usize>,
    column: usize,
) -> (Role, Option<&'static str>) {
    let is_clock =
        |dates: &DateColumn| dates.clock.is_some_and(|clock| clock.columns().contains(&column));
    match table.contents[column] {
        _ if identifier == Some(column) => (Role::Identifier, None),
        Content::Number if !date_columns.contains(&column) => (Role::Value, None),
        _ if dates.iter().any(is_clock) => (Role::Time, None),
        _ if dates.iter().any(|dates| dates.columns().contains(&column)) => (Role::Date, None),
        Content::Date | Content::Number => (Role::Date, Some("other dates")),
        Content::Time => (Role::Time, Some("other times")),
        Content::Text => (Role::Text, Some("text")),
        Content::Empty => (Role::Empty, Some("no values")),
    }
}

/// The notes for a table in which no dates were found.
fn without_dates(table: &Table, columns: &[Column], body: &[usize]) -> Vec<Note> {
    let grid = table.grid;
    let first = body[0];
    let last = body[body.len() - 1];
    let is_named_date = |column: &Column| match column.role {
        Role::Date => label::is_date(&column.name),
        Role::Text => label::mentions_date(&column.name),
        _ => false,
    };
    let mut notes = vec![match columns.iter().position(is_named_date) {
        Some(column) => Note::new(
            Topic::UnreadDates,
            format!(
                "{} is not a date in a known form, so the rows are taken to be oldest first. \
                 Say how dates are written with `date-format=`",
                at_cell(grid.line(first), &columns[column].name, grid.cell(first, column))
            ),
        ),
        None => Note::new(
            Topic::NoDates,
            format!(
                "no dates were found, so line {} is taken to be the oldest row. \
                 If there are dates, `date-column=` and `date-format=` say where and how",
                grid.line(first)
            ),
        ),
    }];
    if let Some(row) = (first + 1..=last).find(|&row| grid.follows_empty_line(row)) {
        let text = format!(
            "line {} is empty, and is skipped like any other such. Write NA for a missing value",
            grid.line(row) - 1
        );
        notes.push(Note::new(Topic::Reading, text));
    }
    notes
}

/// The note that lists the columns that are left out. It omits row numbers, and nameless columns
/// without numbers.
fn left_out(columns: &[Column], is_long: bool) -> Option<Note> {
    let is_remarkable = |column: &&Column| {
        column.left_out.is_some()
            && column.role != Role::RowNumber
            && (column.has_numbers || !column.labels.is_empty())
    };
    let columns: Vec<&Column> = columns.iter().filter(is_remarkable).collect();
    let mut reasons: Vec<&str> = Vec::new();
    for reason in columns.iter().filter_map(|column| column.left_out) {
        if !reasons.contains(&reason) {
            reasons.push(reason);
        }
    }
    let with_names = |reason: &&str| {
        let names = columns
            .iter()
            .filter(|column| column.left_out == Some(reason))
            .map(|column| &column.name);
        format!("{} ({reason})", listed(names, 6))
    };
    let list: Vec<String> = reasons.iter().map(with_names).collect();
    let remedy = match (columns.iter().any(|column| column.has_numbers), is_long) {
        (false, _) => "",
        (true, false) => ". `column=` chooses any column of numbers",
        (true, true) => ". `value-column=` chooses another",
    };
    let text = format!("columns left out: {}{remedy}", list.join("; "));
    (!list.is_empty()).then(|| Note::new(Topic::ColumnsLeftOut, text))
}
