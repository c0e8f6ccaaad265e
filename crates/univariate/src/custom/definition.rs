//! What the three kinds of user-defined model share.

use model_core::Specification;
use model_core::spec::custom::Definition;

use crate::prelude::*;

pub(super) fn definition(model: &Specification) -> &Definition {
    model.options.definition.as_ref().expect("the options have been checked")
}

/// Refuses a user's parameter with the name of another.
pub(super) fn check_names(declared: &Declaration) -> Result<()> {
    let names: Vec<&str> = declared.names().collect();
    match (1..names.len()).find(|&i| names[..i].contains(&names[i])) {
        Some(i) => Err(model_core::Error::Usage(format!(
            "the model has a parameter \"{}\" already, so yours needs another name. They would be: {}",
            names[i],
            names.join(", ")
        ))),
        None => Ok(()),
    }
}
