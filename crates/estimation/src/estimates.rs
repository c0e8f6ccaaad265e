//! Estimates with their standard errors.

use linalg_kit::Matrix;
use serde::{Deserialize, Serialize};

use crate::active_bound::ActiveBound;
use crate::chi_squared::{Test, wald};
use crate::{Covariance, Error, space};

/// One estimated parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    pub(crate) name: String,
    #[serde(rename = "estimate")]
    pub(crate) value: f64,
    pub(crate) std_error: Option<f64>,
    #[serde(rename = "fixed")]
    pub(crate) is_fixed: bool,
    #[serde(rename = "at_bound")]
    pub(crate) is_at_bound: bool,
}

impl Estimate {
    /// The parameter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The standard error. A parameter that is fixed, on a bound or not identified has none.
    pub fn std_error(&self) -> Option<f64> {
        self.std_error
    }

    /// The two-sided p-value of the hypothesis that the parameter is zero.
    pub fn p_value(&self) -> Option<f64> {
        Some(Test::chi_squared((self.value / self.std_error?).powi(2), 1).ok()?.p_value())
    }

    /// Whether the value was given, not estimated.
    pub fn is_fixed(&self) -> bool {
        self.is_fixed
    }

    /// Whether the estimate lies on a bound, or in an inequality that holds with equality.
    pub fn is_at_bound(&self) -> bool {
        self.is_at_bound
    }
}

/// The result of maximum likelihood. It prints as a table.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Estimates {
    pub(crate) parameters: Vec<Estimate>,
    #[serde(serialize_with = "write_rows", deserialize_with = "read_rows")]
    pub(crate) covariance: Matrix,
    pub(crate) estimator: Covariance,
    pub(crate) log_likelihood: f64,
    pub(crate) degrees_of_freedom: usize,
    pub(crate) converged: bool,
    pub(crate) iterations: usize,
    #[serde(skip)]
    pub(crate) active_bounds: Vec<ActiveBound>,
}

fn write_rows<S: serde::Serializer>(matrix: &Matrix, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq((0..matrix.rows()).map(|i| matrix.row(i)))
}

fn read_rows<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Matrix, D::Error> {
    let rows: Vec<Vec<Option<f64>>> = Deserialize::deserialize(deserializer)?;
    let values = rows.iter().flatten().map(|x| x.unwrap_or(f64::NAN)).collect();
    Matrix::from_row_major(rows.len(), rows.len(), values).map_err(serde::de::Error::custom)
}

impl Estimates {
    /// Replaces the log-likelihood, for a search that maximised another criterion.
    #[doc(hidden)]
    pub fn with_log_likelihood(self, log_likelihood: f64) -> Self {
        Self { log_likelihood, ..self }
    }

    /// Replaces the degrees of freedom, for a model that also estimates quantities outside the
    /// search.
    #[doc(hidden)]
    pub fn with_degrees_of_freedom(self, degrees_of_freedom: usize) -> Self {
        Self { degrees_of_freedom, ..self }
    }

    /// The bounds that the search ended on and that are worth a warning. They are not saved.
    #[doc(hidden)]
    pub fn active_bounds(&self) -> &[ActiveBound] {
        &self.active_bounds
    }

    /// The parameters that `keeps` accepts, with their covariance.
    #[doc(hidden)]
    pub fn only(&self, keeps: impl Fn(&Estimate) -> bool) -> Self {
        let kept: Vec<usize> =
            (0..self.parameters.len()).filter(|&i| keeps(&self.parameters[i])).collect();
        let size = if self.covariance.rows() == self.parameters.len() { kept.len() } else { 0 };
        let covariance = Matrix::from_fn(size, size, |i, j| self.covariance[(kept[i], kept[j])]);
        Self {
            parameters: kept.iter().map(|&i| self.parameters[i].clone()).collect(),
            covariance,
            active_bounds: Vec::new(),
            ..*self
        }
    }

    /// Named values that were not estimated, for a model without data.
    #[doc(hidden)]
    pub fn given(named: impl IntoIterator<Item = (String, f64)>) -> Self {
        let given = |(name, value)| Estimate {
            name,
            value,
            std_error: None,
            is_fixed: true,
            is_at_bound: false,
        };
        Self {
            parameters: named.into_iter().map(given).collect(),
            covariance: Matrix::default(),
            estimator: Covariance::default(),
            log_likelihood: 0.0,
            degrees_of_freedom: 0,
            converged: true,
            iterations: 0,
            active_bounds: Vec::new(),
        }
    }

    /// The parameters, in the model's order.
    pub fn parameters(&self) -> &[Estimate] {
        &self.parameters
    }

    /// One parameter.
    pub fn get(&self, name: &str) -> Result<&Estimate, Error> {
        Ok(&self.parameters[self.position(name)?])
    }

    fn position(&self, name: &str) -> Result<usize, Error> {
        space::position(self.parameters.iter().map(Estimate::name), name)
    }

    /// The estimates, in the model's order.
    pub fn values(&self) -> Vec<f64> {
        self.parameters.iter().map(Estimate::value).collect()
    }

    /// The covariance of the estimates, given the bounds that they lie on. Only the entries of
    /// parameters with a standard error have a meaning.
    pub fn covariance(&self) -> &Matrix {
        &self.covariance
    }

    /// The estimator of the covariance.
    pub fn estimator(&self) -> Covariance {
        self.estimator
    }

    /// The maximised log-likelihood.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// The number of parameters that were estimated, less the equalities among them.
    pub fn degrees_of_freedom(&self) -> usize {
        self.degrees_of_freedom
    }

    /// Whether the optimality conditions were checked, and hold.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The Newton steps that were taken, from all starts together.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The Wald test of linear restrictions, each of the form Σ weight × parameter = value. For
    /// example, the restriction a = b is `&[(&[("a", 1.0), ("b", -1.0)], 0.0)]`.
    pub fn wald(&self, restrictions: &[(&[(&str, f64)], f64)]) -> Result<Test, Error> {
        if self.degrees_of_freedom == 0 || self.covariance.rows() != self.parameters.len() {
            return Err(Error::Test("nothing was estimated".into()));
        }
        let mut weights = Matrix::zeros(restrictions.len(), self.parameters.len());
        for (row, (terms, _)) in restrictions.iter().enumerate() {
            for &(name, weight) in *terms {
                let column = self.position(name)?;
                let Estimate { std_error, is_fixed, .. } = self.parameters[column];
                if std_error.is_none() && !is_fixed {
                    return Err(Error::Test(format!("{name} has no standard error")));
                }
                weights[(row, column)] += weight;
            }
        }
        let discrepancies: Vec<f64> = weights
            .times(&self.values())
            .iter()
            .zip(restrictions)
            .map(|(sum, (_, value))| sum - value)
            .collect();
        wald(&discrepancies, &weights.sandwich(&self.covariance)).map_err(|error| match error {
            Error::Test(cause) if !discrepancies.is_empty() => Error::Test(format!(
                "{cause}. Does a restriction follow from the others, or have only fixed parameters?"
            )),
            other => other,
        })
    }
}
