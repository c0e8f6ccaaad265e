//! Titles, notes, second tables, and the spelling of numbers and missing values.

use scorevol_io::{Decimal, Options, Topic};

use crate::{clean, file, prices, read, refuses, try_read};

#[test]
fn a_second_table_is_left_out_and_can_be_reached() {
    let yearly: String = (2000..2012).map(|year| format!("{year},{}.5\n", year % 7)).collect();
    let again = file("date,close\n", |_, day, price| format!("{day},{}", 2.0 * price));
    for (between, second, rows) in [
        ("\nYearly\nyear,close\n", &yearly, 12),
        ("Equal weights\n", &again, 150),
        ("\n", &again, 150),
    ] {
        let text = clean() + between + second;
        let skip = if between.starts_with('\n') { 152 } else { 151 };
        read(text.clone())
            .has_prices()
            .has_days()
            .says(Topic::RowsLeftOut, &[&format!("`skip={skip}`")]);
        assert_eq!(try_read(text, &Options::new().skip(skip)).unwrap().dates().len(), rows);
    }
    read(format!("year,close\n{yearly}\nDaily\n{}", clean()))
        .has_prices()
        .says(Topic::RowsLeftOut, &["`skip=0`"]);
}

#[test]
fn years_may_follow_months_without_a_header() {
    let months =
        file(",x\n", |row, _, price| format!("{}{:02},{price}", 1990 + row / 12, row % 12 + 1));
    let years: String = (1990..2002).map(|year| format!("{year},1.5\n")).collect();
    read(months + "\n" + &years).has_prices().says(Topic::RowsLeftOut, &["line 153 "]);
}

#[test]
fn blocks_of_tickers_are_one_long_table() {
    let block =
        |ticker: &str| file("date,ticker,x\n", |_, day, price| format!("{day},{ticker},{price}"));
    assert_eq!(read(block("A") + "\n" + &block("B")).is_quiet().names(), ["A", "B"]);
}

#[test]
fn a_header_on_each_page_does_not_end_the_table() {
    for page in ["date,close\n", "\ndate,close\n"] {
        read(clean().replace("2023-03-14", &format!("{page}2023-03-14")))
            .has_prices()
            .has_days()
            .is_quiet();
    }
}

#[test]
fn a_remark_among_the_rows_is_an_error() {
    for remark in ["holiday,closed\n", "\nmarket closed\n"] {
        refuses(
            clean().replace("2023-03-14", &format!("{remark}2023-03-14")),
            &Options::new(),
            "is not a date",
        );
    }
}

#[test]
fn titles_may_hold_dates_and_numbers() {
    for titles in [
        "My prices\n2024-01-05\n\n",
        "2024-01-05,\n",
        "2024-01-05,150\n",
        "Start,2023-01-02\nRows,150\n\n",
        "Report\n2024-01-05,150\n\n",
    ] {
        read(titles.to_owned() + &clean()).has_prices().has_days().is_quiet();
    }
}

#[test]
fn a_row_without_a_date_is_left_out_at_the_ends_only() {
    read(clean() + ",99.5\n").has_prices().says(Topic::RowsLeftOut, &["line 152"]);
    let found = read(clean().replace("close\n", "close\n,99.5\n"));
    assert_eq!(found.has_prices().says(Topic::RowsLeftOut, &["line 2 "]).names(), ["close"]);
    refuses(clean().replace("2023-03-14", ""), &Options::new(), "line 53");
    refuses(clean() + &",99.5\n".repeat(9), &Options::new(), "line 152");
}

#[test]
fn a_word_that_fills_much_of_a_column_is_a_missing_value() {
    let with = |word: &str, rows: usize| {
        file("date,a,b\n", |row, day, price| {
            format!("{day},{price},{}", if row < rows { word.into() } else { price.to_string() })
        })
    };
    assert_eq!(read(with("n.a.", 130)).is_quiet().column("b")[130..], prices()[130..]);
    let found = read(with("not listed", 130));
    assert!(found.says(Topic::WordAsMissing, &["line 2,", "130 cells"]).column("b")[129].is_nan());
    refuses(with("closed", 2), &Options::new(), "`missing=closed`");
    assert!(
        try_read(with("closed", 2), &Options::new().missing("closed"))
            .unwrap()
            .is_quiet()
            .column("b")[1]
            .is_nan()
    );
    assert!(
        try_read(with("0.00", 2), &Options::new().missing("0")).unwrap().column("b")[1].is_nan()
    );
}

#[test]
fn whole_prices_that_cross_a_thousand_show_their_separator() {
    let whole: Vec<f64> = prices().iter().map(|price| (10.0 * price).round()).collect();
    assert!(whole.iter().any(|&x| x < 1000.0) && whole.iter().any(|&x| x >= 1000.0));
    for (separator, group) in [(';', '.'), (';', ','), ('\t', ','), (',', '.')] {
        let line = |row: usize, day, _| match whole[row] as u32 {
            small @ ..1000 => format!("{day}{separator}{small}"),
            large => format!("{day}{separator}1{group}{:03}", large - 1000),
        };
        assert_eq!(read(file(&format!("date{separator}x\n"), line)).column("x"), whole);
    }
}

#[test]
fn an_open_decimal_mark_is_reported_and_can_be_given() {
    let text = "date;x\n2023-01-02;1,234\n2023-01-03;1,236\n";
    assert_eq!(read(text).says(Topic::Reading, &["`decimal=point`"]).column("x"), [1.234, 1.236]);
    assert_eq!(
        try_read(text, &Options::new().decimal(Decimal::Point)).unwrap().column("x"),
        [1234.0, 1236.0]
    );
}

#[test]
fn a_bad_cell_matters_only_in_a_series_that_is_read() {
    let text = file("date,a,b\n", |row, day, price| {
        format!("{day},{price},{}", if row == 9 { "1O.5" } else { "2.5" })
    });
    let source = scorevol_io::Source::from_bytes("file", text.into(), &Options::new()).unwrap();
    assert_eq!(source.read(&source.find("a").unwrap()).unwrap().columns()[0].values(), prices());
    assert!(
        source
            .read(&source.find("b").unwrap())
            .unwrap_err()
            .to_string()
            .starts_with("file line 11, column \"b\"")
    );
}

#[test]
fn names_are_found_in_any_code_page() {
    for (page, date, name) in [
        ("gbk", "日期", "收盘价"),
        ("big5", "日期", "收盤價"),
        ("shift_jis", "日付", "終値"),
        ("euc-kr", "날짜", "종가"),
        ("windows-1251", "Дата", "Цена"),
        ("windows-1250", "Data", "Zamknięcie"),
        ("windows-1252", "Date", "Clôture"),
    ] {
        let text = file(&format!("{date};{name}\n"), |_, day, price| format!("{day};{price}"));
        let bytes =
            encoding_rs::Encoding::for_label(page.as_bytes()).unwrap().encode(&text).0.into_owned();
        assert_eq!(read(bytes.clone()).column(name), prices(), "{page}");
        assert_eq!(
            try_read(bytes.clone(), &Options::new().encoding(page)).unwrap().names(),
            [name]
        );
        refuses(bytes, &Options::new().encoding("utf-8"), "line 1 is not valid UTF-8");
    }
}
