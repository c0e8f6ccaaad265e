//! `scorevol fit`

use models::{Fit, Matrix, Test};
use serde_json::{Value, json};

use crate::failure::Result;
use crate::fitting::{FitArgs, check_output};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// One JSON object on one line for each fit
    #[arg(long)]
    json: bool,
    /// Write the fit to a file, for --load and `scorevol update`
    #[arg(long, value_name = "FIT.json")]
    save: Option<std::path::PathBuf>,
    /// Full BEKK: bootstrap the test of no spillover with this many samples
    #[arg(long, value_name = "B")]
    bootstrap: Option<usize>,
    /// The seed of the bootstrap
    #[arg(long, default_value_t = 1, requires = "bootstrap")]
    seed: u64,
    #[command(flatten)]
    fit: FitArgs,
}

pub(super) fn test_json(test: Option<&Test>) -> Value {
    json!({
        "statistic": test.map(Test::statistic),
        "degrees_of_freedom": test.map(Test::degrees_of_freedom),
        "p_value": test.map(Test::p_value),
    })
}

pub(super) fn fit_json(fit: &Fit) -> Value {
    let estimates = fit.estimates();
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
    let diagnostics = fit.diagnostics().unwrap_or_default().into_iter();
    let mut object = json!({
        "model": fit.model().kind().name(),
        "description": fit.title(),
        "series": fit.series(),
        "observations": fit.observations(),
        "gaps": fit.gaps(),
        "log_likelihood": fit.log_likelihood(),
        "aic": fit.aic(),
        "bic": fit.bic(),
        "converged": estimates.converged(),
        "iterations": estimates.iterations(),
        "fit_seconds": fit.seconds(),
        "covariance": estimates.estimator().name(),
        "parameters": parameters.collect::<Value>(),
        "means": fit.means(),
        "persistence": fit.persistence(),
        "half_life": fit.half_life(),
        "next_volatility": fit.next_volatility(),
        "tests": diagnostics.map(|diagnostic| (diagnostic.key, test_json(Some(&diagnostic.test)))).collect::<Value>(),
        "warnings": fit.warnings(),
    });
    fit.facts().into_iter().for_each(|(key, value)| object[key] = value.into());
    if fit.model().kind().is_joint() {
        object["dropped_dates"] = fit.data().ok().map(|data| data.dropped()).into();
        object["unconditional_covariance"] =
            fit.unconditional_covariance().as_ref().map(rows_json).into();
    }
    object
}

pub(super) fn rows_json(matrix: &Matrix) -> Value {
    (0..matrix.rows()).map(|i| matrix.row(i)).collect()
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        self.save.iter().try_for_each(|path| check_output(path, &self.fit.data))?;
        self.fit.print(self.json, self.save.as_ref().map(|_| "--save"), |fit| {
            self.save.iter().try_for_each(|path| fit.save(path))?;
            let bootstrap = self.bootstrap.map(|samples| fit.spillover_bootstrap(samples, self.seed).map(|found| (samples, found))).transpose()?;
            if !self.json {
                let line = |(samples, (p, failed))| format!("\nbootstrap p-value of no spillover: {p:.4}, from {samples} samples, of which {failed} failed");
                return Ok(format!("{fit}{}", bootstrap.map(line).unwrap_or_default()));
            }
            let mut object = fit_json(fit);
            if let Some((samples, (p_value, failed))) = bootstrap {
                object["tests"]["no_spillover"]["bootstrap"] = json!({"p_value": p_value, "samples": samples, "failed_fits": failed});
            }
            Ok(object.to_string())
        })
    }
}
