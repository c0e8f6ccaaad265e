//! How each model sees several series with missing observations: on every row, or on the rows that all series have.

use std::sync::Arc;

use filters::univariate::Span;

use super::given::{Given, NOT_STARTED};
use super::modelled::REFUSED;
use super::{Data, Names};
use crate::{Error, Gaps, Result, Specification};

impl Given {
    fn present(&self, row: usize) -> usize {
        self.values.iter().filter(|values| !values[row].is_nan()).count()
    }

    pub(super) fn seen_by(&self, data: &Data, model: &Specification) -> Result<Data> {
        let rule = if model.description.is_multivariate { model.gap_rule() } else { Gaps::Bind };
        if rule == Gaps::Quasi && model.has_margins() {
            return self.every_row(data);
        }
        let (mut common, periods) = self.common_rows(data);
        if common.is_empty() {
            let remedy = if model.description.is_multivariate {
                ". A correlation model such as `model=dcc` needs none"
            } else {
                ""
            };
            return Err(Error::Data(format!("the series have no row in common{remedy}")));
        }
        if rule == Gaps::Refuse {
            let rows = common.source_rows[0] + 1 - periods[0]..common.source_rows[common.len() - 1];
            let lacking = |row: usize| {
                Some((row, self.values.iter().position(|values| values[row].is_nan())?))
            };
            if let Some((row, at)) = rows.into_iter().find_map(lacking) {
                return Err(Error::Value {
                    series: data.series()[at].clone(),
                    row,
                    problem: REFUSED.into(),
                });
            }
        }
        if rule == Gaps::Quasi && periods.iter().any(|&periods| periods > 1) {
            common.kinds = periods.iter().map(|&periods| Span::Periods(periods).kind()).collect();
        }
        Ok(common)
    }

    /// The rows that all series have, and the periods that each observation covers.
    fn common_rows(&self, data: &Data) -> (Data, Vec<usize>) {
        let complete: Vec<usize> =
            (0..self.rows.end).filter(|&row| self.present(row) == self.values.len()).collect();
        let mut steps: Vec<(usize, usize)> = match data.treatment.takes_steps() {
            true => complete.windows(2).map(|pair| (pair[0], pair[1])).collect(),
            false => complete.iter().map(|&row| (row, row)).collect(),
        };
        steps.retain(|step| step.1 >= self.rows.start);
        let column = |x: &Arc<[f64]>| {
            steps.iter().map(|&(from, to)| data.treatment.step(x[from], x[to])).collect()
        };
        let last = complete.last().filter(|_| data.last_levels.is_some());
        let missing_at_end = last.map_or(0, |&row| self.rows.end - 1 - row);
        let common = Data {
            missing_at_end,
            columns: self
                .values
                .iter()
                .map(column)
                .chain(data.columns[self.values.len()..].iter().cloned())
                .collect(),
            kinds: Arc::default(),
            marks: Vec::new(),
            source_rows: steps.iter().map(|step| step.1).collect(),
            dropped: self
                .rows
                .clone()
                .filter(|&row| (1..self.values.len()).contains(&self.present(row)))
                .count(),
            last_levels: last
                .map(|&row| self.values.iter().map(|x| x[row]).collect())
                .or(data.last_levels.clone()),
            given: Some(self.clone()),
            ..data.clone()
        };
        (common, steps.iter().map(|step| (step.1 - step.0).max(1)).collect())
    }

    /// One series' value and mark on each of the rows, and its last level.
    fn marked(&self, x: &[f64], data: &Data) -> (Vec<(f64, f64)>, Option<f64>) {
        let takes_steps = data.treatment.takes_steps();
        let mut last = (0..self.rows.start).rfind(|&row| takes_steps && !x[row].is_nan());
        let mut cells = Vec::with_capacity(self.rows.len());
        for row in self.rows.clone() {
            cells.push(match (last, x[row].is_nan()) {
                (None, true) => (0.0, NOT_STARTED),
                (Some(_), true) => (0.0, Span::Missing.kind() as f64),
                (_, false) if !takes_steps => (x[row], 0.0),
                (None, false) => (0.0, NOT_STARTED),
                (Some(last), false) => {
                    (data.treatment.step(x[last], x[row]), Span::Periods(row - last).kind() as f64)
                }
            });
            last = if x[row].is_nan() { last } else { Some(row) };
        }
        (cells, last.map(|row| x[row]))
    }

