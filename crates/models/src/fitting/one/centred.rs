//! The search with the mean's regressors centred.
//!
//! The constant absorbs a shift of such a regressor. But the coefficient of one that is far from zero is almost collinear
//! with the constant, and a search on the given values can then end at a lower local maximum.

use estimation::{Maximum, Problem};

use super::search::Search;
use super::variant::{Term, Variant};
use crate::fitting::declaration::Role;
use crate::fitting::estimator::watch_for_cancel;
use crate::fitting::review::Transferred;
use crate::warning::Warnings;
use crate::{Data, Mean};

/// A regressor is far from zero if its mean makes up this share of its mean square.
const FAR_FROM_ZERO: f64 = 0.2;

/// The maximum of the given problem, unless centring would change the model or hardly change the data.
pub(super) fn maximise(variant: &Variant, data: &Data, given: &mut Problem) -> Option<Maximum> {
    // Before the sample an autoregressive part stands at the constant, so there a shift changes the start-up.
    let is_absorbed = matches!(variant.mean, Mean::Constant | Mean::Arma(0, _));
    if !is_absorbed || !variant.model.fixed.is_empty() || variant.arch().is_some() {
        return None;
    }
    let regressors = &data.columns[1..=variant.names.regressors.len()];
    let length = data.len() as f64;
    let means: Vec<f64> = regressors.iter().map(|x| x.iter().sum::<f64>() / length).collect();
    let is_far = |i: usize| {
        let mean_square = autodiff::dot(&regressors[i], &regressors[i]) / length;
        means[i].powi(2) > FAR_FROM_ZERO * mean_square
    };
    if !(0..means.len()).any(is_far) {
        return None;
    }

    let mut centred = data.clone();
    for (column, mean) in centred.columns[1..].iter_mut().zip(&means) {
        *column = column.iter().map(|x| x - mean).collect();
    }
    let sample = variant.sample(&centred);
    let declared = variant.declared(&sample).ok()?;
    let rows = sample.rows();
    let mut problem = variant.problem(&sample, &rows, &declared.space, Term::LogDensity).ok()?;
    watch_for_cancel(&variant.model, &mut problem);
    let best = Search::new(&rows, &sample).maximise(variant, &declared, &mut problem).ok()?;

    let constant = declared.positions(Role::Location).next()?;
    let translate = |mut values: Vec<f64>| {
        // The mean's regressors are declared before the volatility's.
        for (slope, mean) in declared.positions(Role::Regressor).zip(&means) {
            values[constant] -= values[slope] * mean;
        }
        values
    };
    let found = Transferred::new(&problem, &best, Warnings::default(), translate);
    let maximum = given.maximise(&found.best).ok()?;
    found.record_in(given);
    Some(maximum)
}
