//! The same work on many columns, of which some may fail.

use std::sync::atomic::{AtomicUsize, Ordering};

use models::{Error, Result};
use rayon::prelude::*;

use crate::threads::Task;

/// Does the work on each item in parallel, and [settles](settle) the outcomes. An item that is an error
/// already stays one.
pub fn run<Item: Send, T: Send>(
    items: Vec<Result<Item>>,
    task: &Task,
    work: impl Fn(Item) -> Result<T> + Sync,
) -> Result<Vec<Result<T>>> {
    let total = items.len();
    let done = AtomicUsize::new(0);
    let attempt = |item: Result<Item>| {
        if task.switch().is_cancelled() {
            return Err(Error::Cancelled);
        }
        let outcome = item.and_then(&work);
        task.report(done.fetch_add(1, Ordering::Relaxed) + 1, total);
        outcome
    };
    settle(items.into_par_iter().with_max_len(1).map(attempt).collect())
}

/// Decides whether the failures of a batch belong to single columns or to the whole request.
///
/// Wrong usage fails the whole batch if no column succeeded. If some column did succeed, then the options
/// are sound, and a usage error is that column's alone, as when a fixed value is infeasible for its data.
pub fn settle<T>(outcomes: Vec<Result<T>>) -> Result<Vec<Result<T>>> {
    let has_success = outcomes.iter().any(Result::is_ok);
    for outcome in &outcomes {
        match outcome {
            Err(error @ Error::Usage(_)) if !has_success => return Err(error.clone()),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            _ => {}
        }
    }
    Ok(outcomes)
}
