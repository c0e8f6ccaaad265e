"""Threads, forks, Ctrl-C and memory."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest

import scorevol as sv

pytestmark = pytest.mark.filterwarnings("ignore::scorevol.FitWarning")
on_unix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and SIGINT")


def long_series(length):
    return sv.Garch(fixed={"omega": 0.05, "alpha1": 0.1, "beta1": 0.85}).specify().simulate(length)


def parallel_work(returns):
    each = sv.Garch().fit_each(returns)
    joint = sv.Dcc().fit(returns)
    one = sv.Garch(dist="t").fit(returns["USD"])
    tested = sv.Garch().backtest(returns["USD"], 1500, 100)
    results = [each.params, joint.params, one.forecast(3).value_at_risk, tested.days]
    return [result.to_numpy().tolist() for result in results]


def test_any_number_of_threads_gives_the_same(returns):
    try:
        sv.set_threads(1)
        alone = parallel_work(returns)
        sv.set_threads(3)
        with ThreadPoolExecutor(2) as pool:
            assert list(pool.map(parallel_work, [returns] * 2)) == [alone] * 2
    finally:
        sv.set_threads(None)


def test_python_runs_during_a_fit():
    model, data, moments = sv.BetaTEgarch(components=2), long_series(20_000), []
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(model.fit, data)
        while not future.done():
            moments.append(time.perf_counter())
            time.sleep(0.001)
    # A fit that held the GIL would leave a pause at least as long as its search.
    assert np.diff([*moments, time.perf_counter()]).max() < future.result().fit_seconds


@on_unix
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_works_after_the_parent_has(returns):
    expected = parallel_work(returns)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(parallel_work, [returns]).get(timeout=60) == expected


def slow_fit():
    """Short enough to run on the caller's own thread."""
    model = sv.Aparch(dist="skew-t", mean="arma:5,5", order=(5, 5), exhaustive=True)
    data = long_series(20_000)
    return lambda: model.fit(data)


def slow_passes():
    data = long_series(50_000)
    return lambda: sv.BetaTEgarch(long_memory=True, dist="skew-t", mean="arma:1,1").fit(data)


def slow_joint_fit():
    data = sv.samples.ecb()
    return lambda: sv.Bekk(dist="t").fit(data, prices=True)


def slow_backtest():
    data = long_series(50_000)
    return lambda: sv.Aparch(dist="t").backtest(data, 5000, 1)


def slow_columns():
    data = pd.DataFrame(long_series(2_000_000).to_numpy().reshape(400, -1).T)
    return lambda: sv.Aparch(dist="skew-t", mean="arma:2,2").fit_each(data)


def slow_forecast():
    fit = sv.Garch(dist="t").fit(long_series(2000))
    return lambda: fit.forecast(5000)


@on_unix
@pytest.mark.parametrize(
    "prepare", [slow_fit, slow_passes, slow_joint_fit, slow_backtest, slow_columns, slow_forecast]
)
def test_ctrl_c_stops_long_work_within_a_second(prepare, returns):
    work, sent = prepare(), []

    def interrupt():
        sent.append(time.monotonic())
        os.kill(os.getpid(), signal.SIGINT)

    # A job in the background of a shell starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, interrupt)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            work()
        assert time.monotonic() - sent[0] < 1
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    assert sv.Ccc().fit(returns).converged


def test_ctrl_c_is_not_lost_while_a_warning_asks_for_a_label(returns):
    class Interrupted:
        def __str__(self):
            raise KeyboardInterrupt

    data = pd.Series([*returns["USD"], 500], [Interrupted() for _ in range(len(returns) + 1)])
    with pytest.raises(KeyboardInterrupt):
        sv.Garch().fit(data)


def test_ten_thousand_fits_do_not_grow_the_process(returns):
    model, data = sv.Ewma(), returns["USD"].iloc[-250:]

    def resident_after(count):
        for _ in range(count):
            model.fit(data)
        gc.collect()
        return psutil.Process().memory_info().rss

    warm = resident_after(500)
    # 100 bytes for each fit, whose data alone take 2,000.
    assert resident_after(10_000) - warm < 1_000_000
