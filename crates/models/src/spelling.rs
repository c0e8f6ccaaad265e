//! Options in messages, as each front end writes them.

use crate::Kind;

/// How a front end writes options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// `--order 2,1` and `--long-memory`.
    Flags,
    /// `order=(2, 1)` and `long_memory=True`.
    Keywords,
}

/// Respells the options that a message of this crate names in backticks. Text in double quotes is
/// the user's, and stays as it is.
///
/// ```
/// use models::{Spelling, spell};
/// let advice = "use `form=scalar target`, or `set nu=6`";
/// assert_eq!(spell(advice, Spelling::Flags), "use --form scalar --target, or --set nu=6");
/// assert_eq!(spell(advice, Spelling::Keywords), r#"use form="scalar", target=True, or fixed={"nu": 6}"#);
/// ```
pub fn spell(message: &str, spelling: Spelling) -> String {
    let mut spelt = String::new();
    let mut rest = message;
    while let Some(at) = rest.find(['`', '"']) {
        let mark = &rest[at..=at];
        let Some(length) = rest[at + 1..].find(mark) else { break };
        let inside = &rest[at + 1..][..length];
        let end = at + length + 2;
        spelt += &rest[..at];
        match options(inside, spelling).filter(|_| mark == "`") {
            Some(options) => spelt += &options,
            None => spelt += &rest[at..end],
        }
        rest = &rest[end..];
    }
    spelt + rest
}

/// The text between two backticks, if it is a list of options.
fn options(text: &str, spelling: Spelling) -> Option<String> {
    if let Some(assignments) = text.strip_prefix("set ") {
        let pairs = assignments.split(' ').map(|pair| pair.rsplit_once('='));
        let pairs = pairs.collect::<Option<Vec<_>>>()?.into_iter();
        return Some(match spelling {
            Spelling::Flags => join(pairs.map(|(name, x)| format!("--set {name}={x}")), " "),
            Spelling::Keywords => {
                format!(
                    "fixed={{{}}}",
                    join(pairs.map(|(name, x)| format!("\"{name}\": {x}")), ", ")
                )
            }
        });
    }
    // A command, such as `scorevol inspect`.
    if text.starts_with("scorevol") {
        return None;
    }
    // In Python a model is a class, and the options beside it are that class's arguments.
    if let (Spelling::Keywords, Some(rest)) = (spelling, text.strip_prefix("model=")) {
        let (name, others) = rest.split_once(' ').unwrap_or((rest, ""));
        if let Ok(kind) = name.parse::<Kind>() {
            let arguments =
                if others.is_empty() { String::new() } else { options(others, spelling)? };
            return Some(format!("{kind:?}({arguments})"));
        }
    }
    let items = text.split(' ').map(|item| option(item, spelling)).collect::<Option<Vec<_>>>()?;
    Some(items.join(if spelling == Spelling::Flags { " " } else { ", " }))
}

fn join(parts: impl Iterator<Item = String>, separator: &str) -> String {
    parts.collect::<Vec<_>>().join(separator)
}

/// `name` is a flag, `name=value` has its value, and `name=` needs one.
fn option(item: &str, spelling: Spelling) -> Option<String> {
    let (name, value) = item.split_once('=').map_or((item, None), |(name, x)| (name, Some(x)));
    let is_name = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_lowercase() || c == '-');
    if !is_name {
        return None;
    }
    let is_number = |text: &str| text.parse::<f64>().is_ok();
    let keyword = name.replace('-', "_");
    Some(match (spelling, value) {
        (Spelling::Flags, None | Some("")) => format!("--{name}"),
        (Spelling::Flags, Some(value)) => format!("--{name} {value}"),
        (Spelling::Keywords, None) => format!("{keyword}=True"),
        (Spelling::Keywords, Some(value)) if value.is_empty() || is_number(value) => {
            format!("{keyword}={value}")
        }
        (Spelling::Keywords, Some(list)) if list.split(',').all(is_number) => {
            format!("{keyword}=({})", list.replace(',', ", "))
        }
        (Spelling::Keywords, Some(text)) => format!("{keyword}=\"{text}\""),
    })
}
