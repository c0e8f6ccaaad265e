//! A study's cells, as JSON lines and as a Markdown page with its figures.

use std::fmt::Write as _;
use std::io::Write as _;

use anyhow::Result;
use estimation::monte_carlo::{Results, Summary};
use models::internal::significant;
use scorevol_report::internal::Chart;

use super::{Output, Study};

pub(super) struct Cell {
    name: String,
    value: Option<f64>,
    mc_error: Option<f64>,
    paper: Option<f64>,
    failed_fits: usize,
    /// Variants of it, each under the title of a further column.
    beside: Vec<(&'static str, Summary)>,
}

impl Cell {
    /// An average over the replications.
    pub(super) fn new(
        name: impl Into<String>,
        summary: Summary,
        paper: impl Into<Option<f64>>,
    ) -> Self {
        Self {
            mc_error: summary.mc_error(),
            failed_fits: summary.failures(),
            ..Self::exact(name, summary.value(), paper)
        }
    }

    /// A number that is not random. If it is absent, its fit failed.
    pub(super) fn exact(
        name: impl Into<String>,
        value: Option<f64>,
        paper: impl Into<Option<f64>>,
    ) -> Self {
        let failed_fits = value.is_none().into();
        Self {
            name: name.into(),
            value,
            mc_error: None,
            paper: paper.into(),
            failed_fits,
            beside: Vec::new(),
        }
    }

    /// For an average over only those replications that have the number. `all` is one that fails with the same fits.
    pub(super) fn among(self, all: Summary) -> Self {
        Self { failed_fits: all.failures(), ..self }
    }

    pub(super) fn beside(mut self, column: &'static str, summary: Summary) -> Self {
        self.beside.push((column, summary));
        self
    }
}

pub(super) struct Section {
    title: String,
    /// The design.
    text: String,
    cells: Vec<Cell>,
    /// The end of each one's file name, its caption, and the SVG.
    figures: Vec<(&'static str, &'static str, String)>,
}

impl Section {
    pub(super) fn new(title: &str, text: &str, cells: Vec<Cell>) -> Self {
        Self { title: title.into(), text: text.into(), cells, figures: Vec::new() }
    }

    /// In place of one whose data may not be redistributed.
    pub(super) fn skipped(title: &str, file: &str) -> Self {
        Self::new(title, &format!("Skipped: {file} is not in `../shared`."), Vec::new())
    }

    pub(super) fn figure(
        mut self,
        name: &'static str,
        caption: &'static str,
        chart: &Chart,
    ) -> Self {
        self.figures.push((name, caption, chart.svg()));
        self
    }

    /// A column that would be empty is left out.
    fn table(&self) -> String {
        let figure = |x: Option<f64>, digits| x.map_or(String::new(), |x| significant(x, digits));
        let mut columns: Vec<(&str, Vec<String>)> = Vec::new();
        let mut add = |title, of: &dyn Fn(&Cell) -> String| {
            columns.push((title, self.cells.iter().map(of).collect()))
        };
        add("cell", &|cell| cell.name.clone());
        add("ours", &|cell| figure(cell.value, if cell.mc_error.is_some() { 4 } else { 6 }));
        add("Monte Carlo error", &|cell| figure(cell.mc_error, 2));
        let widest = self.cells.iter().max_by_key(|cell| cell.beside.len());
        for (k, (title, _)) in widest.iter().flat_map(|cell| &cell.beside).enumerate() {
            add(title, &|cell| match cell
                .beside
                .get(k)
                .map(|(_, found)| (found.value(), found.mc_error()))
            {
                Some((value, error @ Some(_))) => {
                    format!("{} ± {}", figure(value, 4), figure(error, 2))
                }
                Some((value, None)) => figure(value, 4),
                None => String::new(),
            });
        }
        add("paper", &|cell| {
            cell.paper.map_or(String::new(), |x| ((x * 1e10).round() / 1e10 + 0.0).to_string())
        });
        add("failed fits", &|cell| {
            if cell.failed_fits > 0 { cell.failed_fits.to_string() } else { String::new() }
        });
        columns.retain(|column| column.1.iter().any(|text| !text.is_empty()));

        let titles: Vec<&str> = columns.iter().map(|column| column.0).collect();
        let mut table =
            format!("| {} |\n|---|{}\n", titles.join(" | "), "--:|".repeat(titles.len() - 1));
        for row in 0..self.cells.len() {
            let texts: Vec<&str> = columns.iter().map(|column| column.1[row].as_str()).collect();
            table += &format!("| {} |\n", texts.join(" | "));
        }
        table
    }
}

pub(super) struct Page {
    /// What reproduces, and what does not, at the default replications.
    pub(super) verdict: String,
    pub(super) sections: Vec<Section>,
}

fn markdown(study: &Study, results: &Results, Page { verdict, sections }: &Page) -> Result<String> {
    let mut page =
        format!("# {}\n\n{verdict}\n\nMade by `cargo xtask study {}", study.title, study.name);
    let experiment = results.experiment();
    if experiment.replications() > 0 {
        write!(page, " --replications {} --seed {}", experiment.replications(), experiment.seed())?;
    }
    page += "`.\n";
    for section in sections {
        write!(page, "\n## {}\n\n{}\n", section.title, section.text)?;
        for (name, caption, _) in &section.figures {
            write!(page, "\n![{caption}]({}-{name}.svg)\n", study.name)?;
        }
        if !section.cells.is_empty() {
            write!(page, "\n{}", section.table())?;
        }
    }
    Ok(page)
}

fn json_lines(study: &Study, page: &Page) -> String {
    let mut lines = String::new();
    for cell in page.sections.iter().flat_map(|section| &section.cells) {
        let mut add = |name: &str, value, mc_error, paper: Option<f64>| {
            let object = serde_json::json!({
                "study": study.name, "cell": name, "value": value, "mc_error": mc_error, "paper": paper, "failed_fits": cell.failed_fits,
            });
            lines += &format!("{object}\n");
        };
        add(&cell.name, cell.value, cell.mc_error, cell.paper);
        for (column, summary) in &cell.beside {
            add(&format!("{}, {column}", cell.name), summary.value(), summary.mc_error(), None);
        }
    }
    lines
}

pub(super) fn publish(study: &Study, results: &Results, output: &Output) -> Result<()> {
    let page = (study.page)(results)?;
    let text = markdown(study, results, &page)?;
    let folder = output.pages.clone().unwrap_or(crate::root().join("docs/studies"));
    std::fs::create_dir_all(&folder)?;
    std::fs::write(folder.join(format!("{}.md", study.name)), &text)?;
    for (name, _, svg) in page.sections.iter().flat_map(|section| &section.figures) {
        std::fs::write(folder.join(format!("{}-{name}.svg", study.name)), svg)?;
    }
    let printed = if output.json { json_lines(study, &page) } else { text };
    Ok(std::io::stdout().write_all(printed.as_bytes())?)
}
