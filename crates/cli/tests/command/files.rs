//! The same prices in many layouts give the same fit, and mistakes are errors with their place.

use crate::{pipe, run_in, shared};

const FIT: &str = "fit - --model garch --json";

/// (year, month, day, price) of 200 yen rates, times ten so that they have thousands.
fn rows() -> Vec<[String; 4]> {
    let row = |line: &str| {
        let price = line.split(',').nth(2).unwrap().parse::<f64>().unwrap() * 10.0;
        [line[..4].into(), line[5..7].into(), line[8..10].into(), format!("{price:.1}")]
    };
    models::samples::ECB.lines().skip(1).take(200).map(row).collect()
}

fn file(header: &str, line: impl Fn(usize, &[String; 4]) -> String) -> String {
    header.to_owned()
        + &rows().iter().enumerate().map(|(i, row)| line(i, row) + "\n").collect::<String>()
}

fn clean() -> String {
    file("date,close\n", |_, [y, m, d, p]| format!("{y}-{m}-{d},{p}"))
}

#[test]
fn layouts_give_the_same_fit() {
    let grouped = |p: &str, group: &str, mark: &str| {
        format!("{}{group}{}", &p[..1], p[1..].replace('.', mark))
    };
    let reversed = |text: String| {
        text.lines().take(1).chain(text.lines().rev().take(200)).collect::<Vec<_>>().join("\r\n")
    };
    let texts = [
        file("Kurse;\n;\nDatum;Schluss (€)\n", |_, [y, m, d, p]| {
            format!("{d}.{m}.{y};{} €", grouped(p, ".", ","))
        }) + ";\nQuelle: EZB;\n",
        reversed(file("\u{feff}\"Date\",\"Price\",\"Open\",\"Vol.\"\n", |i, [y, m, d, p]| {
            format!("\"{m}/{d}/{y}\",\"${}\",\"{i}.5\",\"6.2M\"", grouped(p, ",", "."))
        })),
        file("", |_, [.., p]| p.clone()),
        file("", |_, [.., p]| p.replace('.', ",")),
        file(",x\n", |i, [.., p]| format!("{i},{p}")),
        file("DATE\tLOW\tCLOSE\tADJ CLOSE\n", |i, [y, m, d, p]| {
            format!("{y}{m}{d}\t{i}.1\t{i}.2\t {p} ")
        }),
        file("Price,Close,High\nTicker,X,X\nDate,,\n", |i, [y, m, d, p]| {
            format!("{y}-{m}-{d} 00:00:00-05:00,{p},{i}.5")
        }),
        file("date,x,old,\n", |_, [y, m, d, p]| format!("{y}/{m}/{d},{p},#N/A,")),
        file("date,ticker,price\n", |i, [y, m, d, p]| {
            format!("{y}-{m}-{d},A,{p}\n{y}-{m}-{d},B,{}", 100 + i * i % 7)
        }),
        clean() + clean().lines().last().unwrap(),
    ];
    let utf16 = clean().encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = texts[0].chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect();
    let expected = pipe(FIT, clean()).number("log_likelihood");
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, windows]) {
        assert_eq!(
            pipe(FIT, &bytes).number("log_likelihood"),
            expected,
            "{}",
            String::from_utf8_lossy(&bytes[..150])
        );
    }
}

#[test]
fn every_spelling_of_a_missing_value_is_a_gap() {
    for missing in ["", "NA", "n/a", "#N/A", "NaN", "null", "."] {
        let text = file("date,x\n", |i, [y, m, d, p]| {
            format!("{y}-{m}-{d},{}", if i == 50 { missing } else { p })
        });
        assert_eq!(pipe(FIT, &text).number("gaps"), 1.0, "{missing}");
        pipe("fit - --gaps refuse", &text).fails(1, "line 52");
    }
}

#[test]
fn mistakes_are_errors_with_line_and_column() {
    for line in [2, 100, 201] {
        for (cell, cause) in [
            ("13O1.5", "not a number"),
            ("inf", "not a finite"),
            ("-3.2", "pass --missing -3.2"),
            ("0", "no logarithm"),
        ] {
            let run = pipe(
                FIT,
                file("date,x\n", |i, [y, m, d, p]| {
                    format!("{y}-{m}-{d},{}", if i + 2 == line { cell } else { p })
                }),
            );
            run.fails(1, &format!("line {line}, column \"x\""));
            run.fails(1, cause);
        }
        let text = file("date,x\n", |i, [y, m, d, p]| {
            format!("{y}-{}-{d},{p}", if i + 2 == line { "13" } else { m })
        });
        pipe(FIT, text).fails(1, &format!("line {line}, column \"date\""));
    }
    pipe(FIT, clean() + "1999-01-05,1.5\n")
        .fails(1, "line 202, column \"close\": the date 1999-01-05 is also on line 3");
    pipe(FIT, clean() + "2000-01-05,1,500.5\n").fails(1, "line 202 has 3 cells");
    pipe(FIT, "").fails(1, "no data");
}

#[test]
fn ambiguous_dates_ask_for_a_format() {
    let text = file("date,x\n", |i, [.., p]| format!("01/{:02}/{},{p}", i % 12 + 1, 1990 + i / 12));
    pipe(FIT, &text).fails(1, "--date-format");
    assert!(pipe("filter - --date-format %d/%m/%Y", &text).out.contains("\n1990-02-01,"));
}

#[test]
fn column_names_cannot_become_formulas() {
    let text = file("date,=cmd(),@x\n", |_, [y, m, d, p]| format!("{y}-{m}-{d},{p},{p}"));
    assert!(pipe("filter - --model garch", text).out.starts_with("date,'=cmd().mean,"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_vendors_files_give_the_fit_of_the_clean_one() {
    let fit = |name: &str| {
        run_in(&shared().join("files"), &format!("fit {name} --json"), b"").number("log_likelihood")
    };
    let names: Vec<_> = shared()
        .join("files")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    assert!(names.len() >= 7);
    names
        .iter()
        .for_each(|name| assert_eq!(fit(name.to_str().unwrap()), fit("clean.csv"), "{name:?}"));
}

#[test]
fn a_workbook_gives_the_fit_of_its_text() {
    let text: Vec<&str> = models::samples::ECB.lines().take(121).collect();
    let expected = pipe(&format!("{FIT} --column USD"), text.join("\n")).number("log_likelihood");
    assert_eq!(pipe(FIT, include_bytes!("rates.xlsx")).number("log_likelihood"), expected);
    pipe(FIT, &include_bytes!("rates.xlsx")[..900]).fails(1, "not a readable .xlsx");
}
