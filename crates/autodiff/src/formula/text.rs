//! A formula as text.

use std::fmt;
use std::str::FromStr;

use super::{Formula, MOST_NODES, Node, too_large};

/// No operation takes more characters, with its separator.
const LONGEST_ENTRY: usize = 40;

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let node = |node: &Node| match node {
            Node::Number(x) => format!("number {x:?}"),
            Node::Leaf(leaf, i) => format!("{leaf} {i}"),
            Node::Unary(function, a) => format!("{function} {a}"),
            Node::Binary(operator, a, b) => format!("{operator} {a} {b}"),
            Node::Where(a, b, c) => format!("where {a} {b} {c}"),
        };
        let outputs = self.outputs.iter().map(|position| format!("output {position}"));
        let entries: Vec<String> = self.nodes.iter().map(node).chain(outputs).collect();
        f.write_str(&entries.join("; "))
    }
}

fn parse_node(words: &[&str]) -> Option<Node> {
    let at = |word: &str| word.parse::<usize>().ok();
    Some(match *words {
        ["number", x] => Node::Number(x.parse().ok()?),
        ["where", a, b, c] => Node::Where(at(a)?, at(b)?, at(c)?),
        [name, a] => match name.parse() {
            Ok(leaf) => Node::Leaf(leaf, at(a)?),
            Err(_) => Node::Unary(name.parse().ok()?, at(a)?),
        },
        [name, a, b] => Node::Binary(name.parse().ok()?, at(a)?, at(b)?),
        _ => return None,
    })
}

impl FromStr for Formula {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.len() > LONGEST_ENTRY * MOST_NODES {
            return Err(too_large());
        }
        let mut nodes = Vec::new();
        let mut outputs = Vec::new();
        for entry in text.split_terminator(';') {
            let unknown =
                || format!("has \"{:.LONGEST_ENTRY$}\", which is no operation", entry.trim());
            match entry.split_whitespace().collect::<Vec<_>>()[..] {
                ["output", position] => outputs.push(position.parse().map_err(|_| unknown())?),
                ref words => nodes.push(parse_node(words).ok_or_else(unknown)?),
            }
        }
        Self::new(nodes, outputs)
    }
}
