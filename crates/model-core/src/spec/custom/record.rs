//! Calling a user's closure with symbols.

use autodiff::{Expr, Formula, Leaf, Tape};

use super::definition::{Text, check_sizes};
use super::parameter::{Parameter, Parameters};
use crate::{Error, Result};

/// The formula that a closure builds from the parameters, the state and a row. The caller gives the sizes of the last two.
pub fn record(
    what: &str,
    declared: &[Parameter],
    (states, columns): (usize, usize),
    closure: impl for<'a> FnOnce(&Parameters<'a>, &[Expr<'a>], &[Expr<'a>]) -> Vec<Expr<'a>>,
) -> Result<(Text, usize)> {
    check_sizes(declared.len(), states, columns.max(1))?;
    let tape = Tape::default();
    let symbols = tape.symbols(Leaf::Parameter, declared.len());
    let parameters = Parameters { declared, symbols, unknown: Default::default() };
    let outputs = closure(
        &parameters,
        &tape.symbols(Leaf::State, states),
        &tape.symbols(Leaf::Data, columns),
    );
    if let Some((name, _)) = parameters.unknown.get() {
        let known: Vec<&str> = declared.iter().map(|parameter| parameter.name.as_str()).collect();
        let known = if known.is_empty() { "none".into() } else { known.join(", ") };
        return Err(Error::Usage(format!(
            "{what} uses the unknown parameter \"{name}\". Declared are: {known}"
        )));
    }
    let formula: Formula =
        tape.formula(&outputs).map_err(|cause| Error::Usage(format!("{what} {cause}")))?;
    Ok((formula.to_string(), outputs.len()))
}
