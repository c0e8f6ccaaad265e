//! Parquet files with flat columns.

use std::fmt::Write;

use jiff::SignedDuration;
use jiff::civil::Time;
use jiff::tz::{Offset, TimeZone};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::sheet::Sheet;
use crate::cell::number;
use crate::cell::stamp::Stamp;
use crate::grid::{Grid, MOST_BYTES, too_large};
use crate::{Error, Options, Result};

/// A run of equal values takes almost no room in the file, but each cell takes at least this many
/// bytes in a grid.
const BYTES_PER_CELL: u64 = 5;

/// Rows that are decoded at a time, so that memory does not follow the size of a row group.
const BATCH: usize = 1024;

fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::Data(format!("this is not a readable Parquet file: {error}"))
}

/// Reads a Parquet file into a grid. The columns' names are line 1, as they would be in a text
/// file.
pub(super) fn load(bytes: Vec<u8>, options: &Options) -> Result<Sheet> {
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(unreadable)?;
    let columns = file.metadata().file_metadata().schema_descr().columns();
    let mut unpacked = 0_u64;
    let mut rows = 0_u64;
    for group in file.metadata().row_groups() {
        rows = rows.saturating_add(group.num_rows().unsigned_abs());
        for chunk in group.columns() {
            unpacked = unpacked.saturating_add(chunk.uncompressed_size().unsigned_abs());
        }
    }

    if unpacked.max(rows.saturating_mul(BYTES_PER_CELL * columns.len() as u64)) > MOST_BYTES as u64
    {
        return Err(too_large());
    }

    let mut grid = Grid::default();
    let names: Vec<String> = columns.iter().map(|column| name(column)).collect();
    grid.push_row(1, names.iter().map(String::as_str))?;
    let zone = |column: &std::sync::Arc<_>| zone(file.metadata().file_metadata(), column);
    let zones: Vec<TimeZone> = columns.iter().map(zone).collect();
    let mut row = 0;
    for index in 0..file.num_row_groups() {
        let group = file.get_row_group(index).map_err(unreadable)?;
        let readers = (0..columns.len()).map(|column| group.get_column_reader(column));
        let mut readers: Vec<_> = readers.collect::<Result<_, _>>().map_err(unreadable)?;
        let mut left = group.metadata().num_rows().unsigned_abs() as usize;
        while left > 0 {
            let count = left.min(BATCH);
            let mut batch = Vec::new();
            for (at, reader) in readers.iter_mut().enumerate() {
                batch.push(read_cells(reader, &columns[at], &zones[at], count)?);
            }
            for at in 0..count {
                if row >= options.skip.unwrap_or(0) {
                    grid.push_row(row + 2, batch.iter().map(|cells| cells.get(at)))?;
                }
                row += 1;
            }
            left -= count;
        }
    }
    Ok(Sheet { grid, name: None, format: "Parquet".into(), encoding: None })
}

fn name(column: &ColumnDescriptor) -> String {
    match column.path().string() {
        // pandas stores an index without a name under this one.
        name if name.starts_with("__index_level_") => String::new(),
        name => name,
    }
}

/// A column's time zone. Parquet keeps times in UTC, and pandas records the zone in the metadata.
/// Without the zone, midnight in Tokyo would fall on the day before.
fn zone(file: &FileMetaData, column: &ColumnDescriptor) -> TimeZone {
    let recorded = || {
        let entry = file.key_value_metadata()?.iter().find(|entry| entry.key == "pandas")?;
        let field = format!("\"field_name\": \"{}\"", column.name());
        let about = entry.value.as_ref()?.split_once(&field)?.1.split('}').next()?;
        let name = about.split_once("\"timezone\": \"")?.1.split('"').next()?;
        jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(name).ok()
    };
    let is_time = matches!(column.logical_type_ref(), Some(LogicalType::Timestamp(_)));
    is_time.then(recorded).flatten().unwrap_or(TimeZone::UTC)
}

/// Some cells of one column, as text.
#[derive(Default)]
struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    fn get(&self, index: usize) -> &str {
        &self.text[if index == 0 { 0 } else { self.ends[index - 1] }..self.ends[index]]
    }
}

