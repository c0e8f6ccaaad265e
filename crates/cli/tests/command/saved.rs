//! Saved fits meet other data, go on with new rows, and are never lost.

use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::{Run, run, run_in};

struct Folder(TempDir);

impl Folder {
    /// It holds rates.csv: the first 400 days of USD, JPY and GBP.
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let row = |line: &str| line.split(',').take(4).collect::<Vec<_>>().join(",") + "\n";
        folder.write(
            "rates.csv",
            &models::samples::ECB.lines().take(401).map(row).collect::<String>(),
        );
        folder
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn pipe(&self, arguments: &str, input: &str) -> Run {
        run_in(self.0.path(), arguments, input.as_bytes())
    }

    #[track_caller]
    fn done(&self, arguments: &str) -> Run {
        let run = self.pipe(arguments, "");
        assert_eq!(run.status, 0, "{arguments}: {}", run.err);
        run
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_scorevol"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).stderr(Stdio::null());
        command
    }
}

/// The dollar's first 400 rates.
fn rates() -> Vec<(&'static str, f64)> {
    let row = |line: &'static str| (&line[..10], line.split(',').nth(1).unwrap().parse().unwrap());
    models::samples::ECB.lines().skip(1).take(400).map(row).collect()
}

/// Fits the first 380 lines, and holds each way of updating with the others to the batch filter.
#[track_caller]
fn check_updates(header: &str, lines: &[String], options: &str) {
    let folder = Folder::new();
    let text = |lines: &[String]| format!("{header}\n{}\n", lines.join("\n"));
    folder.write("old.csv", &text(&lines[..380]));
    folder.write("new.csv", &text(&lines[380..]));
    folder.write("all.csv", &text(lines));
    folder.done(&format!("fit old.csv --model garch --save fit.json {options}"));
    let batch = folder.done(&format!("forecast all.csv --load fit.json --json {options}")).json();
    for (file, input) in [
        ("new.csv", String::new()),
        ("all.csv", String::new()),
        ("-", text(&lines[380..])),
        ("-", text(lines)),
    ] {
        let run = folder.pipe(&format!("update fit.json {file} --json --save next.json"), &input);
        let last: Value =
            serde_json::from_str(run.out.lines().last().unwrap_or_else(|| panic!("{}", run.err)))
                .unwrap();
        assert_eq!(
            (&last["origin"], &last["variance"]),
            (&batch["origin"], &batch["steps"][0]["variance"]),
            "{file}"
        );
        assert_eq!(folder.done("update next.json all.csv --json").out, "");
    }
}

fn lines(line: impl Fn(usize, &str, f64) -> String) -> Vec<String> {
    rates().into_iter().enumerate().map(|(row, (day, rate))| line(row, day, rate)).collect()
}

#[test]
fn updates_read_dates_and_numbers_as_the_fit_did() {
    let german = |_, day: &str, rate: f64| {
        let rate = format!("{rate:.3}").replace('.', ",");
        format!("{}.{}.{};{rate}", &day[8..], &day[5..7], &day[2..4])
    };
    check_updates("Kurse\nDatum;Kurs", &lines(german), "");
    check_updates("date,close", &lines(|_, day, rate| format!("{day} 16:00:00-05:00,{rate}")), "");
    check_updates(
        "date,yield",
        &lines(|_, day, rate| format!("{day},{}", rate - 1.0)),
        "--differences",
    );
}

#[test]
fn updates_follow_the_offset_through_the_hour_that_repeats() {
    // The fit ends at 01:49 in summer time, and the clock goes back to 01:00 ten minutes later.
    let line = |row: usize, _: &str, rate| {
        let (minute, offset) = if row < 390 { (row + 1170, 4) } else { (row + 1110, 5) };
        format!(
            "2023-11-{:02}T{:02}:{:02}:00-0{offset}:00,{rate}",
            4 + minute / 1440,
            minute / 60 % 24,
            minute % 60
        )
    };
    check_updates("time,close", &lines(line), "");
}

