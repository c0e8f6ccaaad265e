//! `scorevol fit`

use std::sync::{Mutex, OnceLock, PoisonError};

use models::internal::{p_value, test_json};
use models::{Bootstrap, Data, Error, Fit, Model};
use serde_json::json;

use crate::failure::{Failure, Result};
use crate::fitting::FitArgs;
use crate::json::line;
use crate::output::{check_output, tell};

const HELP: &str = "\
Examples:
  scorevol fit
  scorevol fit --model gjr --dist t --column JPY
  scorevol fit --model dcc --column USD --column GBP --json
  scorevol fit --model garch --wald alpha1+beta1=1 --test-lags 20
  scorevol fit --leverage --save fit.json";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// One JSON object on one line for each fit
    #[arg(long)]
    json: bool,
    /// Write the fit to a file, for --load and `scorevol update`
    #[arg(long, value_name = "FIT.json")]
    save: Option<std::path::PathBuf>,
    /// Test linear restrictions jointly, such as 'alpha1+beta1=1' or 'A[1,2]=0,A[2,1]=0'; repeatable
    #[arg(long, value_name = "RESTRICTIONS", allow_hyphen_values = true)]
    wald: Vec<String>,
    /// The lags of the Ljung-Box and portmanteau tests [default: 10]
    #[arg(long, value_name = "L", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    test_lags: Option<u16>,
    /// Full BEKK: bootstrap the test of no spillover with this many samples
    #[arg(long, value_name = "B")]
    bootstrap: Option<usize>,
    /// The seed of the bootstrap
    #[arg(long, default_value_t = 1, requires = "bootstrap")]
    seed: u64,
    #[command(flatten)]
    fit: FitArgs,
}

impl Arguments {
    fn restrictions(&self) -> Option<String> {
        (!self.wald.is_empty()).then(|| self.wald.join(", "))
    }

    /// A Wald test that these estimates do not allow is added to `untested`, and costs no other output.
    fn text(&self, fit: &Fit, untested: &Mutex<Vec<String>>) -> models::Result<String> {
        let lagged =
            self.test_lags.map(|lags| fit.clone().with_test_lags(lags.into())).transpose()?;
        let fit = lagged.as_ref().unwrap_or(fit);
        let (mut object, mut table) =
            if self.json { (fit.summary(), String::new()) } else { (json!({}), fit.to_string()) };
        if let Some(restrictions) = self.restrictions() {
            let test = match fit.wald(&restrictions) {
                Ok(test) => Some(test),
                Err(Error::Data(cause)) => {
                    let name =
                        if let [name] = fit.series() { format!("{name}: ") } else { String::new() };
                    untested
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .push(format!("{name}--wald: {cause}"));
                    None
                }
                Err(error) => return Err(error),
            };
            object["tests"]["wald"] = test_json(test.as_ref());
            if let Some(test) = test {
                let (statistic, degrees, p) =
                    (test.statistic(), test.degrees_of_freedom(), p_value(test.p_value()));
                table += &format!(
                    "\n\nWald test of {restrictions}: chi-squared({degrees}) = {statistic:.2}, p-value {p}"
                );
            }
        }
        if let Some(samples) = self.bootstrap {
            let Bootstrap { p_value, failed_fits, statistic, .. } =
                fit.spillover_bootstrap(samples, self.seed)?;
            object["tests"]["no_spillover"]["bootstrap"] = json!({"p_value": p_value, "samples": samples, "failed_fits": failed_fits, "statistic": statistic});
            table += &format!(
                "\nbootstrap p-value of no spillover: {p_value:.4}, for a statistic of {statistic:.2}, \
                 from {samples} samples, of which {failed_fits} failed"
            );
        }
        Ok(if self.json { line(object) } else { table })
    }

    pub(crate) fn run(self) -> Result {
        check_output(self.save.as_ref(), [&self.fit.data.file, &self.fit.model.groups])?;
        let check = |model: &Model, data: &Data| {
            self.restrictions().map_or(Ok(()), |text| model.check_wald(data, &text))?;
            self.bootstrap.map_or(Ok(()), |samples| model.check_spillover_bootstrap(data, samples))
        };
        let (made, untested) = (OnceLock::new(), Mutex::default());
        let mut outcome =
            self.fit.print(self.json, self.save.as_ref().map(|_| "--save"), check, |fit| {
                let text = self.text(fit, &untested)?;
                made.get_or_init(|| fit.clone());
                Ok(text)
            });
        let mut untested = untested.into_inner().unwrap_or_else(PoisonError::into_inner);
        untested.sort();
        for cause in untested {
            tell("error", cause);
            outcome = outcome.and(Err(Failure::Reported));
        }
        let (Some(path), Some(fit)) = (&self.save, made.get()) else { return outcome };
        if !fit.estimates().converged() && path.is_file() {
            tell(
                "error",
                format_args!(
                    "{} is left as it was, since this fit did not converge",
                    path.display()
                ),
            );
            return Err(Failure::Reported);
        }
        // A reader who has seen enough still wants the fit, and so does one who has no better.
        if matches!(outcome, Ok(()) | Err(Failure::ClosedPipe | Failure::Reported)) {
            fit.save(path)?;
        }
        outcome
    }
}
