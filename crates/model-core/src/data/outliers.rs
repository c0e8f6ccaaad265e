//! Observations that dwarf the rest, as a split or a typo does.

use estimation::internal::significant;

use crate::warning::{WarningCode, Warnings};

/// A mistyped price makes two huge returns, and a stock may split more than once.
const MOST: usize = 4;
/// How many times the next largest they must be. In the S&P 500, the crash of 1987 is 2.1 times.
const RATIO: f64 = 2.5;
/// They must also be this many standard deviations of the rest, which chance does not reach.
const DEVIATIONS: f64 = 12.0;
/// A shorter sample does not show what is usual.
const FEWEST: usize = 30;

/// A level is judged by its changes. A missing observation is zero here, which could pass for a
/// change, so those to and from zero are passed over.
pub(super) fn report(
    name: &str,
    y: &[f64],
    is_level: bool,
    label: impl Fn(usize) -> String,
    warnings: &mut Warnings,
) {
    if y.len() < FEWEST {
        return;
    }
    let changes: Vec<f64>;
    let values = if is_level {
        let change = |t: usize| if t > 0 && y[t] * y[t - 1] != 0.0 { y[t] - y[t - 1] } else { 0.0 };
        changes = (0..y.len()).map(change).collect();
        &changes
    } else {
        y
    };
    let mut largest = [(0.0, 0); MOST + 1];
    for (t, value) in values.iter().enumerate() {
        if value.abs() > largest[MOST].0 {
            largest[MOST] = (value.abs(), t);
            largest.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
    }
    let stands_apart = |count: &usize| largest[count - 1].0 > RATIO * largest[*count].0;
    let Some(count) = (1..=MOST).rev().find(stands_apart) else { return };
    let next = largest[count].0;
    let rest: f64 = values.iter().filter(|x| x.abs() <= next).map(|x| x * x).sum();
    if next == 0.0 || largest[count - 1].0 < DEVIATIONS * (rest / y.len() as f64).sqrt() {
        return;
    }
    let mut rows: Vec<usize> = largest[..count].iter().map(|found| found.1).collect();
    rows.sort_unstable();
    let listed: Vec<String> =
        rows.iter().map(|&t| format!("{} on {}", significant(values[t], 4), label(t))).collect();
    warnings.push(
        WarningCode::Outlier,
        format!(
            "\"{name}\" moves by {}, and otherwise by {} at most. If that is an unadjusted split or a typo, \
             correct it: it can dominate the estimates",
            listed.join(" and by "),
            significant(next, 3)
        ),
    );
}
