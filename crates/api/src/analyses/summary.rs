//! The estimates of a fit, with any further tests that its user asks for.

use std::fmt;

use models::internal::{p_value, test_json};
use models::{Data, Error, Fit, Model, Result, Test};
use serde_json::Value;

use super::analysis::Analysis;
use super::hypotheses::SpilloverBootstrap;
use crate::answer::Answer;
use crate::fitted::Fitted;

/// The tests to show beside the estimates.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The lags of the Ljung–Box and portmanteau tests. The default is the fit's.
    pub test_lags: Option<usize>,
    /// Linear restrictions for a joint Wald test, separated by commas.
    pub wald: Option<String>,
    /// A bootstrap of the test of no spillover.
    pub bootstrap: Option<SpilloverBootstrap>,
}

/// A fit with its tests, which prints as a table.
///
/// It is not an [`Answer`], because the diagnostics of some models take long, and both the table and the JSON
/// would compute them.
pub struct TestedFit {
    fit: Fit,
    /// The restrictions, and their test or the reason why these estimates do not allow it.
    wald: Option<(String, Result<Test, String>)>,
    bootstrap: Option<Answer>,
}

impl Summary {
    /// Refuses wrong options before the model is fitted.
    pub fn check(&self, model: &Model, data: &Data) -> Result<()> {
        if let Some(restrictions) = &self.wald {
            model.check_wald(data, restrictions)?;
        }
        self.bootstrap.as_ref().map_or(Ok(()), |bootstrap| bootstrap.check(model, data))
    }

    /// Runs the tests. A Wald test that the estimates do not allow costs no other result.
    pub fn run(&self, fitted: &Fitted) -> Result<TestedFit> {
        let mut fit = fitted.fit().clone();
        if let Some(lags) = self.test_lags {
            fit = fit.with_test_lags(lags)?;
        }
        let mut wald = None;
        if let Some(restrictions) = &self.wald {
            let test = match fit.wald(restrictions) {
                Ok(test) => Ok(test),
                Err(Error::Data(cause)) => Err(cause),
                Err(error) => return Err(error),
            };
            wald = Some((restrictions.clone(), test));
        }
        let bootstrap = self.bootstrap.as_ref().map(|request| request.run(fitted)).transpose()?;
        Ok(TestedFit { fit, wald, bootstrap })
    }
}

impl TestedFit {
    /// Why the Wald test that was asked for is missing, if it is.
    pub fn wald_failure(&self) -> Option<&str> {
        let (_, test) = self.wald.as_ref()?;
        test.as_ref().err().map(String::as_str)
    }

    /// The estimates, the tests and the warnings.
    pub fn summary(&self) -> Value {
        let mut summary = self.fit.summary();
        if let Some((_, test)) = &self.wald {
            summary["tests"]["wald"] = test_json(test.as_ref().ok());
        }
        if let Some(bootstrap) = &self.bootstrap {
            summary["tests"]["no_spillover"]["bootstrap"] = bootstrap.summary.clone();
        }
        summary
    }
}

impl fmt::Display for TestedFit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.fit)?;
        if let Some((restrictions, Ok(test))) = &self.wald {
            write!(
                f,
                "\n\nWald test of {restrictions}: chi-squared({}) = {:.2}, p-value {}",
                test.degrees_of_freedom(),
                test.statistic(),
                p_value(test.p_value())
            )?;
        }
        if let Some(text) = self.bootstrap.as_ref().and_then(Answer::text) {
            write!(f, "\n{text}")?;
        }
        Ok(())
    }
}
