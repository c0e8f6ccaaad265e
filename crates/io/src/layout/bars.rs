//! Finding open, high, low and close prices by their values alone, in any language and without a
//! header.

use crate::share::is_nearly_all;

/// A high may be below a low on one row for every so many good rows, since feeds have bad quotes.
const GOOD_ROWS_PER_BAD: usize = 25;
/// Two columns match if they differ by less than this share of their usual distance or move.
const MATCHING_SHARE: f64 = 0.1;
/// Returns change sign on more than one row in this many, and prices never do.
const ROWS_PER_SIGN_CHANGE: usize = 6;
/// Volumes change by more than this share on most days, and prices do not.
const VOLUME_JUMP: f64 = 0.1;
/// Most volumes are at least this large.
const USUAL_VOLUME: f64 = 1000.0;

/// The values of one column on consecutive dates, with NaN where one is missing.
pub(super) type Sample = Vec<f64>;

/// Fewer rows than this could obey the inequalities by chance.
const FEWEST_ROWS: usize = 10;

/// The four prices of a bar are within this many neighbouring columns.
const SPAN: usize = 7;

/// The range of a bar is about twice its close's typical move. Series further apart than this many
/// moves, such as the yields of different maturities, are in order for another reason.
const WIDEST_RANGE: f64 = 12.0;

/// An open is nearer to the close before it, by at least this factor, than a close is to the open before it.
const OVERNIGHT_SHARE: f64 = 0.75;

/// The columns of one asset's prices, as positions among the samples. `others` are the open, the
/// high and the low.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bar {
    pub(super) others: [usize; 3],
    pub(super) close: usize,
    pub(super) adjusted: Option<usize>,
}

/// The mean absolute difference over the rows that have both values, or NaN if there are too few
/// such rows.
fn distance(one: &[f64], other: &[f64]) -> f64 {
    let gaps = one.iter().zip(other).map(|(a, b)| (a - b).abs()).filter(|gap| !gap.is_nan());
    let (count, total) = gaps.fold((0, 0.0), |(count, total), gap| (count + 1, total + gap));
    if count < FEWEST_ROWS { f64::NAN } else { total / count as f64 }
}

/// The distance of each value of `later` from the value of `earlier` one row before.
fn distance_across_rows(earlier: &[f64], later: &[f64]) -> f64 {
    distance(earlier, later.get(1..).unwrap_or_default())
}

/// Whether `high` is never below `low`, but for the odd bad quote, and is often above it.
fn is_above(high: &[f64], low: &[f64]) -> bool {
    let count =
        |holds: fn(&f64, &f64) -> bool| high.iter().zip(low).filter(|(a, b)| holds(a, b)).count();
    let above = count(f64::gt);
    above >= FEWEST_ROWS / 2 && GOOD_ROWS_PER_BAD * count(f64::lt) <= above + count(f64::eq)
}

/// Whether two series change alike. The changes of unrelated ones differ by 1.4 times their size.
fn move_together(one: &[f64], other: &[f64]) -> bool {
    let changes = |x: &[f64]| x.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>();
    let size = distance_across_rows(one, one).max(distance_across_rows(other, other));
    distance(&changes(one), &changes(other)) < size
}

/// The bar that four columns make, if they make one, and its misfit: the lower, the more closely
/// each open follows the close before.
fn bar(samples: &[Sample], columns: [usize; 4], is_dated: bool) -> Option<(f64, Bar)> {
    let others = |column: usize| columns.into_iter().filter(move |&other| other != column);
    let high =
        columns.into_iter().find(|&c| others(c).all(|o| is_above(&samples[c], &samples[o])))?;
    let low = others(high).find(|&c| others(c).all(|o| is_above(&samples[o], &samples[c])))?;
    let mut inner = others(high).filter(|&column| column != low);
    let first = inner.next()?;
    let second = inner.next()?;
    let ratio = distance_across_rows(&samples[second], &samples[first])
        / distance_across_rows(&samples[first], &samples[second]);
    let is_in_usual_order = first < high.min(low) && high.max(low) < second;
    let (open, close, misfit) = match ratio {
        _ if ratio <= OVERNIGHT_SHARE => (first, second, ratio),
        // Without dates the rows may be newest first, which would swap the open and the close in
        // this test.
        _ if 1.0 / ratio <= OVERNIGHT_SHARE && is_dated => (second, first, 1.0 / ratio),
        _ if is_in_usual_order && move_together(&samples[second], &samples[high]) => {
            (first, second, 1.0)
        }
        _ => return None,
    };
    Some((misfit, Bar { others: [open, high, low], close, adjusted: None }))
}

