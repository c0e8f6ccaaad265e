//! Data that may not be redistributed. They are read from `../shared`, if that exists.

use anyhow::{Context, Result};
use models::{Data, Kind, Model, Series};

/// A plain CSV file.
pub(crate) struct File {
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
}

impl File {
    pub(crate) fn read(name: &str) -> Option<Self> {
        Self::parse(&std::fs::read_to_string(crate::root().join("../shared").join(name)).ok()?)
    }

    fn parse(text: &str) -> Option<Self> {
        let mut rows = text.lines().map(|line| line.split(',').map(str::to_owned).collect());
        Some(Self { header: rows.next()?, rows: rows.collect() })
    }

    /// The rows from one date to another, both included.
    pub(crate) fn between(mut self, first: &str, last: &str) -> Self {
        self.rows.retain(|row| (first..=last).contains(&row[0].as_str()));
        self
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

/// The files of daily series, and whether each holds prices.
const DAILY: [(&str, bool); 6] = [
    ("ecb", true),
    ("dow30", false),
    ("stocks", true),
    ("sp500", false),
    ("nikkei", false),
    ("nasdaq", false),
];

/// Each daily file's name and contents, and whether it holds prices. Without `../shared`, there are the built-in rates.
fn daily_files() -> impl Iterator<Item = (&'static str, File, bool)> {
    DAILY.into_iter().filter_map(|(name, are_prices)| {
        let built_in = || (name == "ecb").then(|| File::parse(models::samples::ECB)).flatten();
        let file = File::read(&format!("data/{name}.csv")).or_else(built_in);
        if file.is_none() {
            println!("skipped: {name}.csv is not in ../shared");
        }
        Some((name, file?, are_prices))
    })
}

/// A daily file's returns, on the dates that all its columns have.
pub(crate) struct Returns {
    pub(crate) name: &'static str,
    pub(crate) dates: Vec<String>,
    pub(crate) columns: Vec<(String, Vec<f64>)>,
}

pub(crate) fn dated_returns() -> Result<Vec<Returns>> {
    let returns = |(name, file, are_prices): (_, File, _)| {
        let data = file.data(usize::MAX, are_prices)?;
        let dates = data.source_rows().iter().map(|&row| file.rows[row][0].clone()).collect();
        let columns = data.series().iter().cloned().zip(data.columns().map(<[f64]>::to_vec));
        Ok(Returns { name, dates, columns: columns.collect() })
    };
    daily_files().map(returns).collect()
}

/// The returns of every daily series, as `file/column`.
pub(crate) fn daily_returns() -> Result<Vec<(String, Data)>> {
    let mut all = Vec::new();
    for (name, file, are_prices) in daily_files() {
        for column in &file.header[1..] {
            let series = [file.series(column)?];
            let data = if are_prices { Data::from_prices(series) } else { Data::new(series) }?;
            all.push((format!("{name}/{column}"), data));
        }
    }
    Ok(all)
}

/// A model from its name and options, such as `gjr dist=t integrated`.
pub(crate) fn model(text: &str) -> Result<Model> {
    let mut words = text.split_whitespace();
    let mut model = Model::new(words.next().unwrap_or_default().parse()?);
    for word in words {
        let (name, value) = word.split_once('=').unwrap_or((word, "true"));
        model = model.option(name, value)?;
    }
    Ok(model)
}

/// The one real series that has the column which a model needs beside it, if it needs one.
pub(crate) fn with_column(kind: Kind) -> Result<Option<(String, Data)>> {
    let name = match kind {
        Kind::RealisedGarch => "spy_realised",
        Kind::GarchMidas => "sp500_macro",
        _ => return Ok(None),
    };
    let Some(file) = File::read(&format!("data/{name}.csv")) else {
        println!("skipped: {name}.csv is not in ../shared");
        return Ok(None);
    };
    let (data, dates) = (Data::new([file.series("return")?])?, file.rows.iter().map(|row| &row[0]));
    let data = match kind {
        Kind::RealisedGarch => data.realised(file.series("realised")?),
        _ => data.slow(file.series("production")?, &dates.collect::<Vec<_>>()),
    };
    Ok(Some((format!("{name}/return"), data?)))
}

pub(crate) fn needs_column(kind: Kind) -> bool {
    [Kind::RealisedGarch, Kind::GarchMidas].contains(&kind)
}

/// Every model of one series alone, and its main variants.
pub(crate) fn one_series_models() -> Vec<&'static str> {
    let plain = Kind::ALL
        .iter()
        .filter(|kind| !kind.is_joint() && !needs_column(**kind))
        .map(|kind| kind.name());
    let variants = [
        "garch dist=t",
        "garch dist=ged",
        "garch components=2",
        "garch mean=arma:1,0",
        "gjr dist=t",
        "gjr dist=skew-t",
        "egarch dist=t",
        "beta-t-garch leverage",
        "beta-t-egarch leverage",
        "beta-t-egarch integrated",
        "beta-t-egarch leverage components=2",
    ];
    plain.chain(variants).collect()
}
