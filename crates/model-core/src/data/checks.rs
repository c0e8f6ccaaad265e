//! Whether data can support a model at all.

use std::borrow::Cow;

use super::{Data, fold};
use crate::warning::{WarningCode, Warnings};
use crate::{Error, Result};

/// With fewer observations, asymptotic standard errors mean little.
const SHORT: usize = 100;
/// From this share of zeros, no continuous distribution fits.
const MANY_ZEROS: f64 = 0.25;

/// The share of a series' observations that are exactly zero.
pub fn zero_share(data: &Data, series: usize) -> f64 {
    let zeros = data.columns[series].iter().filter(|&&x| x == 0.0).count();
    (zeros + data.observed() - data.len()) as f64 / data.observed() as f64
}

/// Refuses a sample that is too short for `free` parameters.
pub fn check_length(data: &Data, free: usize) -> Result<()> {
    let count = data.observed();
    let needed = if free == 0 { 1 } else { (4 * free).div_ceil(data.series().len()).max(20) };
    if count < needed {
        let names = data.series().join(", ");
        return Err(Error::Data(format!(
            "too few observations of {names}: there are {count}, and this model needs {needed}"
        )));
    }
    Ok(())
}

/// Refuses a sample that is too short for `free` parameters, and warns of one that is barely long enough.
pub fn check_size(data: &Data, free: usize) -> Result<Warnings> {
    check_length(data, free)?;
    let count = data.observed();
    let mut warnings = Warnings::default();
    if free > 0 && count < SHORT {
        let text = format!(
            "there are only {count} observations, so estimates and standard errors are unreliable"
        );
        warnings.push(WarningCode::ShortSample, text);
    }
    Ok(warnings)
}

/// Refuses data that cannot identify `free` parameters of a volatility, and warns of data that barely can.
pub fn check_sample(data: &Data, free: usize) -> Result<Warnings> {
    let count = data.observed();
    let mut warnings = check_size(data, free)?;
    if free == 0 {
        return Ok(warnings);
    }
    for (series, (name, column)) in data.series().iter().zip(data.columns()).enumerate() {
        let observed: Cow<[f64]> = match count == column.len() {
            true => column.into(),
            false => {
                (0..column.len()).filter(|&t| data.periods(t) > 0).map(|t| column[t]).collect()
            }
        };
        let low = fold(&observed, f64::MAX, |x| x, |low, x| if x < low { x } else { low });
        let high = fold(&observed, f64::MIN, |x| x, |high, x| if x > high { x } else { high });
        if high - low <= 1e-11 * high.abs() {
            return Err(Error::Data(format!(
                "\"{name}\" is constant, so it has no volatility to model"
            )));
        }
        if !(1e-30..1e30).contains(&(high - low)) {
            return Err(Error::Data(format!(
                "\"{name}\" has a range of {:e}, outside 1e-30 to 1e30",
                high - low
            )));
        }
        let share = zero_share(data, series);
        if share >= MANY_ZEROS {
            let zeros = (100.0 * share).floor();
            warnings.push(WarningCode::ManyZeros, format!(
                "{zeros}% of \"{name}\" is exactly zero, as for a pegged rate or a thinly traded stock. \
                 A continuous distribution fits that badly, and the likelihood may have no maximum"
            ));
        }
    }
    Ok(warnings)
}
