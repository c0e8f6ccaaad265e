//! Numbers and estimates as text.

use std::fmt;

use crate::Estimates;

/// The smallest p-value that four decimals can show.
const SMALLEST_P_VALUE: f64 = 1e-4;
/// Outside this range, scientific notation is shorter or easier to read.
const PLAIN_NOTATION: std::ops::Range<f64> = 1e-4..1e7;

/// A p-value to four decimals.
pub fn p_value(p: f64) -> String {
    if p < SMALLEST_P_VALUE { "<0.0001".to_owned() } else { format!("{p:.4}") }
}

/// A number to `digits` significant digits, in plain notation where that is short.
pub fn significant(value: f64, digits: u8) -> String {
    let digits = i32::from(digits.max(1));
    match value.abs() {
        0.0 => "0".to_owned(),
        size if PLAIN_NOTATION.contains(&size) => {
            format!("{value:.*}", (digits - 1 - size.log10().floor() as i32).max(0) as usize)
        }
        _ => format!("{value:.*e}", digits as usize - 1),
    }
}

impl fmt::Display for Estimates {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width = self.parameters.iter().map(|p| p.name.chars().count()).fold(9, usize::max);
        write!(
            f,
            "{:width$}  {:>13}  {:>11}  {:>8}  {:>8}",
            "parameter", "estimate", "std. error", "z", "p-value"
        )?;
        for parameter in &self.parameters {
            write!(f, "\n{:width$}  {:>13}  ", parameter.name, significant(parameter.value, 6))?;
            match parameter.std_error.zip(parameter.p_value()) {
                Some((error, p)) => {
                    let p = p_value(p);
                    write!(
                        f,
                        "{:>11}  {:>8.2}  {p:>8}",
                        significant(error, 4),
                        parameter.value / error
                    )?;
                }
                None if parameter.is_fixed => write!(f, "{:>11}", "fixed")?,
                None if parameter.is_at_bound => write!(f, "{:>11}", "on a bound")?,
                None => write!(f, "{:>11}", "none")?,
            }
        }
        Ok(())
    }
}
