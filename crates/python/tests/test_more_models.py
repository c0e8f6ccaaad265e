"""Regimes, realised variance, a slow variable, copulas and missing observations, from Python."""

import pickle

import numpy as np
import pandas as pd
import pytest

import scorevol as sv

pytestmark = pytest.mark.filterwarnings("ignore::scorevol.FitWarning")

REALISED = {
    "mu": 0.03,
    "omega": 0.1,
    "gamma1": 0.4,
    "beta1": 0.55,
    "measure.intercept": -0.25,
    "measure.slope": 1.0,
    "measure.tau1": -0.1,
    "measure.tau2": 0.07,
    "measure.sigma": 0.4,
}


@pytest.fixture(scope="module")
def dollar():
    return (100 * np.log(sv.samples.ecb()["USD"]).diff()).dropna().iloc[:2500]


def test_a_realised_garch_takes_its_column_everywhere():
    frame = sv.RealisedGarch(fixed=REALISED).specify().simulate(1500)
    y, x = frame.iloc[:, 0], frame.iloc[:, 1]
    fit = sv.RealisedGarch().fit(y[:1400], realised=x)
    assert fit.params["gamma1"] == pytest.approx(0.4, abs=4 * fit.std_errors["gamma1"])
    live = pickle.loads(pickle.dumps(fit)).live()
    x = x.mask(x.index == 1450)
    for row in zip(y[1400:], x[1400:], strict=True):
        live.update(row)
    with pytest.warns(sv.FitWarning, match="missing or zero"):
        applied = fit.apply(y, realised=x.rename("other"))
    assert live.volatility == pytest.approx(applied.live().volatility, rel=1e-12)
    ranked = sv.compare(y[:1400], ["garch", "realised-garch"], realised=x)
    assert ranked["log_likelihood"].iloc[0] == fit.returns_log_likelihood > fit.log_likelihood
    with pytest.raises(sv.UsageError, match="realised="):
        sv.RealisedGarch().fit(y)
    with pytest.raises(sv.UsageError, match="realised"):
        sv.Garch().fit(y, realised=x)


def test_a_slow_variable_may_have_its_own_dates(dollar, tmp_path):
    monthly = np.log(dollar.pow(2).groupby(dollar.index.to_period("M")).mean()).rename("x")
    daily = pd.Series(monthly[dollar.index.to_period("M")].to_numpy(), dollar.index, name="x")
    model = sv.GarchMidas(lags=6)
    fit = model.fit(dollar, slow=daily)
    assert model.fit(dollar, slow=monthly).log_likelihood == pytest.approx(fit.log_likelihood)
    parts = fit.paths
    np.testing.assert_allclose(parts["long_run"] * parts["short_run"], fit.volatility**2)
    early = model.fit(dollar[:2400], slow=daily[:2400])
    live = early.live()
    for date in dollar.index[2400:]:
        live.update([dollar[date], daily[date]], date=date)
    assert live.volatility == pytest.approx(early.apply(dollar, slow=daily).live().volatility)
    fit.report(tmp_path / "page.html")
    assert "their product" in (tmp_path / "page.html").read_text()
    with pytest.raises(sv.DataError, match="dates"):
        model.fit(dollar.to_numpy(), slow=daily.to_numpy())


def test_regimes_have_probabilities_and_a_chart(dollar, tmp_path):
    fit = sv.MsGarch().fit(dollar)
    np.testing.assert_allclose(fit.paths.filter(like="smoothed").sum(axis=1), 1)
    pairs = fit.quantile_pairs()
    assert (pairs["quantile"] - pairs["residual"]).abs().median() < 0.1
    fit.report(tmp_path / "page.html")
    assert "Regimes" in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize("model", [sv.Dcc(), sv.Ccc(copula=True, dist="t", margin_dist="t")])
def test_a_live_filter_takes_rows_with_missing_observations(model):
    prices = sv.samples.ecb()[["USD", "JPY", "GBP"]].iloc[:900].copy()
    prices.iloc[850:854, 1] = np.nan
    fit = model.fit(prices[:800], prices=True)
    live = fit.live()
    for _, row in prices[800:].iterrows():
        live.update_prices(row)
    batch = fit.apply(prices, prices=True)
    np.testing.assert_allclose(live.covariance, batch.live().covariance, rtol=1e-10)


def test_a_live_row_without_a_return_keeps_its_realised_variance():
    frame = sv.RealisedGarch(fixed=REALISED).specify().simulate(602)
    y, x = frame.iloc[:, 0].copy(), frame.iloc[:, 1].copy()
    y.iloc[600], x.iloc[600] = np.nan, 10 * x.max()
    fit = sv.RealisedGarch().fit(y[:600], realised=x)
    live = fit.live()
    for row in zip(y[600:], x[600:], strict=True):
        live.update(row)
    assert live.volatility == pytest.approx(fit.apply(y, realised=x).next_volatility, rel=1e-12)
    unmeasured = fit.apply(y, realised=x.mask(x.index == 600)).next_volatility
    assert live.volatility > 1.2 * unmeasured


def test_the_likelihood_ratio_of_no_spillover(returns):
    pair = returns[["USD", "GBP"]]
    full, diagonal = (sv.Bekk(form=form).fit(pair) for form in ("full", "diagonal"))
    test = full.diagnostics().loc["spillover_lr"]
    ratio = 2 * (full.log_likelihood - diagonal.log_likelihood)
    assert test["statistic"] == pytest.approx(ratio, abs=1e-6)
    assert test["degrees_of_freedom"] == 4
    assert test["p_value"] == pytest.approx(np.exp(-ratio / 2) * (1 + ratio / 2))
    assert full.summary()["tests"]["spillover_lr"]["statistic"] == test["statistic"]
    assert "spillover_lr" not in diagonal.diagnostics().index
    # These data have one maximum, so the bootstrap's local search ends where the full one does.
    bootstrap = full.spillover_bootstrap(19)
    assert bootstrap["statistic"] == pytest.approx(full.spillover_test().statistic, rel=1e-3)
