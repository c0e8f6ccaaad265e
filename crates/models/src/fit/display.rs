//! The printed table of a fit.

use std::fmt;

use estimation::internal::significant;

use super::Fit;
use crate::Diagnostic;

impl fmt::Debug for Fit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.core.fmt(f)
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}", self.title())?;
        if self.core.observations > 0 {
            self.write_sample(f)?;
        }
        self.write_estimates(f)?;
        if self.core.observations > 0 {
            writeln!(
                f,
                "log-likelihood   {:.4}    AIC {:.2}    BIC {:.2}",
                self.core.log_likelihood,
                self.aic(),
                self.bic()
            )?;
        }
        if self.core.estimates.degrees_of_freedom() > 0 {
            let outcome =
                if self.core.estimates.converged() { "converged" } else { "DID NOT CONVERGE" };
            let (iterations, estimator) =
                (self.core.estimates.iterations(), self.core.estimates.estimator());
            writeln!(
                f,
                "search           {outcome} in {iterations} iterations; {estimator} standard errors"
            )?;
        }
        match (self.persistence(), self.half_life()) {
            (Some(root), Some(half_life)) => {
                writeln!(f, "persistence      {root:.5}    half-life {half_life:.1} periods")?
            }
            (Some(root), None) => writeln!(f, "persistence      {root:.5}    shocks do not fade")?,
            (None, _) => {}
        }
        if let Some(exponent) = self.lyapunov_exponent() {
            writeln!(f, "Lyapunov exp.    {}", significant(exponent, 4))?;
        }
        if let Ok(contraction) = self.contraction() {
            writeln!(f, "contraction      {}", significant(contraction, 5))?;
        }
        for (duration, regime) in self.expected_durations().into_iter().zip(1..) {
            writeln!(f, "duration of R{regime}   {}", significant(duration, 5))?;
        }
        for (i, covariance) in self
            .unconditional_covariance()
            .iter()
            .flat_map(|c| (0..c.rows()).map(move |i| (i, c)))
            .filter(|row| row.1.rows() <= 8)
        {
            let row: String =
                covariance.row(i).iter().map(|&x| format!("{:>12}", significant(x, 5))).collect();
            writeln!(f, "{:16}{row}", if i == 0 { "long-run cov." } else { "" })?;
        }
        let volatility = self.next_volatility();
        let shown = self
            .series()
            .iter()
            .zip(&volatility)
            .take(8)
            .map(|(name, &x)| format!("{} ({name})", significant(x, 5)));
        write!(
            f,
            "next volatility  {}{}",
            shown.collect::<Vec<_>>().join(", "),
            if volatility.len() > 8 { ", ..." } else { "" }
        )?;
        Diagnostic::write_all(&self.diagnostics().unwrap_or_default(), f)
    }
}

impl Fit {
    /// With many series, their own parameters are summarised.
    fn write_estimates(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.series().len() <= 8 {
            return writeln!(f, "\n{}\n", self.core.estimates);
        }
        let own = |name: &str, series: &str| {
            Some(name.strip_prefix(series)?.strip_prefix('.')?.to_owned())
        };
        let shared = self.core.estimates.only(|parameter| {
            self.series().iter().all(|series| own(parameter.name(), series).is_none())
        });
        let names: Vec<String> = self
            .estimates()
            .parameters()
            .iter()
            .filter_map(|parameter| own(parameter.name(), &self.series()[0]))
            .collect();
        if !names.is_empty() {
            writeln!(
                f,
                "\n{:16}{:>13}{:>13}{:>13}",
                "each series'", "lowest", "median", "highest"
            )?;
        }
        for name in names {
            let mut values: Vec<f64> = self
                .series()
                .iter()
                .filter_map(|series| self.parameter(&format!("{series}.{name}")).ok())
                .collect();
            values.sort_by(f64::total_cmp);
            let [low, middle, high] =
                [0, values.len() / 2, values.len() - 1].map(|i| significant(values[i], 5));
            writeln!(f, "{name:16}{low:>13}{middle:>13}{high:>13}")?;
        }
        writeln!(f, "\n{shared}\n")
    }

    fn write_sample(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.series() {
            series if series.len() <= 8 => {
                write!(f, "{}: {} observations", series.join(", "), self.core.observations)?
            }
            series => {
                write!(f, "{} series: {} observations", series.len(), self.core.observations)?
            }
        }
        let rule = self.core.model.gap_rule();
        match self.core.gaps {
            0 => writeln!(f),
            1 => writeln!(f, ", with 1 gap ({rule})"),
            gaps => writeln!(f, ", with {gaps} gaps ({rule})"),
        }
    }
}
