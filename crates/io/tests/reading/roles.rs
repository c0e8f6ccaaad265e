//! Quotes, identifiers, row numbers and the names of columns.

use scorevol_io::{Options, Role, Topic};

use crate::{ROWS, bar, cents, days, file, newest_first, prices, read, refuses, try_read, walk};

/// Quotes whose fields stand in this order, by their positions in open, high, low, close, volume.
fn quotes(header: &str, order: &[usize]) -> String {
    let closes = prices();
    file(header, |row, day, _| {
        let cells = order.iter().map(|&field| format!(",{}", bar(&closes, row)[field]));
        day.to_string() + &cells.collect::<String>()
    })
}

#[test]
fn the_close_is_found_in_any_language_and_order() {
    for order in
        [[0, 1, 2, 3, 4], [0, 3, 1, 2, 4], [3, 0, 1, 2, 4], [4, 2, 1, 3, 0], [1, 2, 0, 3, 4]]
    {
        let text = quotes("Tarih,a,b,c,d,e\n", &order);
        let found = read(newest_first(&text));
        found.has_prices().has_days().says(Topic::ColumnsLeftOut, &["`column=`"]);
        let roles: Vec<Role> =
            found.source.layout().columns().iter().map(|column| column.role()).collect();
        assert_eq!(
            roles[1..],
            order.map(|field| if field == 4 { Role::Volume } else { Role::Quote })
        );
        read(quotes("", &order)).has_prices();
    }
    read(quotes("Data,Zamkniecie,Wolumen\n", &[3, 4])).has_prices();
}

#[test]
fn an_adjusted_close_goes_first_without_a_header() {
    let raw: Vec<f64> = prices()
        .iter()
        .enumerate()
        .map(|(row, x)| cents(x * if row < 100 { 2.0 } else { 1.0 }))
        .collect();
    let line = |row, day, price| {
        let [open, high, low, close, volume] = bar(&raw, row);
        format!("{day},{open},{high},{low},{close},{price},{volume}")
    };
    read(file("", line)).has_prices();
}

#[test]
fn a_previous_close_is_not_the_close() {
    let closes = prices();
    for name in ["Prev Close", "Previous Close", "pre_close", "Vortag Close"] {
        let line =
            |row: usize, day, price| format!("{day},{},{price}", closes[row.saturating_sub(1)]);
        read(file(&format!("date,{name},Close\n"), line)).has_prices();
    }
}

#[test]
fn series_that_only_resemble_quotes_are_all_kept() {
    let others = [2, 3, 4].map(|seed| walk(seed, 100.0));
    let levels = file("date,Low Vol,High Yield,Price Momentum,Value\n", |row, day, price| {
        format!("{day},{price},{},{},{}", others[0][row], others[1][row], others[2][row])
    });
    let returns = file("date,Low,High,Price,Size\n", |row, day, _| {
        let signed = |seed: usize| ((row * seed) % 11) as f64 - 5.2;
        format!("{day},{},{},{},{}", signed(3), signed(5), signed(7), signed(4))
    });
    let curve = file("date,1 year,2 year,5 year,10 year\n", |_, day, price| {
        format!("{day},{price},{},{},{}", price + 20.0, price + 45.0, price + 70.0)
    });
    for text in [levels, returns, curve] {
        assert_eq!(read(text).names().len(), 4);
    }
}

#[test]
fn any_field_can_be_chosen() {
    let text = quotes("Date,Open,High,Low,Close,Volume\n", &[3, 1, 2, 0, 4]);
    try_read(text.clone(), &Options::new().value_column("open")).unwrap().has_prices();
    assert_eq!(read(text.clone()).column("volume")[0], 100_000.0);
    refuses(text, &Options::new().value_column("bid"), "There are: Open, High");
}

/// Two series, one after the other or taking turns.
fn long(header: &str, takes_turns: bool, line: impl Fn(usize, usize, f64) -> String) -> String {
    let series = [prices(), walk(2, 40.0)];
    let place = |at: usize| if takes_turns { (at % 2, at / 2) } else { (at / ROWS, at % ROWS) };
    let lines =
        (0..2 * ROWS).map(place).map(|(which, row)| line(which, row, series[which][row]) + "\n");
    header.to_owned() + &lines.collect::<String>()
}

#[test]
fn an_identifier_repeats_while_the_dates_restart() {
    let days = days();
    for takes_turns in [false, true] {
        for (header, names) in [
            ("date,name,x\n", ["AA", "BB"]),
            ("date,code,x\n", ["7203", "6758"]),
            ("", ["10001", "10002"]),
            ("date,code,x\n", ["600519.SH", "000001.SZ"]),
        ] {
            let found = read(long(header, takes_turns, |which, row, x| {
                format!("{},{},{x}", days[row], names[which])
            }));
            assert_eq!(found.has_days().is_quiet().names(), names);
            assert_eq!(found.column(names[0]), prices());
        }
        let zones = ["16:00:00-05:00", "15:00:00+09:00"];
        let found = read(long("when,name,x\n", takes_turns, |which, row, x| {
            format!("{} {},M{which},{x}", days[row], zones[which])
        }));
        assert_eq!(found.has_days().names(), ["M0", "M1"]);
    }
}

