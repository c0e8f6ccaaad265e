"""What a validator asks for, against NumPy, SciPy and arch."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import MCS
from scipy import stats

import scorevol as sv

pytestmark = pytest.mark.filterwarnings("ignore::scorevol.FitWarning")


@pytest.fixture(scope="module")
def returns():
    return sv.log_returns(sv.samples.ecb()[["USD", "JPY", "GBP"]]).dropna().iloc[:2600]


def test_levels_share_their_fits_and_have_the_textbook_losses(returns):
    model = sv.Garch(dist="t")
    both = model.backtest(returns["USD"], refit_every=200, level=[0.01, 0.05])
    for level, tested in both.items():
        assert tested.summary() == model.backtest(returns["USD"], 1000, 200, level).summary()
        y, _, limit, shortfall = tested.days.to_numpy().T
        hit = y < -limit
        assert tested.quantile_loss == pytest.approx(np.mean((level - hit) * (y + limit)))
        fz = -(hit * (y + limit)) / (level * shortfall) + limit / shortfall + np.log(shortfall) - 1
        assert tested.fz_loss == pytest.approx(fz.mean())
        z = tested.tests.loc["acerbi_szekely", "statistic"]
        assert z == pytest.approx(1 + np.mean(hit * y / shortfall) / level)
        yearly = np.convolve(hit, np.ones(250), "valid")
        for count, zone in [
            (yearly[-1], tested.traffic_light_last_250),
            (yearly.max(), tested.traffic_light_worst_250),
        ]:
            chance = stats.binom.cdf(count, 250, level)
            assert zone == ["green", "yellow", "red"][np.searchsorted([0.95, 0.9999], chance)]


@pytest.mark.parametrize("name", ["USD", "JPY", "GBP"])
@pytest.mark.parametrize("weight", [1.0, -2.0])
def test_tails_come_from_the_residuals(returns, name, weight):
    fit = sv.Garch().fit(returns[name])
    losses = np.sort(-np.sign(weight) * fit.residuals.to_numpy())[::-1]
    shape, _, scale = stats.genpareto.fit(losses[:260] - losses[260], floc=0)
    quantile = losses[260] + stats.genpareto.isf(0.1, shape, scale=scale)
    expected = {
        "resample": (losses[25], losses[:26].mean()),
        "evt": (quantile, (quantile + scale - shape * losses[260]) / (1 - shape)),
    }
    for tails, pair in expected.items():
        step = fit.forecast(2, weights=[weight], tails=tails).loc[1]
        found = (step[["value_at_risk", "expected_shortfall"]] + step["mean"]) / step["volatility"]
        np.testing.assert_allclose(found, pair, rtol=1e-3)
    draws = fit.simulate_ahead(100_000, 1, tails="evt").values.ravel()
    exact = fit.forecast(tails="evt").value_at_risk[1]
    assert np.mean(draws < -exact) == pytest.approx(0.01, abs=0.001)


@pytest.mark.parametrize("tails", ["law", "resample", "evt"])
@pytest.mark.parametrize("horizon", [1, 10])
@pytest.mark.parametrize("model", [sv.Gjr(mean="ar:1"), sv.Dcc()])
def test_a_backtest_is_the_forecast_from_its_window(returns, model, horizon, tails):
    data = returns[:1040] if model.name == "dcc" else returns["USD"][:1040]
    days = model.backtest(data, 1000, 10, horizon=horizon, tails=tails).days
    assert len(days) == 40 // horizon
    day = days.loc[data.index[1020 + horizon - 1]]
    assert day["return"] == pytest.approx(np.mean(data[1020 : 1020 + horizon].sum()))
    step = model.fit(data[20:1020]).forecast(horizon, tails=tails).loc[horizon]
    error = np.hypot(day.get("value_at_risk_error", 0), step["cumulative_value_at_risk_error"])
    assert day["value_at_risk"] == pytest.approx(step["cumulative_value_at_risk"], 1e-6, 4 * error)


def test_a_day_without_a_forecast_is_an_exception_but_is_not_tested(capfd, tmp_path):
    days = pd.DataFrame({"return": np.full(270, 0.1), "value_at_risk": 2.0})
    days.loc[[30, 60, 110, 160], "return"] = -3.0
    assert sv.evaluate(days).traffic_light_last_250 == "green"
    days.loc[[0, 1, *range(200, 208)], "value_at_risk"] = np.nan
    days.loc[100, "return"] = np.nan
    text = "11 rows lack a return or a value at risk, and are left out of the tests. The traffic lights count 8 of"
    with pytest.warns(sv.FitWarning, match=text):
        tested = sv.evaluate(days)
    assert (tested.forecasts, tested.violations) == (259, 4)
    assert tested.summary()["missing_forecasts"] == 8
    assert tested.traffic_light_last_250 == "red"
    days.to_csv(tmp_path / "days.csv", index=False)
    sv._native.command(["scorevol", "evaluate", str(tmp_path / "days.csv")])
    assert text in capfd.readouterr().err


def test_few_paths_never_leave_a_value_at_risk_far_too_low():
    values = {"mu": 0, "omega": 0.02, "alpha1": 0.02, "gamma1": 0.02, "beta1": 0.95, "nu": 3}
    fit = sv.Gjr(dist="t", fixed=values).specify()
    limits = [fit.forecast(2, seed=seed, paths=1000).value_at_risk[2] for seed in range(400)]
    # The second variance is at least 97% of its mean on every path, so its root is within 2%.
    assert min(limits) > 0.98 * np.median(limits)


@pytest.mark.parametrize("model", [sv.Gjr(dist="skew-t"), sv.MsGarch()])
def test_the_monte_carlo_error_is_the_spread_across_seeds(returns, model):
    fit = model.fit(returns["JPY"])
    steps = pd.concat([fit.forecast(5, seed=seed, paths=10_000) for seed in range(300)])
    for name in ("value_at_risk", "cumulative_value_at_risk"):
        assert (steps.loc[1, f"{name}_error"] == 0).all()
        for step in (2, 5):
            spread = steps.loc[step, name].std()
            assert steps.loc[step, f"{name}_error"].mean() == pytest.approx(spread, rel=0.25)
    totals = fit.simulate_ahead(400_000, 2).values.sum(axis=1).ravel()
    limit, shortfall = steps.loc[
        2, ["cumulative_value_at_risk", "cumulative_expected_shortfall"]
    ].mean()
    assert np.mean(totals < -limit) == pytest.approx(0.01, abs=0.0006)
    assert -totals[totals < -limit].mean() == pytest.approx(shortfall, rel=0.02)


@pytest.mark.parametrize("model", [sv.Dcc(dist="t"), sv.Rsdc()])
def test_contributions_are_each_weight_times_its_derivative(returns, model):
    fit, weights = model.fit(returns), np.array([0.7, -0.2, 0.5])
    found, names = fit.forecast(weights=weights), ["volatility", "value_at_risk"]
    np.testing.assert_allclose(found.contributions.sum(), found.loc[1, names].astype(float))
    for name, step in zip(returns, 1e-4 * np.eye(3), strict=True):
        up, down = (fit.forecast(weights=weights * (1 + x))[names] for x in (step, -step))
        np.testing.assert_allclose(found.contributions.loc[name], (up - down).loc[1] / 2e-4, 1e-5)


def test_the_confidence_set_is_archs(returns):
    y, models = returns["GBP"], [sv.Garch(), sv.Gjr(dist="t"), sv.Ewma(), sv.Constant()]
    ranked = sv.compare(y, models, window=500, refit_every=300, level=0.05, historical=True)
    losses = {}
    for name, model in ranked["specification"].items():
        limit = y.rolling(500).apply(lambda past: -np.sort(past)[24], raw=True).shift()[500:]
        if model is not None:
            limit = model.backtest(y, 500, 300, 0.05).days["value_at_risk"]
        margin = y[500:] + limit
        losses[name] = (0.05 - (margin < 0)) * margin
    losses = pd.DataFrame(losses)
    np.testing.assert_allclose(ranked["quantile_loss"], losses.mean())
    peer = MCS(losses, size=0.1, reps=5000, seed=1)
    peer.compute()
    np.testing.assert_allclose(
        ranked["mcs_p_value"], peer.pvalues["Pvalue"][ranked.index], atol=0.03
    )
    with pytest.raises(sv.UsageError, match="no density"):
        sv.compare(y, models, window=500, historical=True, loss="log-score")


def test_forecasts_from_elsewhere_get_the_backtests_statistics(returns, tmp_path):
    tested = sv.Garch(mean="zero").backtest(returns["USD"], refit_every=200)
    days, own = tested.days, tested.summary()
    days["probability"] = stats.norm.cdf(days["return"] / days["volatility"])
    days.to_csv(tmp_path / "days.csv")
    command = [sys.executable, "-m", "scorevol", "evaluate", str(tmp_path / "days.csv"), "--json"]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    found = sv.evaluate(days)
    assert found.summary().items() <= printed.items()
    assert all(own[key] == x for key, x in found.summary().items() if key != "tests")
    pd.testing.assert_frame_equal(found.tests, tested.tests)
    z = (days["return"] / days["volatility"]).to_numpy()
    left = z[1:] - np.polyval(np.polyfit(z[:-1], z[1:], 1), z[:-1])
    ratio = stats.norm.logpdf(left, scale=left.std()).sum() - stats.norm.logpdf(z[1:]).sum()
    assert found.tests.loc["berkowitz", "statistic"] == pytest.approx(2 * ratio)
    with pytest.raises(sv.DataError, match="positive loss"):
        sv.evaluate(days["return"], -days["value_at_risk"])
    with pytest.raises(sv.DataError, match=f"{days.index[0]:%Y-%m-%d}.*at least the value at risk"):
        sv.evaluate(days["return"], days["value_at_risk"], days["value_at_risk"] / 2)


@pytest.mark.parametrize("window", [None, 2300])
def test_compare_tells_a_fixed_decay_from_a_fitted_one(returns, window):
    models = [sv.Ewma(), sv.Ewma(fixed={"lambda": 0.94}), sv.Ewma(fixed={"lambda": 0.9})]
    ranked = sv.compare(returns["USD"], models, window=window)
    title = "EWMA, normal errors, constant mean"
    titles = [title, f"{title}, lambda = 0.94", f"{title}, lambda = 0.9"]
    assert ranked["specification"].to_dict() == dict(zip(titles, models, strict=True))
    for name, model in zip(titles, models, strict=True):
        if window:
            alone = model.backtest(returns["USD"], window=window).summary()["log_score"]
            assert ranked.loc[name, "log_score"] == pytest.approx(alone)
        else:
            assert ranked.loc[name, "bic"] == pytest.approx(model.fit(returns["USD"]).bic)
