//! Running the library without the GIL, so that Ctrl-C still stops it and a fork does no harm.
//!
//! Rayon's global pool is never used: a forked child would wait for its threads for ever.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use models::Cancel;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::OrRaise;

/// How often Python is asked for signals. It feels immediate, and costs the work nothing.
const TICK: Duration = Duration::from_millis(50);
/// The stack of a main thread, as the command line gives its workers.
const STACK_BYTES: usize = 8 << 20;

struct Threads {
    /// 0 stands for one thread for each core.
    count: usize,
    /// The pool, and the process that has its threads.
    pool: Option<(Arc<ThreadPool>, u32)>,
}

/// It is locked only under the GIL, and so never while Python forks.
static THREADS: Mutex<Threads> = Mutex::new(Threads { count: 0, pool: None });

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn threads(_gil: Python) -> MutexGuard<'static, Threads> {
    let mut threads = lock(&THREADS);
    // Dropping a parent's pool would take locks that its threads may have held at the fork.
    std::mem::forget(threads.pool.take_if(|(_, owner)| *owner != std::process::id()));
    threads
}

fn pool(py: Python) -> PyResult<Arc<ThreadPool>> {
    let mut threads = threads(py);
    if let Some((pool, _)) = &threads.pool {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads.count).stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|e| PyRuntimeError::new_err(format!("cannot start threads: {e}")))?;
    Ok(threads.pool.insert((Arc::new(pool), std::process::id())).0.clone())
}

/// Work that is under way keeps the threads that it has.
#[pyfunction]
pub(crate) fn set_threads(py: Python, count: usize) {
    *threads(py) = Threads { count, pool: None };
}

/// What work shares with the thread that waits for it.
#[derive(Default)]
pub(crate) struct Task {
    pub(crate) cancel: Cancel,
    done: AtomicUsize,
    total: AtomicUsize,
}

impl Task {
    pub(crate) fn report(&self, done: usize, total: usize) {
        self.total.store(total, Ordering::Relaxed);
        self.done.store(done, Ordering::Relaxed);
    }

    fn show(&self, progress: &Bound<PyAny>) -> PyResult<()> {
        let counts = (self.done.load(Ordering::Relaxed), self.total.load(Ordering::Relaxed));
        progress.call1(counts).map(drop)
    }
}

/// Runs the work on the pool, while this thread looks out for signals and calls `progress(done, total)`.
/// After an interruption nobody waits for the work: it is cancelled, and ends on its own.
pub(crate) fn on_pool<T: Send + 'static>(
    py: Python,
    progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Task) -> T + Send + 'static,
) -> PyResult<T> {
    let task = Arc::new(Task::default());
    let (sender, receiver) = mpsc::channel();
    let (pool, shared) = (pool(py)?, task.clone());
    pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&shared)))));
    let receiver = Mutex::new(receiver);
    loop {
        match py.detach(|| lock(&receiver).recv_timeout(TICK)) {
            Ok(Ok(result)) => return Ok(result),
            Ok(Err(panic)) => resume_unwind(panic),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("the work ended without a result"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        py.check_signals()
            .and_then(|()| progress.map_or(Ok(()), |progress| task.show(progress)))
            .inspect_err(|_| task.cancel.cancel())?;
    }
}

thread_local! {
    /// What Python raised while the library was calling it, until the library has returned.
    static RAISED: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Calls Python from inside the library, which cannot pass an exception on. Any Python code may run a
/// signal's handler, so the exception is kept for [`here`] to raise.
pub(crate) fn call_back<T>(call: impl FnOnce(Python) -> PyResult<T>) -> Option<T> {
    Python::try_attach(|py| call(py).map_err(|error| RAISED.set(Some(error))).ok()).flatten()
}

/// Runs work that never uses rayon on this thread, which saves waking another. The work itself looks out
/// for signals, whenever it checks its switch.
pub(crate) fn here<T: Send>(
    py: Python,
    work: impl FnOnce(&Cancel) -> models::Result<T> + Send,
) -> PyResult<T> {
    let last_asked = Mutex::new(Instant::now());
    let cancel = Cancel::asking(move || {
        if lock(&last_asked).elapsed() < TICK {
            return false;
        }
        let is_interrupted = call_back(|py| py.check_signals()).is_none();
        *lock(&last_asked) = Instant::now();
        is_interrupted
    });
    let result = py.detach(|| work(&cancel));
    RAISED.take().map_or_else(|| result.or_raise(), Err)
}
