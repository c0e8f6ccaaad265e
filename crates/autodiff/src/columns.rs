//! Aligned storage for columns.

use std::cell::Cell;

/// Kernels work on this many values at once, so each column is padded to a multiple of it.
pub(crate) const CHUNK: usize = 32;
/// The values in a cache line.
const LINE: usize = 8;

pub(crate) type Cells = [Cell<f64>];

/// Columns of equal length, each aligned to a cache line. They hold `Cell`s so that an instruction
/// can overwrite its operand.
#[derive(Debug, Default)]
pub(crate) struct Columns {
    cells: Vec<Cell<f64>>,
    first: usize,
    stride: usize,
}

impl Columns {
    pub(crate) fn new(count: usize, length: usize) -> Self {
        let mut columns = Self::default();
        columns.reshape(count, length);
        columns
    }

    /// Changes the shape, keeping the allocation if it is large enough. Values become arbitrary.
    pub(crate) fn reshape(&mut self, count: usize, length: usize) {
        // The extra line keeps one row of all the columns from falling into one set of the cache.
        self.stride = length.next_multiple_of(CHUNK) + LINE;
        let size = count * self.stride + LINE;
        if self.cells.len() < size {
            self.cells = vec![0.0; size].into_iter().map(Cell::new).collect();
            self.first = self.cells.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        }
    }

    /// One column, with its padding.
    #[inline(always)]
    pub(crate) fn column(&self, index: usize) -> &Cells {
        &self.cells[self.first + index * self.stride..][..self.stride]
    }

    /// One column, with its padding, to write to.
    pub(crate) fn column_mut(&mut self, index: usize) -> &mut Cells {
        &mut self.cells[self.first + index * self.stride..][..self.stride]
    }

    /// Everything from this row of the first column on, and the distance between columns.
    #[inline(always)]
    pub(crate) fn starting_at(&self, row: usize) -> (&Cells, usize) {
        (self.cells.get(self.first + row..).unwrap_or_default(), self.stride)
    }
}
