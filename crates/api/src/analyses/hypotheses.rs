//! Tests of a fitted model.

use models::internal::test_json;
use models::{Data, Model, Result, Test};
use serde::Deserialize;
use serde_json::json;

use super::analysis::Analysis;
use crate::answer::{Answer, Labels, Table};
use crate::backtest;
use crate::defaults;
use crate::fitted::Fitted;

/// A summary with the keys `statistic`, `degrees_of_freedom` and `p_value`.
impl From<Test> for Answer {
    fn from(test: Test) -> Self {
        Self::of_summary(test_json(Some(&test)))
    }
}

/// The table `tests`, with a row for each test of the standardised residuals.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Diagnostics {
    /// The lags of the Ljung–Box and portmanteau tests. The default is the fit's.
    pub lags: Option<usize>,
}

impl Analysis for Diagnostics {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let found = match self.lags {
            Some(lags) => fitted.fit().clone().with_test_lags(lags)?.diagnostics()?,
            None => fitted.fit().diagnostics()?,
        };
        let values = found.iter().flat_map(|one| [one.test.statistic(), one.test.p_value()]);
        let degrees = found.iter().map(|one| one.test.degrees_of_freedom()).collect();
        let table = Table::new("tests", ["statistic", "p_value"], values.collect())
            .labelled("test", Labels::Texts(found.iter().map(|one| one.key.into()).collect()))
            .labelled(
                "description",
                Labels::Texts(found.iter().map(|one| one.label.clone()).collect()),
            )
            .labelled("degrees_of_freedom", Labels::Counts(degrees));
        Ok(table.into())
    }
}

/// Linear restrictions on the parameters.
#[derive(Clone, Debug, Deserialize)]
#[serde(untagged)]
pub enum Restriction {
    /// One or more as text, such as `alpha1 + beta1 = 1, mu = 0`.
    Text(String),
    /// A weighted sum of parameters has a value.
    Sum {
        /// Each parameter's name and weight.
        weights: Vec<(String, f64)>,
        /// The value of the sum.
        value: f64,
    },
}

/// The joint Wald test of linear restrictions.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wald {
    /// The restrictions.
    pub restrictions: Vec<Restriction>,
}

impl Analysis for Wald {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let fit = fitted.fit();
        let mut all = Vec::new();
        for restriction in &self.restrictions {
            match restriction {
                Restriction::Text(text) => all.extend(fit.restrictions(text)?),
                Restriction::Sum { weights, value } => all.push((weights.clone(), *value)),
            }
        }
        Ok(fit.wald_of(&all)?.into())
    }
}

/// The Wald test that all coefficient matrices of a full BEKK are diagonal.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SpilloverTest {}

impl Analysis for SpilloverTest {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        Ok(fitted.fit().spillover_test()?.into())
    }
}

/// The bootstrap of [`SpilloverTest`].
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpilloverBootstrap {
    /// The number of bootstrap samples.
    pub samples: usize,
    /// The seed of the samples.
    pub seed: u64,
}

impl Analysis for SpilloverBootstrap {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        let samples = self.samples;
        let models::Bootstrap { p_value, failed_fits, statistic, .. } =
            fitted.fit().spillover_bootstrap(samples, self.seed)?;
        let summary = json!({
            "p_value": p_value,
            "samples": samples,
            "failed_fits": failed_fits,
            "statistic": statistic,
        });
        Ok(Answer::of_summary(summary).with_text(move || {
            format!(
                "bootstrap p-value of no spillover: {p_value:.4}, for a statistic of {statistic:.2}, \
                 from {samples} samples, of which {failed_fits} failed"
            )
        }))
    }

    fn check(&self, model: &Model, data: &Data) -> Result<()> {
        model.check_spillover_bootstrap(data, self.samples)
    }
}

/// A backtest's statistics on the fit's own data. They flatter the model, which was estimated on those data.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct InSample {
    /// The probability of a loss beyond the value at risk.
    pub level: f64,
}

impl Default for InSample {
    fn default() -> Self {
        Self { level: defaults::LEVEL }
    }
}

impl Analysis for InSample {
    fn run(&self, fitted: &Fitted) -> Result<Answer> {
        // The warnings would be those of the fit, which its user has seen.
        let mut answer = backtest::answer(fitted.fit().in_sample(self.level)?);
        answer.warnings.clear();
        Ok(answer)
    }
}
