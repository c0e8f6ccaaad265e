//! A user's volatility equation.

use autodiff::Leaf;

use super::definition::{check_names, definition};
use super::imitation::Probes;
use crate::prelude::*;

/// Each period of a gap integrates the step, and all of that is differentiated. This limits the operations
/// of the step times the periods of the longest gap.
const MOST_GAP_OPERATIONS: usize = 2500;

pub(super) struct CustomEquation;

fn given_values(variant: &Variant) -> Vec<f64> {
    definition(&variant.model).source.parameters.iter().map(|parameter| parameter.start).collect()
}

impl Volatility for CustomEquation {
    fn declare(&self, variant: &Variant, sample: &Sample, _: &Guess, out: &mut Declaration) -> f64 {
        let (definition, values) = (definition(&variant.model), given_values(variant));
        let probes = Probes::new(&definition.step, sample.variance);
        let first = out.start.len();
        for (i, parameter) in definition.source.parameters.iter().enumerate() {
            let (role, size) = probes.describe(&values, i);
            let is_rough = definition.step.is_rough_in(Leaf::Parameter, i);
            out.add(role, parameter.searched(size).rough(is_rough), parameter.start);
        }
        let memory = out.positions(Role::Persistence).next();
        if let Some(memory) = memory {
            let is_weight = |&at: &usize| matches!(out.roles[at], Role::Intercept | Role::Reaction);
            let weights: Vec<usize> = (first..out.start.len()).filter(is_weight).collect();
            out.space.fades(memory, weights);
        }
        sample.variance
    }

    fn equation<R: Real>(
        &self,
        variant: &Variant,
        values: &mut Reader<R>,
        _: &Law<R>,
    ) -> Equation<R> {
        let definition = definition(&variant.model);
        Equation::custom(definition.step.at(values.many(definition.source.parameters.len())))
    }

    fn check(&self, variant: &Variant) -> Result<()> {
        check_names(&variant.blank().0)
    }

    fn has_given_start(&self) -> bool {
        true
    }

    fn imitate(&self, variant: &Variant, guess: &Guess, point: &mut Declaration) {
        let definition = definition(&variant.model);
        let declared = &definition.source.parameters;
        let Some(first) = declared.first().and_then(|own| point.space.position(&own.name).ok())
        else {
            return;
        };
        let values = &mut point.start[first..][..declared.len()];
        let mut bounds: Vec<(f64, f64)> =
            declared.iter().map(|parameter| parameter.bounds()).collect();
        for (name, value) in &variant.model.fixed {
            if let Some(i) = declared.iter().position(|parameter| parameter.name == *name) {
                (values[i], bounds[i]) = (*value, (*value, *value));
            }
        }
        Probes::new(&definition.step, guess.variance).imitate(guess, &bounds, values);
    }

    fn longest_gap(&self, variant: &Variant) -> usize {
        (MOST_GAP_OPERATIONS / definition(&variant.model).step.operations().max(10)).max(1)
    }

    fn is_rough(&self, variant: &Variant) -> bool {
        definition(&variant.model).step.is_rough_in(Leaf::Data, 0)
    }

    fn has_other_hills(&self, variant: &Variant) -> bool {
        !Probes::new(&definition(&variant.model).step, 1.0).is_linear(&given_values(variant))
    }
}
