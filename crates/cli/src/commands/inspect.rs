//! `scorevol inspect`

use models::{Spelling, spell};
use scorevol_io::{Column, Note};
use serde_json::{Value, json};

use crate::args::DataArgs;
use crate::failure::Result;
use crate::fitting::Batch;
use crate::input::{Job, Request, Source};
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

fn inspection_json(file: &scorevol_io::Source, jobs: &[&Job]) -> Value {
    let layout = file.layout();
    let column = |column: &Column| json!({"name": column.name(), "role": column.role().to_string(), "left_out": column.left_out()});
    let series = |job: &&Job| {
        json!({
            "name": job.data.series()[0],
            "observations": job.data.len(),
            "gaps": job.data.gaps(),
            "description": job.heading,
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
        "series": jobs.iter().map(series).collect::<Value>(),
        "notes": file.notes().iter().map(|note: &Note| spell(&note.to_string(), Spelling::Flags)).collect::<Value>(),
    })
}

fn inspection(file: &scorevol_io::Source, jobs: &[&Job]) -> String {
    let mut text = format!("file      {}\n{}\n", file.name(), file.layout());
    for Job { data, heading, .. } in jobs.iter().take(MOST_SERIES) {
        let about = heading.trim_start_matches(file.name()).trim_start_matches([',', ':', ' ']);
        text += &format!(
            "\n{}: {} observations, {} gaps, {about}",
            data.series()[0],
            data.len(),
            data.gaps()
        );
    }
    if jobs.len() > MOST_SERIES {
        text += &format!("\nand {} more series", jobs.len() - MOST_SERIES);
    }
    text
}

impl Arguments {
    pub(crate) fn run(self) -> Result {
        let source = Source::open(&self.data)?;
        let jobs = source.jobs(&Request::default())?;
        let read: Vec<&Job> = jobs.iter().flatten().collect();
        match self.json {
            true => print(inspection_json(&source.file, &read))?,
            false => print(inspection(&source.file, &read))?,
        }
        // This prints the errors of the series that cannot be read.
        Batch::run(jobs, |_| Ok(()))?.finish(true, |_| Ok(()))
    }
}
