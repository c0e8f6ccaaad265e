//! `scorevol inspect`

use models::{Spelling, spell};
use scorevol_api::file::{FileDataset, Needs, describe_layout};
use scorevol_io::{Column, Note, Source};
use serde_json::{Value, json};

use crate::batch::{Batch, Headings};
use crate::failure::Result;
use crate::input::{DataArgs, datasets};
use crate::output::print;

/// More series than this are only counted in the table. `--json` has them all.
const MOST_SERIES: usize = 30;

const HELP: &str = "\
Nothing is fitted. The series are read and checked as a fit would, so its warnings and errors appear too.

Example:
  scorevol inspect prices.csv";

#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Arguments {
    /// One JSON object on one line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    data: DataArgs,
}

fn inspection_json(file: &Source, read: &[&FileDataset]) -> Value {
    let layout = file.layout();
    let column = |column: &Column| json!({"name": column.name(), "role": column.role().to_string(), "left_out": column.left_out()});
    let series = |&FileDataset { dataset, heading }: &&FileDataset| {
        json!({
            "name": dataset.data().series()[0],
            "observations": dataset.data().len(),
            "gaps": dataset.data().gaps(),
            "description": heading,
        })
    };
    let dates = layout.span().zip(layout.direction()).map(|((first, last), direction)| {
        json!({"first": first.to_string(), "last": last.to_string(), "order": direction.to_string()})
    });
    json!({
        "file": file.name(),
        "format": layout.format(),
        "encoding": layout.encoding(),
        "sheet": layout.sheet(),
        "first_line": layout.lines().start(),
        "last_line": layout.lines().end(),
        "rows": layout.rows(),
        "dates": dates,
        "identifiers": layout.identifiers(),
        "columns": layout.columns().iter().map(column).collect::<Value>(),
        "series": read.iter().map(series).collect::<Value>(),
        "notes": file.notes().iter().map(|note: &Note| spell(&note.to_string(), Spelling::Flags)).collect::<Value>(),
    })
}

fn inspection(file: &Source, read: &[&FileDataset]) -> String {
    let mut text = describe_layout(file) + "\n";
    for FileDataset { dataset, heading } in read.iter().take(MOST_SERIES) {
        let data = dataset.data();
        let about = heading.trim_start_matches(file.name()).trim_start_matches([',', ':', ' ']);
        text += &format!(
            "\n{}: {} observations, {} gaps, {about}",
            data.series()[0],
            data.len(),
            data.gaps()
        );
    }
    if read.len() > MOST_SERIES {
        text += &format!("\nand {} more series", read.len() - MOST_SERIES);
    }
    text
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        let file = self.data.open()?;
        let datasets = datasets(&file, &Needs::default())?;
        let read: Vec<&FileDataset> = datasets.iter().flatten().collect();
        if self.json {
            print(inspection_json(file.source(), &read))?;
        } else {
            print(inspection(file.source(), &read))?;
        }
        // This prints the errors of the series that cannot be read.
        Batch::run(datasets, |_| Ok(()))?.finish(Headings::InOutput, |_| Ok(()))
    }
}
