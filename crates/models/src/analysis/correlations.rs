//! The correlations of many series, in a few paths.

use linalg_kit::{lower_triangle, vech_index};

use super::fitted::Fitted;
use crate::{Result, Table};
use model_core::limits;
use model_core::process::run;

impl Fitted {
    /// The groups' names in the order of their first series, and each series' group. Without any, there is one.
    fn grouping(&self) -> (Vec<&str>, Vec<usize>) {
        let pairs = self.model.spec.options.groups.as_deref().unwrap_or_default();
        let mut names = Vec::new();
        let position = |series: &String| {
            let group = pairs.iter().find(|pair| pair.0 == *series).map_or("", |pair| &pair.1);
            names.iter().position(|&known| known == group).unwrap_or_else(|| {
                names.push(group);
                names.len() - 1
            })
        };
        let groups = self.names.series.iter().map(position).collect();
        (names, groups)
    }

    pub(crate) fn paths(&self) -> Result<Table> {
        let paths = self.process.paths(self.data()?)?;
        if self.model.spec.options.groups.is_none() {
            return Ok(paths);
        }
        let groups = self.mean_correlations()?;
        // Groups that are named by numbers could be taken for a pair of series.
        let is_taken = groups.names().iter().any(|name| paths.names().contains(name));
        Ok(paths.beside(if is_taken { "groups." } else { "" }, &groups))
    }

    pub(crate) fn mean_correlations(&self) -> Result<Table> {
        self.model.spec.require_distribution("a correlation")?;
        let (names, groups) = self.grouping();
        let size = self.names.series.len();
        limits::check("for a correlation, the number of series", size, 2, limits::SERIES)?;
        let pairs = lower_triangle(size).filter(|(i, j)| i != j);
        let pairs: Vec<_> =
            pairs.map(|(i, j)| (i, j, vech_index(names.len(), groups[i], groups[j]))).collect();
        let mut counts = vec![0.0; lower_triangle(names.len()).count()];
        for pair in &pairs {
            counts[pair.2] += 1.0;
        }
        let name = |(i, j): (usize, usize)| {
            if names == [""] { "R[mean]".into() } else { format!("R[{},{}]", names[j], names[i]) }
        };
        let mut table = Table::new(
            lower_triangle(names.len())
                .zip(&counts)
                .filter(|pair| *pair.1 > 0.0)
                .map(|pair| name(pair.0)),
        );
        run(self.process.as_ref(), self.data()?, |state, _, _| {
            let covariance = self.process.predict(state).covariance;
            let mut totals = vec![0.0; counts.len()];
            let scales: Vec<f64> = (0..size).map(|i| covariance[(i, i)].sqrt().recip()).collect();
            for &(i, j, block) in &pairs {
                totals[block] += covariance[(i, j)] * scales[i] * scales[j];
            }
            table.extend(
                totals
                    .iter()
                    .zip(&counts)
                    .filter(|pair| *pair.1 > 0.0)
                    .map(|(total, count)| total / count),
            );
        })?;
        Ok(table)
    }
}
