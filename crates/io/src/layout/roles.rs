//! Which columns of numbers are the series, and what the others are.

use super::bars::{self, Sample};
use super::description::{Column, Role};
use super::table::Table;
use super::timeline::Timeline;
use crate::cell::label::{self, Field, QuoteName};
use crate::cell::number::{self, Decimal};
use crate::error::listed;
use crate::share::is_nearly_all;
use crate::{Error, Result};

/// The cells of a sample that are searched for its decimal mark.
const CELLS_FOR_MARK: usize = 30;
/// The first rows that are checked for row numbers.
const ROWS_FOR_COUNTER: usize = 500;
/// Row numbers that skip some values are recognised only from this many steps.
const FEWEST_SKIPPING_STEPS: usize = 20;
/// A previous close is fewer than this many columns from the close that it lags.
const NEARBY_COLUMNS: usize = 10;
/// With more columns than this for each bar, the bars are series that are in order by chance.
const MOST_COLUMNS_PER_BAR: usize = 20;

/// A column's role is judged by this many of the latest rows of the longest series.
const SAMPLE: usize = 120;

/// A column whose header names a field of a quote, such as `AAPL Close`.
struct QuoteColumn {
    column: usize,
    name: QuoteName,
}

pub(super) struct Roles<'a> {
    table: &'a Table<'a>,
    columns: &'a mut [Column],
    /// The columns that may be series, and a sample of each.
    numbers: Vec<usize>,
    samples: Vec<Sample>,
    is_long: bool,
}

impl<'a> Roles<'a> {
    /// Every column of numbers starts as a series.
    pub(super) fn new(
        table: &'a Table<'a>,
        columns: &'a mut [Column],
        timelines: &[Timeline],
    ) -> Self {
        let is_long = timelines[0].name.is_some();
        let longest =
            timelines.iter().max_by_key(|timeline| timeline.rows.len()).unwrap_or(&timelines[0]);
        let numbers: Vec<usize> =
            (0..columns.len()).filter(|&c| columns[c].role == Role::Value).collect();
        let sample = |&column: &usize| {
            let rows = &if is_long { longest } else { &timelines[columns[column].timeline] }.rows;
            let latest = rows[rows.len().saturating_sub(SAMPLE)..].iter();
            let cells = latest.map(|&row| table.grid.cell(row, column));
            let decimal = table
                .options
                .decimal
                .or_else(|| number::decimal(cells.clone().take(CELLS_FOR_MARK)));
            let value = |cell| table.options.value(cell, decimal.unwrap_or(Decimal::Point));
            cells.map(|cell| value(cell).unwrap_or(f64::NAN)).collect()
        };
        let samples = numbers.iter().map(sample).collect();
        Self { table, columns, numbers, samples, is_long }
    }

    /// Returns the name of the field that stands for each series, if the table has several fields.
    pub(super) fn assign(mut self, body: &[usize], is_dated: bool) -> Result<Option<String>> {
        self.leave_out_counters(body);
        let by_name = self.closes_by_name();
        let closes = by_name.or_else(|| self.closes_by_number(is_dated));
        if closes.is_none() {
            self.leave_out_volumes();
        }
        let chosen = self.chosen_by_user()?;
        let reason =
            if chosen.is_some() { "not the value column" } else { "not the close of the quotes" };
        let Some(kept) = chosen.or(closes) else { return Ok(None) };
        for &column in &self.numbers {
            if !kept.contains(&column) {
                self.columns[column].left_out.get_or_insert(reason);
            }
        }
        for &column in &kept {
            let column = &mut self.columns[column];
            if column.left_out.take().is_some()
                && !matches!(column.role, Role::Quote | Role::Volume)
            {
                column.role = Role::Value;
            }
        }
        let Some(first) = kept.first().map(|&column| &self.columns[column]) else {
            return Ok(None);
        };
        let field = first.labels.iter().find(|label| QuoteName::parse(label).is_some());
        Ok(Some(field.unwrap_or(&first.plain_name).clone()))
    }

