//! Numbers as text.

/// The smallest p-value that four decimals can show.
const SMALLEST_P_VALUE: f64 = 1e-4;
/// Outside this range, scientific notation is shorter or easier to read.
const PLAIN_NOTATION: std::ops::Range<f64> = 1e-4..1e7;

/// A p-value to four decimals.
pub fn p_value(p: f64) -> String {
    if p < SMALLEST_P_VALUE { "<0.0001".to_owned() } else { format!("{p:.4}") }
}

/// A number to `digits` significant digits, in plain notation where that is short.
pub fn significant(value: f64, digits: u8) -> String {
    let digits = i32::from(digits.max(1));
    match value.abs() {
        0.0 => "0".to_owned(),
        size if PLAIN_NOTATION.contains(&size) => {
            format!("{value:.*}", (digits - 1 - size.log10().floor() as i32).max(0) as usize)
        }
        _ => format!("{value:.*e}", digits as usize - 1),
    }
}
