//! Stopping long work from another thread.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

/// A switch that stops whatever work it was given to. Clones share the switch.
///
/// ```
/// use models::{Cancel, Error, Garch, samples};
/// let cancel = Cancel::new();
/// let model = Garch::new().cancellable(&cancel);
/// cancel.cancel();    // usually from another thread
/// assert!(matches!(model.fit(samples::ecb(&["USD"])?), Err(Error::Cancelled)));
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Cancel(Arc<Switch>);

#[derive(Default)]
struct Switch {
    is_thrown: AtomicBool,
    should_stop: Option<Box<Question>>,
}

type Question = dyn Fn() -> bool + Send + Sync + RefUnwindSafe + UnwindSafe;

impl std::fmt::Debug for Cancel {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_tuple("Cancel").field(&self.0.is_thrown).finish()
    }
}

impl Cancel {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// A switch that the work itself throws once `should_stop` says so. That is asked very often.
    #[doc(hidden)]
    pub fn asking(
        should_stop: impl Fn() -> bool + Send + Sync + RefUnwindSafe + UnwindSafe + 'static,
    ) -> Self {
        Self(Arc::new(Switch { should_stop: Some(Box::new(should_stop)), ..Switch::default() }))
    }

    /// Makes the work end soon, with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.0.is_thrown.store(true, Ordering::Relaxed);
    }

    /// Whether the switch has been thrown.
    pub fn is_cancelled(&self) -> bool {
        if self.0.should_stop.as_ref().is_some_and(|should_stop| should_stop()) {
            self.cancel();
        }
        self.0.is_thrown.load(Ordering::Relaxed)
    }
}

/// A [`Cancel`], if the work has one. It is no part of a model's identity.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(pub Option<Cancel>);

impl Interrupt {
    pub fn check(&self) -> Result<()> {
        if self.0.as_ref().is_some_and(Cancel::is_cancelled) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}

impl PartialEq for Interrupt {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
