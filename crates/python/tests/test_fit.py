"""A fit's attributes and analyses, against their definitions."""

import pickle

import numpy as np
import pandas as pd
import pytest

import scorevol as sv


def test_paths_follow_the_equation(fit):
    p, errors = fit.params, fit.data - fit.mean
    expected = p.omega + p.alpha1 * errors**2 + p.beta1 * fit.volatility**2
    np.testing.assert_allclose([*fit.volatility[1:], fit.next_volatility], np.sqrt(expected))
    np.testing.assert_allclose(fit.residuals, errors / fit.volatility)
    assert fit.log_likelihoods.sum() == pytest.approx(fit.log_likelihood, rel=1e-12)
    impact = fit.news_impact([0, 2]) ** 2
    assert impact[2] - impact[0] == pytest.approx(4 * p.alpha1 * fit.moments().variance)


def test_the_covariance_is_the_sandwich_of_the_scores_and_the_hessian(fit):
    bread, scores = np.linalg.inv(fit.hessian), fit.scores.to_numpy()
    assert fit.scores.index.equals(fit.volatility.index)
    np.testing.assert_allclose(fit.parameter_covariance, bread @ scores.T @ scores @ bread, 1e-5)
    np.testing.assert_allclose(np.diag(fit.parameter_covariance), fit.std_errors**2)
    classical = fit.with_covariance("hessian")
    np.testing.assert_allclose(classical.std_errors**2, -np.diag(bread), 1e-4)


def test_a_fixed_parameter_has_no_error(returns):
    fit = sv.Garch(dist="t", fixed={"nu": 8}).fit(returns["USD"])
    assert fit.params["nu"] == 8 and fit.parameters.loc["nu", "fixed"]
    assert list(fit.std_errors.isna()) == list(fit.p_values.isna()) == [False] * 4 + [True]
    assert fit.parameter_covariance["nu"].isna().all()


def test_changing_a_result_does_not_change_the_fit(fit):
    for name in ("params", "volatility", "paths", "data"):
        taken = getattr(fit, name)
        taken.iloc[0] = 99
        assert not getattr(fit, name).equals(taken)


def test_matrices_of_several_series(joint):
    volatility = joint.volatility.to_numpy()
    assert joint.correlations.shape == (joint.observations, 3, 3)
    np.testing.assert_allclose(joint.correlations[:, 2, 0], joint.paths["R[3,1]"])
    scales = volatility[:, :, None] * volatility[:, None, :]
    np.testing.assert_allclose(joint.covariances, joint.correlations * scales)


def test_weights_are_in_order_or_by_name(joint):
    weights = np.array([0.5, 0.2, 0.3])
    step = joint.forecast(weights={"GBP": 0.3, "USD": 0.5, "JPY": 0.2}).loc[1]
    assert step.variance == joint.forecast(weights=weights).variance[1]
    assert step.variance == pytest.approx(weights @ step.covariance @ weights)
    with pytest.raises(sv.UsageError, match="one for each of USD, JPY, GBP"):
        joint.forecast(weights={"USD": 1})


def test_wald_and_likelihood_ratio(fit, returns):
    both = ["alpha1", "beta1"]
    variance = fit.parameter_covariance.loc[both, both].to_numpy().sum()
    test = fit.wald("alpha1 + beta1 = 1")
    assert test.statistic == pytest.approx((fit.params[both].sum() - 1) ** 2 / variance)
    assert fit.wald(({"alpha1": 1, "beta1": 1}, 1)) == test
    assert fit.wald("2*alpha1=2-2*beta1").statistic == pytest.approx(test.statistic)
    assert fit.wald("mu=0").p_value == pytest.approx(fit.p_values["mu"])
    assert fit.wald("mu=0, nu=8") == fit.wald("mu=0", "nu=8") == fit.wald(["mu=0", "nu=8"])
    for wrong in ("", "mu", "mu=", "mu=0,", "mu=0=1", "alpha=0", "mu nu=0", "mu=0 1"):
        with pytest.raises(sv.UsageError, match="cannot read"):
            fit.wald(wrong)
    nested = sv.Garch(dist="t", mean="zero").fit(returns["USD"])
    ratio = fit.likelihood_ratio(nested)
    assert ratio.statistic == pytest.approx(2 * (fit.log_likelihood - nested.log_likelihood))
    assert fit.diagnostics().loc["jarque_bera", "degrees_of_freedom"] == 2


def test_live_gives_the_numbers_of_the_batch_filter(prices, returns):
    early = sv.Gjr().fit(prices["GBP"].iloc[:-4], prices=True)
    by_price, gappy = early.live(), prices["GBP"].copy()
    gappy.iloc[-3] = np.nan
    for price in gappy.iloc[-4:]:
        by_price.update_prices(price)
    assert by_price.volatility == early.apply(gappy, prices=True).next_volatility

    by_return, gappy = early.live(), returns["GBP"].copy()
    gappy.iloc[-3] = np.nan
    for value in gappy.iloc[-4:]:
        by_return = pickle.loads(pickle.dumps(by_return))
        by_return.update(value)
    with pytest.raises(sv.DataError, match="not a finite number"):
        by_return.update(np.inf)
    assert by_return.volatility == early.apply(gappy).next_volatility
    assert by_return.fit.forecast().volatility[1] == pytest.approx(by_return.volatility)


