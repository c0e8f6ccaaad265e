//! Dates and times in every notation.

use jiff::civil::Date;
use scorevol_io::{Direction, Options, Period, Topic};

use crate::{clean, file, newest_first, read, refuses, try_read, unix};

#[test]
fn numbers_that_step_like_a_calendar_are_dates() {
    let notations: [fn(Date) -> String; 9] = [
        |day| unix(day).to_string(),
        |day| format!("{}.0", unix(day)),
        |day| format!("{}000", unix(day)),
        |day| format!("{}000000", unix(day)),
        |day| format!("{}000000000", unix(day)),
        |day| (unix(day) / 86_400 + 25_569).to_string(),
        |day| day.strftime("%y%m%d").to_string(),
        |day| day.strftime("%Y%m%d.0").to_string(),
        |day| day.strftime("%Y%m%d1600").to_string(),
    ];
    for notation in notations {
        for header in ["t,c\n", "Date,c\n", ",c\n"] {
            let text = file(header, |_, day, price| format!("{},{price}", notation(day)));
            read(newest_first(&text)).has_prices().has_days().is_quiet();
        }
        read(file("", |_, day, price| format!("{price},{}", notation(day))))
            .has_prices()
            .has_days();
    }
}

#[test]
fn months_and_quarters() {
    type Notation = fn(usize, usize) -> String;
    let notations: [(&str, Notation); 7] = [
        ("", |year, month| format!("{year}{month:02}")),
        ("Date", |year, month| format!("{year}.{month:02}")),
        ("time", |year, month| format!("{:.3}", year as f64 + (month - 1) as f64 / 12.0)),
        ("obs", |year, month| format!("{year}M{month:02}")),
        ("yr,mo", |year, month| format!("{year},{month}")),
        ("Monat,Jahr", |year, month| format!("{month},{year}")),
        ("Year,Month", |year, month| {
            format!("{year},{}", Date::constant(2000, month as i8, 1).strftime("%B"))
        }),
    ];
    for (name, notation) in notations {
        let line =
            |row: usize, _, price| format!("{},{price}", notation(1990 + row / 12, row % 12 + 1));
        let found = read(newest_first(&file(&format!("{name},x\n"), line)));
        assert_eq!(found.has_prices().dates()[21], "1991-10-01", "{name}");
    }
    for (name, joint) in [("year,quarter", ","), ("y,n", ","), ("yq", ""), ("date", "Q")] {
        let line =
            |row: usize, _, price| format!("{}{joint}{},{price}", 1970 + row / 4, row % 4 + 1);
        assert_eq!(
            read(file(&format!("{name},x\n"), line)).has_prices().dates()[6],
            "1971-07-01",
            "{name}"
        );
    }
    let years = file("Year,x\n", |row, _, price| format!("{},{price}", 1871 + row));
    assert_eq!(read(years).has_prices().dates()[1], "1872-01-01");
}

#[test]
fn a_date_in_three_columns() {
    for (header, format) in
        [("Year,Month,Day", "%Y,%-m,%-d"), ("Tag,Monat,Jahr", "%d,%m,%Y"), ("m,d,y", "%-m,%-d,%Y")]
    {
        let text = file(&format!("{header},close\n"), |_, day, price| {
            format!("{},{price}", day.strftime(format))
        });
        read(newest_first(&text)).has_prices().has_days().is_quiet();
    }
    let text = file("Year,Month,Day,close\n", |_, day, price| {
        format!("{},{price}", day.strftime("%Y,%m,%d"))
    });
    assert_eq!(read(text).column("Day")[..3], [2.0, 3.0, 4.0]);
}

#[test]
fn trades_at_uneven_unix_times() {
    let line =
        |row: usize, _, price| format!("{},{price}", 1_700_000_000 + 37 * row + row * row % 29);
    assert_eq!(
        read(newest_first(&file("t,x\n", line))).has_prices().dates()[0],
        "2023-11-14T22:13:20"
    );
}

#[test]
fn growing_quantities_are_not_dates() {
    let line = |row: usize, _, price| {
        format!("{},{price}", 1_200_000_000 + row * 90_000 + row * row % 977)
    };
    let found = read(file("population,x\n", line));
    assert_eq!(
        found.says(Topic::NoDates, &["line 2", "`date-column=`"]).names(),
        ["population", "x"]
    );
}

