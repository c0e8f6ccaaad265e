//! What a column's name says about the column. A name only supports the evidence of the cells.

const DATES: [&str; 18] = [
    "date",
    "dates",
    "datum",
    "fecha",
    "datetime",
    "timestamp",
    "time",
    "day",
    "year",
    "month",
    "period",
    "unix",
    "epoch",
    "ts",
    "caldt",
    "дата",
    "日期",
    "日付",
];
const TIMES: [&str; 10] =
    ["time", "zeit", "uhrzeit", "heure", "hora", "ora", "czas", "hhmm", "время", "时间"];
const CALENDAR: [&str; 8] =
    ["year", "quarter", "month", "week", "weekday", "day", "hour", "minute"];
const IDENTIFIERS: [&str; 8] =
    ["ticker", "symbol", "permno", "gvkey", "isin", "cusip", "ric", "tic"];
const ROW_NUMBERS: [&str; 7] = ["", "index", "unnamed: 0", "row", "obs", "no", "id"];

/// The runs of letters, in lower case.
pub(crate) fn words(label: &str) -> Vec<String> {
    let runs = label.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    runs.map(str::to_lowercase).collect()
}

/// Whether the whole label is one of these names, as `<DATE>` is, and `10 year` is not.
pub(crate) fn is_one_of(label: &str, names: &[&str]) -> bool {
    names.contains(&label.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase().as_str())
}

pub(crate) fn is_date(label: &str) -> bool {
    is_one_of(label, &DATES)
}

/// Whether any word of the label names a date, as in `open_time` and `Trade Date`.
pub(crate) fn mentions_date(label: &str) -> bool {
    words(label).iter().any(|word| DATES.contains(&word.as_str()) || word.ends_with("date"))
}

pub(crate) fn is_time(label: &str) -> bool {
    is_one_of(label, &TIMES)
}

pub(crate) fn is_part_of_date(label: &str) -> bool {
    is_one_of(label, &CALENDAR)
}

pub(crate) fn is_identifier(label: &str) -> bool {
    is_one_of(label, &IDENTIFIERS)
}

pub(crate) fn is_row_number(label: &str) -> bool {
    is_one_of(label, &ROW_NUMBERS)
}

/// Whether a user who types `name` means this label.
pub(crate) fn is_like(label: &str, name: &str) -> bool {
    let name = name.trim();
    label.chars().flat_map(char::to_lowercase).eq(name.chars().flat_map(char::to_lowercase))
}

/// The name of a column that has no header.
pub(crate) fn by_position(column: usize) -> String {
    format!("column{}", column + 1)
}

/// The name of a field of quotes, such as `AAPL.Close`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct QuoteName {
    pub(crate) field: Field,
    /// The other words, such as `aapl`.
    pub(crate) stem: Vec<String>,
}

/// The fields of a quote, in order of preference as a series' price. Fields before `Other` are
/// closing prices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Field {
    Adjusted,
    Close,
    Last,
    /// CRSP's price, which is not adjusted for splits and is negative if there was no trade.
    RawPrice,
    Other,
    Volume,
}

const FIELDS: [(Field, &str); 6] = [
    (Field::Adjusted, "adjclose adjustedclose adjusted closeadj adjcloseprice"),
    (Field::Close, "close closelast closeprice closingprice schluss schlusskurs clôture cierre"),
    (Field::Last, "last price lastprice settle zuletzt"),
    (Field::RawPrice, "prc"),
    (
        Field::Other,
        "open high low openprice highprice lowprice eröffnung hoch tief prevclose preclose",
    ),
    (Field::Volume, "volume vol"),
];

/// Beside one of these words, "close" is not the row's own closing price.
const NOT_THE_CLOSE: [&str; 14] = [
    "prev",
    "previous",
    "pre",
    "prior",
    "yesterday",
    "lag",
    "next",
    "time",
    "date",
    "to",
    "change",
    "chg",
    "diff",
    "pct",
];

impl QuoteName {
    /// "Dow.Low" and "AAPL High" end with a field's name, "Close (USD)" starts with one, and "Flow" has none.
    pub(crate) fn parse(label: &str) -> Option<Self> {
        let words = words(label);
        let field_of = |words: &[String]| {
            let word = words.concat();
            FIELDS
                .iter()
                .find(|(_, names)| names.split(' ').any(|name| name == word))
                .map(|&(field, _)| field)
        };
        let ending = (0..words.len()).find_map(|at| Some((field_of(&words[at..])?, &words[..at])));
        let (mut field, stem) = match ending {
            Some(found) => found,
            None if words.len() == 2 => (field_of(&words[..1])?, &words[1..]),
            None => return None,
        };
        if field < Field::Other && stem.iter().any(|word| NOT_THE_CLOSE.contains(&word.as_str())) {
            field = Field::Other;
        }
        Some(Self { field, stem: stem.to_vec() })
    }
}
