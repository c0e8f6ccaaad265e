//! From the bounds and constraints on parameters to the optimiser's limits on coordinates, and back.

use smallvec::{SmallVec, smallvec};

use super::constraint::Relation;
use super::{Constraint, Coordinate, Parameter, Space};
use crate::Error;
use crate::active_bound::{ActiveBound, written_sum};
use crate::optimise::{Limit, LogPersistence, Region};

/// How far values that were typed in may miss a constraint through rounding.
const SLACK: f64 = 1e-9;

impl Space {
    /// The feasible set, in coordinates. Soft constraints are dropped if the fixed values make them
    /// infeasible.
    pub(crate) fn region(&self) -> Result<Region, Error> {
        let confined = self.region_within(true)?;
        let is_feasible = self.dimension() == self.parameters.len()
            || !self.constraints.iter().any(|constraint| constraint.is_soft)
            || (confined.sizes.iter().all(|&size| size > 0.0)
                && confined.enter(vec![0.0; confined.sizes.len()]).is_ok());
        if is_feasible { Ok(confined) } else { self.region_within(false) }
    }

    fn region_within(&self, is_confined: bool) -> Result<Region, Error> {
        let soft = self.constraints.iter().filter(|constraint| is_confined && constraint.is_soft);
        let mut region = Region::default();
        region.limits.reserve(2 * self.parameters.len() + self.constraints.len());
        let mut axes = vec![None; self.parameters.len()];
        for (axis, (i, parameter)) in self.free().enumerate() {
            axes[i] = Some(axis);
            let Parameter { mut lower, mut upper, .. } = *parameter;
            for bounds in soft.clone().filter_map(Constraint::as_bounds) {
                if bounds.position == i {
                    lower = lower.max(bounds.lower);
                    upper = upper.min(bounds.upper);
                }
            }
            if parameter.coordinate == Coordinate::Reciprocal {
                (lower, upper) = (upper.recip(), lower.recip());
            }
            region.sizes.push(parameter.size.min(upper - lower));
            region.has_kinks.push(parameter.has_kinks);
            for (weight, bound) in
                [(-1.0, -lower), (1.0, upper)].into_iter().filter(|(_, bound)| bound.is_finite())
            {
                region.limits.push(Limit {
                    terms: smallvec![(axis, weight)],
                    bound,
                    is_equality: false,
                    origin: None,
                });
            }
        }
        for (index, constraint) in self.constraints.iter().enumerate() {
            if constraint.is_soft && (!is_confined || constraint.terms.len() == 1) {
                continue;
            }
            let sign = if constraint.relation == Relation::AtLeast { -1.0 } else { 1.0 };
            let is_equality = constraint.relation == Relation::Equal;
            let mut limit = Limit {
                terms: SmallVec::new(),
                bound: sign * constraint.bound,
                is_equality,
                origin: Some(index),
            };
            for &(i, weight) in &constraint.terms {
                match axes.get(i).ok_or(Error::Length { expected: axes.len(), found: i + 1 })? {
                    Some(axis) => limit.terms.push((*axis, sign * weight)),
                    None => limit.bound -= sign * weight * self.parameters[i].fixed.unwrap_or(0.0),
                }
            }
            let is_broken = limit.bound < -SLACK || (is_equality && limit.bound > SLACK);
            if !limit.terms.is_empty() {
                region.limits.push(limit);
            } else if is_broken && !constraint.is_soft {
                return Err(self.infeasible(index));
            }
        }
        let axis = |&position: &usize| axes.get(position).copied().flatten();
        region.persistences.extend(self.persistences.iter().filter_map(
            |LogPersistence { beta, weights }| {
                Some(LogPersistence {
                    beta: axis(beta)?,
                    weights: weights.iter().filter_map(axis).collect(),
                })
            },
        ));
        Ok(region)
    }

    /// A feasible point near the given one.
    pub(crate) fn enter(&self, region: &Region, point: Vec<f64>) -> Result<Vec<f64>, Error> {
        region.enter(point).map_err(|index| self.infeasible(index))
    }

    fn infeasible(&self, index: usize) -> Error {
        let Constraint { terms, relation, bound, .. } = &self.constraints[index];
        let relation = match relation {
            Relation::AtMost => "<=",
            Relation::AtLeast => ">=",
            Relation::Equal => "=",
        };
        Error::Infeasible(format!("{} {relation} {bound}", written_sum(&self.named(terms))))
    }

    fn named(&self, terms: &[(usize, f64)]) -> Vec<(String, f64)> {
        terms.iter().map(|&(i, weight)| (self.parameters[i].name.clone(), weight)).collect()
    }

    /// Describes an active limit for a warning, unless it is [expected](Self::expect_on_bound) to
    /// be active.
    pub(crate) fn describe(&self, limit: &Limit, values: &[f64]) -> Option<ActiveBound> {
        let (terms, value, is_upper) = match limit.origin {
            Some(index) => {
                let Constraint { terms, relation, bound, .. } = &self.constraints[index];
                (terms.clone(), *bound, *relation == Relation::AtMost)
            }
            None => {
                let (axis, weight) = limit.terms[0];
                let (position, parameter) = self.free().nth(axis)?;
                let is_reversed = parameter.coordinate == Coordinate::Reciprocal;
                (vec![(position, 1.0)], values[position], (weight > 0.0) != is_reversed)
            }
        };
        let is_expected = terms.iter().any(|(i, _)| self.expected_on_bound.contains(i));
        (!is_expected).then(|| ActiveBound { terms: self.named(&terms), value, is_upper })
    }
}
