//! `scorevol fit`

use std::sync::OnceLock;

use models::{Bootstrap, Data, Fit, Model};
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
    fn text(&self, fit: &Fit) -> models::Result<String> {
        let Some(samples) = self.bootstrap else {
            return Ok(if self.json { line(fit.summary()) } else { fit.to_string() });
        };
        let Bootstrap { p_value, failed_fits, .. } = fit.spillover_bootstrap(samples, self.seed)?;
        if !self.json {
            return Ok(format!(
                "{fit}\nbootstrap p-value of no spillover: {p_value:.4}, \
                 from {samples} samples, of which {failed_fits} failed"
            ));
        }
        let mut object = fit.summary();
        object["tests"]["no_spillover"]["bootstrap"] =
            json!({"p_value": p_value, "samples": samples, "failed_fits": failed_fits});
        Ok(line(object))
    }

    pub(crate) fn run(self) -> Result {
        check_output(self.save.as_ref(), [&self.fit.data.file, &self.fit.model.groups])?;
        let check = |model: &Model, data: &Data| {
            self.bootstrap.map_or(Ok(()), |samples| model.check_spillover_bootstrap(data, samples))
        };
        let made = OnceLock::new();
        let outcome =
            self.fit.print(self.json, self.save.as_ref().map(|_| "--save"), check, |fit| {
                let text = self.text(fit)?;
                made.get_or_init(|| fit.clone());
                Ok(text)
            });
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
