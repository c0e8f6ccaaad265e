//! A user's script on the command: flags, JSON keys, CSV columns and exit statuses. Every later
//! release must pass it unchanged.

use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

struct Shell(TempDir);

impl Shell {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn run(&self, line: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_scorevol"));
        command.args(line.split_whitespace()).current_dir(self.0.path()).output().unwrap()
    }

    #[track_caller]
    fn text(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    /// The last object, which must have these keys. Each is a number, unless it ends in `:text`,
    /// `:flag` or `:list`.
    #[track_caller]
    fn json(&self, line: &str, keys: &[&str]) -> Value {
        let text = self.text(&format!("{line} --json"));
        let object: Value = serde_json::from_str(text.lines().last().unwrap()).unwrap();
        for key in keys.iter().flat_map(|keys| keys.split_whitespace()) {
            let (path, kind) = key.split_once(':').unwrap_or((key, "number"));
            let found = match object.pointer(&format!("/{path}")) {
                Some(Value::Number(_)) => "number",
                Some(Value::String(_)) => "text",
                Some(Value::Bool(_)) => "flag",
                Some(Value::Array(_)) => "list",
                _ => "absent",
            };
            assert_eq!(found, kind, "{line}: {path}");
        }
        object
    }
}

const FIT: &str = "model:text description:text series/0:text observations gaps log_likelihood aic
    bic converged:flag iterations fit_seconds covariance:text parameters/0/name:text
    parameters/0/estimate parameters/0/std_error parameters/0/p_value parameters/0/fixed:flag
    parameters/0/at_bound:flag means:list next_volatility/0 warnings:list";
const BACKTEST: &str = "model:text description:text series/0:text level forecasts violations
    failed_fits traffic_light:text qlike log_score tests/kupiec/p_value tests/independence/p_value
    tests/christoffersen/p_value tests/dynamic_quantile/p_value tests/expected_shortfall/p_value";
const FORECAST: &str = "model:text series/0:text origin:text unit:text level weights/0
    method/moments:text method/risk:text steps/0/step steps/0/mean steps/0/variance
    steps/0/volatility steps/0/value_at_risk steps/0/expected_shortfall steps/0/cumulative_mean
    steps/0/cumulative_variance steps/0/cumulative_value_at_risk
    steps/0/cumulative_expected_shortfall warnings:list";
const PAIR: &str = "--column USD --column JPY --to 2004-12-31";

#[test]
fn fits_keep_their_keys() {
    let shell = Shell::new();
    let one = "persistence half_life tests/ljung_box/statistic tests/ljung_box/degrees_of_freedom
        tests/ljung_box/p_value tests/ljung_box_squares/p_value tests/ljung_box_scores/p_value
        tests/arch_lm/p_value tests/sign_bias/p_value tests/jarque_bera/p_value";
    let fit = shell.json("fit", &[FIT, one]);
    assert!(fit["model"] == "beta-t-egarch" && fit["parameters"][4]["name"] == "nu");
    assert!((fit["log_likelihood"].as_f64().unwrap() + 5465.2484).abs() < 1e-3);
    shell.json("compare --model garch --model gjr --dist t", &[FIT]);

    let several = "dropped_dates tests/portmanteau/p_value tests/portmanteau_squares/p_value";
    let bekk = "unconditional_covariance/1/0 tests/no_spillover/bootstrap/p_value
        tests/no_spillover/bootstrap/samples tests/no_spillover/bootstrap/failed_fits";
    for (options, own) in [
        ("bekk --bootstrap 9 --seed 2", bekk),
        ("rsdc", "expected_durations/1 tests/constant_correlation/p_value"),
        ("egas", "contraction tests/portmanteau_scores/p_value"),
    ] {
        shell.json(&format!("fit {PAIR} --model {options}"), &[FIT, several, own]);
    }
}

#[test]
fn risk_keeps_its_keys() {
    let shell = Shell::new();
    shell.write("new.csv", "2026-01-02,1.1721\n");
    shell.text("fit --model gjr --dist t --save fit.json");
    let forecast = shell.json("forecast --load fit.json --horizon 2 --level 0.05", &[FORECAST]);
    assert!(forecast["origin"] == "2025-12-31" && forecast["steps"][1]["step"] == 2);
    let joint = "steps/0/means/1 steps/0/covariance/1/0";
    shell.json(&format!("forecast {PAIR} --model dcc --weights 0.6,0.4"), &[FORECAST, joint]);
    let next = "origin:text step mean variance volatility value_at_risk expected_shortfall";
    shell.json("update fit.json new.csv", &[next]);

    let rolling = "--window 6000 --refit-every 500 --level 0.05";
    assert_eq!(shell.json(&format!("backtest {rolling}"), &[BACKTEST])["forecasts"], 912);
    let against = "diebold_mariano/log_score/p_value diebold_mariano/qlike/p_value";
    shell.json(&format!("compare --model garch --model ewma {rolling}"), &[BACKTEST, against]);
    shell.json("moments --model garch", &["variance kurtosis power autocorrelations/0"]);
    let found = "threshold found anomalies/0/date:text anomalies/0/series:text anomalies/0/score";
    shell.json("anomalies --to 2004-12-31 --threshold 1", &[found]);
    shell.json("models", &["model:text description:text joint:flag options:list"]);
}

#[test]
fn tables_keep_their_first_columns() {
    let shell = Shell::new();
    shell.write("new.csv", "2026-01-02,1.1721\n");
    shell.text("fit --save fit.json");
    for (line, header) in [
        ("filter", "date,mean,volatility,residual,score"),
        (&format!("filter {PAIR} --model dcc"), "date,USD.mean,USD.volatility,USD.residual,JPY"),
        ("update fit.json new.csv", "origin,step,mean,volatility,value_at_risk,expected_shortfall"),
        (&format!("impulse {PAIR} --shock JPY"), "step,USD.variance,USD.variance.lower"),
        (&format!("invertibility {PAIR} --grid 3"), "alpha,beta,contraction"),
        ("simulate --model garch --set omega=1 --set alpha1=0 --set beta1=0 --length 5", "y\n"),
    ] {
        assert!(shell.text(line).starts_with(header), "{line}");
    }
    shell.text("backtest --window 6900 --output days.csv");
    let days = std::fs::read_to_string(shell.0.path().join("days.csv")).unwrap();
    assert!(days.starts_with("date,return,volatility,value_at_risk,expected_shortfall"));
}

#[test]
fn statuses_tell_data_from_usage() {
    let shell = Shell::new();
    shell.write("short.csv", "y\n0.1\n-0.2\n");
    for (line, status) in [
        ("fit short.csv", 1),
        ("fit absent.csv", 1),
        ("fit --model nonsense", 2),
        ("fit --model garch --regimes 2", 2),
    ] {
        assert_eq!(shell.run(line).status.code(), Some(status), "{line}");
    }
}

#[test]
fn models_and_flags_keep_their_names() {
    let shell = Shell::new();
    let listed = shell.text("models --json");
    let models = "garch gjr egarch aparch ewma beta-t-garch beta-t-egarch sv bekk vec ogarch
        full-factor ccc dcc cdcc vcc rsdc t-location score-factor gas-factor egas";
    for model in models.split_whitespace() {
        assert!(listed.contains(&format!("\"{model}\"")), "{model}");
    }
    let fit = "save bootstrap seed threads column prices returns from to date-format sheet model
        dist mean order start leverage integrated long-memory components short-run regressor
        variance-regressor gaps unrestricted form terms target factors margin margin-dist
        margin-leverage lags regimes groups composite dynamic-correlation scaling invertible set
        covariance load";
    for (command, flags) in [
        ("fit", fit),
        ("forecast", "horizon level weights seed paths resample load"),
        ("backtest", "window refit-every expanding level weights seed output"),
        ("update", "prices returns date-format save level weights seed"),
        ("report", "output horizon level weights seed load"),
        ("impulse", "shock size horizon seed"),
        ("anomalies", "threshold top"),
        ("simulate", "length seed series load"),
        ("moments", "power seed"),
    ] {
        let help = shell.text(&format!("{command} --help"));
        let words: Vec<&str> = help.split([' ', '[', '\n']).collect();
        for flag in flags.split_whitespace() {
            assert!(words.contains(&format!("--{flag}").as_str()), "{command} --{flag}");
        }
    }
    assert!(shell.text("completions bash").contains("--refit-every"));
}

#[test]
fn guards_keep_their_keys() {
    let shell = Shell::new();
    shell.json("fit --model nagarch --dist jsu --exhaustive", &[FIT, "lyapunov_exponent"]);
    let fit = shell.json("fit --model sv", &[]);
    assert!(fit["warning_codes"][0] == "not-comparable");
    let counts = "fits breakdowns unscored tests/dynamic_quantile/simulated_p_value";
    shell.json("backtest --model garch --window 6000 --refit-every 500", &[counts]);
}

#[test]
fn a_validators_script() {
    let shell = Shell::new();
    let plan = "--model garch --window 6400 --refit-every 300";
    let lights = "traffic_light_last_250:text traffic_light_worst_250:text quantile_loss fz_loss tests/acerbi_szekely/p_value";
    shell.json(
        &format!("backtest {plan} --tails evt --output days.csv"),
        &[BACKTEST, lights, "tests/berkowitz/p_value"],
    );
    shell.json("evaluate days.csv --level 0.01", &["forecasts violations", lights]);
    shell.json(&format!("backtest {plan} --horizon 10"), &["horizon value_at_risk_error"]);
    assert_eq!(
        shell.text(&format!("backtest {plan} --level 0.01 --level 0.025 --json")).lines().count(),
        2
    );
    let ranked = shell.text(&format!("compare {plan} --historical --loss fz --json"));
    assert_eq!(ranked.matches("\"mcs_p_value\"").count(), 2);
    let errors = "steps/1/value_at_risk_error steps/1/cumulative_value_at_risk_error contributions/0/value_at_risk";
    shell.json("forecast --model ccc --target --horizon 2 --tails resample", &[errors]);
    shell.json("fit --model ms-garch --regimes 2 --from 2020", &[FIT]);
    shell.json("fit --model dcc --copula --margin-dist t --from 2020", &[FIT]);
    shell.text(&format!("report {plan} --model gjr --output page.html"));
}

#[test]
fn a_reader_of_the_papers() {
    let shell = Shell::new();
    let wald = "hqic tests/wald/statistic tests/wald/degrees_of_freedom tests/wald/p_value";
    let fit =
        shell.json("fit --model gjr --wald alpha1+beta1=1 --wald mu=0 --test-lags 20", &[wald]);
    assert!(
        fit["tests"]["wald"]["degrees_of_freedom"] == 2
            && fit["tests"]["ljung_box"]["degrees_of_freedom"] == 20
    );
    let ranked =
        shell.text("compare --model garch --components 2 --leverage --without leverage --json");
    assert_eq!(
        (ranked.matches("\"likelihood_ratios\"").count(), ranked.matches("\"nested\"").count()),
        (2, 1)
    );
    shell.json(&format!("fit --model gas-factor --form diagonal {PAIR}"), &[FIT]);
    shell.json(&format!("fit --model gas-factor --factors 0 {PAIR}"), &[FIT]);

    let header = |line: &str| shell.text(line).lines().next().unwrap().to_owned();
    assert_eq!(
        header("filter --model garch --first-volatility 0.5,2"),
        "date,volatility[0.5],volatility[2]"
    );
    assert_eq!(header(&format!("filter --model dcc --mean-correlations {PAIR}")), "date,R[mean]");
    assert!(header("biplot --from 2022 --date 2024-08-05").starts_with("series,score,component1"));
    shell.json(
        "biplot --from 2022",
        &["model:text date:text series/2:text scores/2 coordinates/2/0"],
    );
    let rival = "ellipsoid/window ellipsoid/found ellipsoid/anomalies/0/date:text ellipsoid/anomalies/0/score";
    shell.json("anomalies --from 2024 --threshold 1 --ellipsoid 70 --seed 2", &[rival]);
}