#[test]
fn times_in_a_column_of_their_own() {
    let at = |row: usize| {
        Date::constant(2023, 3, 1 + row as i8 / 13).at(9, 30, 0, 0)
            + jiff::Span::new().minutes(30 * (row % 13) as i64)
    };
    let at = |row: usize| at(row % 117).with().month(3 + (row / 117) as i8).build().unwrap();
    for (header, format) in [
        ("<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>\n", "AAA,30,%Y%m%d,%H%M%S"),
        ("Date,Time,Close\n", "%Y-%m-%d,%-H%M"),
        ("", "%Y%m%d,%-H%M%S"),
        ("", "%Y%m%d %H%M%S"),
        ("date,time,x\n", "%Y-%m-%d,%I:%M %P"),
        ("year,month,day,hour,minute,close\n", "%Y,%m,%d,%H,%M"),
    ] {
        let text = file(header, |row, _, price| format!("{},{price}", at(row).strftime(format)));
        let found = read(text);
        assert_eq!(found.dates()[20], "2023-03-02T13:00:00", "{format}");
        assert_eq!(found.frame.columns().last().unwrap().values(), crate::prices(), "{format}");
    }
}

#[test]
fn the_hour_that_repeats_in_autumn_is_ordered_by_its_offset() {
    let text =
        "t,x\n2023-11-05 01:30-04:00,1.5\n2023-11-05 01:00-05:00,2.5\n2023-11-05 01:30-05:00,3.5\n";
    let found = read(text);
    assert_eq!(found.is_quiet().column("x"), [1.5, 2.5, 3.5]);
    assert_eq!(found.frame.dates()[2].to_iso(), "2023-11-05T01:30:00-05:00");
}

#[test]
fn disorder_names_the_stray_line() {
    for (wrong, line) in [("2032-03-14", "line 53:"), ("2013-03-14", "line 53:")] {
        let found = read(clean().replace("2023-03-14", wrong));
        found.says(Topic::Disorder, &[line, wrong]);
        assert_eq!(found.source.layout().direction(), Some(Direction::Mixed));
    }
    read(clean().replace("2023-07-28", "2032-07-28")).says(Topic::Disorder, &["line 151:"]);
}

#[test]
fn dates_that_cannot_be_read_are_reported_and_can_be_explained() {
    let text = newest_first(&file("Date,x\n", |_, day, price| {
        format!("{},{price}", day.strftime("day %j of %Y"))
    }));
    read(text.clone()).says(Topic::UnreadDates, &["line 2, column \"Date\"", "`date-format=`"]);
    try_read(text.clone(), &Options::new().date_format("day %j of %Y"))
        .unwrap()
        .has_prices()
        .has_days();
    refuses(text, &Options::new().date_column("Date"), "line ");
    refuses(clean(), &Options::new().date_column("when"), "There are: date, close");
}

#[test]
fn the_date_column_can_be_named() {
    let text = file("settled,traded,x\n", |_, day, price| {
        format!("{},{day},{price}", day.tomorrow().unwrap())
    });
    try_read(text, &Options::new().date_column("traded")).unwrap().has_prices().has_days();
    read(file("exported,date,x\n", |_, day, price| format!("2024-01-05,{day},{price}")))
        .has_prices()
        .has_days();
}

#[test]
fn weekends_can_be_left_out() {
    let line = |_, day: Date, price| match day.weekday().to_monday_one_offset() {
        5 => format!("{day},{price}\n{},{price}", day.tomorrow().unwrap()),
        _ => format!("{day},{price}"),
    };
    try_read(file("date,x\n", line), &Options::new().weekdays()).unwrap().has_prices().has_days();
    refuses("x\n1.5\n2.5\n", &Options::new().weekdays(), "`weekdays` needs dates");
}

#[test]
fn a_period_includes_all_its_days() {
    let found = read(clean());
    for (text, days) in
        [("2023", 150), ("2023-Q1", 65), ("2023-06", 22), ("202302", 20), ("2023-06-30", 1)]
    {
        let period = Period::parse(text, &Options::new()).unwrap();
        assert_eq!(
            found.frame.dates().iter().filter(|day| period.place(day).is_eq()).count(),
            days,
            "{text}"
        );
    }
    assert!(Period::parse("01/02/2023", &Options::new()).is_none());
}