#[test]
fn updates_remember_what_was_missing_at_the_end() {
    let with_gap = |code: &'static str, scale: fn(usize, f64) -> f64| {
        lines(move |row, day, rate| match row {
            377..380 => format!("{day},{code}"),
            _ => format!("{day},{}", scale(row, rate)),
        })
    };
    check_updates("date,close", &with_gap("NA", |_, rate| rate), "");
    check_updates("date,close", &with_gap("0", |_, rate| rate), "--missing 0");
    check_updates(
        "date,r",
        &with_gap("", |row, rate| 100.0 * (rate / rates()[row.saturating_sub(1)].1).ln()),
        "",
    );
}

#[test]
fn an_update_of_another_column_is_reported_or_refused() {
    let folder = Folder::new();
    folder.done("fit rates.csv --column USD --save fit.json");
    let run = folder.pipe("update fit.json", "date,rate\n2001-01-02,0.94\n");
    assert!(run.status == 0 && run.err.contains("warning") && run.err.contains("--column rate"));
    assert!(
        !folder
            .pipe("update fit.json --column rate", "date,rate\n2001-01-02,0.94\n")
            .err
            .contains("warning: st")
    );
    folder
        .pipe("update fit.json", "2001-01-03,0.94\n2001-01-02,0.95\n")
        .fails(1, "line 2: the date is not after");
    folder.pipe("update fit.json --differences", "").fails(2, "log returns");
}

#[test]
fn a_loaded_fit_is_labelled_with_the_data_that_it_used() {
    let folder = Folder::new();
    folder.done("fit rates.csv --column USD --save one.json");
    assert_eq!(
        folder.done("forecast rates.csv --load one.json --column JPY --json").json()["series"][0],
        "JPY"
    );

    folder.write("groups.csv", "series,group\nUSD,a\nJPY,b\nGBP,b\n");
    for model in ["dcc --set JPY.mu=0", "ccc --groups groups.csv", "bekk --form scalar"] {
        folder.done(&format!(
            "fit rates.csv --column USD --column JPY --model {model} --save two.json"
        ));
        let forecast = |columns| {
            folder
                .done(&format!("forecast rates.csv --load two.json --weights 1,0 --json {columns}"))
                .json()
        };
        assert_eq!(forecast("--column JPY --column USD"), forecast(""));
        assert_eq!(
            forecast("--column GBP --column USD")["series"],
            serde_json::json!(["USD", "GBP"])
        );
        assert!(
            folder
                .done("filter rates.csv --load two.json --column USD --column GBP")
                .out
                .contains("GBP.volatility")
        );
    }
}

#[test]
fn only_a_fit_of_the_built_in_rates_runs_over_them() {
    let folder = Folder::new();
    folder.write(
        "own.csv",
        &("date,USD\n".to_owned()
            + &lines(|_, day, rate| format!("{day},{}", 3.0 * rate)).join("\n")),
    );
    folder.done("fit own.csv --save own.json");
    for command in ["filter", "report --output page.html", "forecast --column USD"] {
        folder.pipe(&format!("{command} --load own.json"), "").fails(2, "Name the FILE");
    }
    folder.done("fit --save rates.json");
    assert_eq!(
        folder.pipe("update rates.json --save rates.json", "2026-01-02,1.17219\n").status,
        0
    );
    folder.done("filter --load rates.json");
}

#[test]
fn edited_parameters_are_refused() {
    let folder = Folder::new();
    folder.done("fit --model garch --dist t --save fit.json");
    let saved: Value = serde_json::from_str(&folder.read("fit.json")).unwrap();
    type Edit = fn(&mut Vec<Value>);
    let edits: [(Edit, &str); 6] = [
        (|list| list.swap(2, 3), "beta1 where alpha1"),
        (|list| list[0]["name"] = "drift".into(), "drift where mu"),
        (|list| list[1]["estimate"] = 0.into(), "omega"),
        (|list| list[2]["estimate"] = (-0.2).into(), "alpha1"),
        (|list| list[3]["estimate"] = 1.5.into(), "beta1"),
        (|list| list[4]["estimate"] = 1.5.into(), "nu"),
    ];
    for (edit, cause) in edits {
        let mut edited = saved.clone();
        edit(edited["estimates"]["parameters"].as_array_mut().unwrap());
        folder.write("edited.json", &edited.to_string());
        let run = folder.pipe("forecast --load edited.json", "");
        run.fails(1, "damaged");
        run.fails(1, cause);
    }
}

