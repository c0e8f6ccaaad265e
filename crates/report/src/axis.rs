//! The ticks of a chart's axes.

/// Round numbers in a range.
pub(super) fn ticks((low, high): (f64, f64)) -> Vec<(f64, String)> {
    let power = ((high - low) / 6.0).log10().floor();
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * 10_f64.powf(power))
        .into_iter()
        .find(|step| (high - low) / step <= 7.0)
        .unwrap_or(high - low);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let text = |x: f64| {
        if (-5.0..6.0).contains(&power) { format!("{x:.decimals$}") } else { format!("{x:.1e}") }
    };
    (0..8)
        .map(|i| ((low / step).ceil() + f64::from(i)) * step + 0.0)
        .filter(|&x| x <= high)
        .map(|x| (x, text(x)))
        .collect()
}

/// The most ticks on an axis of dates. A narrow page shows every other one.
const MOST_DATES: usize = 9;
/// The numbers of months between ticks.
const ROUND_MONTHS: [usize; 13] = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 24_000];

/// The months since the year 0, of a label that begins like 2020-01.
fn month_of(label: &str) -> Option<usize> {
    let (year, month) = label.get(..7)?.split_once('-').filter(|parts| parts.0.len() == 4)?;
    Some(12 * year.parse::<usize>().ok()? + month.parse::<usize>().ok()?.checked_sub(1)?)
}

/// The first observations of round years or months, if the labels are dates that cover at least two of those.
fn calendar_ticks(
    first: usize,
    last: usize,
    label: &dyn Fn(usize) -> String,
) -> Option<Vec<(f64, String)>> {
    let (begin, end) = (month_of(&label(first))?, month_of(&label(last))?);
    let step =
        ROUND_MONTHS.into_iter().find(|step| end.saturating_sub(begin) / step < MOST_DATES)?;
    let tick = |month: usize| {
        let (mut before, mut after) = (first, last);
        while after - before > 1 {
            let middle = before.midpoint(after);
            *(if month_of(&label(middle)) < Some(month) { &mut before } else { &mut after }) =
                middle;
        }
        let (year, month) = (month / 12, month % 12 + 1);
        (after as f64, if step < 12 { format!("{year}-{month:02}") } else { year.to_string() })
    };
    let mut ticks: Vec<_> =
        ((begin + 1).next_multiple_of(step)..=end).step_by(step).map(tick).collect();
    ticks.dedup_by_key(|tick| tick.0);
    (ticks.len() > 1).then_some(ticks)
}

/// For an axis that counts observations.
pub(super) fn date_ticks(
    (low, high): (f64, f64),
    label: &dyn Fn(usize) -> String,
) -> Vec<(f64, String)> {
    let (first, last) = (low.ceil() as usize, high as usize);
    if let (Ok(begin), Ok(end)) = (label(first).parse::<f64>(), label(last).parse::<f64>())
        && (end - begin) == (last - first) as f64
        && end > begin
    {
        return ticks((begin, end))
            .into_iter()
            .map(|(x, text)| (x - begin + first as f64, text))
            .collect();
    }
    let evenly = || {
        let places = (0..4).map(|i| (low + (f64::from(i) + 0.5) / 4.0 * (high - low)).round());
        places.map(|x| (x, label(x as usize).chars().take(16).collect())).collect()
    };
    calendar_ticks(first, last, label).unwrap_or_else(evenly)
}
