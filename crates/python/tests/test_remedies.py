"""A warning names its remedy in Python's spelling, and the remedy ends the warning."""

import warnings

import numpy as np
import pandas as pd
import pytest

import scorevol as sv


def raised(work):
    """The text of each warning, by its code."""
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("always")
        work()
    texts = {warning.message.code: str(warning.message) for warning in found}
    assert not [text for text in texts.values() if "`" in text or " --" in text]
    return texts


@pytest.fixture(scope="module")
def noise():
    return pd.DataFrame(np.random.default_rng(0).standard_normal((500, 30)))


def test_a_volatility_that_cannot_react():
    # Large and small moves alternate, so any reaction predicts the wrong size.
    y = np.tile([2.0, 0.5, -2.0, -0.5], 100)
    texts = raised(lambda: sv.Ewma().fit(y))
    assert 'fixed={"lambda": 0.94}' in texts["no-reaction"]
    assert texts["on-bound"].startswith("lambda is at its upper bound of 1.")
    assert not raised(lambda: sv.Ewma(fixed={"lambda": 0.94}).fit(y))


def test_the_bias_of_a_large_dcc(noise):
    model = sv.Dcc(margin="constant")
    assert "composite=True" in raised(lambda: model.fit(noise))["biased-estimate"]
    assert "biased-estimate" not in raised(lambda: model.replace(composite=True).fit(noise))
    assert "biased-estimate" not in raised(lambda: model.fit(noise.iloc[:, :29]))


def test_the_tails_of_the_margins(returns):
    model = sv.Dcc(margin=sv.Gjr(dist="t"))
    fit = model.fit(returns)
    text = raised(lambda: fit.forecast(weights=[0, 1, 0]))["ignored-tails"]
    assert text.endswith('copula=True or tails="resample"')
    assert not raised(lambda: fit.forecast(weights=[0, 1, 0], tails="resample"))
    joined = model.replace(copula=True).fit(returns)
    assert not raised(lambda: joined.forecast(weights=[0, 1, 0]))
    alone = sv.Gjr(dist="t").fit(returns["JPY"]).forecast().expected_shortfall[1]
    assert joined.forecast(weights=[0, 1, 0]).expected_shortfall[1] == pytest.approx(alone, 0.05)


@pytest.mark.filterwarnings("ignore::scorevol.FitWarning")
def test_a_model_without_correlations(returns):
    fit = sv.ScoreFactor().fit(returns.iloc[-500:])
    text = raised(lambda: fit.forecast(paths=5000))["ignored-correlations"]
    assert 'tails="resample"' in text and 'model="dcc"' in text
    assert not raised(lambda: fit.forecast(weights=[1, 0, 0], paths=5000))


def test_series_with_few_shared_dates(returns):
    frame = returns.copy()
    frame.iloc[:900, 0] = frame.iloc[905:, 1] = np.nan
    assert '"USD" and "JPY" (5 dates)' in raised(lambda: sv.Ccc().fit(frame))["few-shared-dates"]
    with pytest.raises(sv.DataError, match="a correlation needs 20"):
        sv.Ccc().fit(frame[["USD", "JPY"]])


def test_weekly_prices_among_daily_ones(prices):
    frame = prices.assign(GBP=prices["GBP"].iloc[::5])
    with pytest.raises(sv.DataError, match='gaps="bind"'):
        sv.Ccc().fit(frame, prices=True)
    assert "few-shared-dates" not in raised(lambda: sv.Ccc(gaps="bind").fit(frame, prices=True))


def test_an_unreliable_wald_test(returns):
    pair = returns[["USD", "GBP"]]
    assert "nearly singular" in raised(lambda: sv.Bekk().fit(pair.loc["2020"]))["unreliable-test"]
    assert not raised(lambda: sv.Bekk().fit(pair))


def test_a_restricted_intercept(returns):
    def fit(**options):
        return raised(lambda: sv.Bekk(**options).fit(returns.loc["2021"]))

    text = fit(form="diagonal", target=True)["restricted"]
    assert 'form="scalar", or a fit without target=True' in text
    assert "form=" not in fit(form="scalar", target=True)["restricted"]
    assert "restricted" not in fit(form="diagonal")


def test_regressors_in_a_backtest_of_several_days(returns):
    def backtest(model):
        return model.backtest(returns["USD"], regressors=returns[["JPY"]], window=1750, horizon=5)

    assert "regressor_lag=0" in raised(lambda: backtest(sv.Garch()))["held-regressors"]
    assert "held-regressors" not in raised(lambda: backtest(sv.Garch(regressor_lag=0)))
