//! A model's specification, before it meets data.

mod choices;
mod conventions;
pub(crate) mod custom;
mod description;
mod lags;
mod mean;
mod model;
mod nesting;
mod options;
mod value;

pub(crate) use choices::parse_choice;
pub use choices::{Dist, Form, Gaps, Leverage, Loss, Period, Scaling, ShortRun, Start, Tails};
pub use conventions::{Conventions, OtherEquation};
pub(crate) use description::Description;
pub use lags::Lags;
pub use mean::Mean;
pub use model::Model;
pub(crate) use model::{Options, Written};
pub(crate) use options::Key;
pub use options::{ModelOption, OptionType};
pub(crate) use value::read_flag;
