"""Python and the command line give the same numbers, and read each other's saved fits."""

import io
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import scorevol as sv

pytestmark = pytest.mark.filterwarnings("ignore::scorevol.FitWarning")


def exact(text):
    """The command's CSV, with every digit of its numbers."""
    cells = pd.read_csv(io.StringIO(text), dtype=object)
    return cells.astype({name: float for name in cells if name != "date"})


def numbers_of(summary):
    """Warnings differ by design: they name keywords here, and flags there."""
    return {key: value for key, value in summary.items() if key not in ("fit_seconds", "warnings")}


def assert_same_forecast(forecast, printed):
    assert forecast.attrs["origin"] == printed["origin"]
    assert ["step", *forecast.columns] == list(printed["steps"][0])
    for step in printed["steps"]:
        row = forecast.loc[step.pop("step")]
        for key, value in step.items():
            np.testing.assert_array_equal(row[key], np.inf if value is None else value)


@pytest.fixture
def file(tmp_path, prices):
    path = tmp_path / "prices.csv"
    prices.iloc[-600:, :].to_csv(path)
    return path


@pytest.mark.parametrize("name", sv.models().index)
def test_every_model(name, file, tmp_path, command):
    columns = ["USD", "JPY", "GBP"] if sv.models().loc[name, "joint"] else ["USD"]
    are_prices = name != "t-location"
    if not are_prices:
        columns = ["inflation", "tbill"]
        sv.samples.us_macro().to_csv(file)
    data = [file, "--prices" if are_prices else "--returns"]
    data += [f"--column={column}" for column in columns]
    keyword, beside = {"realised-garch": "realised", "garch-midas": "slow"}.get(name), {}
    if keyword:
        table = sv.read(file)
        table.assign(x=0.05 + sv.log_returns(table["USD"]) ** 2).to_csv(file)
        beside[keyword] = sv.read(file, ["x"])
    theirs, ours = tmp_path / "command.json", tmp_path / "python.json"
    options = [f"--{keyword}=x" for keyword in beside]
    printed = command("fit", *data, *options, "--model", name, "--json", "--save", theirs)
    frame = sv.read(file, columns)
    fit = sv.Model(name).fit(frame, prices=are_prices, **beside)
    assert numbers_of(fit.summary()) == numbers_of(printed)
    assert fit.params.to_dict() == {row["name"]: row["estimate"] for row in printed["parameters"]}
    for key in ("log_likelihood", "aic", "bic", "observations", "converged", "persistence"):
        assert getattr(fit, key) == printed[key]

    fit.save(ours)
    filtered = exact(command("filter", *data, "--load", ours)).set_index("date")
    assert list(filtered.index) == list(fit.paths.index.strftime("%Y-%m-%d"))
    assert list(filtered.columns) == list(fit.paths.columns)
    np.testing.assert_array_equal(filtered, fit.paths)
    loaded = sv.load(theirs)
    assert loaded.model == fit.model
    applied = loaded.apply(frame, prices=are_prices, **beside)
    pd.testing.assert_frame_equal(applied.paths, fit.paths, check_exact=True)

    for ahead in (fit, loaded):
        printed = command("forecast", "--load", ours, "--horizon=3", "--paths=5000", "--json")
        assert_same_forecast(ahead.forecast(3, paths=5000), printed)
    drawn = exact(command("simulate", "--load", ours, "--length", 20, "--seed", 7))
    np.testing.assert_array_equal(drawn, pd.DataFrame(fit.simulate(20, seed=7)))

    copy = pickle.loads(pickle.dumps(fit))
    assert copy.summary() == fit.summary()
    pd.testing.assert_frame_equal(copy.paths, fit.paths, check_exact=True)
    assert fit.volatility.shape[0] == fit.residuals.shape[0] == fit.observations
    assert fit.observations == len(frame) - are_prices or keyword == "slow"
    assert fit.description in fit._repr_html_()


@pytest.mark.parametrize(
    ("model", "flags"),
    [
        (sv.Gjr(dist="skew-t", mean="zero"), "--dist skew-t --mean zero"),
        (sv.Garch(order=(2, 1), start="backcast"), "--order 2,1 --start backcast"),
        (sv.BetaTEgarch(leverage=True, fixed={"nu": 8}), "--leverage --set nu=8"),
        (sv.Egarch(covariance="hessian", mean="arma:1,0"), "--covariance hessian --mean arma:1,0"),
        (sv.Dcc(margin=sv.Gjr(dist="t")), "--margin gjr --margin-dist t"),
        (sv.Ccc(margin="gjr", margin_dist="t", dist="t"), "--margin gjr --margin-dist t --dist t"),
        (sv.Bekk(form="scalar", target=True), "--form scalar --target"),
    ],
    ids=repr,
)
def test_keywords_are_the_options(model, flags, file, command):
    columns = ["USD", "GBP"] if sv.models().loc[model.name, "joint"] else ["GBP"]
    chosen = [f"--column={column}" for column in columns]
    printed = command("fit", file, *chosen, "--model", model.name, *flags.split(), "--json")
    assert numbers_of(model.fit(sv.read(file, columns), True).summary()) == numbers_of(printed)


