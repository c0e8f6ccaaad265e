//! Dates in the usual spellings. Day is told from month by the whole column.

use jiff::civil::{Date, DateTime, Time};

/// A time as it was written, and its offset from UTC in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stamp {
    pub(crate) local: DateTime,
    offset: i32,
}

impl Stamp {
    pub(super) fn is_before(&self, other: &Self) -> bool {
        if self.offset == other.offset {
            self.local < other.local
        } else {
            self.instant() < other.instant()
        }
    }

    /// What stamps are ordered by.
    pub(super) fn instant(&self) -> jiff::SignedDuration {
        self.local.duration_since(DateTime::ZERO)
            - jiff::SignedDuration::from_secs(self.offset.into())
    }
}

/// The order of three numbers of which none is plainly the year's, or only the last.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Order {
    DayMonth,
    MonthDay,
    YearFirst,
}

/// The beginnings of each month's name in English, German, French, Spanish and Italian.
const MONTHS: [&str; 12] = [
    "jan jän ene gen",
    "feb fév fev",
    "mar mär mrz",
    "apr avr abr",
    "may mai mag",
    "jun juin giu",
    "jul juil lug",
    "aug aoû aou ago",
    "sep set",
    "oct okt ott",
    "nov",
    "dec dez déc dic",
];
const IGNORED: [&str; 15] =
    ["mon", "tue", "wed", "thu", "fri", "sat", "sun", "st", "nd", "rd", "th", "of", "de", "t", "m"];

/// The runs of digits and the runs of letters.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let class = |c: char| {
        if c.is_ascii_digit() { 1 } else { 2 * u8::from(c.is_alphabetic() && c < '\u{250}') }
    };
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|c| class(c) == 0);
        let kind = class(rest.chars().next()?);
        let token;
        (token, rest) = rest.split_at(rest.find(|c| class(c) != kind).unwrap_or(rest.len()));
        Some(token)
    })
}

/// A time of day, with any am or pm and any offset.
pub(super) fn parse_time(text: &str) -> Option<(Time, i32)> {
    let end =
        text.find(|c: char| !c.is_ascii_digit() && !matches!(c, ':' | '.')).unwrap_or(text.len());
    let (mut parts, suffix) = (text[..end].split(':'), text[end..].trim().to_ascii_lowercase());
    let (hour, minute): (i8, i8) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    let seconds: f64 = parts.next().map_or(Some(0.0), |seconds| seconds.parse().ok())?;
    let hour = match suffix.get(..2) {
        Some("am") => hour % 12,
        Some("pm") => hour % 12 + 12,
        _ => hour,
    };
    let mut offset = 0;
    if let Some(at) = suffix.find(['+', '-']) {
        let digits: String = tokens(&suffix[at..])
            .take(2)
            .filter(|token| token.as_bytes()[0].is_ascii_digit())
            .collect();
        let size: i32 = digits.parse().ok().filter(|&size| size < 2400)?;
        let minutes = if digits.len() <= 2 { size * 60 } else { size / 100 * 60 + size % 100 };
        offset = if suffix[at..].starts_with('-') { -60 } else { 60 } * minutes;
    }
    Some((
        Time::new(hour, minute, seconds as i8, (seconds.fract() * 1e9).round() as i32).ok()?,
        offset,
    ))
}

