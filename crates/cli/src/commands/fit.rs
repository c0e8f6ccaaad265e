//! `scorevol fit`

use models::{Bootstrap, Fit};
use serde_json::json;

use crate::failure::Result;
use crate::fitting::FitArgs;
use crate::json::line;
use crate::output::check_output;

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
        self.fit.print(self.json, self.save.as_ref().map(|_| "--save"), |fit| {
            self.save.iter().try_for_each(|path| fit.save(path))?;
            self.text(fit)
        })
    }
}
