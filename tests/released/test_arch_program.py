"""A program that was written for arch, with one import changed."""

import numpy as np

import scorevol as sv
from scorevol.arch import arch_model
from scorevol.arch.univariate import ARX, GARCH, StudentsT


def test_a_rolling_forecast():
    returns = 100 * np.log(sv.samples.ecb()["USD"].dropna()).diff().dropna()
    model = arch_model(returns, p=1, o=1, q=1, dist="t")
    for end in (6000, 6001):
        result = model.fit(disp="off", first_obs=end - 1000, last_obs=end)
        ahead = result.forecast(horizon=2, reindex=False).variance
        assert (ahead.index[0], list(ahead.columns)) == (returns.index[end - 1], ["h.1", "h.2"])
        assert list(result.params.index) == ["mu", "omega", "alpha[1]", "gamma[1]", "beta[1]", "nu"]
        assert (result.convergence_flag, result.nobs) == (0, 1000)


def test_a_model_from_its_parts():
    model = ARX(sv.log_returns(sv.samples.ecb()["JPY"].dropna()).dropna(), lags=[1, 5])
    model.volatility, model.distribution = GARCH(power=1.0, o=1), StudentsT(seed=1)
    result = model.fit(disp="off")
    assert "JPY[5]" in result.summary().as_text()
    assert result.forecast(horizon=3, method="simulation").simulations.values.shape == (1, 1000, 3)
    assert result.native.forecast(1).value_at_risk.iloc[0] > 0
