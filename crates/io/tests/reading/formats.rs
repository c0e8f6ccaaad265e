//! Workbooks, Parquet and archives. The samples were written by pyarrow, openpyxl, odfpy and xlwt.
#![cfg(all(feature = "workbooks", feature = "parquet"))]

use std::io::{Cursor, Write};

use scorevol_io::{Options, Topic};

use crate::{clean, read, refuses, try_read};

const WORKBOOK: &[u8] = include_bytes!("files/sheets.xlsx");
const TOKYO: &[u8] = include_bytes!("files/tokyo.parquet");
const SAMPLES: [&[u8]; 4] = [
    WORKBOOK,
    include_bytes!("files/days.ods"),
    include_bytes!("files/days.xls"),
    include_bytes!("files/days.parquet"),
];
const VALUES: &str = "[100.13, 100.0, NaN, 100.565, 99.5, 1001.25]";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn every_format_gives_the_same_table_packed_or_not() {
    for sample in SAMPLES {
        for bytes in [sample.to_vec(), gzip(sample), zip(&[("data", sample)])] {
            let found = read(bytes);
            assert_eq!(
                (format!("{:?}", found.column("x")), &found.dates()[5][..]),
                (VALUES.into(), "2023-01-09")
            );
        }
    }
    read(gzip(&zip(&[("a.csv.gz", &gzip(clean().as_bytes()))]))).has_prices().has_days();
}

#[test]
fn parquet_keeps_its_types_and_its_zone() {
    let found = read(TOKYO);
    assert_eq!(
        (found.names(), &found.dates()[0][..]),
        (vec!["double", "single", "decimal"], "2023-01-02")
    );
    for name in found.names() {
        assert_eq!(format!("{:?}", found.column(name)), VALUES);
    }
}

#[test]
fn other_sheets_and_files_are_named_and_can_be_chosen() {
    let found = read(WORKBOOK);
    found
        .says(Topic::SheetsLeftOut, &["`sheet=About`"])
        .says(Topic::Reading, &["\"share\"", "1.5% is 0.015"]);
    assert_eq!(found.column("share")[0], 0.015);
    refuses(WORKBOOK, &Options::new().sheet("Old"), "The sheets are: About, Data");
    refuses(clean(), &Options::new().sheet("Data"), "`sheet=` is for workbooks");

    let archive = zip(&[("in/small.csv", b"x\n1.5\n2.5\n"), ("large.csv", clean().as_bytes())]);
    read(archive.clone()).has_prices().says(Topic::SheetsLeftOut, &["`sheet=in/small.csv`"]);
    assert_eq!(
        try_read(archive, &Options::new().sheet("small.csv")).unwrap().column("x"),
        [1.5, 2.5]
    );
}

#[test]
fn the_unpacked_size_counts_towards_the_limit() {
    refuses(gzip(&vec![b'1'; 1 << 24]).repeat(65), &Options::new(), "over the limit of 1024 MB");
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    for bytes in SAMPLES.into_iter().chain([TOKYO, &gzip(clean().as_bytes())]) {
        refuses(&bytes[..bytes.len() / 3], &Options::new(), "not a readable");
    }
}
