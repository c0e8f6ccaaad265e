//! The options that say which data to model, and how to read them.

use std::path::PathBuf;

use clap::Args;
use models::Treatment;
use scorevol_api::file::{OpenFile, Reading, Selection};
use scorevol_io::Decimal;

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Data")]
pub(crate) struct DataArgs {
    /// Text, a workbook or Parquet, also in gzip or zip; - for standard input [default: the built-in euro rates]
    pub(crate) file: Option<PathBuf>,
    /// A column or a ticker to model; repeatable [default: every series]
    #[arg(long, value_name = "NAME")]
    pub(crate) column: Vec<String>,
    #[command(flatten)]
    pub(crate) treatment: TreatmentArgs,
    /// The first observation to model: a day, a time, a month or a year
    #[arg(long, value_name = "DATE")]
    pub(crate) from: Option<String>,
    /// The last observation to model
    #[arg(long, value_name = "DATE")]
    pub(crate) to: Option<String>,
    #[command(flatten)]
    pub(crate) reading: ReadingArgs,
}

impl DataArgs {
    pub(crate) fn open(&self) -> models::Result<OpenFile> {
        let selection = Selection {
            file: self.file.clone(),
            columns: self.column.clone(),
            treatment: self.treatment.given(),
            from: self.from.clone(),
            to: self.to.clone(),
            reading: self.reading.request(),
        };
        selection.open()
    }
}

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[group(multiple = false)]
pub(crate) struct TreatmentArgs {
    /// The data are prices: model 100 x their log differences
    #[arg(long)]
    prices: bool,
    /// Model the data as given, in any unit
    #[arg(long)]
    returns: bool,
    /// Model the changes of the data: for rates, spreads and prices that cross zero
    #[arg(long)]
    differences: bool,
}

impl TreatmentArgs {
    pub(crate) fn given(&self) -> Option<Treatment> {
        if self.prices {
            Some(Treatment::Prices)
        } else if self.differences {
            Some(Treatment::Differences)
        } else {
            self.returns.then_some(Treatment::Returns)
        }
    }
}

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[command(next_help_heading = "Reading (`scorevol inspect FILE` shows the guesses)")]
pub(crate) struct ReadingArgs {
    /// One more spelling of a missing value, such as -99.99 or 0; repeatable
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Leave out Saturdays and Sundays
    #[arg(long)]
    weekdays: bool,
    /// How the file writes dates, such as %d/%m/%Y
    #[arg(long, value_name = "FORMAT")]
    date_format: Option<String>,
    /// The column of dates
    #[arg(long, value_name = "NAME")]
    date_column: Option<String>,
    /// The column that says which series a row belongs to, such as a ticker
    #[arg(long, value_name = "NAME")]
    id_column: Option<String>,
    /// The field that stands for each series [default: the adjusted close, or the close]
    #[arg(long, value_name = "NAME")]
    value_column: Option<String>,
    /// The sheet of a workbook, or the file in a zip archive [default: the longest]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Ignore so many lines at the top, and read the table that follows
    #[arg(long, value_name = "ROWS")]
    skip: Option<usize>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The encoding of the text, such as utf-8, windows-1250 or gbk
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

impl ReadingArgs {
    pub(crate) fn request(&self) -> Reading {
        Reading {
            missing: self.missing.clone(),
            weekdays: self.weekdays,
            date_format: self.date_format.clone(),
            date_column: self.date_column.clone(),
            id_column: self.id_column.clone(),
            value_column: self.value_column.clone(),
            sheet: self.sheet.clone(),
            skip: self.skip,
            decimal: self.decimal,
            encoding: self.encoding.clone(),
        }
    }
}
