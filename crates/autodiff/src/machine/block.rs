//! Where an instruction finds its columns.

use std::cell::Cell;

use crate::columns::{CHUNK, Cells, Columns};

/// Which of the three stores a column is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Store {
    Data,
    /// States and adjoints, interleaved, for every row.
    Path,
    /// Intermediate values, for the current block only.
    Scratch,
}

/// Where a column is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place {
    pub(super) store: Store,
    pub(super) column: u32,
}

/// Some consecutive rows of one table.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    /// For each [`Store`], its cells from the block's first row on, and the distance between its
    /// columns.
    stores: [(&'a Cells, usize); 3],
    pub(super) length: usize,
}

impl<'a> Block<'a> {
    /// The block that begins at row `first` of the data and the path. Scratch columns always begin
    /// at row 0.
    #[inline(always)]
    pub(super) fn new(
        [data, path, scratch]: [&'a Columns; 3],
        first: usize,
        length: usize,
    ) -> Self {
        let stores = [data.starting_at(first), path.starting_at(first), scratch.starting_at(0)];
        Self { stores, length }
    }

    /// The `length` rows of this block from row `first` on.
    #[inline(always)]
    pub(super) fn part(&self, first: usize, length: usize) -> Self {
        let later = |(cells, stride): (&'a Cells, _)| (cells.get(first..).unwrap_or(&[]), stride);
        let [data, path, scratch] = self.stores;
        Self { stores: [later(data), later(path), later(scratch)], length }
    }

    #[inline(always)]
    fn cells(&self, place: Place, length: usize) -> &'a Cells {
        let (cells, stride) = self.stores[place.store as usize];
        &cells[place.column as usize * stride..][..length]
    }

    /// A column, with exactly the block's rows.
    #[inline(always)]
    pub(super) fn exact(&self, place: Place) -> &'a Cells {
        self.cells(place, self.length)
    }

    /// A column, with the block's rows and the padding up to a whole chunk. The padding's values
    /// are arbitrary.
    #[inline(always)]
    pub(super) fn padded(&self, place: Place) -> &'a [[Cell<f64>; CHUNK]] {
        self.cells(place, self.length.div_ceil(CHUNK) * CHUNK).as_chunks().0
    }
}
