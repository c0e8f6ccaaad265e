//! A study's cells, as JSON lines and as a Markdown page.

use std::fmt::Write as _;
use std::io::Write as _;

use anyhow::Result;
use estimation::monte_carlo::{Results, Summary};
use models::internal::significant;

use super::{Output, Study};

pub(super) struct Cell {
    name: String,
    value: Option<f64>,
    mc_error: Option<f64>,
    paper: Option<f64>,
    failed_fits: usize,
}

impl Cell {
    /// An average over the replications.
    pub(super) fn new(name: String, summary: Summary, paper: impl Into<Option<f64>>) -> Self {
        Self {
            name,
            value: summary.value(),
            mc_error: summary.mc_error(),
            paper: paper.into(),
            failed_fits: summary.failures(),
        }
    }

    /// A number that is not random. If it is absent, its fit failed.
    pub(super) fn exact(name: String, value: Option<f64>, paper: impl Into<Option<f64>>) -> Self {
        Self {
            name,
            value,
            mc_error: None,
            paper: paper.into(),
            failed_fits: value.is_none().into(),
        }
    }
}

pub(super) struct Section {
    pub(super) title: &'static str,
    /// The design, and a sentence on each real difference from the paper.
    pub(super) text: String,
    pub(super) cells: Vec<Cell>,
}

fn markdown(study: &Study, results: &Results, sections: &[Section]) -> Result<String> {
    let (mut page, experiment) = (
        format!("# {}\n\nMade by `cargo xtask study {}", study.title, study.name),
        results.experiment(),
    );
    if experiment.replications() > 0 {
        write!(page, " --replications {} --seed {}", experiment.replications(), experiment.seed())?;
    }
    page += "`.\n";
    for Section { title, text, cells } in sections {
        write!(
            page,
            "\n## {title}\n\n{text}\n\n| cell | ours | Monte Carlo error | paper | failed fits |\n|---|--:|--:|--:|--:|\n"
        )?;
        for Cell { name, value, mc_error, paper, failed_fits } in cells {
            let figure =
                |x: &Option<f64>, digits| x.map_or(String::new(), |x| significant(x, digits));
            let paper = paper.map_or(String::new(), |x| ((x * 1e10).round() / 1e10).to_string());
            writeln!(
                page,
                "| {name} | {} | {} | {paper} | {failed_fits} |",
                figure(value, if mc_error.is_some() { 4 } else { 6 }),
                figure(mc_error, 2)
            )?;
        }
    }
    Ok(page)
}

pub(super) fn publish(study: &Study, results: &Results, output: &Output) -> Result<()> {
    let sections = (study.sections)(results)?;
    let (page, folder) = (
        markdown(study, results, &sections)?,
        output.pages.clone().unwrap_or(crate::root().join("docs/studies")),
    );
    std::fs::create_dir_all(&folder)?;
    std::fs::write(folder.join(format!("{}.md", study.name)), &page)?;
    let line = |Cell { name, value, mc_error, paper, failed_fits }: &Cell| {
        serde_json::json!({
            "study": study.name, "cell": name, "value": value, "mc_error": mc_error, "paper": paper, "failed_fits": failed_fits,
        })
        .to_string()
            + "\n"
    };
    let text = if output.json {
        sections.iter().flat_map(|section| &section.cells).map(line).collect()
    } else {
        page
    };
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}
