//! A fit is a finite result or a refusal that names its cause, and its covariances are positive definite.

use models::{Error, Fit, Matrix};

use super::check::{Check, Findings, Verdict, require};
use super::draw::Draw;

/// Words that show the state of the program, and nothing that a user gave. No draw sets a parameter.
const NO_CAUSE: [&str; 3] = ["NaN", "infeasible parameters", "not finite"];

pub(super) fn names_its_cause(error: &Error) -> Verdict {
    let text = error.to_string();
    let is_refusal = matches!(error, Error::Usage(_) | Error::Data(_) | Error::Value { .. });
    require(is_refusal && !NO_CAUSE.iter().any(|word| text.contains(word)), || text.clone())
}

fn is_finite(fit: &Fit) -> Verdict {
    let estimates = fit.estimates().parameters().iter();
    let errors = estimates.filter_map(|estimate| estimate.std_error());
    let mut numbers = errors.chain(fit.estimates().values()).chain([fit.log_likelihood()]);
    require(numbers.all(f64::is_finite), || "an estimate is not finite".into())?;
    require(fit.summary().is_object() && !fit.to_string().contains("NaN"), || fit.to_string())
}

pub(super) fn fit(draw: &Draw, findings: &mut Findings) -> Option<Fit> {
    let result = draw.fit();
    match &result {
        Ok(fit) => {
            findings.record(Check::ResultOrCause, is_finite(fit));
            findings.warnings = Some(fit.warning_codes().to_vec());
            let warnings = fit.warning_codes().iter().zip(fit.warnings());
            findings.remarks.extend(warnings.map(|(code, text)| format!("{code}: {text}")));
        }
        Err(error) => {
            let is_panic = matches!(error, Error::Internal(_));
            let check = if is_panic { Check::NoPanic } else { Check::ResultOrCause };
            findings.record(check, names_its_cause(error));
            findings.remarks.push(format!("refused: {error}"));
        }
    }
    result.ok()
}

/// By Gaussian elimination, whose pivots are then all positive.
pub(super) fn is_definite(covariance: &Matrix) -> bool {
    let (size, mut rest) = (covariance.rows(), covariance.clone());
    for k in 0..size {
        let pivot_row = rest.row(k).to_vec();
        if !(pivot_row[k] > 0.0 && pivot_row[k].is_finite()) {
            return false;
        }
        for i in k + 1..size {
            let factor = rest.row(i)[k] / pivot_row[k];
            rest.row_mut(i).iter_mut().zip(&pivot_row).for_each(|(x, above)| *x -= factor * above);
        }
    }
    true
}

/// The covariance that was predicted for each observation.
pub(super) fn covariances(fit: &Fit) -> models::Result<Vec<Matrix>> {
    let size = fit.series().len();
    let matrix = |values: &[f64]| Matrix::from_fn(size, size, |i, j| values[i * size + j]);
    Ok(fit.covariances()?.chunks(size * size).map(matrix).collect())
}

/// Whether the fit's distribution has a variance. One with very fat tails has none, and says so.
pub(super) fn has_variance(fit: &Fit) -> bool {
    let is_infinite = fit.next_volatility().contains(&f64::INFINITY);
    !(is_infinite && fit.warning_codes().contains(&models::WarningCode::FatTails))
}

pub(super) fn check_covariances(fit: &Fit, findings: &mut Findings) {
    let verdict = || {
        let mut all = covariances(fit)?;
        // After a singular maximum the next covariance may be indefinite, and the forecast must then be refused.
        if !fit.warning_codes().contains(&models::WarningCode::Singular) {
            all.push(fit.filter().covariance());
        }
        let first = all.iter().position(|covariance| !is_definite(covariance));
        first.map_or(Ok(()), |t| Err(format!("observation {t} has {:?}", all[t].as_slice()).into()))
    };
    if has_variance(fit) {
        findings.record(Check::InPlaceCholesky, verdict());
    }
}
