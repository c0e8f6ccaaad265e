//! Numbers as people and spreadsheets write them.

use crate::Error;

/// A number with a typo has at most this many letters.
const MOST_TYPO_LETTERS: usize = 2;
/// Any whole number of this many digits is exact as an `f64`.
const EXACT_DIGITS: usize = 15;

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// 1,651.8
    Point,
    /// 1.651,8
    Comma,
}

impl Decimal {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }
}

impl std::str::FromStr for Decimal {
    type Err = Error;

    /// Reads `point` or `.`, and `comma` or `,`.
    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "." | "point" | "dot" => Ok(Self::Point),
            "," | "comma" => Ok(Self::Comma),
            _ => Err(Error::Usage(format!("the decimal mark is point or comma, not \"{text}\""))),
        }
    }
}

const MISSING: [&str; 27] = [
    "", "NA", "N/A", "N.A.", "N.A", "#NA", "#NV", "NaN", "-NaN", "NaT", "null", "None", "nil",
    "<NA>", "ND", "N.D.", "N/D", "k.A.", "missing", ".", "..", "...", ":", "-", "--", "–", "—",
];
const SYMBOLS: [char; 10] = ['$', '€', '£', '¥', '₹', '₩', '₽', '₺', '¢', '%'];

pub(crate) fn is_missing(cell: &str) -> bool {
    // Bloomberg gives a reason, as in "#N/A Invalid Security".
    !cell.ends_with(|c: char| c.is_ascii_digit())
        && (MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(cell))
            || cell.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("#N/A")))
}

/// A number of nothing but digits, a sign and at most one point or comma, which most cells are.
pub(crate) struct Plain<'a> {
    pub(crate) whole: &'a [u8],
    /// The mark, and the number of digits after it.
    pub(crate) fraction: Option<(Decimal, usize)>,
}

#[inline]
pub(crate) fn plain(cell: &str) -> Option<Plain<'_>> {
    let digits = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
    let (whole, rest) = digits.split_at(digits.iter().take_while(|b| b.is_ascii_digit()).count());
    let fraction = match rest {
        [] => None,
        [_, after @ ..] if !after.iter().all(u8::is_ascii_digit) => return None,
        [b'.', after @ ..] => Some((Decimal::Point, after.len())),
        [b',', after @ ..] => Some((Decimal::Comma, after.len())),
        _ => return None,
    };
    (!whole.is_empty()).then_some(Plain { whole, fraction })
}

/// The value of a cell such as 12 or 12.0.
pub(crate) fn whole(cell: &str) -> Option<i64> {
    cell.strip_suffix(".0").unwrap_or(cell).parse().ok()
}

/// Whether a cell is meant as a number, even if it has a typo.
pub(crate) fn looks_numeric(cell: &str) -> bool {
    if plain(cell).is_some() || cell == crate::grid::FORMULA {
        return true;
    }
    let (_, digits) = split_sign(cell);
    let letters = digits.chars().filter(|c| c.is_alphabetic()).count();
    let count = digits.bytes().filter(u8::is_ascii_digit).count();
    (count > letters && letters <= MOST_TYPO_LETTERS)
        || cell.parse::<f64>().is_ok_and(f64::is_infinite)
}

/// A cell's sign as ±1, and its digits without the sign, the currency or a percent sign.
fn split_sign(cell: &str) -> (f64, &str) {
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
        .filter(|(first, _)| is_code(first))
        .map_or(cell, |(_, rest)| rest);
    let cell = bare(
        cell.rsplit_once(char::is_whitespace)
            .filter(|(_, last)| is_code(last))
            .map_or(cell, |(rest, _)| rest),
    );
    let minus = ['-', '−', '–'];
    let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    match bracketed.or(cell.strip_prefix(minus)).or(cell.strip_suffix(minus)) {
        Some(size) => (-1.0, bare(size)),
        None => (1.0, bare(cell.strip_prefix(['+', '\'']).unwrap_or(cell))),
    }
}

/// The value, if the cell is a well-formed finite number. Thousands must come in threes.
#[inline]
pub(crate) fn parse(cell: &str, decimal: Decimal) -> Option<f64> {
    if decimal == Decimal::Point
        && let Some(value) = short_decimal(cell).or_else(|| cell.parse().ok())
    {
        return value.is_finite().then_some(value);
    }
    if cell.is_empty() { None } else { parse_formatted(cell, decimal) }
}

