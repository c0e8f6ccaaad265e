//! A user's model, before it meets data.

mod definition;
mod parameter;
mod record;

pub(crate) use definition::{Definition, Form, Source};
pub use parameter::{Parameter, Parameters};
pub(crate) use record::record;
