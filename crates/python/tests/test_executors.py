"""Any executor gives the results of none, bit for bit."""

import multiprocessing
import os
import pickle
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import scorevol as sv

pytestmark = pytest.mark.filterwarnings("ignore::scorevol.FitWarning")


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "processes": True}
    with (
        LocalCluster(host="127.0.0.1", dashboard_address="127.0.0.1:0", **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
    elif request.param == "threads":
        with ThreadPoolExecutor(2) as pool:
            yield pool
    else:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield pool


def timeless(fit):
    return {**fit.summary(), "fit_seconds": None}


def assert_same_backtest(found, expected):
    assert found.summary() == expected.summary()
    pd.testing.assert_frame_equal(found.days, expected.days, check_exact=True)


def test_fit_each(executor, prices):
    frame = prices.assign(flat=1.0, words="x", empty=np.nan, late=prices["USD"].iloc[700:])
    with pytest.warns(sv.FitWarning, match="3 of 7 columns could not be fitted"):
        fits = sv.Gjr(dist="t").fit_each(frame, prices=True, executor=executor)
    local = sv.Gjr(dist="t").fit_each(frame, prices=True)
    assert list(fits) == list(fits.params.index) == ["USD", "JPY", "GBP", "late"]
    assert list(fits.errors) == ["flat", "words", "empty"] and "flat" not in fits
    assert repr(fits.errors) == repr(local.errors)
    assert fits.params.equals(local.params) and fits.std_errors.equals(local.std_errors)
    for column, fit in fits.items():
        alone = sv.Gjr(dist="t").fit(frame[column], prices=True)
        assert timeless(fit) == timeless(local[column]) == timeless(alone)
        assert fit.paths.equals(alone.paths) and fit.scores.equals(alone.scores)
        assert fit.forecast(2, paths=2000).equals(alone.forecast(2, paths=2000))


def check_that_failures_lose_no_other_column(returns, executor):
    frame = returns.iloc[-300:].assign(flat=1.0)
    frame.iloc[150, 1] = np.nan
    # So long a sum cannot follow a gap, which makes the option wrong for one column alone.
    model = sv.Harch(horizons=(1, 100), gaps="quasi")
    with pytest.warns(sv.FitWarning, match="2 of 4 columns could not be fitted"):
        fits = model.fit_each(frame, executor=executor)
    kinds = {column: type(error) for column, error in fits.errors.items()}
    assert kinds == {"JPY": sv.UsageError, "flat": sv.DataError}
    assert list(fits) == ["USD", "GBP"]
    assert timeless(fits["GBP"]) == timeless(model.fit(frame["GBP"]))
    with pytest.raises(sv.UsageError, match="infeasible"):
        sv.Garch(fixed={"alpha1": 3}).fit_each(frame, executor=executor)


def test_a_failure_of_any_kind_loses_no_other_column(returns):
    check_that_failures_lose_no_other_column(returns, None)


def test_a_failure_on_an_executor_loses_no_other_column(executor, returns):
    check_that_failures_lose_no_other_column(returns, executor)


def test_backtest_with_gaps_an_outlier_and_failed_fits(executor, returns):
    data = returns["USD"].copy()
    data.iloc[300:600] = 0.0
    data.iloc[[750, 751, 1000, 1249]] = np.nan
    data.iloc[1400] = 300.0
    arguments = {"window": 250, "refit_every": 50, "regressors": returns["GBP"]}
    expected = sv.Garch().backtest(data, **arguments)
    assert {"failed-fits", "unscored", "outlier"} <= set(expected.summary()["warning_codes"])
    assert_same_backtest(sv.Garch().backtest(data, executor=executor, **arguments), expected)


def test_backtest_of_a_portfolio(executor, prices):
    data = prices.copy()
    data.iloc[1100:1130, 1] = np.nan
    arguments = {"prices": True, "expanding": True, "weights": [0.5, 0.2, 0.3], "refit_every": 300}
    expected = sv.Dcc().backtest(data, **arguments)
    assert "unscored" in expected.summary()["warning_codes"]
    assert_same_backtest(sv.Dcc().backtest(data, executor=executor, **arguments), expected)


class Weighing(ThreadPoolExecutor):
    """Notes the bytes that each task would take to send."""

    def __init__(self):
        super().__init__(1)
        self.sizes = []

    def submit(self, function, *arguments):
        self.sizes.append(len(pickle.dumps(arguments)))
        return super().submit(function, *arguments)


def test_a_task_holds_only_its_own_columns_or_dates(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    values = np.random.default_rng(1).standard_normal((1000, 320))
    with Weighing() as pool:
        sv.Ewma().fit_each(values, executor=pool)
    assert len(pool.sizes) == 16 and sum(pool.sizes) < 1.05 * values.nbytes
    with Weighing() as pool:
        sv.Ewma().backtest(values[:, :20].ravel(), 250, 250, executor=pool)
    assert len(pool.sizes) == 16 and max(pool.sizes) < sum(pool.sizes) / 12


def with_a_worker_killed(client, work):
    """Kills one of the cluster's own processes while it has tasks."""
    client.wait_for_workers(2, timeout=60)
    address, pid = min(client.run(os.getpid).items())
    killed, finished = [], threading.Event()

    def kill():
        while not finished.is_set():
            if client.processing().get(address):
                psutil.Process(pid).kill()
                killed.append(pid)
                return
            time.sleep(0.005)

    killer = threading.Thread(target=kill)
    killer.start()
    try:
        result = work()
    finally:
        finished.set()
        killer.join()
    assert killed
    return result


def test_a_killed_worker_changes_nothing(client):
    returns = sv.log_returns(sv.samples.ecb()["USD"])
    model = sv.Gjr(dist="t")
    frame = np.column_stack([returns.iloc[first : first + 2000] for first in range(0, 4000, 10)])
    fits = with_a_worker_killed(client, lambda: model.fit_each(frame, executor=client))
    assert len(fits) == 400 and fits.params.equals(model.fit_each(frame).params)
    tested = with_a_worker_killed(client, lambda: model.backtest(returns, 2000, 10, 0.01, client))
    assert_same_backtest(tested, model.backtest(returns, 2000, 10))


def test_a_users_model_travels_as_its_formulas(executor, returns):
    weights = {"omega": 0.01, "alpha": 0.05, "beta": 0.9}
    model = sv.Volatility(
        lambda p, variance, error: p.omega + p.alpha * error**2 + p.beta * variance,
        {name: sv.Parameter(start, lower=0, upper=1) for name, start in weights.items()},
    )
    assert model.fit_each(returns, executor=executor).params.equals(model.fit_each(returns).params)
