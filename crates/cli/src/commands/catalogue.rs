//! `scorevol models`

use models::{Kind, ModelOption};
use serde_json::{Value, json};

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
        let mut kinds = Kind::ALL.to_vec();
        kinds.sort_by_key(|kind| kind.is_joint());
        for kind in kinds {
            let options: Vec<String> = kind.options().map(|option| format!("--{option}")).collect();
            if !self.json {
                print(format_args!(
                    "{kind:14} {}\n{:14} {}\n",
                    kind.about(),
                    "",
                    options.join(" ")
                ))?;
                continue;
            }
            let row = |option: ModelOption| {
                json!({
                    "name": option.name,
                    "type": option.value_type.to_string(),
                    "choices": option.choices,
                    "default": option.default,
                    "help": option.help,
                })
            };
            print(json!({
                "model": kind.name(),
                "description": kind.about(),
                "joint": kind.is_joint(),
                "options": options,
                "option_table": kind.option_table().into_iter().map(row).collect::<Value>(),
            }))?;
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
