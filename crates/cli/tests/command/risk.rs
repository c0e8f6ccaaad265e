//! From a price file to forecasts, updates, backtests and the report.

use crate::{built_in, run, run_in};

#[test]
fn a_saved_fit_and_its_updates_give_the_batch_forecast() {
    let (folder, data) = (tempfile::tempdir().unwrap(), built_in().join("data/ecb.csv"));
    std::fs::copy(&data, folder.path().join("rates.csv")).unwrap();
    let here = |arguments: &str, input: &str| run_in(folder.path(), arguments, input.as_bytes());
    for model in ["gjr --dist t --column GBP", "dcc --column USD --column JPY"] {
        assert_eq!(
            here(&format!("fit rates.csv --model {model} --to 2025-11-30 --save fit.json"), "")
                .status,
            0
        );
        let batch = here("forecast rates.csv --load fit.json --json", "").json();
        let updates = here("update fit.json --json --save new.json", models::samples::ECB);
        let last: serde_json::Value =
            serde_json::from_str(updates.out.lines().last().unwrap()).unwrap();
        assert_eq!(
            (&last["origin"], &last["value_at_risk"]),
            (&batch["origin"], &batch["steps"][0]["value_at_risk"])
        );
        assert_eq!(here("forecast --load new.json --json", "").json()["steps"], batch["steps"]);
        here("update new.json", "2026-01-02,-1,-1,-1\n").fails(1, "line 1");
    }
    here("fit rates.csv --column USD --save rates.csv", "").fails(2, "is an input");
    here("forecast --load rates.csv", "").fails(1, "damaged");
    here("forecast --load fit.json --dist t", "").fails(2, "no model options");
}

#[test]
fn forecasts_and_backtests_do_not_depend_on_the_threads() {
    for command in [
        "forecast --model aparch --horizon 5 --json",
        "backtest --model garch --window 6700 --refit-every 2 --json",
    ] {
        let [one, three] = [1, 3].map(|threads| run(&format!("{command} --threads {threads}")));
        assert!(one.status == 0 && one.out == three.out, "{}", one.err);
    }
}

#[test]
fn a_fixed_parameter_is_compared_with_its_estimate() {
    let compared = run("compare --model garch --column GBP --set mu=0 --without mu --json");
    let mut counts: Vec<usize> = (compared.out.lines())
        .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap())
        .map(|fit| fit["parameter_count"].as_u64().unwrap() as usize)
        .collect();
    counts.sort_unstable();
    assert_eq!(counts, [3, 4], "{}", compared.err);
}

#[test]
fn a_backtests_file_keeps_the_days_without_a_forecast() {
    // A twentyfold jump in the price, after which EGARCH's filter breaks down on some days.
    let mut prices = String::from("date,USD\n");
    for (row, line) in models::samples::ECB.lines().skip(1).take(900).enumerate() {
        let cells: Vec<&str> = line.split(',').collect();
        let factor = if row < 699 { 1.0 } else { 20.0 };
        prices += &format!("{},{}\n", cells[0], factor * cells[1].parse::<f64>().unwrap());
    }
    let folder = tempfile::tempdir().unwrap();
    let command =
        "backtest - --model egarch --window 250 --refit-every 50 --output days.csv --json";
    let tested = run_in(folder.path(), command, prices.as_bytes()).json();
    let evaluated = run_in(folder.path(), "evaluate days.csv --json", b"").json();
    assert!(tested["missing_forecasts"].as_u64().unwrap() > 0);
    for key in ["forecasts", "violations", "missing_forecasts", "traffic_light"] {
        assert!(!tested[key].is_null() && evaluated[key] == tested[key], "{key}");
    }
}

#[test]
fn an_update_warns_of_rows_that_may_not_continue_the_sample() {
    let folder = tempfile::tempdir().unwrap();
    let fit = models::Garch::new().fit(models::samples::ecb(&["USD"]).unwrap()).unwrap();
    let mut live = fit.filter();
    live.update(0.1).unwrap();
    live.fit().save(folder.path().join("fit.json")).unwrap();
    let update =
        |rows: String| run_in(folder.path(), "update fit.json --returns", rows.as_bytes()).err;

    let rising = update((0..30).map(|t| format!("{}\n", 1.1 + 0.001 * f64::from(t))).collect());
    assert!(
        rising.contains("move like prices") && !rising.contains("no row was skipped"),
        "{rising}"
    );
    let dated = update(
        (1..30).map(|t| format!("2026-01-{t:02},{}\n", (7.3 * f64::from(t * t)).sin())).collect(),
    );
    assert!(dated.contains("no row was skipped") && !dated.contains("move like"), "{dated}");
}

#[test]
fn a_negative_value_gets_the_librarys_refusal() {
    run("anomalies --model ccc --threshold -1").fails(2, "threshold");
    assert!(!run("forecast --model garch --level -1").err.contains("unexpected argument"));
}

#[test]
fn a_backtest_without_violations_has_statistics() {
    let tested = run("backtest --model garch --window 6880 --level 0.0001 --json").json();
    assert_eq!((tested["forecasts"].as_u64(), tested["violations"].as_u64()), (Some(32), Some(0)));
    assert!(
        ["kupiec", "christoffersen", "dynamic_quantile"]
            .iter()
            .all(|key| tested["tests"][key]["p_value"].as_f64().unwrap() > 0.5)
    );
}

#[test]
fn the_report_is_self_contained_and_escapes_names() {
    let (folder, lines) = (tempfile::tempdir().unwrap(), models::samples::ECB.lines().take(1200));
    let text: String = lines
        .map(|line| {
            line.split(',').take(4).collect::<Vec<_>>().join(",").replace("USD", "<script>") + "\n"
        })
        .collect();
    for (options, part) in [
        ("--column <script>", "News impact"),
        ("--model rsdc", "Regimes"),
        ("--model egas", "Invertibility"),
    ] {
        let status = run_in(
            folder.path(),
            &format!("report - {options} --output page.html"),
            text.as_bytes(),
        )
        .status;
        let page = std::fs::read_to_string(folder.path().join("page.html")).unwrap();
        assert!(status == 0 && page.contains(part) && page.contains("&lt;script&gt;"), "{options}");
        assert!(["<script", "http", "NaN"].iter().all(|banned| !page.contains(banned)));
    }
}
