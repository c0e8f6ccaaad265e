//! An order of the series that follows from their values alone.
//!
//! Which local maximum a search finds can depend on the order of the series, through its random starting points or
//! through coordinates such as a Cholesky factor. So the search takes the series in this order, and its result is
//! rewritten for the user's order.

use linalg_kit::{lower_triangle, vech_index};
use model_core::entries::{below_diagonal, square};
use model_core::fitting::Reader;

/// The positions of the series, from the thinnest tails to the fattest. The measure is the mean absolute value over
/// the root mean square, which neither the scale nor the sign of a series changes.
pub(super) fn standard_order(columns: &[Vec<f64>]) -> Vec<usize> {
    let thinness = |column: &Vec<f64>| {
        let absolute: f64 = column.iter().map(|x| x.abs()).sum();
        absolute / autodiff::dot(column, column).sqrt()
    };
    let measures: Vec<f64> = columns.iter().map(thinness).collect();
    let mut order: Vec<usize> = (0..columns.len()).collect();
    order.sort_by(|&i, &j| measures[j].total_cmp(&measures[i]));
    order
}

/// Parameters on their way from the standard order to the user's, one block at a time.
pub(crate) struct Reordering<'a> {
    /// The parameters that are left, in the standard order.
    pub(crate) given: Reader<'a, f64>,
    /// Where each of the user's series stands in the standard order.
    pub(crate) places: Vec<usize>,
    /// The parameters so far, in the user's order.
    pub(crate) rewritten: Vec<f64>,
}

impl<'a> Reordering<'a> {
    pub(super) fn new(values: &'a [f64], order: &[usize]) -> Self {
        let mut places = vec![0; order.len()];
        for (place, &series) in order.iter().enumerate() {
            places[series] = place;
        }
        Self { given: Reader(values), places, rewritten: Vec::new() }
    }

    /// The next block of parameters, whose entries come from these positions in the given block.
    pub(crate) fn gather(&mut self, positions: &[usize]) {
        let block = self.given.many(positions.len());
        self.rewritten.extend(positions.iter().map(|&position| block[position]));
    }

    /// Parameters that all series share.
    pub(crate) fn shared(&mut self, count: usize) {
        self.rewritten.extend(self.given.many(count));
    }

    /// A block with `each` parameters for one series after another.
    pub(crate) fn by_series(&mut self, each: usize) {
        let positions = self.places.iter().flat_map(|place| place * each..(place + 1) * each);
        self.gather(&positions.collect::<Vec<_>>());
    }

    /// A square matrix, column by column, whose rows and columns come from these places.
    pub(crate) fn square(&mut self, places: &[usize]) {
        let positions = square(places.len()).map(|(i, j)| places[j] * places.len() + places[i]);
        self.gather(&positions.collect::<Vec<_>>());
    }

    /// Where each entry of a symmetric matrix's vech comes from.
    pub(crate) fn vech_places(&self) -> Vec<usize> {
        let size = self.places.len();
        lower_triangle(size)
            .map(|(i, j)| vech_index(size, self.places[i], self.places[j]))
            .collect()
    }

    /// The entries below the diagonal of a symmetric matrix.
    pub(crate) fn correlations(&mut self) {
        let size = self.places.len();
        let position = |(i, j): (usize, usize)| {
            let row = self.places[i];
            let column = self.places[j];
            // The vech has one more entry, the diagonal one, in this column and in each before it.
            vech_index(size, row, column) - row.min(column) - 1
        };
        self.gather(&below_diagonal(size).map(position).collect::<Vec<_>>());
    }

    /// All the parameters in the user's order. Any that have not been rewritten are taken to be shared.
    pub(super) fn finish(mut self) -> Vec<f64> {
        self.rewritten.extend(self.given.0);
        self.rewritten
    }
}