    /// Every row from the first observation of any series to the last.
    fn every_row(&self, data: &Data) -> Result<Data> {
        let (cells, levels): (Vec<_>, Vec<_>) =
            self.values.iter().map(|x| self.marked(x, data)).unzip();
        let is_observed =
            |cell: &(f64, f64)| cell.1 != NOT_STARTED && cell.1 != Span::Missing.kind() as f64;
        let mut first = usize::MAX;
        let mut end = 0;
        for (cells, name) in cells.iter().zip(data.series()) {
            let own = cells.iter().position(is_observed).zip(cells.iter().rposition(is_observed));
            let own = own.ok_or_else(|| Error::Data(format!("\"{name}\" has no observations")))?;
            (first, end) = (first.min(own.0), end.max(own.1 + 1));
        }
        let columns = |of: fn(&(f64, f64)) -> f64| -> Vec<Arc<[f64]>> {
            cells.iter().map(|cells| cells[first..end].iter().map(of).collect()).collect()
        };
        let marks = columns(|cell| cell.1);
        let has_missing = marks.iter().any(|marks| marks.iter().any(|&mark| mark != 0.0));
        Ok(Data {
            columns: columns(|cell| cell.0),
            kinds: Arc::default(),
            marks: if has_missing { marks } else { Vec::new() },
            source_rows: (self.rows.start + first..self.rows.start + end).collect(),
            dropped: 0,
            missing_at_end: self.rows.len() - end,
            last_levels: data.last_levels.as_ref().and_then(|_| levels.into_iter().collect()),
            ..data.clone()
        })
    }
}

impl Data {
    /// Several series without the observations before a row. Earlier prices only begin the first returns.
    #[doc(hidden)]
    #[must_use]
    pub fn from_row(self, row: usize) -> Self {
        match &self.given {
            Some(given) => {
                Given { rows: row..given.rows.end, ..given.clone() }.common_rows(&self).0
            }
            None => self,
        }
    }

    /// From the first row on which every series has begun to the last on which none has ended.
    #[doc(hidden)]
    pub fn while_all_run(self) -> Self {
        if self.marks.is_empty() {
            return self;
        }
        let rows = || (0..self.marks.len()).map(|series| (series, 0..self.len()));
        let first =
            rows().filter_map(|(i, mut rows)| rows.find(|&t| self.periods_of(i, t) > 0)).max();
        let last =
            rows().filter_map(|(i, mut rows)| rows.rfind(|&t| self.periods_of(i, t) > 0)).min();
        self.window(first.unwrap_or(0)..last.map_or(0, |last| last + 1))
    }

    /// Standardised residuals, with NaN for each missing one.
    #[doc(hidden)]
    pub fn of_residuals(series: &[String], columns: &[Vec<f64>]) -> Self {
        let each = |of: fn(f64) -> f64| {
            columns.iter().map(|z| z.iter().map(|&z| of(z)).collect()).collect()
        };
        let has_missing = columns.iter().flatten().any(|z| z.is_nan());
        Self {
            names: Names { series: series.to_vec(), ..Names::default() },
            columns: each(|z| if z.is_nan() { 0.0 } else { z }),
            marks: if has_missing { each(|z| f64::from(z.is_nan())) } else { Vec::new() },
            source_rows: (0..columns[0].len()).collect(),
            source_length: columns[0].len(),
            ..Self::empty()
        }
    }

    /// Standardised residuals as rows for a likelihood. Dates on which a residual is missing have their own kind of row.
    #[doc(hidden)]
    pub fn residual_rows(columns: &[Vec<f64>]) -> autodiff::Rows {
        let data = Self::of_residuals(&[], columns);
        let mut buffer = data.buffer();
        let kinds: Vec<usize> = (0..data.len()).map(|t| data.row(t, &mut buffer).kind).collect();
        autodiff::Rows::with_kinds(&[data.columns, data.marks].concat(), &kinds)
    }
}
