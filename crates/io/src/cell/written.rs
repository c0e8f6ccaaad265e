//! Dates in the usual spellings. The whole column tells day from month, and gives the century.

use jiff::civil::{Date, Time};

use super::stamp::Stamp;
use super::time;
use crate::grid::sample_positions;
use crate::share::is_nearly_all;

/// The order of day, month and year in a date such as 01/02/03 or 01/02/2003.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DateOrder {
    DayMonth,
    MonthDay,
    YearFirst,
}

impl DateOrder {
    pub(crate) const ALL: [Self; 3] = [Self::DayMonth, Self::MonthDay, Self::YearFirst];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::DayMonth => "day first",
            Self::MonthDay => "month first",
            Self::YearFirst => "year first",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|order| order.name() == name)
    }
}

/// A date, and what its spelling left open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ParsedDate {
    pub(crate) stamp: Stamp,
    /// The length of the period that the date names, in months. It is 0 for a day.
    pub(crate) months: i8,
    pub(crate) lacks_century: bool,
}

/// A year of two digits is no later than this, as in spreadsheets.
const LATEST_SHORT_YEAR: i16 = 2049;

/// The beginnings of each month's name in English, German, French, Spanish and Italian.
const MONTHS: [&[&str]; 12] = [
    &["jan", "jän", "ene", "gen"],
    &["feb", "fév", "fev"],
    &["mar", "mär", "mrz"],
    &["apr", "avr", "abr"],
    &["may", "mai", "mag"],
    &["jun", "juin", "giu"],
    &["jul", "juil", "lug"],
    &["aug", "aoû", "aou", "ago"],
    &["sep", "set"],
    &["oct", "okt", "ott"],
    &["nov"],
    &["dec", "dez", "déc", "dic"],
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const PARTICLES: [&str; 8] = ["st", "nd", "rd", "th", "of", "de", "t", "m"];

/// The month that a word in lower case names, from 1.
pub(crate) fn month_named(word: &str) -> Option<i32> {
    let index = MONTHS.iter().position(|names| names.iter().any(|name| word.starts_with(name)))?;
    Some(index as i32 + 1)
}

/// The runs of digits and the runs of Latin letters.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let class = |c: char| match c {
        '0'..='9' => Some(true),
        _ if c.is_alphabetic() && c < '\u{250}' => Some(false),
        _ => None,
    };
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|c| class(c).is_none());
        let kind = class(rest.chars().next()?);
        let token;
        (token, rest) = rest.split_at(rest.find(|c| class(c) != kind).unwrap_or(rest.len()));
        Some(token)
    })
}

pub(crate) fn with_century(short_year: i32) -> i32 {
    let latest = i32::from(LATEST_SHORT_YEAR);
    latest - (latest - short_year).rem_euclid(100)
}

