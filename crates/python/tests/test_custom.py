"""Models that users write."""

import json
import math
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, gammaln

import scorevol as sv

GARCH = {
    "omega": sv.Parameter(0.02, lower=1e-8),
    "alpha": sv.Parameter(0.05, lower=0),
    "beta": sv.Parameter(0.9, lower=0, upper=1),
}
RETURNS = sv.log_returns(sv.samples.ecb()[["USD", "JPY"]]).iloc[-3000:]
COUNTS = pd.Series(
    np.random.default_rng(2).poisson(np.exp(1 + np.sin(np.arange(1000) / 40) / 2)),
    pd.date_range("2020-01-01", periods=1000),
    name="trades",
)


def garch(**options):
    return sv.Volatility(
        lambda p, variance, error: p.omega + p.alpha * error**2 + p.beta * variance,
        GARCH,
        **options,
    )


def poisson(**options):
    return sv.ScoreDriven(lambda p, f, y: y * f - np.exp(f) - gammaln(y + 1), **options)


def command(*arguments, **options):
    line = [sys.executable, "-m", "scorevol", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, check=False, text=True, **options)


FUNCTIONS = [
    lambda x: abs(x) ** 1.3 + x**3 - (x + 9) ** -2 + 2**x + (x * x + 1) ** x,
    lambda x: np.tanh(x) + np.log1p(x * x) + np.sqrt(np.exp(x)) + np.sign(x) + expit(x),
    lambda x: np.maximum(x, 0.3) - np.minimum(0.1, x) + np.clip(x, -1, 1) + gammaln(np.abs(x) + 2),
    lambda x: 1.0 * (x < 0) + 2.0 * (x <= 0) + 4.0 * (x > 1) + 8.0 * (x >= 1) + 16.0 * (x == 0),
    lambda x: 1.0 * ((x > 0) & (x != 1)) + 2.0 * ((x < -1) | (x > 1)) + 4.0 * ~(x > 0),
    lambda x: np.where(x > 0, np.log(x) / x, np.where(x < -1, np.sqrt(-1 - x), np.float64(3) * x)),
    lambda x: np.maximum(np.log(abs(x)), -5) + np.sum(np.array([1.0, 2.0]) * x),
]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_symbols_compute_what_numpy_does(function):
    x = np.array([-2.5, -1.0, -0.4, 0.0, 0.2, 1.0, 3.0])
    model = sv.Recursion(
        lambda p: (),
        lambda p, state, row: (),
        lambda p, state, row: function(p.scale * row[0]),
        {"scale": 1.0},
        fixed={"scale": 1.0},
    )
    fit = model.fit(x)
    with np.errstate(all="ignore"):
        expected = np.array([function(one) for one in x], dtype=float)
    np.testing.assert_allclose(fit.log_likelihoods, expected, rtol=1e-12, atol=1e-14)
    assert fit.log_likelihood == pytest.approx(expected.sum(), rel=1e-12)
    assert np.isfinite(fit.scores.to_numpy()).all() and np.isfinite(fit.hessian.to_numpy()).all()


def test_a_function_is_called_once():
    calls = []

    def density(p, f, row):
        calls.append(None)
        y, x = row
        return -((y - f * x) ** 2) / 2

    sv.ScoreDriven(density).fit(RETURNS)
    assert len(calls) == 1


def test_a_function_that_needs_the_width_waits_for_the_data():
    def last(p, f, row):
        return -((row[0] - f * sum(row[1:]) / (len(row) - 1)) ** 2) / 2

    plain = sv.ScoreDriven(lambda p, f, row: -((row[0] - f * row[1]) ** 2) / 2).fit(RETURNS)
    fit = sv.ScoreDriven(last).replace(covariance="hessian").fit(RETURNS)
    assert fit.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-8)
    assert pickle.loads(pickle.dumps(fit)).data.shape == RETURNS.shape


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda p, v, e: p.omega + (p.alpha if e < 0 else p.beta) * v, "np.where"),
        (lambda p, v, e: p.omega + p.alpha * max(e, 0) + p.beta * v, "np.maximum"),
        (lambda p, v, e: p.omega + p.alpha * math.exp(e) + p.beta * v, "module math"),
        (lambda p, v, e: p.omega + p.alpha * np.sin(e) + p.beta * v, "uses sin"),
        (lambda p, v, e: p.omega + p.alfa * e**2 + p.beta * v, 'unknown parameter "alfa"'),
        (lambda p, v, e: p.omega + 0 * p.alpha + p.beta * v, '"alpha" is unused'),
        (lambda p, v, e: (p.omega + p.alpha, p.beta), "gives 2 values, and must give 1"),
        (lambda p, v, e: None, "has None where a number belongs"),
        (lambda p, v, e: p.omega + np.nan, "not finite"),
        (lambda p, v, e: sum(v * i for i in range(10**9)), "too large"),
    ],
)
def test_mistakes_in_a_formula(step, message):
    with pytest.raises(sv.UsageError, match=message):
        sv.Volatility(step, GARCH)


