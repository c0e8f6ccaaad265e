//! The data, stored by column.

use crate::columns::Columns;

/// Up to this many rows of the less common kinds fit in the cache together, as one block for each
/// kind.
const MOST_RARE_ROWS: usize = 4096;

/// The observations that a [`Likelihood`](crate::Likelihood) sums over.
///
/// ```
/// use autodiff::Rows;
/// let returns = [0.3, -1.1, 0.4];
/// let volume = [5.0, 9.0, 6.0];
/// assert_eq!(Rows::new(&[returns, volume]).len(), 3);
/// ```
#[derive(Debug)]
pub struct Rows {
    /// The number of columns.
    pub(crate) width: usize,
    /// The rows of each kind, packed together so that they vectorise.
    pub(crate) tables: Vec<Table>,
    /// The runs of consecutive rows of one kind, in time order.
    pub(crate) runs: Vec<Stretch>,
    /// It is set if there are several kinds of row, and all but one kind have few rows.
    pub(crate) rare: Option<Rare>,
}

/// Rows of one table that are consecutive in time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    pub(crate) table: usize,
    pub(crate) first: usize,
    pub(crate) length: usize,
}

/// Where the rows of the other tables lie among those of the longest.
#[derive(Debug)]
pub(crate) struct Rare {
    /// The longest table.
    pub(crate) common: usize,
    /// For each rare row in time order, the number of common rows before it.
    pub(crate) positions: Vec<usize>,
    /// For each table, the position of each of its rows among all the rare rows.
    pub(crate) ranks: Vec<Vec<usize>>,
}

impl Rare {
    fn find(tables: &[Table], runs: &[Stretch]) -> Option<Self> {
        let common = (0..tables.len()).max_by_key(|&table| tables[table].length)?;
        let count = tables.iter().map(|table| table.length).sum::<usize>() - tables[common].length;
        if !(1..=MOST_RARE_ROWS).contains(&count) {
            return None;
        }
        let mut positions = Vec::with_capacity(count);
        let mut ranks = vec![Vec::new(); tables.len()];
        let mut passed = 0;
        for run in runs {
            if run.table == common {
                passed += run.length;
            } else {
                ranks[run.table].extend(positions.len()..positions.len() + run.length);
                positions.resize(positions.len() + run.length, passed);
            }
        }
        Some(Self { common, positions, ranks })
    }
}

/// All the rows of one kind.
#[derive(Debug)]
pub(crate) struct Table {
    pub(crate) kind: usize,
    pub(crate) length: usize,
    pub(crate) columns: Columns,
}

fn shortest(columns: &[&[f64]]) -> Option<usize> {
    columns.iter().map(|column| column.len()).min()
}

impl Rows {
    /// Rows that are all of kind 0. There are as many as the shortest column has values.
    pub fn new<C: AsRef<[f64]>>(columns: &[C]) -> Self {
        let columns: Vec<&[f64]> = columns.iter().map(C::as_ref).collect();
        Self::from_runs(&columns, &[(0, shortest(&columns).unwrap_or(0))])
    }

    /// Rows that follow different formulas, such as returns over one day and over two. The step is
    /// traced once for each distinct kind, so it may branch and loop on the kind.
    pub fn with_kinds<C: AsRef<[f64]>>(columns: &[C], kinds: &[usize]) -> Self {
        let columns: Vec<&[f64]> = columns.iter().map(C::as_ref).collect();
        Self::from_kinds(&columns, kinds)
    }

    fn from_kinds(columns: &[&[f64]], kinds: &[usize]) -> Self {
        let length = shortest(columns).unwrap_or(usize::MAX).min(kinds.len());
        let runs = kinds[..length].chunk_by(|a, b| a == b).map(|run| (run[0], run.len()));
        Self::from_runs(columns, &runs.collect::<Vec<_>>())
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.tables.iter().map(|table| table.length).sum()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// `kinds` gives the kind and the length of each run of rows.
    fn from_runs(columns: &[&[f64]], kinds: &[(usize, usize)]) -> Self {
        let mut lengths = std::collections::BTreeMap::new();
        for &(kind, length) in kinds {
            *lengths.entry(kind).or_insert(0) += length;
        }
        let table =
            |(kind, length)| Table { kind, length, columns: Columns::new(columns.len(), length) };
        let mut tables: Vec<Table> = lengths.into_iter().map(table).collect();
        let mut filled = vec![0; tables.len()];
        let mut runs = Vec::with_capacity(kinds.len());
        let mut time = 0;
        for &(kind, length) in kinds {
            let table = tables.partition_point(|table| table.kind < kind);
            let first = filled[table];
            for (i, column) in columns.iter().enumerate() {
                let cells = &mut tables[table].columns.column_mut(i)[first..];
                for (cell, &x) in cells.iter_mut().zip(&column[time..time + length]) {
                    *cell.get_mut() = x;
                }
            }
            runs.push(Stretch { table, first, length });
            filled[table] += length;
            time += length;
        }
        Self { width: columns.len(), rare: Rare::find(&tables, &runs), tables, runs }
    }
}
