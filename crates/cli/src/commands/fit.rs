//! `scorevol fit`

use std::path::Path;

use models::Fit;
use scorevol_api::analyses::{SpilloverBootstrap, Summary};
use scorevol_api::{Fitted, defaults};

use crate::batch::{Headings, message_prefix};
use crate::failure::{Failure, Result};
use crate::fitting::FitArgs;
use crate::output::{check_output, json_line, print, tell};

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
    #[arg(long, default_value_t = defaults::SEED, requires = "bootstrap")]
    seed: u64,
    #[command(flatten)]
    fit: FitArgs,
}

/// What is printed about one fit.
struct Printout {
    text: String,
    /// Why the Wald test is missing from the text, if it is.
    wald_failure: Option<String>,
}

/// Saves a fit, unless that would replace a saved fit with one that did not converge.
fn save(fit: &Fit, path: &Path) -> Result {
    if !fit.estimates().converged() && path.is_file() {
        let path = path.display();
        tell("error", format_args!("{path} is left as it was, since this fit did not converge"));
        return Err(Failure::Reported);
    }
    Ok(fit.save(path)?)
}

impl Arguments {
    fn request(&self) -> Summary {
        Summary {
            test_lags: self.test_lags.map(Into::into),
            wald: (!self.wald.is_empty()).then(|| self.wald.join(", ")),
            bootstrap: self
                .bootstrap
                .map(|samples| SpilloverBootstrap { samples, seed: self.seed }),
        }
    }

    pub(crate) fn run(self) -> Result {
        check_output(self.save.as_ref(), [&self.fit.data.file, &self.fit.model.groups])?;
        let request = self.request();
        // The fit is kept as soon as it is made, since printing stops when the reader closes the pipe.
        let made = std::sync::OnceLock::new();
        let analyse = |fitted: &Fitted| {
            let tested = request.run(fitted)?;
            let text = if self.json { json_line(tested.summary()) } else { tested.to_string() };
            made.get_or_init(|| fitted.clone());
            Ok(Printout { text, wald_failure: tested.wald_failure().map(Into::into) })
        };
        let mut wald_failures = Vec::new();
        let mut status = self.fit.print_each(
            Headings::for_json(self.json),
            self.save.as_ref().map(|_| "--save"),
            |model, data| request.check(model, data),
            analyse,
            |fitted, printout| {
                if let Some(cause) = &printout.wald_failure {
                    wald_failures.push(format!("{}--wald: {cause}", message_prefix(fitted.fit())));
                }
                print(&printout.text)
            },
        );
        for failure in wald_failures {
            tell("error", failure);
            status = status.and(Err(Failure::Reported));
        }
        // A closed pipe or a failed test does not make the fit less worth saving.
        if let (Some(path), Some(fitted)) = (&self.save, made.get())
            && matches!(status, Ok(()) | Err(Failure::ClosedPipe | Failure::Reported))
        {
            save(fitted.fit(), path)?;
        }
        status
    }
}
