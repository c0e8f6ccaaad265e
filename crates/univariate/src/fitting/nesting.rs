//! The models that are nested in a model, and their estimates as points of that model's parameter space.

use std::any::Any;

use model_core::fitting::declaration::{Declaration, Role};
use model_core::{Mean, limits};

use super::guess::Guess;
use super::mean::Additions;
use super::resolved::ResolvedSpec;
use super::sample::Sample;

/// The specifications that are one step simpler.
pub(super) fn nested_specs(spec: &ResolvedSpec) -> Vec<ResolvedSpec> {
    let copy = || spec.clone();
    let mut nested = Vec::new();
    if spec.arch_order.max(spec.asymmetric_order) > limits::ORDER {
        // To fit every order in between would take minutes.
        let arch_order = spec.arch_order.min(limits::ORDER);
        let asymmetric_order = spec.asymmetric_order.min(limits::ORDER);
        return vec![ResolvedSpec { arch_order, asymmetric_order, ..copy() }];
    }
    if spec.arch_order > 1 {
        let asymmetric_order =
            spec.asymmetric_order - usize::from(spec.asymmetric_order == spec.arch_order);
        nested.push(ResolvedSpec { arch_order: spec.arch_order - 1, asymmetric_order, ..copy() });
    }
    if spec.asymmetric_order > spec.arch_order.max(1) {
        nested.push(ResolvedSpec { asymmetric_order: spec.asymmetric_order - 1, ..copy() });
    }
    if spec.garch_order > 1 {
        nested.push(ResolvedSpec { garch_order: spec.garch_order - 1, ..copy() });
    }
    if spec.short_run.is_some() {
        nested.push(ResolvedSpec { short_run: None, ..copy() });
    }
    if spec.long_memory {
        nested.push(ResolvedSpec { long_memory: false, ..copy() });
    }
    if spec.leverage.is_some() {
        nested.push(ResolvedSpec { leverage: None, ..copy() });
    }
    for &equation in spec.equation.nested().iter().filter(|_| spec.arch_order > 0) {
        nested.push(ResolvedSpec { equation, ..copy() });
    }
    if let Some(family) = spec.family.nested() {
        nested.push(ResolvedSpec { family, ..copy() });
    }
    if !spec.restricted {
        nested.push(ResolvedSpec { restricted: true, ..copy() });
    }
    if spec.additions.premium.is_some() {
        let additions = Additions { premium: None, ..spec.additions.clone() };
        nested.push(ResolvedSpec { additions, ..copy() });
    }
    nested.extend(nested_means(spec.mean).into_iter().map(|mean| ResolvedSpec { mean, ..copy() }));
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

/// The point at which `spec` equals the nested model at its estimates.
pub(super) fn embed(
    sample: &Sample,
    spec: &ResolvedSpec,
    nested: &ResolvedSpec,
    estimates: &Declaration,
) -> Vec<f64> {
    let neutral =
        Guess { asymmetry: 0.0, extension: 0.0, nu: f64::INFINITY, ..Guess::usual(sample) };
    let mut point = spec.declare(sample, &neutral);
    point.copy_values(estimates);
    // With two components the leverage is in the short run, which must then take the single component's persistence.
    if nested.leverage.is_some() && nested.short_run.is_none() && spec.short_run.is_some() {
        for (from, to) in
            [(Role::Asymmetry, Role::Asymmetry), (Role::Persistence, Role::ShortPersistence)]
        {
            let places = estimates.positions(from).next().zip(point.positions(to).next());
            if let Some((from, to)) = places {
                point.start[to] = estimates.start[from];
            }
        }
    }
    if (spec.equation as &dyn Any).type_id() != (nested.equation as &dyn Any).type_id() {
        spec.equation.embed(&mut point, estimates);
    }
    point.start
}
