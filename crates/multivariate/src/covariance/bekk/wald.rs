//! When the Wald test of no spillover cannot be trusted.
//!
//! In samples without spillover, the highest maximum of a full BEKK often has a singular intercept, or a covariance
//! that alternates from one period to the next. The likelihood is far from quadratic there, so the standard errors are
//! much too small.

use estimation::Estimates;
use linalg_kit::unvec;
use model_core::spec::MatrixForm;
use model_core::{Form, Specification};

use super::model::{Bekk, Input, blocks, form, intercepts};
use crate::moments::symmetric;
use crate::prelude::*;

/// The intercept is nearly singular if, as a share of the sample covariance, it is this much smaller in one direction
/// than in another.
const NEARLY_SINGULAR: f64 = 0.01;

/// The diagonal model, which is the null hypothesis of the test of no spillover in a full one.
pub(super) fn without_spillover(spec: &MultivariateSpec) -> Option<Specification> {
    (form(spec) == MatrixForm::Full && spec.size > 1)
        .then(|| spec.model.clone().form(Form::Diagonal))
}

fn has_singular_intercept(spec: &MultivariateSpec, values: &[f64]) -> Option<bool> {
    let intercept = symmetric(Bekk::filter(spec, values, &[]).intercept(), spec.size);
    let whitening = symmetric(spec.vech(0), spec.size).cholesky()?.factor().inverse()?;
    let shares = whitening.sandwich(&intercept).symmetric_eigen()?.values;
    Some(shares[0] < NEARLY_SINGULAR * shares[spec.size - 1])
}

/// Whether H alternates from one period to the next. It decays by the products of pairs of B's eigenvalues, and so
/// alternates if one of those products has a negative real part.
fn alternates(spec: &MultivariateSpec, values: &[f64]) -> Option<bool> {
    let block = blocks(spec).iter().position(|block| block.input == Input::Covariance)?;
    let count = spec.size * spec.size;
    let entries = &values[intercepts(spec) + block * count..][..count];
    let roots = unvec(entries, spec.size, spec.size).ok()?.eigenvalues()?;
    Some(roots.iter().any(|(re, im)| {
        roots.iter().any(|(other_re, other_im)| re * other_re - im * other_im < 0.0)
    }))
}

/// Warns if these estimates make the Wald test of no spillover unreliable.
pub(super) fn review(spec: &MultivariateSpec, estimates: &Estimates, warnings: &mut Warnings) {
    if without_spillover(spec).is_none() || estimates.degrees_of_freedom() == 0 {
        return;
    }
    let values = estimates.values();
    let cause = if alternates(spec, &values) == Some(true) {
        "B makes the covariance alternate from one period to the next"
    } else if has_singular_intercept(spec, &values) == Some(true) {
        "the intercept is nearly singular"
    } else {
        return;
    };
    let text = format!(
        "{cause}, so the standard errors are too small and the Wald test of no spillover rejects far too often. \
         Use the likelihood ratio beside it, or the bootstrap"
    );
    warnings.push(WarningCode::UnreliableTest, text);
}