def test_several_series_are_matched_by_name(returns):
    early, turned = sv.Dcc().fit(returns.iloc[:-1]), returns[["GBP", "USD", "JPY"]]
    live = early.live()
    live.update(turned.iloc[-1])
    applied = early.apply(turned)
    assert live.volatility.equals(applied.next_volatility)
    assert applied.volatility.equals(early.apply(returns).volatility)
    assert pickle.loads(pickle.dumps(applied)).volatility.equals(applied.volatility)


def test_simulation_takes_a_seed(fit):
    truth = sv.Garch(fixed={"omega": 0.05, "alpha1": 0.1, "beta1": 0.85}).specify()
    drawn = truth.simulate(20_000, seed=3)
    assert drawn.equals(truth.simulate(20_000, seed=3))
    assert not drawn.equals(truth.simulate(20_000))
    assert sv.Garch().fit(drawn).wald("alpha1=0.1, beta1=0.85").p_value > 0.001
    with pytest.raises(sv.UsageError, match="no data"):
        _ = truth.volatility
    ahead = fit.simulate_ahead(paths=50, horizon=4)
    assert ahead.values.shape == (50, 4, 1)
    np.testing.assert_allclose(ahead.volatilities[:, 0], fit.next_volatility)


def test_warnings_are_raised_and_name_dates(returns):
    data = returns["USD"].copy()
    data.loc["2022-03-01"] = 500
    with pytest.warns(sv.FitWarning) as caught:
        fit = sv.Garch().fit(data)
    assert [str(one.message) for one in caught] == fit.warnings
    assert "2022-03-01" in fit.warnings[fit.warning_codes.index("outlier")]


@pytest.mark.filterwarnings("ignore::scorevol.FitWarning")
def test_a_fit_that_does_not_converge_is_returned_with_a_warning():
    # The likelihood grows without bound as the scale shrinks onto the zeros.
    with pytest.warns(sv.ConvergenceWarning):
        fit = sv.BetaTEgarch().fit([0.0] * 99 + [1.0])
    assert not fit.converged and "DID NOT CONVERGE" in fit._repr_html_()


def test_results_pickle(fit, returns):
    def again(result):
        return pickle.loads(pickle.dumps(result))

    tested, each = sv.Garch().backtest(returns["USD"], 1500, 100), sv.Garch().fit_each(returns)
    assert again(tested).days.equals(tested.days) and again(tested).tests.equals(tested.tests)
    assert again(each)["JPY"].volatility.equals(each["JPY"].volatility)
    pd.testing.assert_frame_equal(again(fit.forecast(3)), fit.forecast(3))
    assert again(again(fit)).scores.equals(fit.scores)
    assert again(fit.wald("mu=0")) == fit.wald("mu=0")
    assert again(fit.moments()).variance == fit.moments().variance
    assert again(sv.ConvergenceWarning("text", "not-converged")).code == "not-converged"


@pytest.mark.filterwarnings("ignore::scorevol.FitWarning")
@pytest.mark.parametrize("value", [-1, 0, 2**63, 2**70, 0.5, float("nan"), 1e308, "x", None])
def test_no_argument_panics(value, fit, joint):
    calls = [
        lambda: fit.forecast(value),
        lambda: fit.forecast(2, level=value),
        lambda: fit.forecast(2, weights=[value]),
        lambda: fit.simulate(value),
        lambda: fit.simulate_paths(value, value),
        lambda: fit.simulate_ahead(value, 2),
        lambda: fit.moments(lags=value),
        lambda: fit.quantile_pairs(value),
        lambda: fit.in_sample(value),
        lambda: fit.live().update(1.0, value),
        lambda: fit.wald(({"mu": value}, value)),
        lambda: joint.biplot(value),
        lambda: joint.impulse_response(horizon=value),
        lambda: joint.spillover_bootstrap(value),
        lambda: sv.Garch(order=(value, value)).fit(fit.data),
        lambda: sv.Rsdc(regimes=value).specify(value),
        lambda: sv.Garch().backtest(fit.data, value, value),
    ]
    refused = 0
    for call in calls:
        try:
            call()
        except (sv.UsageError, sv.DataError):
            refused += 1
    assert refused > len(calls) / 2


def test_regressors_of_the_same_row_and_their_coming_values(returns, command, tmp_path):
    past, future = returns[:-3], returns[["GBP"]]
    fit = sv.Garch(regressor_lag=0).fit(past["USD"], regressors=past[["GBP"]])
    with pytest.warns(sv.FitWarning, match="held at their last values"):
        fit.forecast(3)
    expected = fit.params["mu"] + fit.params["mean[GBP]"] * future["GBP"].to_numpy()[-3:]
    # Dated rows that the fit has seen are passed over.
    for coming in (future, future["GBP"].to_numpy()[-3:]):
        assert fit.forecast(3, future=coming)["mean"].to_numpy() == pytest.approx(expected)
    fit.save(tmp_path / "fit.json")
    future.to_csv(tmp_path / "future.csv")
    found = command(
        "forecast",
        "--load",
        tmp_path / "fit.json",
        "--horizon",
        3,
        "--future",
        tmp_path / "future.csv",
        "--json",
    )
    assert [step["mean"] for step in found["steps"]] == pytest.approx(expected)
