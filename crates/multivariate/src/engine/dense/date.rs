//! All the work of one date that grows with the cube of the number of series.
//!
//! With y = diag(Q)^½ z, and o and m for the series that are observed and missing: P = Q_oo⁻¹, u = Py_o, q = y_o′u and
//! B = Q_mo P. Then E y_m = By_o, and its covariance is a multiple of C = Q_mm − BQ_om.

use autodiff::{Jet, Real, dot, sum};
use dists::Elliptical;
use filters::multivariate::Expectation;
use linalg_kit::{lower_triangle, vech_index};

use super::jet_matrix::{JetMatrix, times};

pub(super) struct Date<const P: usize> {
    pub(super) observed: Vec<usize>,
    pub(super) missing: Vec<usize>,
    /// diag(Q)^½.
    pub(super) roots: Vec<Jet<P>>,
    /// P, as a vech.
    pub(super) precision: Vec<Jet<P>>,
    /// u.
    pub(super) solved: Vec<Jet<P>>,
    /// q.
    pub(super) quadratic: Jet<P>,
    /// The distribution of the observed series.
    pub(super) distribution: Elliptical<Jet<P>>,
    pub(super) log_density: Jet<P>,
    /// y, or its expectation.
    pub(super) means: Vec<Jet<P>>,
    /// The regression of the missing series on the observed ones, if any is missing.
    pub(super) regression: Option<Regression<P>>,
}

pub(super) struct Regression<const P: usize> {
    /// B.
    pub(super) slopes: JetMatrix<P>,
    /// C, the covariance that the regression leaves unexplained.
    pub(super) unexplained: JetMatrix<P>,
}

impl<const P: usize> Date<P> {
    /// From Q and the residuals z, of which a missing one is NaN. It is `None` if Q is not positive definite.
    pub(super) fn new(
        distribution: &Elliptical<Jet<P>>,
        state: &[Jet<P>],
        z: &[f64],
    ) -> Option<Self> {
        let size = z.len();
        let (observed, missing): (Vec<usize>, Vec<usize>) =
            (0..size).partition(|&i| !z[i].is_nan());
        let offsets: Vec<usize> = (0..size).map(|j| vech_index(size, j, j) - j).collect();
        let entry = |i: usize, j: usize| state[offsets[i.min(j)] + i.max(j)];
        let part = |rows: &[usize], columns: &[usize]| {
            JetMatrix::from_fn(rows.len(), columns.len(), |i, j| entry(rows[i], columns[j]))
        };
        let roots: Vec<Jet<P>> = (0..size).map(|i| entry(i, i).sqrt()).collect();
        let mut means: Vec<Jet<P>> = roots.iter().zip(z).map(|(&root, &z)| root * z).collect();
        let observed_values: Vec<Jet<P>> = observed.iter().map(|&i| means[i]).collect();
        let mut precision = match missing.len() {
            0 => state.to_vec(),
            _ => lower_triangle(observed.len())
                .map(|(i, j)| entry(observed[i], observed[j]))
                .collect(),
        };
        let ln_determinant = Jet::invert(&mut precision, observed.len())?;
        let solved = times(&precision, &observed_values);
        let quadratic = dot(&observed_values, &solved);
        let distribution = if missing.is_empty() {
            *distribution
        } else {
            distribution.among((observed.len() as f64).into())
        };
        let log_density = distribution.log_density(ln_determinant, quadratic)
            + sum(observed.iter().map(|&i| roots[i].ln()));

        let regression = (!missing.is_empty()).then(|| {
            let cross = part(&observed, &missing);
            for (&i, mean) in missing.iter().zip(cross.weighted_rows(&solved)) {
                means[i] = mean;
            }
            let whole = JetMatrix::from_fn(observed.len(), observed.len(), |i, j| {
                precision[vech_index(observed.len(), i, j)]
            });
            let slopes = cross.transpose().times(&whole);
            let explained = slopes.times(&cross);
            let unexplained = JetMatrix::from_fn(missing.len(), missing.len(), |m, n| {
                entry(missing[m], missing[n]) - explained.at(m, n)
            });
            Regression { slopes, unexplained }
        });
        Some(Self {
            observed,
            missing,
            roots,
            precision,
            solved,
            quadratic,
            distribution,
            log_density,
            means,
            regression,
        })
    }

    pub(super) fn expectation(&self) -> Expectation<Jet<P>> {
        let size = self.roots.len();
        let inflation = self.distribution.inflation(self.quadratic);
        let mut covariance = vec![Jet::zero(); size * (size + 1) / 2];
        if let Some(Regression { unexplained, .. }) = &self.regression {
            for (m, n) in lower_triangle(self.missing.len()) {
                covariance[vech_index(size, self.missing[m], self.missing[n])] =
                    inflation * unexplained.at(m, n);
            }
        }
        Expectation { means: self.means.clone(), covariance, log_density: self.log_density }
    }
}
