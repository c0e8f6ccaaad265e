//! A user's model, before it meets data.

mod definition;
mod parameter;
mod record;

pub use definition::{Definition, Form, Source};
pub use parameter::{Parameter, Parameters};
pub use record::record;
