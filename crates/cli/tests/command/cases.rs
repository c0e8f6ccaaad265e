//! Files in the layouts of real users', each against a clean twin.

use serde_json::Value;

use crate::{Run, built_in, run_in};

/// What a command found, without the names of the series and what only describes the file.
fn results(run: &Run) -> Vec<Value> {
    let result = |line| {
        let mut object: Value = serde_json::from_str(line).unwrap();
        for key in ["series", "fit_seconds", "dropped_dates", "warnings"] {
            object[key] = Value::Null;
        }
        for parameter in object["parameters"].as_array_mut().into_iter().flatten() {
            parameter["name"] = Value::Null;
        }
        object
    };
    run.out.lines().map(result).collect()
}

/// The patterns use only `(?i)`, `|` and escapes.
fn says(run: &Run, pattern: &str) -> bool {
    let pattern = pattern.replace("(?i)", "").replace('\\', "").to_lowercase();
    let mut complaints = run.err.lines().filter(|line| !line.starts_with("note"));
    complaints.any(|line| pattern.split('|').any(|word| line.to_lowercase().contains(word)))
}

#[test]
fn every_case_is_read_as_its_twin_or_explained() {
    let folder = built_in().join("../../tests/cases");
    let cases: Vec<Value> =
        serde_json::from_slice(&std::fs::read(folder.join("cases.json")).unwrap()).unwrap();
    assert!(cases.len() >= 45);
    for case in cases {
        // This twin has only the dates that both series have.
        let rule =
            if case["run"] == "fit paired_dates.csv --model ccc" { "--gaps bind" } else { "" };
        let run = |key: &str| {
            run_in(&folder, &format!("{} {rule} --json", case[key].as_str().unwrap()), b"")
        };
        let found = run("run");
        let is_same = || found.status == 0 && results(&found) == results(&run("twin"));
        let holds = match case["expect"].as_str().unwrap() {
            "says" => says(&found, case["says"].as_str().unwrap()),
            "same" => is_same(),
            _ => is_same() || (found.out.is_empty() && found.err.contains("error: ")),
        };
        assert!(holds, "{}: {}", case["why"], found.err);
    }
}

#[test]
fn the_advice_works() {
    let folder = built_in().join("../../tests/cases");
    for (file, remedy, observations) in [
        ("missing_code.csv --column Bbb", "--missing -99.99", 200.0),
        ("zero_on_closed_days.csv", "--missing 0", 297.0),
        ("weekends_filled.csv", "--weekdays", 214.0),
        ("levels_crossing_zero.csv", "--differences", 300.0),
        ("gross_returns.csv", "--returns", 240.0),
    ] {
        let run =
            |options| run_in(&folder, &format!("fit {file} --model garch --json {options}"), b"");
        assert!(run("").err.contains(remedy), "{file}");
        let cured = run(remedy);
        assert!(
            cured.number("observations") == observations && !cured.err.contains(" line "),
            "{file}: {}",
            cured.err
        );
    }
}

#[test]
fn inspect_shows_each_role() {
    let folder = built_in().join("../../tests/cases");
    let found = run_in(&folder, "inspect crsp_long.csv --json", b"").json();
    let roles: Vec<&str> = found["columns"]
        .as_array()
        .unwrap()
        .iter()
        .map(|column| column["role"].as_str().unwrap())
        .collect();
    assert_eq!(roles, ["date", "identifier", "value", "value", "quote", "volume", "value"]);
    assert!(found["series"][1]["name"] == "10002" && found["columns"][6]["left_out"].is_null());
    let table = run_in(&folder, "inspect chinese_gbk.csv", b"").out;
    assert!(
        ["GBK", "oldest first", "收盘", "left out"].iter().all(|part| table.contains(part)),
        "{table}"
    );
    let faulty = run_in(&folder, "inspect zero_on_closed_days.csv", b"");
    faulty.fails(1, "line 52");
    assert!(faulty.out.contains("301 rows"));
}

#[test]
fn groups_that_differ_only_in_case_get_a_warning() {
    let folder = built_in().join("../../tests/cases");
    let groups = b"series,group\nA,tech\nB,Tech\nC,bank\nD,bank\n";
    let run = run_in(&folder, "fit four.csv --model ccc --groups -", groups);
    assert!(
        run.err.contains("warning: standard input line 3: the groups \"Tech\" and \"tech\""),
        "{}",
        run.err
    );
}

#[test]
#[ignore = "needs ../shared"]
fn real_series_raise_no_false_alarm() {
    for entry in crate::shared().join("data").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if name.ends_with(".csv") && name != "stocks_groups.csv" {
            let run = run_in(&crate::shared().join("data"), &format!("inspect {name}"), b"");
            // A month's growth of production or of housing starts, repeated on each of its days, is indeed no return.
            let is_monthly =
                |line: &str| line.contains("\"production\"") || line.contains("\"housing\"");
            let is_false = |line: &&str| !line.starts_with("note") && !is_monthly(line);
            assert_eq!((run.status, run.err.lines().find(is_false)), (0, None), "{name}");
        }
    }
}