    /// Leaves a column out, unless it is the last series.
    fn leave_out(&mut self, column: usize, role: Role, reason: &'static str) {
        let is_other_series =
            |&other: &usize| other != column && self.columns[other].left_out.is_none();
        if self.numbers.iter().any(is_other_series) {
            self.columns[column].role = role;
            self.columns[column].left_out = Some(reason);
        }
    }

    fn leave_out_counters(&mut self, body: &[usize]) {
        let grid = self.table.grid;
        for column in self.numbers.clone() {
            let Column { name, labels, .. } = &self.columns[column];
            let cells = body
                .iter()
                .take(ROWS_FOR_COUNTER)
                .map(|&row| number::whole(grid.cell(row, column)));
            let is_index = column == 0 && (labels.is_empty() || label::is_row_number(name));
            if label::is_part_of_date(name) {
                self.leave_out(column, Role::Date, "a part of the date");
            } else if cells
                .collect::<Option<Vec<i64>>>()
                .is_some_and(|values| counts_rows(&values, is_index && self.has_header()))
            {
                self.leave_out(column, Role::RowNumber, "row numbers");
            } else if label::is_date(name) {
                self.leave_out(column, Role::Date, "named like a date");
            } else if label::is_identifier(name) && self.is_whole(column) {
                self.leave_out(column, Role::Identifier, "an identifier");
            }
        }
    }

    fn has_header(&self) -> bool {
        self.columns.iter().any(|column| !column.labels.is_empty())
    }

    fn sample(&self, column: usize) -> &[f64] {
        &self.samples[self.numbers.partition_point(|&other| other < column)]
    }

    fn is_whole(&self, column: usize) -> bool {
        self.sample(column).iter().all(|x| x.is_nan() || x.fract() == 0.0)
    }

    fn series(&self) -> Vec<usize> {
        self.numbers.iter().copied().filter(|&c| self.columns[c].left_out.is_none()).collect()
    }

    fn leave_out_volumes(&mut self) {
        let (volumes, others): (Vec<usize>, Vec<usize>) =
            self.series().into_iter().partition(|&column| bars::are_volumes(self.sample(column)));
        // If most columns are not volumes, a column that looks like volumes is more likely a
        // volatile price.
        if others.len() <= 2 * volumes.len() + 2 && !others.is_empty() {
            for column in volumes {
                self.leave_out(column, Role::Volume, "volumes");
            }
        }
    }

    /// The best closing prices, if other columns are named as further fields of the same quotes.
    fn closes_by_name(&mut self) -> Option<Vec<usize>> {
        let mut named: Vec<QuoteColumn> = Vec::new();
        for column in self.series() {
            let names =
                self.columns[column].labels.iter().filter_map(|label| QuoteName::parse(label));
            named.extend(
                names.min_by_key(|name| name.field).map(|name| QuoteColumn { column, name }),
            );
        }
        // A column that is named like a close is no close if it lags another one, or if it holds
        // returns beside prices.
        let closes: Vec<usize> = named
            .iter()
            .filter(|named| named.name.field < Field::Other)
            .map(|named| named.column)
            .collect();
        let has_prices = closes.iter().any(|&column| !bars::are_returns(self.sample(column)));
        for QuoteColumn { column, name } in
            named.iter_mut().filter(|named| named.name.field < Field::Other)
        {
            let own = self.sample(*column);
            let mut neighbours = closes
                .iter()
                .filter(|other| (1..NEARBY_COLUMNS).contains(&other.abs_diff(*column)));
            let is_previous = neighbours.any(|&other| bars::is_lagged(self.sample(other), own));
            if is_previous || (has_prices && bars::are_returns(own) && !name.stem.is_empty()) {
                name.field = Field::Other;
            }
        }

        let best = named.iter().map(|named| named.name.field).min()?;
        if best >= Field::RawPrice && (self.is_long || best == Field::RawPrice) {
            let is_return =
                |&c: &usize| label::is_one_of(&self.columns[c].name, &["ret", "return", "returns"]);
            if let Some(returns) = self.series().into_iter().find(is_return) {
                self.mark_fields(&named);
                return Some(vec![returns]);
            }
        }
        let (closes, others): (Vec<_>, Vec<_>) =
            named.iter().partition(|named| named.name.field == best);
        // "Low Vol" and "Price Momentum" are not fields of one thing, as "AAPL Low" and "AAPL Close" are.
        let belongs = |QuoteColumn { name: other, .. }: &&QuoteColumn| {
            let shares_stem = closes.iter().any(|close| close.name.stem == other.stem);
            let is_bare =
                other.stem.is_empty() || closes.iter().any(|close| close.name.stem.is_empty());
            let is_volume = other.field == Field::Volume && self.is_whole(others[0].column);
            if has_prices {
                shares_stem || is_bare || is_volume
            } else {
                shares_stem && best < Field::Last
            }
        };
        if best >= Field::Other || !others.iter().any(belongs) {
            return None;
        }
        let closes = closes.iter().map(|close| close.column).collect();
        self.mark_fields(&named);
        Some(closes)
    }

