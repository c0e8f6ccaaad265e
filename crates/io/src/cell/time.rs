//! Times of day.

use jiff::civil::Time;

/// A time of day, with any am or pm, and its offset from UTC in seconds if it has one.
pub(crate) fn parse(text: &str) -> Option<(Time, Option<i32>)> {
    // Most times are as plain as 09:30:00.
    if let [h, hh, b':', m, mm, b':', s, ss] = *text.as_bytes()
        && [h, hh, m, mm, s, ss].iter().all(u8::is_ascii_digit)
    {
        let pair = |tens: u8, units: u8| (10 * (tens - b'0') + (units - b'0')) as i8;
        return Some((Time::new(pair(h, hh), pair(m, mm), pair(s, ss), 0).ok()?, None));
    }
    let is_clock = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.');
    let (clock, suffix) = text.split_at(text.find(|c| !is_clock(c)).unwrap_or(text.len()));
    let mut parts = clock.splitn(3, ':');
    let mut hour: i8 = parts.next()?.parse().ok()?;
    let minute: i8 = parts.next()?.parse().ok()?;
    // Some feeds put a colon before the milliseconds.
    let seconds = parts.next().unwrap_or("0");
    let (second, fraction) = seconds.split_once(['.', ':']).unwrap_or((seconds, ""));
    let mut nanoseconds = 0;
    for place in 0..9 {
        let digit = fraction.as_bytes().get(place).map_or(Some(0), |&b| char::from(b).to_digit(10));
        nanoseconds = 10 * nanoseconds + digit? as i32;
    }

    let mut offset = None;
    if !suffix.is_empty() {
        // "p.m." and "p. m." are "pm".
        let suffix = suffix.replace(|c: char| c == '.' || c.is_whitespace(), "").to_lowercase();
        if ["am", "上午", "午前", "오전"].iter().any(|word| suffix.starts_with(word)) {
            hour %= 12;
        } else if ["pm", "下午", "午後", "오후"].iter().any(|word| suffix.starts_with(word)) {
            hour = hour % 12 + 12;
        }
        offset = match suffix.find(['+', '-']) {
            Some(at) => Some(parse_offset(&suffix[at..])?),
            None => ["z", "utc", "gmt"].iter().any(|zone| suffix.ends_with(zone)).then_some(0),
        };
    }
    Some((Time::new(hour, minute, second.parse().ok()?, nanoseconds).ok()?, offset))
}

/// `+05:30`, `-0500` or `+1`, in seconds.
fn parse_offset(text: &str) -> Option<i32> {
    let clock = text[1..].chars().take_while(|&c| c.is_ascii_digit() || c == ':');
    let digits: String = clock.filter(char::is_ascii_digit).take(4).collect();
    let size: i32 = digits.parse().ok()?;
    let (hours, minutes) = if digits.len() <= 2 { (size, 0) } else { (size / 100, size % 100) };
    let sign = if text.starts_with('-') { -1 } else { 1 };
    (hours < 24 && minutes < 60).then_some(sign * 60 * (60 * hours + minutes))
}

/// A time as one number: 93000 with seconds, or 930 without.
pub(crate) fn unpack(packed: i64, has_seconds: bool) -> Option<Time> {
    let packed = if has_seconds { packed } else { packed.checked_mul(100)? };
    let hour = (packed / 10_000).try_into().ok()?;
    Time::new(hour, (packed / 100 % 100) as i8, (packed % 100) as i8, 0).ok()
}
