//! The result of a χ² test, and the Wald test.

use autodiff::dot;
use linalg_kit::Matrix;
use statrs::function::gamma::checked_gamma_ur;

use crate::Error;

/// A covariance is singular if the other estimates explain all but this share of one estimate's
/// variance.
const SINGULAR: f64 = 1e-13;

/// A statistic and its p-value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Test {
    statistic: f64,
    degrees_of_freedom: usize,
    p_value: f64,
    simulated_p_value: Option<f64>,
}

impl From<risk::Finding> for Test {
    fn from(risk::Finding { statistic, degrees_of_freedom, p_value, .. }: risk::Finding) -> Self {
        Self { statistic, degrees_of_freedom, p_value, simulated_p_value: None }
    }
}

impl Test {
    /// A statistic that is χ² under the null hypothesis.
    pub fn chi_squared(statistic: f64, degrees_of_freedom: usize) -> Result<Self, Error> {
        if !statistic.is_finite() || degrees_of_freedom == 0 {
            return Err(Error::Test(format!(
                "the statistic is {statistic}, with {degrees_of_freedom} degrees of freedom"
            )));
        }
        let p_value =
            checked_gamma_ur(degrees_of_freedom as f64 / 2.0, statistic / 2.0).unwrap_or(1.0);
        Ok(Self { statistic, degrees_of_freedom, p_value, simulated_p_value: None })
    }

    /// The statistic.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The degrees of freedom.
    pub fn degrees_of_freedom(&self) -> usize {
        self.degrees_of_freedom
    }

    /// The probability of a larger statistic under the null hypothesis.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// The p-value from simulated samples, for a test whose asymptotic distribution is a poor
    /// approximation.
    pub fn simulated_p_value(&self) -> Option<f64> {
        self.simulated_p_value
    }

    /// The same test, with a simulated p-value.
    #[doc(hidden)]
    pub fn with_simulated_p_value(self, simulated_p_value: Option<f64>) -> Self {
        Self { simulated_p_value, ..self }
    }
}

/// The Wald test that the true values of these estimates are all zero.
pub fn wald(estimates: &[f64], covariance: &Matrix) -> Result<Test, Error> {
    if covariance.rows() != estimates.len() {
        return Err(Error::Length { expected: estimates.len(), found: covariance.rows() });
    }
    let is_regular = |cholesky: &linalg_kit::Cholesky| {
        (0..estimates.len())
            .all(|i| cholesky.factor()[(i, i)].powi(2) > SINGULAR * covariance[(i, i)])
    };
    let cholesky = covariance
        .cholesky()
        .filter(is_regular)
        .ok_or(Error::Test("the covariance is singular".into()))?;
    let whitened = cholesky.whiten(estimates);
    Test::chi_squared(dot(&whitened, &whitened), estimates.len())
}