    fn mark_fields(&mut self, named: &[QuoteColumn]) {
        for QuoteColumn { column, name } in named {
            self.columns[*column].role =
                if name.field == Field::Volume { Role::Volume } else { Role::Quote };
        }
    }

    fn closes_by_number(&mut self, is_dated: bool) -> Option<Vec<usize>> {
        let bars = bars::find(&self.samples, is_dated);

        if bars.is_empty() || self.numbers.len() > MOST_COLUMNS_PER_BAR * bars.len() {
            return None;
        }
        let mut closes = Vec::new();
        for bar in bars {
            for at in bar.others.into_iter().chain([bar.close]).chain(bar.adjusted) {
                self.columns[self.numbers[at]].role = Role::Quote;
            }
            closes.push(self.numbers[bar.adjusted.unwrap_or(bar.close)]);
        }
        for column in self.series() {
            if self.columns[column].role == Role::Value && bars::are_volumes(self.sample(column)) {
                self.columns[column].role = Role::Volume;
            }
        }
        Some(closes)
    }

    fn chosen_by_user(&self) -> Result<Option<Vec<usize>>> {
        let options = self.table.options;
        let Some(name) = options.value_column.as_ref().or(options.habits.value_column.as_ref())
        else {
            return Ok(None);
        };
        let holding = || (0..self.columns.len()).filter(|&c| self.columns[c].has_numbers);
        let is_called = |&column: &usize| {
            let mut labels = self.columns[column].labels.iter();
            labels.any(|label| label::is_like(label, name))
                || label::is_like(&label::by_position(column), name)
        };
        let chosen: Vec<usize> = holding().filter(is_called).collect();
        if chosen.is_empty() && options.value_column.is_some() {
            let known = listed(holding().map(|column| &self.columns[column].name), 30);
            return Err(Error::Usage(format!(
                "`value-column=` names \"{name}\", and there is no such column of numbers. There are: {known}"
            )));
        }
        Ok(Some(chosen).filter(|chosen| !chosen.is_empty()))
    }
}

/// Whether whole numbers count the rows, perhaps skipping some or starting again for each series.
/// The unnamed index of a data frame may be in any order.
fn counts_rows(values: &[i64], is_index: bool) -> bool {
    let steps: Vec<i64> = values.windows(2).map(|pair| pair[1].saturating_sub(pair[0])).collect();
    let counts_by = |unit: i64| {
        let exact = steps.iter().filter(|&&step| step == unit).count();
        let is_monotone = steps.iter().all(|step| step.signum() == unit);
        is_nearly_all(exact, steps.len())
            || (is_monotone && steps.len() >= FEWEST_SKIPPING_STEPS && 2 * exact >= steps.len())
    };
    let is_distinct =
        || values.iter().collect::<std::collections::HashSet<_>>().len() == values.len();
    steps.len() >= 2 && (counts_by(1) || counts_by(-1) || (is_index && is_distinct()))
}