/// A fast parser for the commonest cells, such as -1.234567. Up to 15 digits and their power of ten
/// are both exact as `f64`, so one division gives the correctly rounded value.
#[inline]
fn short_decimal(cell: &str) -> Option<f64> {
    let is_negative = cell.starts_with('-');
    let text = &cell.as_bytes()[usize::from(is_negative)..];
    if text.len() > EXACT_DIGITS || !text.last()?.is_ascii_digit() {
        return None;
    }
    let mut digits = 0_i64;
    let mut decimals = None;
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(text.len() - 1 - at),
            _ => return None,
        }
    }
    let size = digits as f64 / POWERS_OF_TEN[decimals.unwrap_or(0)];
    Some(size * (1.0 - 2.0 * f64::from(is_negative)))
}

const POWERS_OF_TEN: [f64; EXACT_DIGITS] =
    [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];

/// The value read with a decimal point if that is possible, and otherwise with a decimal comma.
pub(crate) fn parse_either(cell: &str) -> Option<f64> {
    parse(cell, Decimal::Point).or_else(|| parse(cell, Decimal::Comma))
}

fn parse_formatted(cell: &str, decimal: Decimal) -> Option<f64> {
    let (sign, digits) = split_sign(cell);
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

/// A cell's decimal mark, if the cell can be read with only one of the two.
#[inline]
fn only_mark(cell: &str) -> Option<Decimal> {
    if let Some(Plain { whole, fraction }) = plain(cell) {
        let (mark, digits) = fraction?;
        let may_be_thousands = digits == 3 && whole.len() <= 3 && whole[0] != b'0';
        return (!may_be_thousands).then_some(mark);
    }
    match (parse(cell, Decimal::Point), parse(cell, Decimal::Comma)) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
    }
}

/// The decimal mark of the majority, among the cells that can be read with only one mark.
pub(crate) fn decimal<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Decimal> {
    let vote = |mark| if mark == Decimal::Point { 1 } else { -1 };
    match cells.filter_map(only_mark).map(vote).sum::<i64>() {
        0 => None,
        1.. => Some(Decimal::Point),
        _ => Some(Decimal::Comma),
    }
}

/// The decimal mark to assume for ambiguous cells such as 1,234. A file that separates its cells by
/// something other than commas usually has decimal commas.
pub(crate) fn likely_decimal(
    has_comma: bool,
    separator: Option<u8>,
    habit: Option<Decimal>,
) -> Decimal {
    match habit {
        _ if separator == Some(b',') && !has_comma => Decimal::Point,
        Some(habit) => habit,
        None if has_comma && separator != Some(b',') => Decimal::Comma,
        None => Decimal::Point,
    }
}

/// Whether a cell such as 1,234 was read as over a thousand, though it could be just over one.
pub(crate) fn is_read_as_thousands(cell: &str, decimal: Decimal) -> bool {
    let group = if decimal == Decimal::Point { ',' } else { '.' };
    cell.contains(group) && parse(cell, decimal.other()).is_some()
}

/// Writes a number from a binary file as text. Exactly three decimals get a fourth, so that the
/// point cannot be taken for a thousands separator.
#[cfg(any(feature = "workbooks", feature = "parquet"))]
pub(crate) fn write(text: &mut String, value: f64) {
    use std::fmt::Write;
    let start = text.len();
    let is_moderate = value == 0.0 || (1e-9..1e19).contains(&value.abs());
    // Writing to a string cannot fail.
    _ = if is_moderate { write!(text, "{value}") } else { write!(text, "{value:e}") };
    if plain(&text[start..]).is_some_and(|plain| matches!(plain.fraction, Some((_, 3)))) {
        text.push('0');
    }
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
        for (cell, value) in point {
            assert_eq!(parse(cell, Point), Some(value), "{cell}");
        }
        let comma =
            [("1.651,8 €", 1651.8), ("1\u{a0}651,8", 1651.8), ("1,5E-3", 0.0015), ("0,5-", -0.5)];
        for (cell, value) in comma {
            assert_eq!(parse(cell, Comma), Some(value), "{cell}");
        }
    }

    #[test]
    fn short_decimals_have_the_bits_of_the_standard_parser() {
        for step in 0..200_000_u64 {
            let digits = step.wrapping_mul(0x9e37_79b9_7f4a_7c15).to_string();
            let digits = &digits[..digits.len().min(1 + step as usize % 17)];
            let (whole, fraction) = digits.split_at(step as usize % 13 % digits.len());
            let cell = format!("{}{whole}.{fraction}", ["", "-"][step as usize % 2]);
            assert_eq!(
                parse(&cell, Point).map(f64::to_bits),
                cell.parse().ok().map(f64::to_bits),
                "{cell}"
            );
        }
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
