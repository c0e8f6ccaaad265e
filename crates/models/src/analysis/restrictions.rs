//! Linear restrictions, from text such as `alpha1 + beta1 = 1`.

use crate::{Error, Result};

/// The weight of each parameter, and the value of their sum.
pub(crate) type Restriction = (Vec<(String, f64)>, f64);

/// The most parameters that an error lists.
const MOST_NAMES: usize = 30;

struct Reader<'a> {
    rest: &'a str,
    names: &'a [&'a str],
}

impl<'a> Reader<'a> {
    /// Takes a symbol, if it comes next.
    fn takes(&mut self, symbol: char) -> bool {
        self.rest = self.rest.trim_start();
        let Some(rest) = self.rest.strip_prefix(symbol) else { return false };
        self.rest = rest.trim_start();
        true
    }

    /// Names may hold commas and signs, as in `A[1,2]` or `BRK-B.omega`, so they are matched whole.
    fn name(&mut self) -> Option<&'a str> {
        let ends_term =
            |rest: &str| rest.trim_start().chars().next().is_none_or(|next| "+-=,".contains(next));
        let is_next = |name: &&&str| self.rest.strip_prefix(**name).is_some_and(ends_term);
        let name = self.names.iter().filter(is_next).max_by_key(|name| name.len())?;
        self.rest = &self.rest[name.len()..];
        Some(name)
    }

    /// The longest beginning that is a finite number without a sign.
    fn number(&mut self) -> Option<f64> {
        let is_numeric = |c: char| c.is_ascii_digit() || ".eE+-".contains(c);
        let longest = self.rest.find(|c| !is_numeric(c)).unwrap_or(self.rest.len());
        let read = |length: usize| Some((length, self.rest[..length].parse::<f64>().ok()?));
        let (length, value) = (1..=longest).rev().find_map(read)?;
        if !value.is_finite() || self.rest.starts_with(['+', '-']) {
            return None;
        }
        self.rest = &self.rest[length..];
        Some(value)
    }

    /// Adds one side of an equation: the left with `side` = 1, and the right with −1.
    fn side(&mut self, side: f64, (terms, value): &mut Restriction) -> Option<()> {
        let mut is_first = true;
        loop {
            let sign = if self.takes('-') {
                -side
            } else if self.takes('+') || is_first {
                side
            } else {
                return Some(());
            };
            is_first = false;
            if let Some(name) = self.name() {
                terms.push((name.to_owned(), sign));
                continue;
            }
            let number = sign * self.number()?;
            if self.takes('*') {
                terms.push((self.name()?.to_owned(), number));
            } else {
                *value -= number;
            }
        }
    }

    fn equations(&mut self) -> Option<Vec<Restriction>> {
        let mut all = Vec::new();
        loop {
            let mut restriction = (Vec::new(), 0.0);
            self.side(1.0, &mut restriction)?;
            self.takes('=').then_some(())?;
            self.side(-1.0, &mut restriction)?;
            if restriction.0.is_empty() {
                return None;
            }
            all.push(restriction);
            if !self.takes(',') {
                return self.rest.is_empty().then_some(all);
            }
        }
    }
}

pub(crate) fn read_restrictions(text: &str, names: &[&str]) -> Result<Vec<Restriction>> {
    let mut reader = Reader { rest: text, names };
    reader.equations().ok_or_else(|| {
        let place = if reader.rest.is_empty() { "its end".into() } else { format!("\"{}\"", reader.rest) };
        Error::Usage(format!(
            "cannot read the restriction \"{text}\" at {place}. Write it like 'alpha1 + beta1 = 1', with parameters among: {}",
            names[..names.len().min(MOST_NAMES)].join(", ")
        ))
    })
}