#[test]
fn a_long_table_has_fields_for_each_identifier() {
    let days = days();
    let line = |which: usize, row: usize, x| {
        format!("{},tech,{},{},{x}", days[row], ["A", "B"][which], 1000 + row * 37 % 900)
    };
    let text = long("date,sector,ticker,volume,close\n", false, line);
    let found = read(text.clone());
    assert_eq!((found.names(), found.column("b volume")[1]), (vec!["A", "B"], 1037.0));
    assert_eq!(found.source.find("volume").unwrap().len(), 2);
    refuses(text, &Options::new().id_column("sector"), "is also on line");
}

#[test]
fn tickers_without_dates_are_not_joined_end_to_end() {
    let found = read(long("ticker,x\n", false, |which, _, x| format!("{},{x}", ["A", "B"][which])));
    assert_eq!((found.names(), found.column("A")), (vec!["A", "B"], prices()));
}

#[test]
fn one_ticker_of_thousands_takes_only_its_own_rows() {
    let mut text = "time,ticker,price\n".to_owned();
    for row in 0..60_000 {
        text += &format!("{},T{},{}.5\n", 1_600_000_000 + 10 * row, row % 3000, 10 + row / 3000);
    }
    let source = scorevol_io::Source::from_bytes("file", text.into(), &Options::new()).unwrap();
    let frame = source.read(&source.find("T7").unwrap()).unwrap();
    assert_eq!((frame.dates().len(), frame.columns()[0].values()[19]), (20, 29.5));
    assert!(source.read(&source.defaults()).unwrap_err().to_string().contains("Choose fewer"));
}

#[test]
fn row_numbers_may_have_holes_or_be_shuffled() {
    for (header, index) in [
        ("n", (|row| row + row / 9) as fn(usize) -> usize),
        ("", |row| row * 37 % 151),
        ("Unnamed: 0", |row| 5 * row),
    ] {
        let found = read(file(&format!("{header},date,x\n"), |row, day, price| {
            format!("{},{day},{price}", index(row))
        }));
        assert_eq!(found.has_prices().source.layout().columns()[0].role(), Role::RowNumber);
        assert_eq!(found.column("column1")[1], index(1) as f64);
    }
}

#[test]
fn each_series_may_have_its_own_dates() {
    let days = days();
    let others = walk(2, 40.0);
    let headers = [
        ("AAA,,,BBB,\nDate,PX_LAST,,Date,PX_LAST\n", ",,", ["AAA", "BBB"]),
        ("Date,AAA,Date.1,BBB\n", ",", ["AAA", "BBB"]),
        ("AAA,Last Price,BBB,Last Price\n", ",", ["AAA", "BBB"]),
        ("", ",", ["column2", "column4"]),
    ];
    for (header, between, names) in headers {
        for filler in [",", "#N/A,#N/A"] {
            // The second series lacks every third day.
            let text = file(header, |row, day, price| match days.get(row + row / 2) {
                Some(own) => format!("{day},{price}{between}{own},{}", others[row + row / 2]),
                None => format!("{day},{price}{between}{filler}"),
            });
            let found = read(text);
            assert_eq!(found.has_days().is_quiet().names(), names);
            let second = found.frame.columns()[1].values();
            assert!(second[2].is_nan() && second[147] == others[147]);
        }
    }
}

#[test]
fn a_sparse_second_date_does_not_date_what_follows() {
    let text = file("date,a,reported,b\n", |row, day, price| {
        format!("{day},{price},{},{price}", if row % 20 == 0 { "2022-12-31" } else { "" })
    });
    assert_eq!(read(text).has_days().column("b"), prices());
}

#[test]
fn merged_headers_saved_as_text() {
    let others = walk(2, 40.0);
    let text = file(",AAA,,BBB,\n,Open,Close,Open,Close\n", |row, day, price| {
        format!("{day},1.5,{price},2.5,{}", others[row])
    });
    let found = read(text);
    assert_eq!(
        (found.names(), found.column("BBB"), found.column("BBB Open")[0]),
        (vec!["AAA", "BBB"], others, 2.5)
    );
}

#[test]
fn a_header_may_have_digits_where_there_are_no_dates() {
    for name in ["SP500", "N225", "7203.T", "10Y", "7203", "0"] {
        let found = read(file(&format!("{name}\n"), |_, _, price| format!("{price:.2}")));
        assert_eq!(found.has_prices().names(), [name]);
    }
    read(file("Prices\nSP500\n", |_, _, price| price.to_string())).has_prices();
    for spoilt in ["l00.13", "about 100.13", "#DIV/0!"] {
        refuses(
            file(&format!("close\n{spoilt}\n"), |_, _, price| price.to_string()),
            &Options::new(),
            "line 2",
        );
    }
    refuses(file("13O1.5\n", |_, _, price| price.to_string()), &Options::new(), "line 1");
}
