//! Running the library without the GIL, so that other Python threads go on and Ctrl-C still stops it.

use std::cell::Cell;

use pyo3::prelude::*;
use scorevol_api::threads::{self, Progress, Task};

use crate::error::OrRaise;

/// `None` is one thread for each core.
#[pyfunction]
pub(crate) fn set_threads(count: Option<usize>) -> PyResult<()> {
    threads::set_count(count).or_raise()
}

/// Runs the work on the pool, while this thread looks out for signals and calls `progress(done, total)`.
///
/// After an interruption nobody waits for the work: it is cancelled, and ends on its own.
pub(crate) fn on_pool<T: Send + 'static>(
    py: Python,
    progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Task) -> models::Result<T> + Send + 'static,
) -> PyResult<T> {
    // The GIL is held here, so Python cannot fork while the pool is locked.
    let running = threads::spawn(work).or_raise()?;
    loop {
        if let Some(result) = py.detach(|| running.wait()) {
            return result.or_raise();
        }
        let attend = || {
            py.check_signals()?;
            let Progress { done, total } = running.progress();
            progress.map_or(Ok(()), |progress| progress.call1((done, total)).map(drop))
        };
        attend().inspect_err(|_| running.cancel())?;
    }
}

thread_local! {
    /// What Python raised while the library was calling it, until the library has returned.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Calls Python from inside the library, which cannot pass an exception on. Any Python code may run a
/// signal's handler, so the exception is kept for [`raising`].
pub(crate) fn call_back<T>(call: impl FnOnce(Python) -> PyResult<T>) -> Option<T> {
    Python::try_attach(|py| call(py).map_err(|error| RAISED.set(Some(error))).ok()).flatten()
}

/// The result of work on this thread, unless Python raised an exception in a call back from that work.
pub(crate) fn raising<T>(result: models::Result<T>) -> PyResult<T> {
    RAISED.take().map_or_else(|| result.or_raise(), Err)
}

/// Runs [light](threads::is_light) work on this thread. The work itself looks out for signals.
pub(crate) fn on_this_thread<T: Send>(
    py: Python,
    work: impl FnOnce(&Task) -> models::Result<T> + Send,
) -> PyResult<T> {
    let task = Task::polling(|| call_back(|py| py.check_signals()).is_none());
    raising(py.detach(|| work(&task)))
}