#[test]
fn a_failure_never_replaces_a_saved_fit() {
    let folder = Folder::new();
    folder.done("fit rates.csv --column USD --save fit.json");
    let before = folder.read("fit.json");
    folder
        .pipe("fit rates.csv --column JPY --bootstrap 9 --save fit.json", "")
        .fails(2, "full BEKK");
    folder
        .pipe("update fit.json --save fit.json", "2001-01-02,0.94\n2001-01-03,x1\n")
        .fails(1, "line 2");
    let stale =
        std::fs::read_to_string(crate::built_in().join("../../tests/cases/weekends_filled.csv"))
            .unwrap();
    folder.pipe("fit - --save fit.json", &stale).fails(1, "fit.json is left as it was");
    assert_eq!(folder.read("fit.json"), before);
}

#[test]
fn a_closed_pipe_still_saves() {
    let folder = Folder::new();
    for command in [
        "fit rates.csv --column USD --to 1999-12 --save fit.json",
        "update fit.json rates.csv --save fit.json",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert!(folder.command(command).stdout(writer).status().unwrap().success());
    }
    assert_eq!(folder.done("forecast --load fit.json --json").json()["origin"], rates()[399].0);
}

#[test]
#[cfg(unix)]
fn the_file_behind_standard_input_is_an_input() {
    let folder = Folder::new();
    folder.done("fit rates.csv --column USD --save fit.json");
    let before = folder.read("rates.csv");
    for command in ["fit - --column USD --save rates.csv", "update fit.json --save rates.csv"] {
        let input = std::fs::File::open(folder.0.path().join("rates.csv")).unwrap();
        assert_eq!(folder.command(command).stdin(input).status().unwrap().code(), Some(2));
    }
    assert_eq!(folder.read("rates.csv"), before);
}

#[test]
fn options_and_outputs_are_checked_before_fitting() {
    // Five returns are too few for any fit, so each cause shows that none was tried.
    for (command, status, cause) in [
        ("forecast --model bekk --horizon 10001", 2, "horizon"),
        ("forecast --level 0.7", 2, "level"),
        ("forecast --model dcc --weights 1,2", 2, "2 weights"),
        ("forecast --paths 5", 2, "paths"),
        ("report --output page.html --horizon 0", 2, "horizon"),
        ("fit --model bekk --bootstrap 0", 2, "bootstrap"),
        ("impulse --shock CHF", 2, "to shock"),
        ("impulse --horizon 10001", 2, "horizon"),
        ("impulse --model dcc", 2, "no impulse responses"),
        ("moments --power 17", 2, "power"),
        (
            "moments --model garch --regressor JPY --variance-regressor GBP",
            2,
            "variance regressors",
        ),
        ("moments --model dcc", 2, "not available"),
        ("anomalies --column USD --column JPY", 2, "number of series"),
        ("invertibility --model dcc", 2, "no invertibility region"),
        ("backtest --level 0.7", 2, "level"),
        ("fit --save absent/fit.json", 1, "cannot write"),
        ("report --output data", 1, "folder"),
        ("backtest --output absent/days.csv", 1, "cannot write"),
    ] {
        run(&format!("{command} --to 1999-01-11")).fails(status, cause);
    }
}

#[test]
fn no_refusal_suggests_what_it_refused() {
    for (options, refused) in [
        ("bekk --form diagonal --series 16", "--form diagonal"),
        ("bekk --form scalar --series 51", "--form scalar"),
        ("bekk --form diagonal --terms 9 --series 15", "--form diagonal"),
        ("vec --form diagonal --series 11", "--form diagonal"),
    ] {
        let run = run(&format!("simulate --model {options}"));
        assert!(run.status == 2 && !run.err.contains(refused), "{}", run.err);
    }
}
