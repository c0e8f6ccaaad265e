//! The subspace that is left when some limits are held.

use autodiff::dot;
use linalg_kit::Matrix;

/// The orthogonal complement of some normals.
#[derive(Clone, Debug, Default)]
pub(crate) struct Face {
    /// Orthonormal, each as its non-zero (axis, entry).
    normals: Vec<Vec<(usize, f64)>>,
    /// The axes that are normals themselves, along which movement must be exactly zero.
    held: Vec<usize>,
}

impl Face {
    /// Holds a unit normal. Returns whether the face became smaller.
    pub(crate) fn hold(&mut self, normal: &[f64]) -> bool {
        let rest = self.project(&self.project(normal));
        let mut axes = (0..normal.len()).filter(|&axis| normal[axis] != 0.0);
        let only_axis =
            axes.next().filter(|axis| axes.next().is_none() && !self.held.contains(axis));
        self.held.extend(only_axis);
        let length = dot(&rest, &rest).sqrt();
        if length > 1e-11 {
            self.normals.push(
                rest.iter()
                    .map(|x| x / length)
                    .enumerate()
                    .filter(|entry| entry.1 != 0.0)
                    .collect(),
            );
        }
        length > 1e-11 || only_axis.is_some()
    }

    /// The number of directions that are held.
    pub(crate) fn rank(&self) -> usize {
        self.normals.len()
    }

    pub(crate) fn project(&self, x: &[f64]) -> Vec<f64> {
        let mut x = x.to_vec();
        for normal in &self.normals {
            let along: f64 = normal.iter().map(|&(axis, entry)| entry * x[axis]).sum();
            normal.iter().for_each(|&(axis, entry)| x[axis] -= along * entry);
        }
        self.held.iter().for_each(|&axis| x[axis] = 0.0);
        x
    }

    /// A symmetric matrix on the face, with the eigenvalue `outside` in the directions that are held.
    pub(crate) fn restrict(&self, matrix: &Matrix, outside: f64) -> Matrix {
        if self.normals.is_empty() {
            return matrix.clone();
        }
        let size = matrix.rows();
        let project_rows = |matrix: &Matrix| {
            let rows: Vec<_> = (0..size).map(|i| self.project(matrix.row(i))).collect();
            Matrix::from_fn(size, size, |i, j| rows[j][i])
        };
        let mut restricted = project_rows(&project_rows(matrix));
        for normal in &self.normals {
            normal.iter().for_each(|&(i, a)| {
                normal.iter().for_each(|&(j, b)| restricted[(i, j)] += outside * a * b)
            });
        }
        restricted
    }
}
