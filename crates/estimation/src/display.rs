//! Estimates as a table of text.

use std::fmt;

use crate::Estimates;
use crate::number_text::{p_value, significant};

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
