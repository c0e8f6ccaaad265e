//! Data that may not be redistributed. They are read from `../shared`, if that exists.

use anyhow::{Context, Result};
use models::{Data, Series};

/// A plain CSV file.
pub(crate) struct File {
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
}

impl File {
    pub(crate) fn read(name: &str) -> Option<Self> {
        let text = std::fs::read_to_string(crate::root().join("../shared").join(name)).ok()?;
        let mut rows = text.lines().map(|line| line.split(',').map(str::to_owned).collect());
        Some(Self { header: rows.next()?, rows: rows.collect() })
    }

    pub(crate) fn series(&self, name: &str) -> Result<Series> {
        let column = self
            .header
            .iter()
            .position(|known| known == name)
            .with_context(|| format!("no column {name}"))?;
        Ok(Series::with_missing(name, self.rows.iter().map(|row| row[column].parse().ok())))
    }

    /// The first `count` series, as they are or as prices.
    pub(crate) fn data(&self, count: usize, are_prices: bool) -> Result<Data> {
        let names = self.header.iter().filter(|name| *name != "date").take(count);
        let series = names.map(|name| self.series(name)).collect::<Result<Vec<_>>>()?;
        Ok(if are_prices { Data::from_prices(series) } else { Data::new(series) }?)
    }
}
