//! Text in any common encoding and with any common separator, as rows of cells.

use std::borrow::Cow;

use super::number;

pub(super) const MOST_COLUMNS: usize = 20_000;

/// Trimmed cells. Rows without any content are left out.
#[derive(Debug, Default)]
pub(super) struct Grid {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<u32>,
    /// For each row, where its cells end in `ends`, and its line in the file.
    rows: Vec<(u32, u32)>,
    pub(super) separator: u8,
}

impl Grid {
    pub(super) fn push<'a>(
        &mut self,
        line: u64,
        cells: impl Iterator<Item = &'a str>,
    ) -> Result<(), String> {
        let (first_byte, first_cell) = (self.text.len(), self.ends.len());
        for cell in cells.take(MOST_COLUMNS + 1) {
            self.text.push_str(trim(cell));
            self.ends.push(self.text.len() as u32);
        }
        if self.ends.len() - first_cell > MOST_COLUMNS {
            return Err(format!(
                "line {line} has more than {MOST_COLUMNS} columns, which is the limit"
            ));
        }
        let content = &self.text[first_byte..];
        if content.is_empty() || (content.starts_with("# ") && !self.rows.is_empty()) {
            self.text.truncate(first_byte);
            self.ends.truncate(first_cell);
        } else {
            self.rows.push((self.ends.len() as u32, line as u32));
        }
        Ok(())
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    fn cells(&self, row: usize) -> std::ops::Range<usize> {
        row.checked_sub(1).map_or(0, |before| self.rows[before].0 as usize)
            ..self.rows[row].0 as usize
    }

    pub(super) fn width(&self, row: usize) -> usize {
        self.cells(row).len()
    }

    pub(super) fn line(&self, row: usize) -> u32 {
        self.rows[row].1
    }

    /// A cell, which is empty past the end of its row.
    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        let Some(index) = self.cells(row).nth(column) else { return "" };
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
            ..self.ends[index] as usize]
    }

    pub(super) fn parse(bytes: &[u8]) -> Result<Self, String> {
        let mut text = decode(bytes)?;
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n").into();
        }
        let separator = separator(&text);
        let mut grid = Self { separator, ..Self::default() };
        let mut lines = text.split('\n').zip(1..);
        while let Some((line, number)) = lines.next() {
            if separator == b' ' {
                grid.push(number, line.split_whitespace())?;
            } else if !line.contains('"') {
                grid.push(number, split_unquoted(line, separator))?;
            } else {
                // A quoted cell may go on for a few lines.
                let mut record = line.to_owned();
                for _ in 0..20 {
                    let is_open =
                        record.matches('"').count() % 2 == 1 && opens_quote(line, separator);
                    let Some((more, _)) = is_open.then(|| lines.next()).flatten() else { break };
                    record = record + " " + more;
                }
                if record.matches('"').count() % 2 == 1 && opens_quote(line, separator) {
                    return Err(format!("line {number} opens a quotation mark that is not closed"));
                }
                let cells = split(&record, separator);
                // pandas writes a missing value in a single column as two quotation marks.
                grid.push(
                    number,
                    cells
                        .into_iter()
                        .chain((record == "\"\"").then_some("NA"))
                        .skip((record == "\"\"").into()),
                )?;
            }
        }
        Ok(grid)
    }
}

fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'-'..=b'9', .., b'0'..=b'9'] => cell,
        _ => cell.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}' | '"')
        }),
    }
}

fn opens_quote(line: &str, separator: u8) -> bool {
    line.split(char::from(separator)).any(|cell| cell.trim_start().starts_with('"'))
}

/// For short cells, this is faster than `str::split`.
fn split_unquoted(line: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut next = 0;
    line.as_bytes().split(move |&byte| byte == separator).map(move |cell| {
        let start = next;
        next += cell.len() + 1;
        &line[start..next - 1]
    })
}

/// Splits at the separators outside quotation marks. Unlike RFC 4180, a space may precede the quote.
pub(super) fn split(line: &str, separator: u8) -> Vec<&str> {
    let mut is_quoted = false;
    let ends_cell = |c: char| {
        is_quoted ^= c == '"';
        c == char::from(separator) && !is_quoted
    };
    line.split(ends_cell).collect()
}

fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let zeros = |parity: usize| {
        bytes.iter().skip(parity).step_by(2).take(100).filter(|&&byte| byte == 0).count()
    };
    let encoding = match (zeros(0), zeros(1)) {
        (even, odd) if odd > 2 && odd > 4 * even => encoding_rs::UTF_16LE,
        (even, odd) if even > 2 && even > 4 * odd => encoding_rs::UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    let text = encoding.decode(bytes).0;
    if text.contains('\0') {
        return Err(
            "this is not a text file or a workbook. If it is compressed, unpack it first".into()
        );
    }
    Ok(text)
}

/// The separator that most lines have near their start. A newline stands for a file of one column.
fn separator(text: &str) -> u8 {
    let lines = text.split('\n').map(str::trim).filter(|line| !line.is_empty()).take(400);
    let lines: Vec<&str> = lines.map(|line| line.get(..1000).unwrap_or(line)).collect();
    let mostly = |holds: &dyn Fn(&str) -> bool| {
        2 * lines.iter().filter(|line| holds(line)).count() > lines.len()
    };
    let has = |separator: u8| mostly(&|line| split(line, separator).len() > 1);
    if let Some(separator) = [b'\t', b';', b'|'].into_iter().find(|&separator| has(separator)) {
        return separator;
    }
    // "1651,8" is one number, unless a header names two columns or the first counts the rows.
    let is_number = |line: &str| {
        number::parse(line, number::Decimal::Comma).is_some()
            || number::parse(line, number::Decimal::Point).is_some()
    };
    let header = lines.iter().take_while(|line| !is_number(line)).last();
    let leading: Vec<Option<i64>> =
        lines.iter().rev().take(10).map(|line| line.split(',').next()?.parse().ok()).collect();
    let is_counted =
        leading.windows(2).all(|pair| pair[0].zip(pair[1]).is_some_and(|(a, b)| a > b));
    if mostly(&is_number)
        && !(has(b',')
            && (is_counted || header.is_some_and(|header| split(header, b',').len() > 1)))
    {
        return b'\n';
    }
    [b',', b' '].into_iter().find(|&separator| has(separator)).unwrap_or(b',')
}
