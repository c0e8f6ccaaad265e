//! A model's specification, before it meets data.

mod choices;
mod conventions;
pub mod custom;
mod description;
mod lags;
mod mean;
mod model;
mod nesting;
mod options;
mod value;

pub use choices::parse_choice;
pub use choices::{Dist, Form, Gaps, Leverage, MatrixForm, Period, Scaling, ShortRun, Start};
pub use conventions::{Conventions, OtherEquation};
pub use description::Description;
pub use lags::Lags;
pub use mean::{Mean, MeanDynamics};
pub use model::Specification;
pub use model::{Options, Written};
pub use options::Key;
pub use options::{ModelOption, OptionType};
pub use value::read_flag;