fn parse_day(text: &str, order: Order) -> Option<Date> {
    let (mut numbers, mut count, mut month) = ([(0_i32, 0); 3], 0, None);
    let mut is_quarter = false;
    for token in tokens(text) {
        if let Ok(number) = token.parse() {
            *numbers.get_mut(count)? = (number, token.len());
            count += 1;
            continue;
        }
        let word = token.to_lowercase();
        match MONTHS.iter().position(|names| names.split(' ').any(|name| word.starts_with(name))) {
            Some(index) => month = Some(index as i32 + 1),
            None if word == "q" => is_quarter = true,
            None => {
                _ = IGNORED.iter().find(|&&ignored| {
                    word == ignored || (ignored.len() == 3 && word.starts_with(ignored))
                })?
            }
        }
    }
    // A plain number with a fraction is not a year and a month.
    let is_number = text.parse::<f64>().is_ok();
    let ((year, digits), month, day) = match (&numbers[..count], month) {
        (&[year @ (_, 4), (quarter, 1)] | &[(quarter, 1), year], None) if is_quarter => {
            (year, 3 * quarter - 2, 1)
        }
        (&[(packed, 8)], None) => ((packed / 10_000, 4), packed / 100 % 100, packed % 100),
        (&[year @ (_, 4), (month, 1..=2)] | &[(month, 1..=2), year @ (_, 4)], None)
            if !is_number && !text.contains([',', '.', ' ']) =>
        {
            (year, month, 1)
        }
        (&[year], Some(month)) => (year, month, 1),
        (&[year @ (_, 4), (day, _)] | &[(day, _), year], Some(month)) => (year, month, day),
        (&[year @ (_, 4), (month, 1..=2), (day, 1..=2)], None) => (year, month, day),
        (&[first @ (_, 1..=2), (second, 1..=2), last], None) => match order {
            Order::DayMonth => (last, second, first.0),
            Order::MonthDay => (last, first.0, second),
            Order::YearFirst => (first, second, last.0),
        },
        _ => return None,
    };
    let year = match digits {
        2 => year + if year < 69 { 2000 } else { 1900 },
        4 if year >= 1000 => year,
        _ => return None,
    };
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

fn parse_in(order: Order, text: &str) -> Option<Stamp> {
    if let [_, _, _, _, b'-', _, _, b'-', _, _] = text.as_bytes() {
        let date =
            Date::new(text[..4].parse().ok()?, text[5..7].parse().ok()?, text[8..].parse().ok()?)
                .ok()?;
        return Some(Stamp { local: date.into(), offset: 0 });
    }
    if let [_, _, _, _, b'-', _, _, b'-', _, _, b' ' | b'T', _, _, b':', _, _, b':', _, _] =
        text.as_bytes()
    {
        let time = Time::new(
            text[11..13].parse().ok()?,
            text[14..16].parse().ok()?,
            text[17..].parse().ok()?,
            0,
        )
        .ok()?;
        return Some(Stamp {
            local: parse_in(order, &text[..10])?.local.date().to_datetime(time),
            offset: 0,
        });
    }
    let start = text
        .find(':')
        .map(|colon| text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let (time, offset) =
        start.map_or(Some((Time::midnight(), 0)), |start| parse_time(&text[start..]))?;
    Some(Stamp {
        local: parse_day(&text[..start.unwrap_or(text.len())], order)?.to_datetime(time),
        offset,
    })
}

/// A year, a spreadsheet's day count, or Unix seconds or milliseconds. Only a header can say that a
/// number is one of these.
pub(super) fn parse_count(text: &str) -> Option<Stamp> {
    let count: f64 = text.parse().ok()?;
    let after = |date: Date, seconds: f64| {
        DateTime::from(date)
            .checked_add(jiff::SignedDuration::from_millis((seconds * 1e3).round() as i64))
            .ok()
    };
    let local = match count {
        1500.0..2500.0 if count.fract() == 0.0 => Date::new(count as i16, 1, 1).ok()?.into(),
        1e4..1e5 => after(Date::constant(1899, 12, 30), (count * 86_400.0).round())?,
        1e8..1e10 => after(Date::constant(1970, 1, 1), count)?,
        1e11..1e13 => after(Date::constant(1970, 1, 1), count / 1e3)?,
        _ => return None,
    };
    Some(Stamp { local, offset: 0 })
}

pub(super) fn parse_format(format: &str, text: &str) -> Option<Stamp> {
    let mut parsed = jiff::fmt::strtime::parse(format, text).ok()?;
    parsed.set_day(parsed.day().or(Some(1))).ok()?;
    Some(Stamp {
        local: parsed.to_datetime().ok()?,
        offset: parsed.offset().map_or(0, |offset| offset.seconds()),
    })
}

pub(super) fn is_date(text: &str) -> bool {
    [Order::DayMonth, Order::MonthDay, Order::YearFirst]
        .into_iter()
        .any(|order| parse_in(order, text).is_some())
}

/// A date on the command line.
pub(super) fn parse_plain(text: &str) -> Option<Stamp> {
    parse_in(Order::DayMonth, text)
        .filter(|stamp| parse_in(Order::MonthDay, text).is_none_or(|other| other == *stamp))
}

/// Reads a column, with `None` for each cell that is not a date. It fails if two readings are equally good.
pub(super) fn parse_column<'a>(
    cells: impl Iterator<Item = &'a str> + Clone,
) -> Result<Vec<Option<Stamp>>, String> {
    let first = cells.clone().next().unwrap_or_default();
    let read = |order| cells.clone().map(|cell| parse_in(order, cell)).collect::<Vec<_>>();
    let depends_on_order = |cell: &str| {
        let starts_with_year =
            cell.as_bytes().get(..3).is_some_and(|start| start.iter().all(u8::is_ascii_digit));
        !starts_with_year && tokens(cell).next().is_some_and(|token| token.len() <= 2)
    };
    if !cells.clone().any(depends_on_order) {
        return Ok(read(Order::YearFirst));
    }
    // The better reading takes more cells, and then has fewer steps against the direction of time.
    let merit = |stamps: &[Option<Stamp>]| {
        let times: Vec<DateTime> = stamps.iter().flatten().map(|stamp| stamp.local).collect();
        let steps = |order| times.windows(2).filter(|pair| pair[0].cmp(&pair[1]) == order).count();
        let against = steps(std::cmp::Ordering::Less).min(steps(std::cmp::Ordering::Greater));
        (times.len(), against == 0)
    };
    let mut readings = [Order::DayMonth, Order::MonthDay, Order::YearFirst].map(read);
    readings.sort_by_cached_key(|stamps| std::cmp::Reverse(merit(stamps)));
    let [best, second, _] = readings;
    if merit(&best) == merit(&second) && best != second {
        return Err(format!(
            "dates such as \"{first}\" are ambiguous: day and month could be in either order. \
             Say which with --date-format, such as --date-format %d/%m/%Y or %m/%d/%Y"
        ));
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_day() {
        let cells = [
            "2024-10-28",
            "2024/10/28",
            "28.10.2024",
            "10/28/2024",
            "20241028",
            "28-Oct-24",
            "Oct 28, 2024",
            "28OCT2024",
            "Monday, October 28th 2024",
            "28. Okt. 2024",
            "2024年10月28日",
            "2024-10-28T16:00:00Z",
            "10/28/2024 4:00 PM",
            "2024-10-28 00:00:00-05:00",
        ];
        for cell in cells {
            let stamps = parse_column([cell].into_iter()).unwrap();
            assert_eq!(
                stamps[0].map(|stamp| stamp.local.date()),
                Some(Date::constant(2024, 10, 28)),
                "{cell}"
            );
        }
    }

    #[test]
    fn the_column_decides_between_day_and_month() {
        assert_eq!(
            parse_column(["01/02/2024", "01/13/2024"].into_iter()).unwrap()[0].unwrap().local.day(),
            2
        );
        assert!(
            parse_column(["01/02/2024", "01/03/2024"].into_iter())
                .unwrap_err()
                .contains("--date-format")
        );
    }
}
