//! Aligned storage for columns.

use std::cell::Cell;

use pulp::{Simd, bytemuck};

/// Elementwise kernels work on this many values at once, and may read past a column's end.
pub(super) const LANES: usize = 32;
/// The lanes of the widest vector.
pub(super) const MOST_LANES: usize = 8;
/// The values in a cache line.
const LINE: usize = 8;

pub(super) type Cells = [Cell<f64>];

/// The vector at the front of the cells.
#[inline(always)]
pub(super) fn read<S: Simd>(simd: S, cells: &Cells) -> S::f64s {
    let mut vector = [simd.splat_f64s(0.0)];
    let (lanes, cells): (&mut [f64], _) =
        (bytemuck::cast_slice_mut(&mut vector), &cells[..S::F64_LANES]);
    for i in 0..S::F64_LANES {
        lanes[i] = cells[i].get();
    }
    vector[0]
}

/// Puts a vector at the front of the cells.
#[inline(always)]
pub(super) fn write<S: Simd>(vector: S::f64s, cells: &Cells) {
    let vector = [vector];
    let (lanes, cells): (&[f64], _) = (bytemuck::cast_slice(&vector), &cells[..S::F64_LANES]);
    for i in 0..S::F64_LANES {
        cells[i].set(lanes[i]);
    }
}

/// Equal columns, each aligned to a cache line. Cells let an instruction overwrite its operand.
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
    pub(super) fn reshape(&mut self, count: usize, length: usize) {
        self.stride = length.next_multiple_of(LANES) + LINE;
        let size = count * self.stride + LINE;
        if self.cells.len() < size {
            self.cells = vec![0.0; size].into_iter().map(Cell::new).collect();
            self.first = self.cells.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE);
        }
    }

    #[inline(always)]
    pub(crate) fn column(&self, index: usize) -> &Cells {
        &self.cells[self.first + index * self.stride..][..self.stride]
    }

    #[inline(always)]
    fn starting_at(&self, row: usize) -> (&Cells, usize) {
        (self.cells.get(self.first + row..).unwrap_or_default(), self.stride)
    }
}

/// Which of the three stores a column is in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Store {
    Data,
    /// States and adjoints, interleaved, for every row.
    Path,
    /// Intermediate values, for the current block only.
    Scratch,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place {
    pub(super) store: Store,
    pub(super) column: u32,
}

/// Some consecutive rows of one table.
#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    stores: [(&'a Cells, usize); 3],
    pub(super) length: usize,
}

impl<'a> Block<'a> {
    /// Rows from `first` of the data and the path, with the start of the scratch columns.
    #[inline(always)]
    pub(super) fn new(
        [data, path, scratch]: [&'a Columns; 3],
        first: usize,
        length: usize,
    ) -> Self {
        let stores = [data.starting_at(first), path.starting_at(first), scratch.starting_at(0)];
        Self { stores, length }
    }

    /// Some of its rows.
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

    /// Exactly the block's rows.
    #[inline(always)]
    pub(super) fn exact(&self, place: Place) -> &'a Cells {
        self.cells(place, self.length)
    }

    /// The block's rows and the padding up to a whole number of lanes.
    #[inline(always)]
    pub(super) fn padded(&self, place: Place) -> &'a [[Cell<f64>; LANES]] {
        self.cells(place, self.length.next_multiple_of(LANES)).as_chunks().0
    }
}