/// Whether `other` is an adjusted close: it moves as the close does, except on the days of
/// dividends and splits.
fn is_adjusted(close: &[f64], other: &[f64]) -> bool {
    let moves = |x: &[f64]| x.windows(2).map(|pair| (pair[1] / pair[0]).ln()).collect::<Vec<_>>();
    let own = moves(close);
    let others = moves(other);
    let tolerance = MATCHING_SHARE * distance(&own, &vec![0.0; own.len()]);
    let alike = own.iter().zip(&others).filter(|(a, b)| (*a - *b).abs() <= tolerance).count();
    is_nearly_all(alike, own.iter().filter(|x| !x.is_nan()).count().max(FEWEST_ROWS))
}

pub(super) fn find(samples: &[Sample], is_dated: bool) -> Vec<Bar> {
    let moves: Vec<f64> = samples.iter().map(|own| distance_across_rows(own, own)).collect();
    let mut bars = Vec::new();
    let mut first = 0;
    while first + 4 <= samples.len() {
        let own = &samples[first];

        let is_near = |&other: &usize| {
            distance(own, &samples[other]) < WIDEST_RANGE * moves[first].min(moves[other])
        };
        // Returns are always near each other, in units of their own moves.
        let is_price = own.iter().all(|&x| x > 0.0 || x.is_nan());
        let near: Vec<usize> = (first + 1..samples.len().min(first + SPAN))
            .filter(|other| is_price && is_near(other))
            .collect();

        let mut best: Option<(f64, Bar)> = None;
        for (i, &second) in near.iter().enumerate() {
            for (j, &third) in near.iter().enumerate().skip(i + 1) {
                for &fourth in &near[j + 1..] {
                    let found = bar(samples, [first, second, third, fourth], is_dated);
                    best = [best, found]
                        .into_iter()
                        .flatten()
                        .min_by(|(one, _), (other, _)| one.total_cmp(other));
                }
            }
        }
        let Some((_, mut bar)) = best else {
            first += 1;
            continue;
        };
        let end = bar.others.into_iter().fold(bar.close, usize::max) + 1;
        bar.adjusted = (end..samples.len().min(end + 2))
            .find(|&c| is_adjusted(&samples[bar.close], &samples[c]));
        first = bar.adjusted.map_or(end, |column| column + 1);
        bars.push(bar);
    }
    bars
}

/// Whether the values often change sign.
pub(super) fn are_returns(sample: &[f64]) -> bool {
    ROWS_PER_SIGN_CHANGE * sample.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count()
        > sample.len()
}

/// Whether the values are large whole numbers that change by a tenth or more on most days, as no
/// price does.
pub(super) fn are_volumes(sample: &[f64]) -> bool {
    let present: Vec<f64> = sample.iter().copied().filter(|x| !x.is_nan()).collect();
    let jumps =
        present.windows(2).filter(|pair| (pair[1] - pair[0]).abs() > VOLUME_JUMP * pair[0]).count();
    present.len() >= FEWEST_ROWS
        && present.iter().all(|&x| x >= 0.0 && x.fract() == 0.0)
        && 2 * present.iter().filter(|&&x| x >= USUAL_VOLUME).count() > present.len()
        && 2 * jumps > present.len()
}

/// Whether `later` is `earlier` one row on, as a previous close is.
pub(super) fn is_lagged(earlier: &[f64], later: &[f64]) -> bool {
    distance_across_rows(earlier, later) < MATCHING_SHARE * distance(earlier, later)
}
