//! The fit that a page is about, with what all its sections share.

use models::{Fit, Table};

use super::chart::{COLOURS, Chart, over_time};
use super::html::section;

/// A fit with its filtered paths, the label of each observation, its unit and the level of its
/// value at risk.
pub(super) struct Subject<'a> {
    pub(super) fit: &'a Fit,
    pub(super) paths: Table,
    pub(super) dates: &'a dyn Fn(usize) -> String,
    pub(super) unit: &'static str,
    pub(super) level: f64,
}

impl Subject<'_> {
    /// A section with a chart of up to six filtered paths, each given as its column and its name in
    /// the legend. It is empty if the model has none of the columns.
    pub(super) fn lines(
        &self,
        title: &str,
        about: &str,
        columns: impl IntoIterator<Item = (String, String)>,
    ) -> String {
        let present: Vec<_> = columns
            .into_iter()
            .filter_map(|(column, name)| Some((self.paths.column(&column).ok()?, name)))
            .take(COLOURS.len())
            .collect();
        if present.is_empty() {
            return String::new();
        }
        let mut chart = Chart::wide(self.dates);
        for ((values, name), colour) in present.into_iter().zip(COLOURS) {
            chart = chart.line(&name, colour, over_time(values));
        }
        section(title, about, true, &chart.html())
    }
}
