//! The printed table of a fit.

use std::collections::HashMap;
use std::fmt;

use estimation::internal::significant;

use super::Fit;
use crate::{Diagnostic, Estimate, Estimates};

/// The most series that are named, and have their parameters listed one by one.
const FEW_SERIES: usize = 8;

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
                "log-likelihood   {:.4}    AIC {:.2}    BIC {:.2}    HQIC {:.2}",
                self.core.log_likelihood,
                self.aic(),
                self.bic(),
                self.hqic()
            )?;
        }
        if let Some(value) = self.core.returns_log_likelihood {
            let (_, aic, bic) = self.returns_criteria();
            writeln!(f, "of the returns   {value:.4}    AIC {aic:.2}    BIC {bic:.2}")?;
        }
        if self.core.estimates.degrees_of_freedom() > 0 {
            let outcome =
                if self.core.estimates.converged() { "converged" } else { "DID NOT CONVERGE" };
            let iterations = self.core.estimates.iterations();
            let estimator = self.core.estimates.estimator();
            writeln!(
                f,
                "search           {outcome} in {iterations} iterations; {estimator} standard errors"
            )?;
        }
        if let Some(root) = self.persistence() {
            let subject =
                self.persistence_of().map_or(String::new(), |of| format!(", of the {of}"));
            let fading = match self.half_life() {
                Some(half_life) => format!("half-life {half_life:.1} periods"),
                None => "shocks do not fade".to_owned(),
            };
            writeln!(f, "persistence      {root:.5}    {fading}{subject}")?;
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
        let (what, next) = match self.model().has_distribution() {
            true => (
                "next volatility",
                self.series().iter().cloned().zip(self.next_volatility()).collect(),
            ),
            false => ("next state", self.next_state()),
        };
        let shown: Vec<String> = next
            .iter()
            .take(8)
            .map(|(name, x)| format!("{} ({name})", significant(*x, 5)))
            .collect();
        write!(f, "{what:17}{}{}", shown.join(", "), if next.len() > 8 { ", ..." } else { "" })?;
        Diagnostic::write_all(&self.diagnostics().unwrap_or_default(), f)
    }
}

impl Fit {
    /// With many series, the joint parameters come first, and then each series has a row.
    fn write_estimates(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.series().len() <= FEW_SERIES {
            return writeln!(f, "\n{}\n", self.core.estimates);
        }
        let (joint, own) = self.parameters_by_series();
        if !joint.parameters().is_empty() {
            writeln!(f, "\n{joint}")?;
        }
        let width = self.series().iter().map(|name| name.chars().count()).fold(6, usize::max);
        if !own[0].is_empty() {
            let names: String =
                own[0].iter().map(|(name, _)| format!("  {name:>10} {:10}", "")).collect();
            writeln!(f, "\n{:width$}{}", "series", names.trim_end())?;
            for (series, own) in self.series().iter().zip(&own) {
                let cell = |(_, found): &(&str, &Estimate)| {
                    let error = match found.std_error() {
                        Some(error) => significant(error, 2),
                        None if found.is_fixed() => "fixed".into(),
                        None if found.is_at_bound() => "bound".into(),
                        None => "none".into(),
                    };
                    format!("  {:>10} {:10}", significant(found.value(), 4), format!("({error})"))
                };
                writeln!(
                    f,
                    "{series:width$}{}",
                    own.iter().map(cell).collect::<String>().trim_end()
                )?;
            }
        }
        writeln!(f)
    }

    /// The parameters that the series share, and each series' own under their short names.
    #[doc(hidden)]
    pub fn parameters_by_series(&self) -> (Estimates, Vec<Vec<(&str, &Estimate)>>) {
        let positions: HashMap<&str, usize> =
            self.series().iter().map(String::as_str).zip(0..).collect();
        // A series' name may have dots too, so the longest one counts.
        let owner = |name: &str| {
            name.rmatch_indices('.')
                .find_map(|(at, _)| Some((*positions.get(&name[..at])?, at + 1)))
        };
        let mut own = vec![Vec::new(); positions.len()];
        for parameter in self.estimates().parameters() {
            if let Some((series, at)) = owner(parameter.name()) {
                own[series].push((&parameter.name()[at..], parameter));
            }
        }
        (self.estimates().only(|parameter| owner(parameter.name()).is_none()), own)
    }

    fn write_sample(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.series() {
            series if series.len() <= FEW_SERIES => {
                write!(f, "{}: {} observations", series.join(", "), self.core.observations)?
            }
            series => {
                write!(f, "{} series: {} observations", series.len(), self.core.observations)?
            }
        }
        let rule = self.core.model.spec.gap_rule();
        match self.core.gaps {
            0 => writeln!(f),
            1 => writeln!(f, ", with 1 gap ({rule})"),
            gaps => writeln!(f, ", with {gaps} gaps ({rule})"),
        }
    }
}
