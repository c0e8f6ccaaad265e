//! The subspace that is left when some limits are held.

use linalg_kit::Matrix;
use smallvec::SmallVec;

use super::vector::{Vector, length};

/// A unit normal whose projection on the face is shorter than this depends linearly on the held
/// normals, up to rounding.
const DEPENDENT: f64 = 1e-11;

/// The orthogonal complement of some normals.
#[derive(Clone, Debug, Default)]
pub(crate) struct Face {
    /// The non-zero (axis, entry) of orthonormal normals, one normal after another.
    entries: SmallVec<[(usize, f64); 8]>,
    /// Where each normal's entries end.
    ends: SmallVec<[usize; 4]>,
    /// The axes that are normals themselves, along which movement must be exactly zero.
    held: SmallVec<[usize; 4]>,
}

impl Face {
    /// Holds a unit normal. Returns whether the face became smaller.
    pub(crate) fn hold(&mut self, normal: &[f64]) -> bool {
        // The second projection removes the rounding errors of the first.
        let mut rest = Vector::from_slice(normal);
        self.project(&mut rest);
        self.project(&mut rest);
        let mut axes = (0..normal.len()).filter(|&axis| normal[axis] != 0.0);
        let only_axis =
            axes.next().filter(|axis| axes.next().is_none() && !self.held.contains(axis));
        self.held.extend(only_axis);
        let length = length(&rest);
        if length > DEPENDENT {
            for (axis, &entry) in rest.iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
                self.entries.push((axis, entry / length));
            }
            self.ends.push(self.entries.len());
        }
        length > DEPENDENT || only_axis.is_some()
    }

    /// The number of directions that are held.
    pub(crate) fn rank(&self) -> usize {
        self.ends.len()
    }

    fn normals(&self) -> impl Iterator<Item = &[(usize, f64)]> {
        let entries = self.entries.as_slice();
        let ends = self.ends.as_slice();
        (0..ends.len()).map(move |k| &entries[if k == 0 { 0 } else { ends[k - 1] }..ends[k]])
    }

    /// Projects `x` orthogonally on the face.
    pub(crate) fn project(&self, x: &mut [f64]) {
        for normal in self.normals() {
            let along: f64 = normal.iter().map(|&(axis, entry)| entry * x[axis]).sum();
            for &(axis, entry) in normal {
                x[axis] -= along * entry;
            }
        }
        for &axis in &self.held {
            x[axis] = 0.0;
        }
    }

    /// A symmetric matrix on the face, with the eigenvalue `outside` in the directions that are held.
    pub(crate) fn restrict(&self, mut matrix: Matrix, outside: f64) -> Matrix {
        if self.rank() == 0 {
            return matrix;
        }
        for _ in ["rows", "columns"] {
            for i in 0..matrix.rows() {
                self.project(matrix.row_mut(i));
            }
            matrix = matrix.transpose();
        }
        for normal in self.normals() {
            for &(i, a) in normal {
                for &(j, b) in normal {
                    matrix[(i, j)] += outside * a * b;
                }
            }
        }
        matrix
    }
}
