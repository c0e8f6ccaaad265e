//! Text with any common separator, as rows of cells.

use super::encoding;
use super::sheet::Sheet;
use crate::cell::number;
use crate::grid::{Grid, MOST_COLUMNS};
use crate::{Error, Options, Result};

/// The separator is guessed from this many first lines.
const SAMPLED_LINES: usize = 400;
/// Of each sampled line, this many first bytes are used.
const SAMPLED_BYTES: usize = 1000;
/// A line of this many bytes or more is not a single number.
const LONGEST_NUMBER: usize = 40;
/// The last sampled lines that are checked for row numbers before a comma.
const COUNTED_LINES: usize = 10;

/// Stands for the separator of a file of one column.
const NO_SEPARATOR: u8 = b'\n';

/// A quoted cell may go on for this many lines. Beyond that, its closing mark was forgotten.
const MOST_QUOTED_LINES: usize = 20;

pub(super) fn load(bytes: Vec<u8>, options: &Options) -> Result<Sheet> {
    let (mut text, encoding) = encoding::decode(bytes, options.encoding.as_deref())?;
    // A carriage return before a newline is trimmed with the last cell. A carriage return on its
    // own ends a line.
    let is_alone = |at: usize| text.as_bytes().get(at + 1) != Some(&b'\n');
    if memchr::memchr_iter(b'\r', text.as_bytes()).any(is_alone) {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    let skipped = options.skip.unwrap_or(0);
    let start: usize = text.split_inclusive('\n').take(skipped).map(str::len).sum();
    let separator = separator(&text[start..]);
    let format = match separator {
        NO_SEPARATOR => "text of one column".to_owned(),
        b'\t' => "text with tabs between cells".to_owned(),
        b' ' => "text with spaces between cells".to_owned(),
        other => format!("text with \"{}\" between cells", char::from(other)),
    };
    let grid = index(Grid::over(text, separator), separator, start, skipped)?;
    Ok(Sheet { grid, name: None, format, encoding: Some(encoding) })
}

/// Finds the rows and their cells, from byte `start`, which is after `line` lines.
fn index(mut grid: Grid, separator: u8, mut start: usize, mut line: usize) -> Result<Grid> {
    while start < grid.text().len() {
        let (length, lines) = record(&grid.text()[start..], separator).ok_or_else(|| {
            Error::Data(format!("line {} opens a quotation mark that is not closed", line + 1))
        })?;
        let split = |row: &str, ends: &mut Vec<u32>| {
            let most = ends.len() + MOST_COLUMNS;
            cell_ends(row, separator, |end| {
                if ends.len() <= most {
                    ends.push((start + end) as u32);
                }
            });
        };
        grid.mark_row(line + 1, start..start + length, split)?;
        start += length + 1;
        line += lines;
    }
    Ok(grid)
}

/// The length of the first row in bytes and in lines. It is `None` if a quotation mark is never
/// closed.
fn record(text: &str, separator: u8) -> Option<(usize, usize)> {
    // Most rows end before any quotation mark.
    if let Some(end) = memchr::memchr2(b'\n', b'"', text.as_bytes())
        && text.as_bytes()[end] == b'\n'
    {
        return Some((end, 1));
    }
    let mut ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    let is_open = |end: usize| memchr::memchr_iter(b'"', &text.as_bytes()[..end]).count() % 2 == 1;
    let end = ends.next()?;
    let starts_a_cell =
        || text[..end].split(char::from(separator)).any(|cell| cell.trim_start().starts_with('"'));
    if separator == b' ' || !is_open(end) || !starts_a_cell() {
        return Some((end, 1));
    }
    ends.zip(2..).take(MOST_QUOTED_LINES).find(|&(end, _)| !is_open(end))
}

/// Calls `mark` with the end of each cell. Unlike in RFC 4180, a space may precede a quotation mark.
fn cell_ends(row: &str, separator: u8, mut mark: impl FnMut(usize)) {
    let bytes = row.as_bytes();
    if separator == b' ' {
        for at in 1..=bytes.len() {
            if !bytes[at - 1].is_ascii_whitespace()
                && bytes.get(at).is_none_or(u8::is_ascii_whitespace)
            {
                mark(at);
            }
        }
        return;
    }
    if memchr::memchr(b'"', bytes).is_none() {
        // Cells are too short for a call of `memchr` on each to pay, so eight bytes are compared at
        // a time.
        let (words, rest) = bytes.as_chunks::<8>();
        for (index, word) in words.iter().enumerate() {
            let mut found = bytes_equal_to(separator, *word);
            while found != 0 {
                mark(8 * index + found.trailing_zeros() as usize / 8);
                found &= found - 1;
            }
        }
        for (offset, &byte) in rest.iter().enumerate() {
            if byte == separator {
                mark(8 * words.len() + offset);
            }
        }
    } else {
        let mut is_quoted = false;
        for (at, &byte) in bytes.iter().enumerate() {
            is_quoted ^= byte == b'"';
            if byte == separator && !is_quoted {
                mark(at);
            }
        }
    }
    mark(bytes.len());
}

/// A mask with the top bit set in each of eight bytes that equals `wanted`. Adding 0x7f to the low
/// bits of a byte carries into its top bit unless they are all zero.
fn bytes_equal_to(wanted: u8, word: [u8; 8]) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    let differences = u64::from_le_bytes(word) ^ u64::from_le_bytes([wanted; 8]);
    !(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS)
}

/// The cells of one line, untrimmed.
pub(crate) fn split(line: &str, separator: u8) -> Vec<&str> {
    let mut cells = Vec::new();
    let mut start = 0;
    cell_ends(line, separator, |end| {
        cells.push(&line[start..end]);
        start = end + 1;
    });
    cells
}

/// The separator that most lines have near their start.
fn separator(text: &str) -> u8 {
    let lines = text.split('\n').map(str::trim).filter(|line| !line.is_empty()).take(SAMPLED_LINES);
    let lines: Vec<&str> = lines.map(|line| line.get(..SAMPLED_BYTES).unwrap_or(line)).collect();
    let mostly = |holds: &dyn Fn(&str) -> bool| {
        2 * lines.iter().filter(|line| holds(line)).count() > lines.len()
    };
    let has = |separator: u8| mostly(&|line| split(line, separator).len() > 1);
    if let Some(separator) = [b'\t', b';', b'|'].into_iter().find(|&separator| has(separator)) {
        return separator;
    }
    // "1651,8" is one number, unless a header names two columns or the first counts the rows.
    let is_number =
        |line: &str| line.len() < LONGEST_NUMBER && number::parse_either(line).is_some();
    let header = lines.iter().take_while(|line| !is_number(line)).last();
    let names_two = header.is_some_and(|header| split(header, b',').len() > 1);
    let leading: Vec<Option<i64>> = lines
        .iter()
        .rev()
        .take(COUNTED_LINES)
        .map(|line| line.split(',').next()?.parse().ok())
        .collect();
    let is_counted =
        leading.windows(2).all(|pair| pair[0].zip(pair[1]).is_some_and(|(a, b)| a > b));
    if mostly(&is_number) && !(has(b',') && (is_counted || names_two)) {
        return NO_SEPARATOR;
    }
    [b',', b' '].into_iter().find(|&separator| has(separator)).unwrap_or(b',')
}
