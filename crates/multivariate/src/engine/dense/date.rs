//! All the work of one date that grows with the cube of the number of series.
//!
//! With y = diag(Q)^½ z, and o and m for the series that are seen and missing: P = Q_oo⁻¹, u = Py_o, q = y_o′u and
//! B = Q_mo P. Then E y_m = By_o, and its covariance is a multiple of C = Q_mm − BQ_om.

use autodiff::{Jet, Real, dot, sum};
use dists::Elliptical;
use filters::several::Expectation;
use linalg_kit::{lower_triangle, vech_index};

use super::jet_matrix::{JetMatrix, times};

pub(super) struct Date<const P: usize> {
    pub(super) seen: Vec<usize>,
    pub(super) unseen: Vec<usize>,
    /// diag(Q)^½.
    pub(super) roots: Vec<Jet<P>>,
    /// P, as a vech.
    pub(super) precision: Vec<Jet<P>>,
    pub(super) solved: Vec<Jet<P>>,
    pub(super) quadratic: Jet<P>,
    /// That of the series that are seen.
    pub(super) law: Elliptical<Jet<P>>,
    pub(super) log_density: Jet<P>,
    /// y, or its expectation.
    pub(super) means: Vec<Jet<P>>,
    /// B and C, if any series is missing.
    pub(super) regression: Option<[JetMatrix<P>; 2]>,
}

impl<const P: usize> Date<P> {
    /// A missing residual is NaN.
    pub(super) fn new(law: &Elliptical<Jet<P>>, state: &[Jet<P>], z: &[f64]) -> Option<Self> {
        let size = z.len();
        let (seen, unseen): (Vec<usize>, Vec<usize>) = (0..size).partition(|&i| !z[i].is_nan());
        let offsets: Vec<usize> = (0..size).map(|j| vech_index(size, j, j) - j).collect();
        let entry = |i: usize, j: usize| state[offsets[i.min(j)] + i.max(j)];
        let part = |rows: &[usize], columns: &[usize]| {
            JetMatrix::from_fn(rows.len(), columns.len(), |i, j| entry(rows[i], columns[j]))
        };
        let roots: Vec<Jet<P>> = (0..size).map(|i| entry(i, i).sqrt()).collect();
        let mut means: Vec<Jet<P>> = roots.iter().zip(z).map(|(&root, &z)| root * z).collect();
        let observed: Vec<Jet<P>> = seen.iter().map(|&i| means[i]).collect();
        let mut precision = match unseen.len() {
            0 => state.to_vec(),
            _ => lower_triangle(seen.len()).map(|(i, j)| entry(seen[i], seen[j])).collect(),
        };
        let ln_determinant = Jet::invert(&mut precision, seen.len())?;
        let solved = times(&precision, &observed);
        let quadratic = dot(&observed, &solved);
        let law = if unseen.is_empty() { *law } else { law.among((seen.len() as f64).into()) };
        let log_density =
            law.log_density(ln_determinant, quadratic) + sum(seen.iter().map(|&i| roots[i].ln()));

        let regression = (!unseen.is_empty()).then(|| {
            let links = part(&seen, &unseen);
            for (&i, mean) in unseen.iter().zip(links.weighted_rows(&solved)) {
                means[i] = mean;
            }
            let whole = JetMatrix::from_fn(seen.len(), seen.len(), |i, j| {
                precision[vech_index(seen.len(), i, j)]
            });
            let slopes = links.transpose().times(&whole);
            let explained = slopes.times(&links);
            [
                slopes,
                JetMatrix::from_fn(unseen.len(), unseen.len(), |m, n| {
                    entry(unseen[m], unseen[n]) - explained.at(m, n)
                }),
            ]
        });
        Some(Self {
            seen,
            unseen,
            roots,
            precision,
            solved,
            quadratic,
            law,
            log_density,
            means,
            regression,
        })
    }

    pub(super) fn expectation(&self) -> Expectation<Jet<P>> {
        let (size, inflation) = (self.roots.len(), self.law.inflation(self.quadratic));
        let mut covariance = vec![Jet::zero(); size * (size + 1) / 2];
        if let Some([_, left]) = &self.regression {
            for (m, n) in lower_triangle(self.unseen.len()) {
                covariance[vech_index(size, self.unseen[m], self.unseen[n])] =
                    inflation * left.at(m, n);
            }
        }
        Expectation { means: self.means.clone(), covariance, log_density: self.log_density }
    }
}
