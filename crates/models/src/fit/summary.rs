//! A fit and its results as JSON, as the command line prints them.

use serde_json::{Value, json};

use super::Fit;
use crate::{ForecastResult, ForecastStep, Matrix, Moments, Table};
use model_core::table::test_json;

fn rows_json(matrix: &Matrix) -> Value {
    (0..matrix.rows()).map(|i| matrix.row(i)).collect()
}

impl Fit {
    /// The estimates, the tests and the warnings.
    ///
    /// ```
    /// let summary = models::Garch::new().fit(models::samples::ecb(&["USD"])?)?.summary();
    /// assert_eq!(summary["parameters"][3]["name"], "beta1");
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn summary(&self) -> Value {
        let estimates = self.estimates();
        let parameters = estimates.parameters().iter().map(|parameter| {
            json!({
                "name": parameter.name(),
                "estimate": parameter.value(),
                "std_error": parameter.std_error(),
                "p_value": parameter.p_value(),
                "fixed": parameter.is_fixed(),
                "at_bound": parameter.is_at_bound(),
            })
        });
        let diagnostics = self.diagnostics().unwrap_or_default().into_iter();
        let tests = diagnostics.map(|found| (found.key, test_json(Some(&found.test))));
        let mut object = json!({
            "model": self.model().kind(),
            "description": self.title(),
            "series": self.series(),
            "observations": self.observations(),
            "gaps": self.gaps(),
            "log_likelihood": self.log_likelihood(),
            "aic": self.aic(),
            "bic": self.bic(),
            "hqic": self.hqic(),
            "parameter_count": self.degrees_of_freedom(),
            "converged": estimates.converged(),
            "iterations": estimates.iterations(),
            "fit_seconds": self.seconds(),
            "covariance": estimates.estimator().name(),
            "parameters": parameters.collect::<Value>(),
            "means": self.means(),
            "persistence": self.persistence(),
            "half_life": self.half_life(),
            "next_volatility": self.next_volatility(),
            "tests": tests.collect::<Value>(),
            "lyapunov_exponent": self.lyapunov_exponent(),
            "warnings": self.warnings(),
            "warning_codes": self.warning_codes(),
        });
        if let Some(subject) = self.persistence_of() {
            object["persistence_of"] = subject.into();
        }
        if let Ok(contraction) = self.contraction() {
            object["contraction"] = contraction.into();
        }
        if !(self.regressors().is_empty() && self.variance_regressors().is_empty()) {
            object["regressor_lag"] =
                usize::from(!self.model().spec.has_current_regressors()).into();
        }
        if !self.model().has_distribution() {
            object["next_state"] = self.next_state().into_iter().collect();
        }
        if self.realised().is_some() {
            let (_, aic, bic) = self.returns_criteria();
            object["returns_log_likelihood"] = self.returns_log_likelihood().into();
            (object["returns_aic"], object["returns_bic"]) = (aic.into(), bic.into());
        }
        let durations = self.expected_durations();
        if !durations.is_empty() {
            object["expected_durations"] = durations.into();
        }
        if self.model().kind().is_joint() {
            object["dropped_dates"] = self.data().ok().map(|data| data.dropped()).into();
            object["unconditional_covariance"] =
                self.unconditional_covariance().as_ref().map(rows_json).into();
        }
        object
    }

    /// One of this fit's forecasts.
    pub fn forecast_summary(&self, found: &ForecastResult) -> Value {
        let step = |step: &ForecastStep| {
            let mut object = json!({
                "step": step.step,
                "mean": step.mean,
                "variance": step.variance,
                "volatility": step.variance.map(f64::sqrt),
                "value_at_risk": step.value_at_risk,
                "expected_shortfall": step.expected_shortfall,
                "cumulative_mean": step.cumulative_mean,
                "cumulative_variance": step.cumulative_variance,
                "cumulative_value_at_risk": step.cumulative_value_at_risk,
                "cumulative_expected_shortfall": step.cumulative_expected_shortfall,
                "value_at_risk_error": step.value_at_risk_error,
                "cumulative_value_at_risk_error": step.cumulative_value_at_risk_error,
            });
            if self.model().kind().is_joint() {
                (object["means"], object["covariance"]) =
                    (step.means.clone().into(), step.covariance.as_ref().map(rows_json).into());
            }
            object
        };
        let part = |part: &crate::Contribution| json!({"volatility": part.volatility, "value_at_risk": part.value_at_risk});
        json!({
            "model": self.model().kind(),
            "series": self.series(),
            "contributions": found.contributions.iter().map(part).collect::<Value>(),
            "origin": self.origin(),
            "unit": self.unit(),
            "level": found.level,
            "weights": found.weights,
            "method": {"moments": found.moments_method, "risk": found.risk_method},
            "steps": found.steps.iter().map(step).collect::<Value>(),
            "warnings": ([self.warnings(), &found.warnings].concat()),
            "warning_codes": ([self.warning_codes(), &found.warning_codes].concat()),
        })
    }

    /// One of its [forecasts of f](crate::Forecast::states).
    #[doc(hidden)]
    pub fn states_summary(&self, states: &Table) -> Value {
        let step = |(row, step): (_, usize)| {
            let values = std::iter::zip(states.names().iter().cloned(), row)
                .map(|(name, x): (_, Option<f64>)| (name, json!(x)));
            std::iter::once(("step".to_owned(), json!(step))).chain(values).collect::<Value>()
        };
        json!({
            "model": self.model().kind(),
            "series": self.series(),
            "origin": self.origin(),
            "steps": states.rows().zip(1..).map(step).collect::<Value>(),
            "warnings": self.warnings(),
            "warning_codes": self.warning_codes(),
        })
    }

    /// This fit's moments.
    pub fn moments_summary(&self, moments: &Moments) -> Value {
        let Moments { variance, kurtosis, autocorrelations, power, .. } = moments;
        json!({
            "model": self.model().kind(),
            "series": self.series(),
            "variance": variance.value(),
            "kurtosis": kurtosis.value(),
            "power": power,
            "autocorrelations": autocorrelations.value(),
            "notes": {"variance": variance.note(), "kurtosis": kurtosis.note(), "autocorrelations": autocorrelations.note()},
        })
    }
}
