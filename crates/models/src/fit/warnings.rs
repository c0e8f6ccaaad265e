//! What a user should know about the estimates of any model.

use estimation::{Estimate, Estimates};

const MOST_NAMES: usize = 12;

pub(super) fn of(estimates: &Estimates) -> Vec<String> {
    let without_error = |reason: &str, applies: fn(&Estimate) -> bool| {
        let chosen = estimates.parameters().iter().filter(|parameter| applies(parameter));
        let mut names: Vec<&str> = chosen.map(Estimate::name).take(MOST_NAMES + 1).collect();
        names.iter_mut().skip(MOST_NAMES).for_each(|name| *name = "and others");
        (!names.is_empty())
            .then(|| format!("{reason}, and so without a standard error: {}", names.join(", ")))
    };
    let on_bound = without_error("on a bound", Estimate::is_at_bound);
    if !estimates.converged() {
        let stopped = "the search did not converge: the optimality conditions do not hold at the \
                       best point that it found";
        return [stopped.to_owned()].into_iter().chain(on_bound).collect();
    }
    let flat = without_error("not identified, since the likelihood is flat there", |p| {
        p.std_error().is_none() && !p.is_at_bound() && !p.is_fixed()
    });
    on_bound.into_iter().chain(flat).collect()
}
