//! A user's volatility equation, which combines with every mean and distribution.
//!
//! ```text
//! σ²ₜ₊₁ = step(σ²ₜ, εₜ)
//! ```

use autodiff::Leaf;

use super::definition::{check_names, definition};
use super::imitation::Probes;
use crate::prelude::*;

/// The limit on the operations of the step times the periods of the longest gap. Each period of a gap integrates the
/// step numerically, and all of that is differentiated.
const MOST_GAP_OPERATIONS: usize = 2500;

pub(super) struct CustomEquation;

fn given_values(spec: &ResolvedSpec) -> Vec<f64> {
    definition(&spec.model).source.parameters.iter().map(|parameter| parameter.start).collect()
}

impl Volatility for CustomEquation {
    fn declare(
        &self,
        spec: &ResolvedSpec,
        sample: &Sample,
        _: &Guess,
        out: &mut Declaration,
    ) -> f64 {
        let definition = definition(&spec.model);
        let values = given_values(spec);
        let probes = Probes::new(&definition.step, sample.variance);
        let first = out.start.len();
        for (i, parameter) in definition.source.parameters.iter().enumerate() {
            let (role, size) = probes.describe(&values, i);
            let is_rough = definition.step.is_rough_in(Leaf::Parameter, i);
            out.add(role, parameter.searched(size).rough(is_rough), parameter.start);
        }
        let beta = out.positions(Role::Persistence).next();
        if let Some(beta) = beta {
            let is_weight = |&at: &usize| matches!(out.roles[at], Role::Intercept | Role::Reaction);
            let weights: Vec<usize> = (first..out.start.len()).filter(is_weight).collect();
            out.space.fades(beta, weights);
        }
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        spec: &ResolvedSpec,
        values: &mut Reader<R>,
        _: &Distribution<R>,
    ) -> Equation<R> {
        let definition = definition(&spec.model);
        Equation::custom(definition.step.at(values.many(definition.source.parameters.len())))
    }

    fn check(&self, spec: &ResolvedSpec) -> Result<()> {
        check_names(&spec.declare_without_data())
    }

    fn has_given_start(&self) -> bool {
        true
    }

    fn imitate(&self, spec: &ResolvedSpec, guess: &Guess, point: &mut Declaration) {
        let definition = definition(&spec.model);
        let declared = &definition.source.parameters;
        let Some(first) = declared.first().and_then(|own| point.space.position(&own.name).ok())
        else {
            return;
        };
        let values = &mut point.start[first..][..declared.len()];
        let mut bounds: Vec<(f64, f64)> =
            declared.iter().map(|parameter| parameter.bounds()).collect();
        for (name, value) in &spec.model.fixed {
            if let Some(i) = declared.iter().position(|parameter| parameter.name == *name) {
                values[i] = *value;
                bounds[i] = (*value, *value);
            }
        }
        Probes::new(&definition.step, guess.variance).imitate(guess, &bounds, values);
    }

    fn longest_gap(&self, spec: &ResolvedSpec) -> usize {
        (MOST_GAP_OPERATIONS / definition(&spec.model).step.operations().max(10)).max(1)
    }

    fn is_rough(&self, spec: &ResolvedSpec) -> bool {
        definition(&spec.model).step.is_rough_in(Leaf::Data, 0)
    }

    fn has_maxima_off_profile(&self, spec: &ResolvedSpec) -> bool {
        !Probes::new(&definition(&spec.model).step, 1.0).is_linear(&given_values(spec))
    }
}
