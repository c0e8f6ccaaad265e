//! The search with the mean's regressors centred.
//!
//! The constant absorbs a shift of such a regressor. But the coefficient of one that is far from zero is almost collinear
//! with the constant, and a search on the given values can then end at a lower local maximum.

use model_core::fitting::multistart::{self, Multistart, SearchPlan, WarmStart};
use model_core::fitting::{Role, Transferred, watch_for_cancel};
use model_core::warning::Warnings;
use model_core::{Data, Mean, Result};

use super::resolved::{ResolvedSpec, Term};
use super::search::EquationSearch;

/// A regressor is far from zero if its mean makes up this share of its mean square.
const FAR_FROM_ZERO: f64 = 0.2;

/// The plain search, on centred regressors where that matters.
pub(super) struct CentredSearch<'a> {
    pub(super) plain: EquationSearch<'a>,
    pub(super) data: &'a Data,
}

impl SearchPlan for CentredSearch<'_> {
    fn explore(&mut self, search: &mut Multistart) -> Result<()> {
        if let Some(found) = on_centred_data(self.plain.spec, self.data) {
            search.start_from(&found.best);
            found.record_in(search.problem);
        }
        if search.best().is_some() { Ok(()) } else { self.plain.explore(search) }
    }

    fn warm_start(&self) -> WarmStart {
        self.plain.warm_start()
    }
}

/// The search on the centred data, unless centring would change the model or hardly change the data.
fn on_centred_data(spec: &ResolvedSpec, data: &Data) -> Option<Transferred> {
    // Before the sample an autoregressive part stands at the constant, so there a shift changes the start-up.
    let is_absorbed = matches!(spec.mean, Mean::Constant | Mean::Arma(0, _));
    if !is_absorbed || !spec.model.fixed.is_empty() || spec.conventions.backcast.is_some() {
        return None;
    }
    let regressors = &data.columns[1..=spec.names.regressors.len()];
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
    let sample = spec.sample(&centred);
    let declared = spec.declared(&sample).ok()?;
    let rows = sample.rows();
    let mut problem = spec.problem(&sample, &rows, &declared.space, Term::LogDensity).ok()?;
    watch_for_cancel(&spec.model, &mut problem);
    let mut plan = EquationSearch {
        spec,
        declared: &declared,
        rows: &rows,
        sample: &sample,
        nested_fits: &mut Vec::new(),
    };
    let mut own = spec.model.clone();
    // The user's starting values are for the data as given, and are tried there.
    own.start_values.clear();
    let (best, _) = multistart::maximise(&own, &declared, &mut problem, None, &mut plan).ok()?;

    let constant = declared.positions(Role::Location).next()?;
    let translate = |mut values: Vec<f64>| {
        // The mean's regressors are declared before the volatility's.
        for (slope, mean) in declared.positions(Role::Regressor).zip(&means) {
            values[constant] -= values[slope] * mean;
        }
        values
    };
    Some(Transferred::new(&problem, &best, Warnings::default(), translate))
}
