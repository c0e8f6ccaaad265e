//! A model's specification, before it meets data.

mod choices;
mod description;
mod model;
mod options;

pub(crate) use choices::parse_choice;
pub use choices::{Dist, Form, Gaps, Leverage, Mean, Scaling, ShortRun, Start};
pub(crate) use description::Description;
pub use model::Model;
pub(crate) use model::{Options, Written, read_flag};
pub(crate) use options::Key;
pub use options::{ModelOption, OptionType};
