"""Rules that Python and the command line take from one place, and so must agree on."""

import datetime
import json

import numpy as np
import pandas as pd
import pytest

import scorevol as sv

pytestmark = pytest.mark.filterwarnings("ignore::scorevol.FitWarning")

INDEXES = {
    "seconds": lambda index: index.as_unit("s"),
    "nanoseconds": lambda index: index.as_unit("ns"),
    "closing times": lambda index: index + pd.Timedelta(hours=16),
    "Tokyo": lambda index: index.tz_localize("Asia/Tokyo"),
    "New York": lambda index: (index + pd.Timedelta(hours=23)).tz_localize("America/New_York"),
    "periods": lambda index: index.to_period("D"),
    "dates": lambda index: pd.Index(index.date),
    "text": lambda index: index.astype(str),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_every_kind_of_dates_gives_the_same_origin_and_future(kind, returns, tmp_path):
    data = returns.iloc[-400:]
    data = data.set_axis(INDEXES[kind](data.index))
    fit = sv.Garch(regressor_lag=0).fit(data["USD"].iloc[:-2], regressors=data["GBP"])
    forecast = fit.forecast(2, future=data[["GBP"]], paths=1000)
    assert forecast.attrs["origin"] == f"{returns.index[-3]:%Y-%m-%d}"
    expected = fit.params["mu"] + fit.params["mean[GBP]"] * returns["GBP"].to_numpy()[-2:]
    assert forecast["mean"].to_numpy() == pytest.approx(expected)
    # A saved fit has no index, and passes over the same rows.
    fit.save(tmp_path / "fit.json")
    assert (
        sv.load(tmp_path / "fit.json")
        .forecast(2, future=data[["GBP"]], paths=1000)
        .equals(forecast)
    )


def test_an_update_skips_the_months_that_a_fit_on_periods_has_seen(returns, command, tmp_path):
    monthly = returns["USD"].iloc[:300].set_axis(pd.period_range("1990-01", periods=300, freq="M"))
    sv.Garch().fit(monthly.iloc[:-2]).save(tmp_path / "fit.json")
    monthly.rename_axis("date").to_csv(tmp_path / "all.csv")
    assert len(command("update", tmp_path / "fit.json", tmp_path / "all.csv", "--json")) == 2


def test_times_are_ordered_as_instants_when_the_clocks_go_back(returns):
    index = pd.date_range("2024-10-20", periods=300, freq="h", tz="Europe/Berlin")
    assert not index.tz_localize(None).is_unique
    fit = sv.Garch().fit(returns["USD"].iloc[:300].set_axis(index))
    assert fit.forecast().attrs["origin"] == f"{index[-1]:%Y-%m-%dT%H:%M:%S}"


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (pd.to_datetime(["2020-01-01", None, "2020-01-03"]), "row 2 is missing"),
        ([datetime.date(2020, 1, 1), None, datetime.date(2020, 1, 3)], "row 2 is missing"),
        (["2020-01-01", "2020-01-02", "total"], 'row 3 has "total"'),
    ],
)
def test_a_bad_date_is_named(labels, message):
    with pytest.raises(sv.DataError, match=message):
        sv.Garch().fit(pd.Series([1.0, 2.0, 3.0], labels))


def test_filled_weekends_are_named_as_the_command_names_them(prices):
    with pytest.warns(sv.FitWarning, match="weekdays=True"):
        sv.Garch().fit(prices["USD"].asfreq("D").ffill(), prices=True)


def test_the_number_of_a_row_is_not_a_year(returns):
    y, x = returns["USD"].to_numpy(), returns["GBP"].to_numpy()
    fit = sv.Garch(regressor_lag=0).fit(np.resize(y, 2100), regressors=np.resize(x, 2100))
    assert fit.forecast().attrs["origin"] == "2100"
    found = fit.forecast(future=pd.Series([3.0], pd.to_datetime(["2026-01-02"]), name="x"))
    assert found["mean"][1] == pytest.approx(fit.params["mu"] + 3 * fit.params["mean[x]"])


def test_a_live_filter_does_not_keep_the_origin_of_its_fit(prices):
    live = sv.Ccc().fit(prices.iloc[-300:-1], prices=True).live()
    live.update_prices(prices.iloc[-1])
    assert live.fit.forecast().attrs["origin"] is None


def test_the_defaults_are_the_commands(joint, returns, command, tmp_path):
    joint.save(tmp_path / "fit.json")
    printed = command("forecast", "--load", tmp_path / "fit.json", "--json")
    forecast = joint.forecast()
    assert [step["value_at_risk"] for step in printed["steps"]] == list(forecast.value_at_risk)
    returns[["USD"]].to_csv(tmp_path / "usd.csv")
    printed = command("backtest", tmp_path / "usd.csv", "--model=ewma", "--json")
    found = sv.Ewma().backtest(returns["USD"]).summary()
    assert json.dumps(found["tests"]) == json.dumps(printed["tests"])


def test_wrong_options_are_refused_by_the_library(joint, fit, tmp_path):
    for wrong, message in [
        (lambda: joint.anomalies(-1), "threshold= must"),
        (lambda: joint.anomalies(-1, ellipsoid=30), "threshold= must"),
        (lambda: joint.anomalies(seed=2), "seed= needs ellipsoid="),
        (lambda: fit.forecast(tails="thin"), "law, resample, evt"),
        (lambda: fit.forecast(tails="evt", resample=True), "another spelling"),
        (lambda: fit.report(tmp_path / "page.html", expanding=True), "need window="),
        (lambda: fit.report(tmp_path / "page.html", window=1700, models=["dcc"]), "different data"),
        (lambda: sv.Garch(gaps="bind").specify(), "gaps= means nothing without data"),
    ]:
        with pytest.raises(sv.UsageError, match=message):
            wrong()