pub(crate) fn date(year: i32, month: i32, day: i32) -> Option<Date> {
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

fn parse_day(text: &str, order: DateOrder) -> Option<ParsedDate> {
    // Each number comes with its count of digits.
    let mut numbers = [(0_i32, 0); 3];
    let mut count = 0;
    let mut month = None;
    let mut is_quarter = false;
    for token in tokens(text) {
        if let Ok(number) = token.parse() {
            *numbers.get_mut(count)? = (number, token.len());
            count += 1;
            continue;
        }
        let word = token.to_lowercase();
        if let Some(named) = month_named(&word) {
            month = Some(named);
        } else if word == "q" {
            is_quarter = true;
        } else if !PARTICLES.contains(&word.as_str())
            && !WEEKDAYS.iter().any(|day| word.starts_with(day))
        {
            return None;
        }
    }
    // A number with a fraction or an exponent is not a year and a month.
    let is_number = || text.contains([',', '.', ' ']) || text.parse::<f64>().is_ok();
    let mut time = Time::midnight();
    let ((year, digits), month, day) = match (&numbers[..count], month) {
        (&[year @ (_, 4), (quarter, 1)] | &[(quarter, 1), year], None) if is_quarter => {
            (year, 3 * quarter - 2, None)
        }
        (&[(packed, 8)], None) => ((packed / 10_000, 4), packed / 100 % 100, Some(packed % 100)),
        (&[(packed, 8), (clock, length @ (4 | 6))], None) if !text.contains([',', '.']) => {
            time = time::unpack(clock.into(), length == 6)?;
            ((packed / 10_000, 4), packed / 100 % 100, Some(packed % 100))
        }
        (&[year @ (_, 4), (month, 1..=2)] | &[(month, 1..=2), year @ (_, 4)], None)
            if !is_number() =>
        {
            (year, month, None)
        }
        (&[year], Some(month)) => (year, month, None),
        (&[year @ (_, 4), (day, _)] | &[(day, _), year], Some(month)) => (year, month, Some(day)),
        (&[year @ (_, 4), (month, 1..=2), (day, 1..=2)], None) => (year, month, Some(day)),
        (&[first @ (first_value, 1..=2), (second, 1..=2), last @ (last_value, _)], None) => {
            match order {
                DateOrder::DayMonth => (last, second, Some(first_value)),
                DateOrder::MonthDay => (last, first_value, Some(second)),
                DateOrder::YearFirst => (first, second, Some(last_value)),
            }
        }
        _ => return None,
    };
    let year = match digits {
        2 => with_century(year),
        4 if year >= 1000 => year,
        _ => return None,
    };
    let months = match day {
        Some(_) => 0,
        None if is_quarter => 3,
        None => 1,
    };
    let stamp = Stamp::new(date(year, month, day.unwrap_or(1))?.to_datetime(time), None);
    Some(ParsedDate { stamp, months, lacks_century: digits == 2 })
}

/// `2024-10-28`, with or without a time, which most files have.
fn parse_iso(text: &str) -> Option<ParsedDate> {
    let [_, _, _, _, b'-', _, _, b'-', _, _, rest @ ..] = text.as_bytes() else { return None };
    let (time, offset) = match rest {
        [] => (Time::midnight(), None),
        [b' ' | b'T', ..] => time::parse(&text[11..])?,
        _ => return None,
    };
    let day = date(text[..4].parse().ok()?, text[5..7].parse().ok()?, text[8..10].parse().ok()?)?;
    let stamp = Stamp::new(day.to_datetime(time), offset);
    Some(ParsedDate { stamp, months: 0, lacks_century: false })
}

pub(crate) fn parse_in(order: DateOrder, text: &str) -> Option<ParsedDate> {
    if let Some(written) = parse_iso(text) {
        return Some(written);
    }
    let Some(colon) = text.find(':') else { return parse_day(text, order) };
    let day = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let mut clock = std::borrow::Cow::from(&text[day.len()..]);
    // Chinese, Japanese and Korean put the half of the day before the time.
    if !day.is_ascii() {
        for half in ["上午", "下午", "午前", "午後", "오전", "오후"] {
            if day.contains(half) {
                clock.to_mut().push_str(half);
            }
        }
    }
    let (time, offset) = time::parse(&clock)?;
    let written = parse_day(day, order)?;
    let stamp = Stamp::new(written.stamp.local.date().to_datetime(time), offset);
    Some(ParsedDate { stamp, months: 0, ..written })
}

/// A date in a format of `strftime` codes. `%Y` also takes a year of two digits, and a missing day
/// is the first of the month.
pub(crate) fn parse_format(format: &str, text: &str) -> Option<ParsedDate> {
    let mut parsed = jiff::fmt::strtime::parse(format, text).ok()?;
    let mut months = 0;
    if parsed.to_date().is_err() {
        if parsed.day().is_some() {
            return None;
        }
        months = if parsed.month().is_some() { 1 } else { 12 };
        parsed.set_month(parsed.month().or(Some(1))).ok()?;
        parsed.set_day(Some(1)).ok()?;
    }
    let mut local = parsed.to_datetime().ok()?;
    let lacks_century = format.contains("%y") || (0..100).contains(&local.year());
    if lacks_century {
        local = local.with().year(with_century((local.year() % 100).into()) as i16).build().ok()?;
    }
    let stamp = Stamp::new(local, parsed.offset().map(|offset| offset.seconds()));
    (local.year() >= 1000).then_some(ParsedDate { stamp, months, lacks_century })
}

pub(crate) fn is_date(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
        && DateOrder::ALL.into_iter().any(|order| parse_in(order, text).is_some())
}

/// A date without the rest of its column. It is `None` if day and month are ambiguous and `habit`
/// gives no order.
pub(crate) fn parse_alone(text: &str, habit: Option<DateOrder>) -> Option<ParsedDate> {
    let by_habit = habit.and_then(|order| parse_in(order, text));
    by_habit.or_else(|| {
        match (parse_in(DateOrder::DayMonth, text), parse_in(DateOrder::MonthDay, text)) {
            (Some(one), Some(other)) => (one == other).then_some(one),
            (one, other) => one.or(other),
        }
    })
}

/// Chooses the centuries of two-digit years so that the years stay together: 45 to 79 become 1945
/// to 1979.
pub(crate) fn assign_centuries(
    dates: impl Iterator<Item = Option<ParsedDate>>,
) -> Vec<Option<Stamp>> {
    let mut is_present = [false; 100];
    let mut short = Vec::new();
    let note = |(index, written): (usize, Option<ParsedDate>)| {
        let ParsedDate { stamp, lacks_century, .. } = written?;
        if lacks_century {
            is_present[(stamp.local.year() % 100) as usize] = true;
            short.push(index);
        }
        Some(stamp)
    };
    let mut stamps: Vec<Option<Stamp>> = dates.enumerate().map(note).collect();
    // The last year is the one before the longest stretch of absent years.
    let absent_after =
        |year: &usize| (1..100).take_while(|step| !is_present[(year + step) % 100]).count();
    let last = (0..100).filter(|&year| is_present[year]).max_by_key(absent_after);
    let last = last.map_or(LATEST_SHORT_YEAR, |year| with_century(year as i32) as i16);
    for index in short {
        stamps[index] = stamps[index].and_then(|stamp| {
            let year = last - (last - stamp.local.year()).rem_euclid(100);
            Some(Stamp { local: stamp.local.with().year(year).build().ok()?, ..stamp })
        });
    }
    stamps
}

/// A column of dates, with `None` for each cell that is not one.
pub(crate) struct ParsedColumn {
    pub(crate) stamps: Vec<Option<Stamp>>,
    /// The order of day and month, if the spelling left it open.
    pub(crate) order: Option<DateOrder>,
}

impl ParsedColumn {
    fn new(cells: &[&str], order: Option<DateOrder>) -> Self {
        // A long table has each date many times in a row.
        let mut previous_cell = "";
        let mut previous_date = None;
        let dates = cells.iter().map(|&cell| {
            if cell != previous_cell {
                previous_cell = cell;
                previous_date = parse_in(order.unwrap_or(DateOrder::YearFirst), cell);
            }
            previous_date
        });
        Self { stamps: assign_centuries(dates), order }
    }

    fn count(&self) -> usize {
        self.stamps.iter().flatten().count()
    }

    /// The number of steps that go against the column's usual direction of time.
    fn reversals(&self) -> usize {
        let mut forwards = 0;
        let mut backwards = 0;
        let stamps = self.stamps.iter().flatten();
        for (one, next) in stamps.clone().zip(stamps.skip(1)) {
            forwards += usize::from(one < next);
            backwards += usize::from(one > next);
        }
        forwards.min(backwards)
    }
}

/// An order of day and month is ruled out if time turns back this many times as often as under the
/// best order.
const CLEARLY_MORE: usize = 4;

/// Reads a column of dates. The order of day and month is the one that parses the most cells, and
/// among equals the one under which time turns back least. The result is `None` if two orders are
/// equally good and `habit` is neither of them.
pub(crate) fn parse_column(cells: &[&str], habit: Option<DateOrder>) -> Option<ParsedColumn> {
    let depends_on_order = |cell: &&str| {
        let starts_with_year =
            cell.as_bytes().get(..3).is_some_and(|start| start.iter().all(u8::is_ascii_digit));
        let is_short_number = |token: &str| token.len() <= 2 && token.parse::<u8>().is_ok();
        !starts_with_year && tokens(cell).filter(|token| is_short_number(token)).count() >= 2
    };
    if !cells.iter().any(depends_on_order) {
        return Some(ParsedColumn::new(cells, None));
    }
    // An order that parses clearly fewer cells of a sample is ruled out, which saves parsing the
    // whole column in it.
    let sample: Vec<&str> = sample_positions(0..cells.len()).map(|index| cells[index]).collect();
    let counts = DateOrder::ALL.map(|order| ParsedColumn::new(&sample, Some(order)).count());
    let most = counts.into_iter().max().unwrap_or(0);
    let mut readings = Vec::new();
    for (order, count) in DateOrder::ALL.into_iter().zip(counts) {
        if is_nearly_all(count, most) {
            readings.push(ParsedColumn::new(cells, Some(order)));
        }
    }
    let most = readings.iter().map(ParsedColumn::count).max()?;
    readings.retain(|reading| reading.count() == most);
    let fewest = readings.iter().map(ParsedColumn::reversals).min()?;
    readings.retain(|reading| reading.reversals() <= CLEARLY_MORE * fewest);
    if readings.len() == 1 {
        return readings.pop();
    }
    if readings.iter().all(|reading| reading.stamps == readings[0].stamps) {
        return readings.pop().map(|reading| ParsedColumn { order: None, ..reading });
    }
    readings.into_iter().find(|reading| reading.order == habit)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &[&str]) -> Option<Vec<String>> {
        let stamps = parse_column(cells, None)?.stamps;
        Some(stamps.iter().map(|stamp| stamp.unwrap().local.date().to_string()).collect())
    }

    #[test]
    fn spellings_of_one_day() {
        let cells = [
            "2024-10-28",
            "2024/10/28",
            "28.10.2024",
            "10/28/2024",
            "20241028",
            "20241028 093000",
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
            assert_eq!(read(&[cell]).unwrap(), ["2024-10-28"], "{cell}");
        }
    }

    #[test]
    fn spellings_of_one_time() {
        for cell in ["10/28/2024 2:30 p.m.", "28/10/2024 02:30:00 p. m.", "2024/10/28 下午 2:30"]
        {
            let stamp = parse_alone(cell, None).unwrap().stamp;
            assert_eq!(stamp.to_iso(), "2024-10-28T14:30:00", "{cell}");
        }
        let stamp = parse_alone("2024-10-28 12:30:01.25 AM +0530", None).unwrap().stamp;
        assert_eq!(stamp.to_iso(), "2024-10-28T00:30:01.25+05:30");
    }

    #[test]
    fn the_column_decides_between_day_and_month() {
        assert_eq!(read(&["01/02/2024", "01/13/2024"]).unwrap()[0], "2024-01-02");
        assert!(read(&["01/02/2024", "01/03/2024"]).is_none());
    }

    #[test]
    fn short_years_stay_together() {
        assert_eq!(read(&["Jan-45", "Jan-55"]).unwrap(), ["1945-01-01", "1955-01-01"]);
        assert_eq!(read(&["Jan-95", "Jan-05"]).unwrap(), ["1995-01-01", "2005-01-01"]);
    }
}
