//! The models that are nested in a model, and where they lie in its space.

use std::any::Any;

use super::guess::Guess;
use super::mean::Additions;
use super::sample::Sample;
use super::variant::Variant;
use model_core::fitting::declaration::{Declaration, Role};
use model_core::{Mean, limits};

/// The variants that are one step simpler.
pub(super) fn nested_variants(variant: &Variant) -> Vec<Variant> {
    let copy = || variant.clone();
    let mut nested = Vec::new();
    if variant.news_lags.max(variant.asymmetric_lags) > limits::ORDER {
        // To fit every order in between would take minutes.
        let news_lags = variant.news_lags.min(limits::ORDER);
        let asymmetric_lags = variant.asymmetric_lags.min(limits::ORDER);
        return vec![Variant { news_lags, asymmetric_lags, ..copy() }];
    }
    if variant.news_lags > 1 {
        let asymmetric_lags =
            variant.asymmetric_lags - usize::from(variant.asymmetric_lags == variant.news_lags);
        nested.push(Variant { news_lags: variant.news_lags - 1, asymmetric_lags, ..copy() });
    }
    if variant.asymmetric_lags > variant.news_lags.max(1) {
        nested.push(Variant { asymmetric_lags: variant.asymmetric_lags - 1, ..copy() });
    }
    if variant.own_lags > 1 {
        nested.push(Variant { own_lags: variant.own_lags - 1, ..copy() });
    }
    if variant.short_run.is_some() {
        nested.push(Variant { short_run: None, ..copy() });
    }
    if variant.long_memory {
        nested.push(Variant { long_memory: false, ..copy() });
    }
    if variant.leverage.is_some() {
        nested.push(Variant { leverage: None, ..copy() });
    }
    for &equation in variant.equation.nested().iter().filter(|_| variant.news_lags > 0) {
        nested.push(Variant { equation, ..copy() });
    }
    if let Some(family) = variant.family.nested() {
        nested.push(Variant { family, ..copy() });
    }
    if !variant.restricted {
        nested.push(Variant { restricted: true, ..copy() });
    }
    if variant.additions.premium.is_some() {
        let additions = Additions { premium: None, ..variant.additions.clone() };
        nested.push(Variant { additions, ..copy() });
    }
    nested.extend(nested_means(variant.mean).into_iter().map(|mean| Variant { mean, ..copy() }));
    nested
}

fn nested_means(mean: Mean) -> Vec<Mean> {
    let Mean::Arma(p, q) = mean else { return Vec::new() };
    if p + q == 1 {
        return vec![Mean::Constant];
    }
    let fewer =
        [p.checked_sub(1).map(|p| Mean::Arma(p, q)), q.checked_sub(1).map(|q| Mean::Arma(p, q))];
    fewer.into_iter().flatten().collect()
}

/// The point at which the variant is the nested one at its estimates.
pub(super) fn embed(
    sample: &Sample,
    variant: &Variant,
    nested: &Variant,
    estimates: &Declaration,
) -> Vec<f64> {
    let neutral =
        Guess { asymmetry: 0.0, extension: 0.0, nu: f64::INFINITY, ..Guess::usual(sample) };
    let mut point = variant.declare(sample, &neutral);
    point.copy_values(estimates);
    // With two components the short run takes the leverage, so it must fade as the single one did.
    if nested.leverage.is_some() && nested.short_run.is_none() && variant.short_run.is_some() {
        for (from, to) in
            [(Role::Asymmetry, Role::Asymmetry), (Role::Persistence, Role::ShortPersistence)]
        {
            let places = estimates.positions(from).next().zip(point.positions(to).next());
            if let Some((from, to)) = places {
                point.start[to] = estimates.start[from];
            }
        }
    }
    if (variant.equation as &dyn Any).type_id() != (nested.equation as &dyn Any).type_id() {
        variant.equation.embed(&mut point, estimates);
    }
    point.start
}
