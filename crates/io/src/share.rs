//! The share of a column's cells that decides a guess.

/// Whether `count` is at least nine tenths of `total`. The other tenth allows for typos and notes.
pub(crate) fn is_nearly_all(count: usize, total: usize) -> bool {
    10 * count >= 9 * total
}
