"""Users' programs on the Python package. Every later release must pass them unchanged."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import scorevol as sv

pytestmark = pytest.mark.filterwarnings("ignore::scorevol.FitWarning")


@pytest.fixture(scope="module")
def prices():
    return sv.samples.ecb().loc[:"2025-12-31", ["USD", "JPY", "GBP"]]


def test_a_risk_manager(prices, tmp_path):
    prices.to_csv(tmp_path / "prices.csv")
    dollar = sv.read(tmp_path / "prices.csv")["USD"]
    fit = sv.BetaTEgarch().fit(dollar, prices=True)
    assert list(fit.params.index) == ["mu", "omega", "phi1", "theta1", "nu"]
    assert fit.log_likelihood == pytest.approx(-5465.2484, abs=1e-3)
    assert (fit.observations, fit.converged, fit.warnings) == (6912, True, [])
    assert fit.aic < fit.bic and 0.99 < fit.persistence < 1
    assert fit.volatility.index.equals(dollar.index[1:])
    assert {"mean", "volatility", "residual"} <= set(fit.paths)

    forecast = fit.forecast(10, level=0.025, seed=2)
    assert isinstance(forecast, pd.DataFrame) and list(forecast.index) == list(range(1, 11))
    assert (forecast.expected_shortfall > forecast.value_at_risk).all()
    assert forecast.cumulative_variance[10] == pytest.approx(forecast.variance.sum())

    tested = sv.Garch(dist="t").backtest(sv.log_returns(dollar), window=6000, refit_every=100)
    days = tested.days
    assert len(days) == 912 and {"volatility", "expected_shortfall"} <= set(days)
    assert tested.violations == (-days["return"] > days["value_at_risk"]).sum()
    assert 0 <= tested.tests.loc["kupiec", "p_value"] <= 1

    fit.save(tmp_path / "fit.json")
    assert json.loads((tmp_path / "fit.json").read_text())["format"] == "scorevol-fit"
    live = sv.load(tmp_path / "fit.json").live()
    assert live.volatility == pytest.approx(0.32137, abs=1e-4)
    live.update(-3.0)
    assert live.volatility > 0.33
    fit.report(tmp_path / "report.html")
    assert "<svg" in (tmp_path / "report.html").read_text("utf-8")


def test_a_portfolio_manager(prices):
    returns = sv.log_returns(prices.loc["2018":])
    fit = sv.Dcc(margin=sv.Gjr(dist="t")).fit(returns)
    assert fit.correlations.shape == fit.covariances.shape == (len(returns), 3, 3)
    assert list(fit.residuals.columns) == list(fit.mean.columns) == ["USD", "JPY", "GBP"]
    assert fit.forecast(weights=[0.5, 0.3, 0.2]).value_at_risk[1] > 0

    fits = sv.Garch().fit_each(returns.assign(pegged=0.0))
    assert list(fits.params.index) == ["USD", "JPY", "GBP"]
    assert isinstance(fits.errors["pegged"], sv.DataError)
    assert fits["JPY"].params["beta1"] == fits.params.loc["JPY", "beta1"]
    with ThreadPoolExecutor(2) as executor:
        assert sv.Garch().fit_each(returns, executor=executor).params.equals(fits.params)


def test_a_researcher():
    truth = sv.Garch(fixed={"omega": 0.05, "alpha1": 0.1, "beta1": 0.85}).specify()
    assert truth.moments().variance == pytest.approx(1)
    sample = np.asarray(truth.simulate(10_000, seed=1))
    model = sv.Model("gjr", mean="zero", order=(1, 1), start="backcast", covariance="hessian")
    fit = model.fit(sample, start_values={"beta1": 0.8})
    assert abs(fit.params["beta1"] - 0.85) < 4 * fit.std_errors["beta1"]
    assert fit.scores.shape == (10_000, 4)
    assert fit.hessian.shape == fit.parameter_covariance.shape == (4, 4)
    assert fit.wald("gamma1=0").p_value == pytest.approx(fit.p_values["gamma1"])
    nested = sv.Garch(mean="zero", start="backcast").fit(sample)
    assert fit.likelihood_ratio(nested).degrees_of_freedom == 1
    assert fit.diagnostics()["p_value"].between(0, 1).all()
    assert fit.news_impact([0.0, 3.0]).is_monotonic_increasing
    assert fit.apply(sample[:100]).volatility.equals(fit.volatility.iloc[:100])
    assert pickle.loads(pickle.dumps(fit)).volatility.equals(fit.volatility)
    assert sv.compare(sample, [sv.Ewma(), sv.Garch()])["bic"].is_monotonic_increasing


def test_errors_and_warnings(prices):
    assert issubclass(sv.DataError, ValueError) and issubclass(sv.UsageError, ValueError)
    assert issubclass(sv.ConvergenceWarning, sv.FitWarning)
    with pytest.raises(sv.DataError):
        sv.Garch().fit([1.0, 2.0])
    with pytest.raises(sv.UsageError):
        sv.Garch(dist="nonesuch").fit(prices["USD"], prices=True)
    with pytest.warns(sv.FitWarning):
        sv.Garch().fit(prices["USD"])


def test_a_validator(prices):
    returns = sv.log_returns(prices["USD"]).dropna()[:1500]
    tested = sv.Garch().backtest(returns, 1000, 250, level=[0.01, 0.025], tails="evt")[0.025]
    found = sv.evaluate(tested.days, level=0.025)
    assert (found.fz_loss, found.traffic_light_worst_250) == (
        tested.fz_loss,
        tested.traffic_light_worst_250,
    )
    ranked = sv.compare(returns, ["garch"], window=1000, loss="quantile", historical=True)
    assert ranked["mcs_p_value"].iloc[0] == 1


def test_a_modeller(prices):
    returns = sv.log_returns(prices["USD"]).dropna()[:1500]
    fit = sv.RealisedGarch().fit(returns, realised=returns.pow(2) + 0.05)
    assert fit.returns_log_likelihood != fit.log_likelihood
    poisson = sv.ScoreDriven(lambda p, f, y: y * f - np.exp(f))
    counts = (returns.abs() > 0.7).resample("W").sum()
    assert pickle.loads(pickle.dumps(poisson)).fit(counts).converged


def test_a_reader_of_the_papers(prices):
    returns = sv.log_returns(prices.loc["2022":])
    ranked = sv.compare(returns["JPY"], [sv.Garch(), sv.Gjr()])
    (ratio,) = (test for tests in ranked["likelihood_ratios"] for test in tests.values())
    assert ratio.statistic == pytest.approx(2 * np.ptp(ranked["log_likelihood"]))

    fit = sv.Dcc().fit(returns)
    assert fit.aic < fit.hqic < fit.bic
    assert fit.diagnostics(lags=3).loc["portmanteau", "degrees_of_freedom"] == 27
    assert fit.biplot("2024-08-05").equals(fit.biplot(returns.index.get_loc("2024-08-05")))
    assert (fit.anomalies(1, ellipsoid=70, seed=2)["score"] >= 1).all()
    paths = fit.volatilities_from([1, 2])
    assert paths["USD.volatility[1]"].to_numpy() == pytest.approx(fit.volatility["USD"].to_numpy())
    assert "JPY.kappa" in sv.GasFactor(form="diagonal").fit(returns).params
    assert "short.leverage" in sv.Garch(components=2, leverage=True).fit(returns["JPY"]).params
