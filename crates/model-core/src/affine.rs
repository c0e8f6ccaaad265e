//! The matrix of a step that is known to be affine, read off from its values.

use estimation::Matrix;

/// x ↦ intercept + slopes × x.
pub struct Affine {
    pub intercept: Vec<f64>,
    pub slopes: Matrix,
}

impl Affine {
    /// Probes a map of `size` inputs.
    pub fn of(size: usize, map: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        // A large probe keeps the intercept's rounding out of the slopes, whatever its unit.
        let probe = 2_f64.powi(500);
        let along =
            |axis| map(&(0..size).map(|i| probe * f64::from(i == axis)).collect::<Vec<_>>());
        let (intercept, columns): (_, Vec<_>) = (along(size), (0..size).map(along).collect());
        let slope = |i: usize, j: usize| (columns[j][i] - intercept[i]) / probe;
        Self { slopes: Matrix::from_fn(intercept.len(), size, slope), intercept }
    }

    /// Where repeating the map leads, if it contracts.
    pub fn fixed_point(&self) -> Option<Vec<f64>> {
        self.slopes.spectral_radius().filter(|&root| root < 1.0 - 1e-10)?;
        let identity = Matrix::identity(self.intercept.len());
        Some((&identity - &self.slopes).inverse()?.times(&self.intercept))
    }
}
