//! The ticks of a chart's axes.

/// The step between ticks is a round number of the order of the range over this many.
const USUAL_INTERVALS: f64 = 6.0;
/// The most steps between ticks on an axis of numbers.
const MOST_INTERVALS: u8 = 7;
/// Labels are written out in full while the step has one of these powers of ten.
const PLAIN_POWERS: std::ops::Range<f64> = -5.0..6.0;
/// The number of ticks on an axis whose labels are neither dates nor numbers.
const EVEN_TICKS: u8 = 4;
/// Such a label is cut to this many characters.
const LONGEST_LABEL: usize = 16;

/// A labelled position on an axis.
pub(super) struct Tick {
    pub(super) position: f64,
    pub(super) label: String,
}

/// Ticks at the round numbers in a range.
pub(super) fn ticks((low, high): (f64, f64)) -> Vec<Tick> {
    let power = ((high - low) / USUAL_INTERVALS).log10().floor();
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * 10_f64.powf(power))
        .into_iter()
        .find(|step| (high - low) / step <= f64::from(MOST_INTERVALS))
        .unwrap_or(high - low);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let text = |x: f64| {
        if PLAIN_POWERS.contains(&power) { format!("{x:.decimals$}") } else { format!("{x:.1e}") }
    };
    (0..=MOST_INTERVALS)
        .map(|i| ((low / step).ceil() + f64::from(i)) * step + 0.0)
        .filter(|&x| x <= high)
        .map(|x| Tick { position: x, label: text(x) })
        .collect()
}

/// The most ticks on an axis of dates. A narrow page shows every other one.
const MOST_DATES: usize = 9;
/// The steps between ticks that may be chosen, in months.
const ROUND_MONTHS: [usize; 13] = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 24_000];

/// The months since the year 0, of a label that begins like 2020-01.
fn month_of(label: &str) -> Option<usize> {
    let (year, month) = label.get(..7)?.split_once('-').filter(|(year, _)| year.len() == 4)?;
    Some(12 * year.parse::<usize>().ok()? + month.parse::<usize>().ok()?.checked_sub(1)?)
}

/// Ticks at the first observations of round years or months, if the labels are dates and give at
/// least two such ticks.
fn calendar_ticks(first: usize, last: usize, label: &dyn Fn(usize) -> String) -> Option<Vec<Tick>> {
    let begin = month_of(&label(first))?;
    let end = month_of(&label(last))?;
    let step =
        ROUND_MONTHS.into_iter().find(|step| end.saturating_sub(begin) / step < MOST_DATES)?;
    let tick = |month: usize| {
        let mut before = first;
        let mut after = last;
        while after - before > 1 {
            let middle = before.midpoint(after);
            if month_of(&label(middle)) < Some(month) {
                before = middle;
            } else {
                after = middle;
            }
        }
        let year = month / 12;
        let month = month % 12 + 1;
        let label = if step < 12 { format!("{year}-{month:02}") } else { year.to_string() };
        Tick { position: after as f64, label }
    };
    let mut ticks: Vec<_> =
        ((begin + 1).next_multiple_of(step)..=end).step_by(step).map(tick).collect();
    ticks.dedup_by_key(|tick| tick.position);
    (ticks.len() > 1).then_some(ticks)
}

/// The ticks of an axis whose positions are observations, each of which has a `label`.
pub(super) fn date_ticks((low, high): (f64, f64), label: &dyn Fn(usize) -> String) -> Vec<Tick> {
    let first = low.ceil() as usize;
    let last = high as usize;
    if let (Ok(begin), Ok(end)) = (label(first).parse::<f64>(), label(last).parse::<f64>())
        && (end - begin) == (last - first) as f64
        && end > begin
    {
        return ticks((begin, end))
            .into_iter()
            .map(|tick| Tick { position: tick.position - begin + first as f64, ..tick })
            .collect();
    }
    let evenly = || {
        let places = (0..EVEN_TICKS)
            .map(|i| (low + (f64::from(i) + 0.5) / f64::from(EVEN_TICKS) * (high - low)).round());
        places
            .map(|x| Tick {
                position: x,
                label: label(x as usize).chars().take(LONGEST_LABEL).collect(),
            })
            .collect()
    };
    calendar_ticks(first, last, label).unwrap_or_else(evenly)
}
