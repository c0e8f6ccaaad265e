//! The threads that do the work, and how their caller cancels the work and follows its progress.
//!
//! A front end that lives inside an interpreter must never use rayon's global pool, because a forked
//! child would wait for the parent's threads for ever. It uses [`spawn`], whose pool is made anew in
//! each process.

use std::panic::{AssertUnwindSafe, RefUnwindSafe, UnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use models::{Cancel, Data, Error, Model, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The most threads that a user may ask for.
pub const MOST: usize = 1024;
/// How often an interpreter is asked for Ctrl-C. It feels immediate, and costs the work nothing.
const POLLING_INTERVAL: Duration = Duration::from_millis(50);
/// The usual stack of a main thread, which the work gets on any thread.
const STACK_BYTES: usize = 8 << 20;
/// Up to this many observations, a pass of a short-memory filter over one series takes milliseconds.
const SHORT_SERIES: usize = 20_000;

/// How many fits are done, and how many there are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The fits that are done.
    pub done: usize,
    /// All the fits.
    pub total: usize,
}

/// What long work shares with its caller: a switch that cancels it, and a listener for its progress.
#[derive(Default)]
pub struct Task {
    cancel: Cancel,
    listener: Option<Box<dyn Fn(Progress) + Send + Sync>>,
}

impl Task {
    /// A task that tells the listener of its progress, from any thread.
    pub fn reporting_to(listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { cancel: Cancel::new(), listener: Some(Box::new(listener)) }
    }

    /// A task for work on the caller's own thread. The work itself calls `is_interrupted` now and then.
    pub fn polling(
        is_interrupted: impl Fn() -> bool + Send + Sync + RefUnwindSafe + UnwindSafe + 'static,
    ) -> Self {
        let last_asked = Mutex::new(Instant::now());
        let cancel = Cancel::asking(move || {
            if lock(&last_asked).elapsed() < POLLING_INTERVAL {
                return false;
            }
            let answer = is_interrupted();
            *lock(&last_asked) = Instant::now();
            answer
        });
        Self { cancel, listener: None }
    }

    /// The switch that cancels the work.
    pub fn switch(&self) -> &Cancel {
        &self.cancel
    }

    /// A copy of the model whose fits stop when this task is cancelled.
    pub(crate) fn cancellable(&self, model: &Model) -> Model {
        model.clone().cancellable(&self.cancel)
    }

    pub(crate) fn report(&self, done: usize, total: usize) {
        if let Some(listener) = &self.listener {
            listener(Progress { done, total });
        }
    }
}

/// Whether a fit uses one thread and checks its switch often. Such a fit can run on the caller's thread
/// under [`Task::polling`], which saves waking another.
pub fn is_light(model: &Model, data: &Data) -> bool {
    let has_long_memory = matches!(model.option_value("long-memory"), Ok(Some(_)));
    !model.kind().is_joint() && !has_long_memory && data.len() <= SHORT_SERIES
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn check_count(count: Option<usize>) -> Result<()> {
    match count {
        Some(count) if !(1..=MOST).contains(&count) => Err(Error::Usage(format!(
            "the number of threads must be from 1 to {MOST}, not {count}"
        ))),
        _ => Ok(()),
    }
}

fn new_pool(count: Option<usize>) -> Result<ThreadPool> {
    // To rayon, zero means one thread for each core.
    let builder = ThreadPoolBuilder::new().num_threads(count.unwrap_or(0)).stack_size(STACK_BYTES);
    builder.build().map_err(|error| Error::Usage(format!("cannot start the threads: {error}")))
}

/// Runs the work on a pool of its own, which leaves the threads of a host program alone.
pub fn run_on<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    check_count(Some(count))?;
    Ok(new_pool(Some(count))?.install(work))
}

/// The pool of [`spawn`].
struct Shared {
    /// `None` is one thread for each core.
    count: Option<usize>,
    pool: Option<Arc<ThreadPool>>,
    /// The id of the process that has the pool's threads.
    owner: u32,
}

static SHARED: Mutex<Shared> = Mutex::new(Shared { count: None, pool: None, owner: 0 });

fn shared() -> MutexGuard<'static, Shared> {
    let mut shared = lock(&SHARED);
    let process = std::process::id();
    if shared.owner != process {
        // Dropping a parent's pool would take locks that its threads may have held at the fork.
        std::mem::forget(shared.pool.take());
        shared.owner = process;
    }
    shared
}

/// Sets the number of threads of [`spawn`]. `None` is one for each core. Work that is under way keeps
/// the threads that it has. The rule about forks is that of [`spawn`].
pub fn set_count(count: Option<usize>) -> Result<()> {
    check_count(count)?;
    let mut shared = shared();
    shared.count = count;
    shared.pool = None;
    Ok(())
}

/// Starts the work on this process's pool.
///
/// No other thread may fork during this call, which holds a lock. Python ensures that with its GIL.
pub fn spawn<T: Send + 'static>(
    work: impl FnOnce(&Task) -> Result<T> + Send + 'static,
) -> Result<Running<T>> {
    let mut shared = shared();
    let pool = match &shared.pool {
        Some(pool) => pool.clone(),
        None => Arc::new(new_pool(shared.count)?),
    };
    shared.pool = Some(pool.clone());
    drop(shared);

    let progress = Arc::new(Mutex::new(Progress::default()));
    let latest = progress.clone();
    let task = Task::reporting_to(move |now| *lock(&latest) = now);
    let cancel = task.cancel.clone();
    let (sender, receiver) = mpsc::channel();
    // The receiver is gone if the caller was interrupted.
    pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&task)))));
    Ok(Running { receiver: Mutex::new(receiver), cancel, progress, _pool: pool })
}

/// Work that is under way. Its caller alternates between [`Self::wait`] and looking for Ctrl-C.
pub struct Running<T> {
    receiver: Mutex<Receiver<std::thread::Result<Result<T>>>>,
    cancel: Cancel,
    progress: Arc<Mutex<Progress>>,
    _pool: Arc<ThreadPool>,
}

impl<T> Running<T> {
    /// The result, or `None` if the work has not ended within a moment. A panic of the work continues here.
    pub fn wait(&self) -> Option<Result<T>> {
        let received = lock(&self.receiver).recv_timeout(POLLING_INTERVAL);
        match received {
            Ok(Ok(result)) => Some(result),
            Ok(Err(panic)) => resume_unwind(panic),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(Err(Error::Internal("the work ended without a result".into())))
            }
        }
    }

    /// How far the work has come.
    pub fn progress(&self) -> Progress {
        *lock(&self.progress)
    }

    /// Makes the work end soon. Nobody needs to wait for that.
    pub fn cancel(&self) {
        self.cancel.cancel();
    }
}