def test_mistakes_in_the_parameters():
    with pytest.raises(sv.UsageError, match="starts at 2, which is not within its bounds"):
        sv.Volatility(lambda p, v, e: p.a * v, {"a": sv.Parameter(2, upper=1)})
    with pytest.raises(sv.UsageError, match='has a parameter "nu" already'):
        sv.Volatility(lambda p, v, e: p.nu * v, {"nu": 1}, dist="t").fit(RETURNS.USD)
    with pytest.raises(sv.UsageError, match="does not take dist="):
        poisson(dist="t")
    with pytest.raises(sv.UsageError, match="rows of 1 columns, and the data have 2"):
        poisson().fit(RETURNS)


def test_a_failure_at_the_start_names_its_row():
    counts = COUNTS.copy()
    counts["2021-03-04"] = -1
    with pytest.raises(sv.DataError, match="at 2021-03-04: at the starting values, the log"):
        poisson().fit(counts)
    returns = RETURNS.USD.copy()
    returns["2020-03-04"] = 40
    falling = sv.Volatility(lambda p, v, e: 0.1 - p.alpha * e**2 + 0.9 * v, {"alpha": 0.001})
    with pytest.raises(sv.DataError, match=r"at 2020-03-04: .* a variance that is negative"):
        falling.fit(returns)


def test_an_equation_does_what_garch_does(tmp_path):
    ours, theirs = garch(dist="t"), sv.Garch(dist="t", start="first")
    fit, twin = ours.fit(RETURNS.USD), theirs.fit(RETURNS.USD)
    pd.testing.assert_frame_equal(fit.forecast(5), twin.forecast(5), rtol=1e-5)
    pd.testing.assert_series_equal(fit.news_impact(), twin.news_impact(), rtol=1e-4)
    assert len(sv.compare(RETURNS.USD, [ours, theirs])) == 2
    joint = [sv.Dcc(margin=model).fit(RETURNS) for model in (ours, theirs)]
    np.testing.assert_allclose(joint[0].std_errors, joint[1].std_errors, rtol=1e-3)
    joint[0].save(tmp_path / "dcc.json")
    assert sv.load(tmp_path / "dcc.json").model == sv.Dcc(margin=ours)
    garch(name="<b>mine</b>").fit(RETURNS.USD).report(tmp_path / "page.html")
    assert "&lt;b&gt;mine" in (tmp_path / "page.html").read_text("utf-8")


def test_a_score_driven_model_without_a_sampler(tmp_path):
    fit, early = poisson().fit(COUNTS), poisson().fit(COUNTS[:900])
    omega, phi, _ = fit.params
    expected = omega + phi ** np.arange(4) * (fit.next_state.f - omega)
    np.testing.assert_allclose(fit.forecast(4).f, expected)
    live = early.live()
    for count in COUNTS[900:]:
        live.update(count)
    with pytest.raises(sv.DataError, match="log density"):
        live.update(-1)
    assert live.state.f == early.apply(COUNTS).next_state.f
    assert fit.lyapunov_exponent < 0 and fit.diagnostics().p_value["ljung_box_scores"] > 0.001
    for needs_a_law in (
        lambda: fit.simulate(9),
        fit.in_sample,
        lambda: poisson().backtest(COUNTS, 500),
    ):
        with pytest.raises(sv.UsageError, match="no sampler"):
            needs_a_law()
    with pytest.raises(sv.UsageError, match="no volatility"):
        _ = fit.volatility
    fit.report(tmp_path / "page.html")
    assert "NaN" not in (tmp_path / "page.html").read_text("utf-8") + repr(fit) + fit._repr_html_()
    assert len(fit.plot().axes) == 2


def test_the_command_loads_a_fit(tmp_path):
    fit, saved = poisson().fit(COUNTS), tmp_path / "fit.json"
    fit.save(saved)
    COUNTS.to_csv(tmp_path / "counts.csv", index_label="date")
    applied = command("fit", tmp_path / "counts.csv", "--load", saved, "--json")
    assert json.loads(applied.stdout)["log_likelihood"] == pytest.approx(fit.log_likelihood)
    steps = json.loads(command("forecast", "--load", saved, "--horizon", 3, "--json").stdout)
    assert [step["f"] for step in steps["steps"]] == list(fit.forecast(3).f)
    live = fit.live()
    live.update(7)
    updated = command("update", saved, "--json", input="2023-01-01,7\n")
    assert json.loads(updated.stdout)["f"] == live.state.f
    refused = command("simulate", "--load", saved)
    assert refused.returncode == 2 and "no sampler" in refused.stderr


@pytest.mark.filterwarnings("ignore::scorevol.FitWarning")
def test_lambdas_reach_another_process():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        there = garch().fit_each(RETURNS, executor=pool)
    pd.testing.assert_frame_equal(there.params, garch().fit_each(RETURNS).params, check_exact=True)
    assert pickle.loads(pickle.dumps(poisson())) == poisson() != poisson(name="other")
