//! The covariance of the estimates, on the face of the feasible set that they lie on.

use autodiff::dot;
use linalg_kit::Matrix;

use crate::optimise::{Face, Region};
use crate::{Error, Maximum, Objective};

/// Scaled curvatures below this mean that a direction is not identified.
const SINGULAR: f64 = 1e-10;
/// An axis is identified if less than this share of its squared length lies in directions that are
/// not.
const FLAT_SHARE: f64 = 1e-6;

/// A covariance estimator. Î is the outer product of the scores, Ĵ is minus the Hessian, and J̃ is the
/// sum of its conditional expectations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Covariance {
    /// Ĵ⁻¹ÎĴ⁻¹, the quasi-maximum likelihood covariance. It is valid even if the distribution of
    /// the innovations is misspecified.
    #[default]
    Sandwich,
    /// J̃⁻¹ÎJ̃⁻¹, the sandwich with the expected Hessian.
    ExpectedSandwich,
    /// Ĵ⁻¹, the inverse of the observed information.
    Hessian,
    /// Î⁻¹, the inverse of the outer product of the scores.
    #[serde(rename = "opg")]
    OuterProduct,
    /// J̃⁻¹, the inverse of the expected information.
    Information,
}

impl Covariance {
    /// Every estimator.
    pub const ALL: &[Self] = &[
        Self::Sandwich,
        Self::ExpectedSandwich,
        Self::Hessian,
        Self::OuterProduct,
        Self::Information,
    ];

    /// The estimator's name, which is what `parse` reads and `Display` writes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sandwich => "sandwich",
            Self::ExpectedSandwich => "expected-sandwich",
            Self::Hessian => "hessian",
            Self::OuterProduct => "opg",
            Self::Information => "information",
        }
    }
}

impl std::fmt::Display for Covariance {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(self.name())
    }
}

impl std::str::FromStr for Covariance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|estimator| estimator.name().eq_ignore_ascii_case(text));
        found.copied().ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|estimator| estimator.name()).collect();
            Error::Unknown { what: "covariance", name: text.to_owned(), known: names.join(", ") }
        })
    }
}

/// The covariance of the coordinates.
pub(crate) struct CoordinateCovariance {
    pub(crate) matrix: Matrix,
    /// The inverse of whichever of Ĵ, J̃ and Î the estimator inverts.
    pub(crate) bread: Matrix,
    /// For each axis, whether the log-likelihood is curved along it.
    pub(crate) is_identified: Vec<bool>,
    pub(crate) degrees_of_freedom: usize,
}

impl Covariance {
    /// The covariance of the coordinates. The objective's last evaluation must have been at the
    /// maximum.
    pub(crate) fn of_coordinates(
        self,
        objective: &mut dyn Objective,
        region: &Region,
        at: &Maximum,
    ) -> Result<CoordinateCovariance, Error> {
        let size = at.point.len();
        let curvature = match self {
            _ if size == 0 => Matrix::default(),
            Self::Sandwich | Self::Hessian => &at.hessian * -1.0,
            Self::ExpectedSandwich | Self::Information => {
                objective.information().ok_or(Error::NoInformation)?
            }
            Self::OuterProduct => objective.outer_product(),
        };
        let scales: Vec<f64> = (0..size)
            .map(|i| curvature[(i, i)].abs().sqrt().max(region.sizes[i].recip()))
            .collect();
        let divided = |matrix: &Matrix| {
            Matrix::from_fn(size, size, |i, j| matrix[(i, j)] / (scales[i] * scales[j]))
        };
        let mut face = Face::default();
        let mut equalities = Face::default();
        for limit in region.active(&at.point) {
            face.hold(&limit.normal(&scales));
            if limit.is_equality {
                equalities.hold(&limit.normal(&scales));
            }
        }
        let (inverse, is_identified) = pseudo_inverse(&face.restrict(divided(&curvature), 1.0));
        let bread = divided(&face.restrict(inverse, 0.0));
        let matrix = match self {
            Self::Sandwich | Self::ExpectedSandwich if size > 0 => {
                bread.sandwich(&objective.outer_product())
            }
            _ => bread.clone(),
        };
        Ok(CoordinateCovariance {
            matrix,
            bread,
            is_identified,
            degrees_of_freedom: size - equalities.rank(),
        })
    }
}

/// The inverse of a matrix within its directions of positive curvature, and for each axis whether
/// it lies in those directions.
fn pseudo_inverse(matrix: &Matrix) -> (Matrix, Vec<bool>) {
    let size = matrix.rows();
    let inverse = matrix.cholesky().map(|cholesky| cholesky.inverse());
    if let Some(inverse) =
        inverse.filter(|inverse| (0..size).all(|i| inverse[(i, i)] * SINGULAR < 1.0))
    {
        return (inverse, vec![true; size]);
    }
    let Some(eigen) = matrix.small_symmetric_eigen() else {
        return (Matrix::zeros(size, size), vec![false; size]);
    };
    let flat = eigen.values.partition_point(|&value| value <= SINGULAR);
    let is_identified = (0..size)
        .map(|i| dot(&eigen.vectors.row(i)[..flat], eigen.vectors.row(i)) < FLAT_SHARE)
        .collect();
    (eigen.map(|value| if value > SINGULAR { value.recip() } else { 0.0 }), is_identified)
}