def test_gaps_regressors_and_differences(file, command):
    prices = sv.read(file)
    prices.iloc[[100, 101, 300], 0] = np.nan
    prices.to_csv(file)
    flags = "--column USD --differences --regressor GBP --variance-regressor JPY --json"
    fit = sv.Egarch().fit(
        prices["USD"], regressors=prices["GBP"], variance_regressors=prices["JPY"], differences=True
    )
    printed = command("fit", file, "--model=egarch", *flags.split())
    assert printed["gaps"] == 2
    assert numbers_of(fit.summary()) == numbers_of(printed)


def test_backtest(file, tmp_path, command):
    days = tmp_path / "days.csv"
    flags = "--model gjr --column USD --window 400 --refit-every 50 --level 0.05 --expanding --json"
    printed = command("backtest", file, *flags.split(), "--output", days)
    tested = sv.Gjr().backtest(sv.read(file)["USD"], 400, 50, 0.05, prices=True, expanding=True)
    assert numbers_of(tested.summary()) == numbers_of(printed)
    assert tested.violations == printed["violations"]
    assert tested.tests.loc["kupiec", "p_value"] == printed["tests"]["kupiec"]["p_value"]
    assert tested.days.to_csv().splitlines()[0] == days.read_text().splitlines()[0]
    np.testing.assert_array_equal(exact(days.read_text()).set_index("date"), tested.days)


def test_compare(file, command):
    prices = sv.read(file)["USD"]
    printed = command("compare", file, "--column=USD", "--json")
    ranked = sv.compare(prices, prices=True)
    assert list(ranked["bic"].items()) == [(row["description"], row["bic"]) for row in printed]
    assert ranked["specification"].iloc[0].fit(prices, True).bic == printed[0]["bic"]

    flags = "--column USD --model garch --model ewma --window 500 --json"
    printed = command("compare", file, *flags.split())
    ranked = sv.compare(prices, ["garch", sv.Ewma()], prices=True, window=500)
    assert list(ranked["log_score"]) == [row["log_score"] for row in printed]
    assert ranked["qlike_p_value"].iloc[1] == printed[1]["diebold_mariano"]["qlike"]["p_value"]


def test_moments(command):
    fixed = {"omega": 0.05, "alpha1": 0.1, "beta1": 0.85}
    flags = [f"--set={name}={value}" for name, value in fixed.items()]
    printed = command("moments", "--model=garch", *flags, "--lags=4", "--json")
    moments = sv.Garch(fixed=fixed).specify().moments(lags=4)
    assert (moments.variance, moments.kurtosis) == (printed["variance"], printed["kurtosis"])
    assert list(moments.autocorrelations) == printed["autocorrelations"]


def test_analyses_of_several_series(file, command):
    prices, pair = sv.read(file), ["--column=USD", "--column=JPY"]
    bekk = sv.Bekk().fit(prices[["USD", "JPY"]], prices=True)
    printed = exact(command("impulse", file, *pair, "--shock=JPY", "--horizon=5"))
    np.testing.assert_array_equal(bekk.impulse_response("JPY", 5).reset_index(), printed)
    printed = command("fit", file, *pair, "--model=bekk", "--bootstrap=5", "--json")
    assert bekk.spillover_bootstrap(5) == printed["tests"]["no_spillover"]["bootstrap"]
    assert bekk.spillover_test().p_value == printed["tests"]["no_spillover"]["p_value"]

    egas = sv.Egas().fit(prices[["USD", "JPY"]], prices=True)
    printed = exact(command("invertibility", file, *pair, "--grid=2"))
    np.testing.assert_array_equal(egas.invertibility_region([0.25, 0.75], [-0.5, 0.5]), printed)

    dcc = sv.Dcc().fit(prices, prices=True)
    printed = command("anomalies", file, "--threshold=1", "--top=1", "--json")
    found = dcc.anomalies(1)
    top = found.iloc[0]
    assert len(found) == printed["found"]
    assert [f"{top.date:%Y-%m-%d}", top.series, top.score] == list(printed["anomalies"][0].values())
    assert dcc.biplot(dcc.paths.index.get_loc(top.date)).loc[top.series, "score"] == top.score


def test_update_goes_on_from_a_python_fit(file, tmp_path, command):
    early, ours, theirs = sv.read(file)["USD"].iloc[:-3], tmp_path / "a.json", tmp_path / "b.json"
    sv.Garch().fit(early, prices=True).save(ours)
    last = early.index[-1].date()
    command("fit", file, "--column=USD", "--model=garch", "--to", last, "--save", theirs)
    printed = command("update", ours, file)
    assert len(printed.splitlines()) == 1 + 3
    assert printed == command("update", theirs, file)


def test_the_installed_command_has_the_exit_status_and_does_not_load_pandas():
    program = [sys.executable, "-X", "importtime", "-m", "scorevol", "fit", "--model"]
    done = subprocess.run([*program, "garch"], capture_output=True, check=False, text=True)
    assert done.returncode == 0
    assert "GARCH(1,1)" in done.stdout
    assert "pandas" not in done.stderr
    assert subprocess.run([*program, "nonesuch"], capture_output=True, check=False).returncode == 2
