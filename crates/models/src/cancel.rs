//! Stopping long work from another thread.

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
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that has not been thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the work end soon, with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the switch has been thrown.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// A [`Cancel`], if the work has one. It is no part of a model's identity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interrupt(pub(crate) Option<Cancel>);

impl Interrupt {
    pub(crate) fn check(&self) -> Result<()> {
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
