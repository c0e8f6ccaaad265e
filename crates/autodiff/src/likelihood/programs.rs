//! The compiled passes of a trace. Each thread caches them for later likelihoods with an equal
//! trace.
//!
//! Tracing a small model takes microseconds, but compiling its passes takes longer than fitting a
//! short series. Each pass is compiled from its own copy of the graph, so it does not depend on
//! which passes were compiled before it. So no result depends on what the cache holds.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::passes::{Calculus, Job};
use super::traced::Trace;
use crate::machine::Sweep;

/// A trace with more nodes is not cached, because a model of that size spends its time on the data.
const LARGEST_TRACE: usize = 2000;
/// The limits of one thread's cache. A node takes some tens of bytes.
const MOST_NODES: usize = 200_000;
const MOST_TRACES: usize = 128;

thread_local! {
    /// The most recently used programs come last.
    static CACHE: RefCell<Vec<Rc<Programs>>> = const { RefCell::new(Vec::new()) };
}

pub(super) struct Programs {
    pub(super) trace: Trace,
    /// One pass for each [`Job`], compiled when it is first needed.
    sweeps: [OnceCell<Sweep>; Job::COUNT],
    /// Passes without the derivatives along the parameters that are held.
    partial: RefCell<Vec<Partial>>,
}

struct Partial {
    job: Job,
    is_held: Vec<bool>,
    sweep: Rc<Sweep>,
}

impl Programs {
    fn new(trace: Trace) -> Self {
        Self { trace, sweeps: Default::default(), partial: Default::default() }
    }

    pub(super) fn of(trace: Trace) -> Rc<Self> {
        if trace.graph.len() > LARGEST_TRACE {
            return Rc::new(Self::new(trace));
        }
        CACHE.with_borrow_mut(|kept| {
            let programs = match kept.iter().rposition(|known| known.trace == trace) {
                Some(position) => kept.remove(position),
                None => Rc::new(Self::new(trace)),
            };
            kept.push(programs.clone());
            if kept.len() > MOST_TRACES {
                trim(kept);
            }
            programs
        })
    }

    pub(super) fn sweep(&self, job: Job) -> &Sweep {
        let slot = &self.sweeps[job as usize];
        if let Some(sweep) = slot.get() {
            return sweep;
        }
        let sweep = slot.get_or_init(|| Calculus::compile(&self.trace, job, &[]));
        CACHE.with_borrow_mut(trim);
        sweep
    }

    pub(super) fn partial_sweep(&self, job: Job, is_held: &[bool]) -> Rc<Sweep> {
        if let Some(known) =
            self.partial.borrow().iter().find(|known| known.job == job && known.is_held == is_held)
        {
            return known.sweep.clone();
        }
        let sweep = Rc::new(Calculus::compile(&self.trace, job, is_held));
        self.partial.borrow_mut().push(Partial {
            job,
            is_held: is_held.to_vec(),
            sweep: sweep.clone(),
        });
        CACHE.with_borrow_mut(trim);
        sweep
    }

    fn nodes(&self) -> usize {
        let compiled: usize = self.sweeps.iter().filter_map(OnceCell::get).map(Sweep::nodes).sum();
        let partial: usize = self.partial.borrow().iter().map(|known| known.sweep.nodes()).sum();
        self.trace.graph.len() + compiled + partial
    }
}

/// Drops the least recently used programs until the cache is within its limits.
fn trim(kept: &mut Vec<Rc<Programs>>) {
    let mut nodes: usize = kept.iter().map(|programs| programs.nodes()).sum();
    while nodes > MOST_NODES || kept.len() > MOST_TRACES {
        nodes -= kept.remove(0).nodes();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Real, Recursion, Row, Rows, Step};

    /// Σ (weight·y − θ)ᵖ, with the power p written as a product.
    #[derive(Clone, Copy)]
    struct Power {
        power: usize,
        weight: f64,
    }

    impl Recursion for Power {
        fn parameters(&self) -> usize {
            1
        }
        fn states(&self) -> usize {
            0
        }
        fn step<R: Real>(&self, parameters: &[R], _: &[R]) -> impl Step<R> {
            PowerAt { model: *self, theta: parameters[0] }
        }
    }

    struct PowerAt<R> {
        model: Power,
        theta: R,
    }

    impl<R: Real> Step<R> for PowerAt<R> {
        fn start(&self, _: &mut [R]) {}
        fn advance(&self, _: &[R], _: Row<R>, _: &mut [R]) {}
        fn log_density(&self, _: &[R], row: Row<R>) -> R {
            let error = row.values[0] * self.model.weight - self.theta;
            (0..self.model.power).fold(R::one(), |product, _| product * error)
        }
    }

    fn programs(power: usize, weight: f64, length: usize) -> Rc<Programs> {
        let rows = Rows::new(&[vec![1.0; length]]);
        Programs::of(Trace::new(&Power { power, weight }, &rows, &[], false).unwrap())
    }

    #[test]
    fn other_constants_and_lengths_share_programs_and_other_formulas_do_not() {
        let first = programs(3, 0.3, 100);
        assert!(Rc::ptr_eq(&first, &programs(3, 0.7, 250)));
        assert!(!Rc::ptr_eq(&first, &programs(4, 0.3, 100)));
    }

    #[test]
    fn what_is_kept_stays_within_its_limits() {
        for power in (1..300).chain(1500..1540) {
            programs(power, 0.3, 10).sweep(Job::Hessian);
            CACHE.with_borrow(|kept| {
                assert!((1..=MOST_TRACES).contains(&kept.len()));
                assert!(kept.iter().map(|programs| programs.nodes()).sum::<usize>() <= MOST_NODES);
            });
        }
    }
}
