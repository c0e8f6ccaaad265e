//! `scorevol models`

use models::Kind;
use serde_json::json;

use crate::failure::Result;
use crate::output::print;

const HELP: &str = "\
Example:
  scorevol models --json";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// One JSON object for each model
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        for kind in Kind::ALL {
            let options: Vec<String> = kind.options().map(|option| format!("--{option}")).collect();
            if self.json {
                print(json!({
                    "model": kind.name(),
                    "description": kind.about(),
                    "joint": kind.is_joint(),
                    "options": options,
                }))?;
            } else {
                print(format_args!(
                    "{kind:14} {}\n{:14} {}\n",
                    kind.about(),
                    "",
                    options.join(" ")
                ))?;
            }
        }
        if self.json {
            Ok(())
        } else {
            print(
                "Every model also takes --set and --covariance. `scorevol fit --help` explains each option.",
            )
        }
    }
}
