//! Numbers as people and spreadsheets write them.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Decimal {
    Point,
    Comma,
}

const MISSING: [&str; 14] = [
    "", "NA", "N/A", "#N/A", "#N/A N/A", "#NV", "NaN", "null", "None", "<NA>", "ND", ".", "-", "--",
];
const SYMBOLS: [char; 10] = ['$', '€', '£', '¥', '₹', '₩', '₽', '₺', '¢', '%'];

pub(super) fn is_missing(cell: &str) -> bool {
    !cell.ends_with(|c: char| c.is_ascii_digit())
        && MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(cell))
}

/// Whether a cell is meant as a number, even if it has a typo.
pub(super) fn resembles(cell: &str) -> bool {
    let digits = unwrap(cell).1;
    let letters = digits.chars().filter(|c| c.is_alphabetic()).count();
    let count = digits.bytes().filter(u8::is_ascii_digit).count();
    (count > letters && letters <= 2) || cell.parse::<f64>().is_ok_and(f64::is_infinite)
}

/// The sign, and what is left without it and without currency or percent signs.
fn unwrap(cell: &str) -> (f64, &str) {
    let is_code = |word: &str| {
        (word.len() == 3 && word.bytes().all(|b| b.is_ascii_uppercase()))
            || ["kr", "kr.", "Fr.", "zł"].contains(&word)
    };
    fn bare(text: &str) -> &str {
        let text = ["US$", "R$", "A$", "C$"]
            .iter()
            .find_map(|sign| text.strip_prefix(sign))
            .unwrap_or(text);
        text.trim_matches(|c: char| c.is_whitespace() || SYMBOLS.contains(&c))
    }
    let cell = cell
        .split_once(char::is_whitespace)
        .filter(|parts| is_code(parts.0))
        .map_or(cell, |parts| parts.1);
    let cell = bare(
        cell.rsplit_once(char::is_whitespace)
            .filter(|parts| is_code(parts.1))
            .map_or(cell, |parts| parts.0),
    );
    let minus = ['-', '−', '–'];
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    match bracketed.or(cell.strip_prefix(minus)).or(cell.strip_suffix(minus)) {
        Some(size) => (-1.0, bare(size)),
        None => (1.0, bare(cell.strip_prefix(['+', '\'']).unwrap_or(cell))),
    }
}

/// The value, if the cell is a well-formed finite number. Thousands must come in threes.
pub(super) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    if let Some(value) = cell.parse::<f64>().ok().filter(|_| decimal == Decimal::Point) {
        return value.is_finite().then_some(value);
    }
    let (sign, digits) = unwrap(cell);
    let (mark, group) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let groups: Vec<&str> =
        whole.split(|c: char| c == group || c == '\'' || c == '’' || c.is_whitespace()).collect();
    let is_grouped_well = match groups[..] {
        // The Indian system groups by two above the thousands.
        [first, ref middle @ .., last] => {
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && last.len() == 3
                && middle.iter().all(|g| matches!(g.len(), 2 | 3))
        }
        _ => true,
    };
    let plain = groups.concat() + if digits.contains(mark) { "." } else { "" } + fraction;
    let value = plain
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite() && !plain.starts_with(['-', '+']))?;
    is_grouped_well.then_some(sign * value)
}

/// The decimal mark that most of the cells can only be read with.
pub(super) fn decimal<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Decimal> {
    let vote = |cell| {
        i64::from(parse(cell, Decimal::Point).is_some())
            - i64::from(parse(cell, Decimal::Comma).is_some())
    };
    match cells.map(vote).sum::<i64>() {
        0 => None,
        1.. => Some(Decimal::Point),
        _ => Some(Decimal::Comma),
    }
}

/// Whether a cell such as 1,234 was read as over a thousand, though it could be just over one.
pub(super) fn is_read_as_thousands(cell: &str, decimal: Decimal) -> bool {
    let (group, other) =
        if decimal == Decimal::Point { (',', Decimal::Comma) } else { ('.', Decimal::Point) };
    cell.contains(group) && parse(cell, other).is_some()
}

#[cfg(test)]
mod tests {
    use super::Decimal::{Comma, Point};
    use super::parse;

    #[test]
    fn spellings() {
        let point = [
            ("$1,651.80", 1651.8),
            ("(0.5)", -0.5),
            ("−1.5 %", -1.5),
            ("1'651.8 CHF", 1651.8),
            ("-$2", -2.0),
        ];
        point
            .into_iter()
            .for_each(|(cell, value)| assert_eq!(parse(cell, Point), Some(value), "{cell}"));
        let comma =
            [("1.651,8 €", 1651.8), ("1\u{a0}651,8", 1651.8), ("1,5E-3", 0.0015), ("0,5-", -0.5)];
        comma
            .into_iter()
            .for_each(|(cell, value)| assert_eq!(parse(cell, Comma), Some(value), "{cell}"));
    }

    #[test]
    fn typos() {
        for cell in
            ["1,65.8", "16O1.8", "1.2.3", "--1", "inf", "1e999", "12 5", "0,123", "1.5x", "$"]
        {
            assert_eq!(parse(cell, Point), None, "{cell}");
        }
    }
}
