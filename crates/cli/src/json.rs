//! The library's JSON summaries, as the command prints them.

use models::{Spelling, spell};
use serde_json::Value;

/// One line, in which the warnings name flags.
pub(crate) fn line(mut summary: Value) -> String {
    for warning in summary.get_mut("warnings").and_then(Value::as_array_mut).into_iter().flatten() {
        *warning = spell(warning.as_str().unwrap_or_default(), Spelling::Flags).into();
    }
    summary.to_string()
}
