//! The printed table of a fit.

use std::fmt;

use estimation::significant;

use super::Fit;

impl fmt::Debug for Fit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Fit")
            .field("model", &self.model)
            .field("estimates", &self.estimates)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{}", self.title())?;
        if self.observations > 0 {
            self.write_sample(f)?;
        }
        writeln!(f, "\n{}\n", self.estimates)?;
        if self.observations > 0 {
            writeln!(
                f,
                "log-likelihood   {:.4}    AIC {:.2}    BIC {:.2}",
                self.log_likelihood,
                self.aic(),
                self.bic()
            )?;
        }
        if self.estimates.degrees_of_freedom() > 0 {
            let outcome = if self.estimates.converged() { "converged" } else { "DID NOT CONVERGE" };
            let (iterations, estimator) =
                (self.estimates.iterations(), self.estimates.estimator().name());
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
        self.write_diagnostics(f)
    }
}

impl Fit {
    fn write_sample(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.series() {
            series if series.len() <= 8 => {
                write!(f, "{}: {} observations", series.join(", "), self.observations)?
            }
            series => write!(f, "{} series: {} observations", series.len(), self.observations)?,
        }
        let rule = self.model.options.gaps.unwrap_or(crate::Gaps::Quasi);
        match self.gaps {
            0 => writeln!(f),
            1 => writeln!(f, ", with 1 gap ({rule})"),
            gaps => writeln!(f, ", with {gaps} gaps ({rule})"),
        }
    }

    fn write_diagnostics(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let diagnostics = self.diagnostics().unwrap_or_default();
        let Some(width) = diagnostics.iter().map(|diagnostic| diagnostic.label.len()).max() else {
            return Ok(());
        };
        write!(f, "\n\n{:width$}  {:>10}  {:>8}", "test", "statistic", "p-value")?;
        for super::Diagnostic { label, test, .. } in diagnostics {
            let p = if test.p_value() < 1e-4 {
                "<0.0001".to_owned()
            } else {
                format!("{:.4}", test.p_value())
            };
            write!(f, "\n{label:width$}  {:>10.2}  {p:>8}", test.statistic())?;
        }
        Ok(())
    }
}