fn read_cells(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    zone: &TimeZone,
    count: usize,
) -> Result<Cells> {
    if column.max_rep_level() > 0 {
        return Ok(Cells {
            text: "list".repeat(count),
            ends: (1..=count).map(|i| 4 * i).collect(),
        });
    }
    let is_decimal = column.converted_type() == ConvertedType::DECIMAL;
    let bytes = |text: &mut String, bytes: &[u8]| match std::str::from_utf8(bytes) {
        _ if is_decimal && (1..=16).contains(&bytes.len()) => {
            let sign = if bytes[0] >= 0x80 { -1 } else { 0 };
            let digits = bytes.iter().fold(sign, |all: i128, &byte| all << 8 | i128::from(byte));
            write_decimal(text, digits, column);
        }
        Ok(string) => text.push_str(string),
        Err(_) => text.push_str("binary"),
    };
    match reader {
        ColumnReader::BoolColumnReader(reader) => decode(reader, column, count, |text, x| {
            text.push_str(if *x { "true" } else { "false" })
        }),
        ColumnReader::Int32ColumnReader(reader) => {
            decode(reader, column, count, |text, x| write_whole(text, (*x).into(), column, zone))
        }
        ColumnReader::Int64ColumnReader(reader) => {
            decode(reader, column, count, |text, x| write_whole(text, *x, column, zone))
        }
        ColumnReader::Int96ColumnReader(reader) => decode(reader, column, count, |text, x| {
            write_instant(text, SignedDuration::from_micros(x.to_micros()), None);
        }),
        ColumnReader::FloatColumnReader(reader) => decode(reader, column, count, |text, x| {
            // The shortest decimals that give this single-precision number are what was meant.
            number::write(text, x.to_string().parse().unwrap_or(f64::from(*x)));
        }),
        ColumnReader::DoubleColumnReader(reader) => {
            decode(reader, column, count, |text, x| number::write(text, *x))
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            decode(reader, column, count, |text, x| bytes(text, x.data()))
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            decode(reader, column, count, |text, x| {
                bytes(text, if is_decimal { x.data() } else { b"binary" })
            })
        }
    }
}

fn decode<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    column: &ColumnDescriptor,
    count: usize,
    write: impl Fn(&mut String, &T::T),
) -> Result<Cells> {
    let mut levels = Vec::new();
    let mut values = Vec::new();
    let (records, ..) =
        reader.read_records(count, Some(&mut levels), None, &mut values).map_err(unreadable)?;
    if records != count {
        return Err(unreadable(format_args!("the column \"{}\" ends early", column.name())));
    }
    let mut cells = Cells::default();
    let mut values = values.iter();
    for row in 0..count {
        let is_null = levels.get(row).is_some_and(|&level| level < column.max_def_level());
        match if is_null { None } else { values.next() } {
            Some(value) => write(&mut cells.text, value),
            None => cells.text.push_str("NA"),
        }
        if cells.text.len() > MOST_BYTES {
            return Err(too_large());
        }
        cells.ends.push(cells.text.len());
    }
    Ok(cells)
}

fn write_decimal(text: &mut String, digits: i128, column: &ColumnDescriptor) {
    let value = format!("{digits}e{}", -column.type_scale()).parse();
    number::write(text, value.unwrap_or(f64::INFINITY));
}

/// An integer, which may stand for a date, a time or a decimal. Writing to a string cannot fail.
fn write_whole(text: &mut String, value: i64, column: &ColumnDescriptor, zone: &TimeZone) {
    let elapsed = |unit: &TimeUnit| match unit {
        TimeUnit::MILLIS => SignedDuration::from_millis(value),
        TimeUnit::MICROS => SignedDuration::from_micros(value),
        TimeUnit::NANOS => SignedDuration::from_nanos(value),
    };
    match (column.logical_type_ref(), column.converted_type()) {
        (Some(LogicalType::Timestamp(stamp)), _) => {
            write_instant(text, elapsed(&stamp.unit), stamp.is_adjusted_to_u_t_c.then_some(zone));
        }
        (Some(LogicalType::Time(time)), _) => {
            _ = write!(text, "{}", Time::midnight().wrapping_add(elapsed(&time.unit)));
        }
        (_, ConvertedType::TIMESTAMP_MILLIS) => {
            write_instant(text, elapsed(&TimeUnit::MILLIS), Some(zone))
        }
        (_, ConvertedType::TIMESTAMP_MICROS) => {
            write_instant(text, elapsed(&TimeUnit::MICROS), Some(zone))
        }
        (_, ConvertedType::DATE) => {
            write_instant(text, SignedDuration::from_secs(value.saturating_mul(86_400)), None);
        }
        (_, ConvertedType::DECIMAL) => write_decimal(text, value.into(), column),
        (_, ConvertedType::UINT_32) => _ = write!(text, "{}", value as u32),
        (_, ConvertedType::UINT_64) => _ = write!(text, "{}", value as u64),
        _ => _ = write!(text, "{value}"),
    }
}

fn write_instant(text: &mut String, since_1970: SignedDuration, zone: Option<&TimeZone>) {
    let Ok(instant) = jiff::Timestamp::from_duration(since_1970) else {
        return text.push_str("out of range");
    };
    let offset = zone.map(|zone| zone.to_offset(instant));
    let local = offset.unwrap_or(Offset::UTC).to_datetime(instant);
    text.push_str(&Stamp::new(local, offset.map(Offset::seconds)).to_iso());
}
