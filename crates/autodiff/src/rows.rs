//! The data, stored by column.

use crate::machine::Columns;

/// The observations that a [`Likelihood`](crate::Likelihood) sums over.
///
/// ```
/// use autodiff::Rows;
/// let (returns, volume) = ([0.3, -1.1, 0.4], [5.0, 9.0, 6.0]);
/// assert_eq!(Rows::new(&[returns, volume]).len(), 3);
/// ```
#[derive(Debug)]
pub struct Rows {
    pub(crate) width: usize,
    /// The rows of each kind, packed together so that they vectorise.
    pub(crate) tables: Vec<Table>,
    /// Time order, as stretches of one kind: (position in `tables`, number of rows).
    pub(crate) runs: Vec<(usize, usize)>,
}

#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) kind: usize,
    pub(crate) length: usize,
    pub(crate) columns: Columns,
}

impl Rows {
    /// Rows that are all of kind 0. There are as many as the shortest column has values.
    pub fn new<C: AsRef<[f64]>>(columns: &[C]) -> Self {
        let length = columns.iter().map(|column| column.as_ref().len()).min().unwrap_or(0);
        Self::from_runs(columns, vec![(0, length)])
    }

    /// Rows that follow different formulas, such as returns over one day and over two. The step is
    /// traced once for each distinct kind, so it may branch and loop on the kind.
    pub fn with_kinds<C: AsRef<[f64]>>(columns: &[C], kinds: &[usize]) -> Self {
        let length =
            columns.iter().map(|column| column.as_ref().len()).fold(kinds.len(), usize::min);
        Self::from_runs(
            columns,
            kinds[..length].chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect(),
        )
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.tables.iter().map(|table| table.length).sum()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn from_runs<C: AsRef<[f64]>>(columns: &[C], mut runs: Vec<(usize, usize)>) -> Self {
        let mut lengths = std::collections::BTreeMap::new();
        for &(kind, length) in &runs {
            *lengths.entry(kind).or_insert(0) += length;
        }
        let table =
            |(kind, length)| Table { kind, length, columns: Columns::new(columns.len(), length) };
        let tables: Vec<Table> = lengths.into_iter().map(table).collect();
        let (mut time, mut filled) = (0, vec![0; tables.len()]);
        for (kind, length) in &mut runs {
            *kind = tables.partition_point(|table| table.kind < *kind);
            for (i, column) in columns.iter().enumerate() {
                let cells = &tables[*kind].columns.column(i)[filled[*kind]..];
                cells
                    .iter()
                    .zip(&column.as_ref()[time..time + *length])
                    .for_each(|(cell, &x)| cell.set(x));
            }
            filled[*kind] += *length;
            time += *length;
        }
        Self { width: columns.len(), tables, runs }
    }
}
