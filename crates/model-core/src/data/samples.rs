//! Real data to try the models on.

use super::Data;
use super::series::Series;
use crate::{Error, Result};

/// The euro's daily reference rates against nine currencies, as CSV. Source: European Central Bank.
pub const ECB: &str = include_str!("../../data/ecb.csv");

/// Quarterly US inflation, Treasury bill rate and unemployment, as CSV. Source: Federal Reserve Bank of
/// St. Louis and the Bureau of Labor Statistics.
pub const US_MACRO: &str = include_str!("../../data/us_macro.csv");

fn columns(text: &str, names: &[&str]) -> Result<Vec<Series>> {
    let header = text.lines().next().unwrap_or_default();
    let column = |name: &&str| {
        let unknown = || Error::Usage(format!("there is no column \"{name}\" among {header}"));
        let index =
            header.split(',').skip(1).position(|known| known == *name).ok_or_else(unknown)?;
        Ok(Series::with_missing(
            *name,
            text.lines().skip(1).map(|line| line.split(',').nth(index + 1)?.parse().ok()),
        ))
    };
    names.iter().map(column).collect()
}

/// The rates of some currencies in [`ECB`], such as `"USD"`.
pub fn ecb_prices(currencies: &[&str]) -> Result<Vec<Series>> {
    columns(ECB, currencies)
}

/// The percent log returns of some currencies in [`ECB`].
pub fn ecb(currencies: &[&str]) -> Result<Data> {
    Data::from_prices(ecb_prices(currencies)?)
}

/// Some of `"inflation"`, `"tbill"` and `"unemployment"` from [`US_MACRO`].
pub fn us_macro(names: &[&str]) -> Result<Data> {
    Data::new(columns(US_MACRO, names)?)
}
