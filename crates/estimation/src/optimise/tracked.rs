//! An objective, with the settings and the history that its searches share.

use super::maximum::Maximum;
use super::vector::Vector;
use crate::Objective;

type Guard<'a> = Box<dyn Fn(&[f64]) -> bool + 'a>;

struct Evaluation {
    point: Vector,
    value: f64,
}

/// An objective that remembers where it was last evaluated, so that it is not evaluated there twice.
pub(crate) struct Tracked<'a> {
    pub(crate) objective: Box<dyn Objective + 'a>,
    /// Whether a point lies where the model is defined.
    pub(crate) guard: Guard<'a>,
    /// How many first steps use the information in place of the Hessian.
    pub(crate) scoring_steps: usize,
    /// The most steps that the caller allows one search.
    pub(crate) most_steps: usize,
    /// Whether a Hessian costs only a few gradients, however many parameters there are.
    pub(crate) has_cheap_hessian: bool,
    /// The last evaluation, to which the objective's derivatives refer.
    last: Option<Evaluation>,
    /// The smooth maxima that earlier searches found.
    pub(crate) found: Vec<Maximum>,
    /// The steps that all searches have taken.
    pub(crate) steps: usize,
}

impl<'a> Tracked<'a> {
    pub(crate) fn new(objective: Box<dyn Objective + 'a>) -> Self {
        Self {
            objective,
            guard: Box::new(|_| true),
            scoring_steps: 0,
            most_steps: usize::MAX,
            has_cheap_hessian: false,
            last: None,
            found: Vec::new(),
            steps: 0,
        }
    }

    pub(crate) fn replace(&mut self, objective: Box<dyn Objective + 'a>) {
        self.objective = objective;
        self.last = None;
    }

    /// Runs `work` with the objective in its [coarse mode](Objective::set_coarse). No coarse value
    /// is remembered afterwards.
    pub(crate) fn coarsely<T>(&mut self, is_held: &[bool], work: impl FnOnce(&mut Self) -> T) -> T {
        self.objective.set_coarse(Some(is_held));
        self.last = None;
        let result = work(self);
        self.objective.set_coarse(None);
        self.last = None;
        result
    }

    /// Lends the objective, evaluated at `point`. The last evaluation is forgotten, since the
    /// caller may evaluate it elsewhere.
    pub(crate) fn release(&mut self, point: &[f64]) -> &mut dyn Objective {
        self.value(point);
        self.last = None;
        self.objective.as_mut()
    }

    /// The value, or −∞ where it is not finite.
    pub(crate) fn value(&mut self, point: &[f64]) -> f64 {
        if let Some(last) = self.last.as_ref().filter(|last| last.point[..] == *point) {
            return last.value;
        }
        if !(self.guard)(point) {
            return f64::NEG_INFINITY;
        }
        let value = Some(self.objective.value(point))
            .filter(|value| value.is_finite())
            .unwrap_or(f64::NEG_INFINITY);
        self.last = Some(Evaluation { point: Vector::from_slice(point), value });
        value
    }
}
