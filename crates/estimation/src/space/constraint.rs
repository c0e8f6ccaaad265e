//! Linear constraints on the parameters.

/// A linear constraint on plain parameters, given as (position, weight) pairs.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) relation: Relation,
    pub(super) bound: f64,
    /// Whether the constraint limits only the search, so that fixed values may break it.
    pub(super) is_soft: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

/// The range of the parameter at one position.
pub(super) struct Bounds {
    pub(super) position: usize,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Constraint {
    /// Σ weight × θ ≤ bound.
    pub fn at_most(terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) -> Self {
        Self {
            terms: terms.into_iter().collect(),
            relation: Relation::AtMost,
            bound,
            is_soft: false,
        }
    }

    /// Σ weight × θ ≥ bound.
    pub fn at_least(terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) -> Self {
        Self { relation: Relation::AtLeast, ..Self::at_most(terms, bound) }
    }

    /// Σ weight × θ = value.
    pub fn equal(terms: impl IntoIterator<Item = (usize, f64)>, value: f64) -> Self {
        Self { relation: Relation::Equal, ..Self::at_most(terms, value) }
    }

    /// The bounds that a constraint on a single parameter amounts to.
    pub(super) fn as_bounds(&self) -> Option<Bounds> {
        let [(position, weight)] = self.terms[..] else { return None };
        let value = self.bound / weight + 0.0;
        let is_upper = (self.relation == Relation::AtMost) == (weight > 0.0);
        let is_equality = self.relation == Relation::Equal;
        Some(Bounds {
            position,
            lower: if is_equality || !is_upper { value } else { f64::NEG_INFINITY },
            upper: if is_equality || is_upper { value } else { f64::INFINITY },
        })
    }
}
