"""What scorevol.arch does beyond arch, and where it stops."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import scorevol as sv
from scorevol.arch import arch_model
from scorevol.arch.univariate import FIGARCH, GARCH, ARCHInMean, ConstantMean, Normal
from scorevol.arch.utility.exceptions import ConvergenceWarning


def test_it_imports_neither_arch_nor_its_dependencies():
    program = (
        "import sys, scorevol as sv; from scorevol.arch import arch_model;"
        "arch_model(sv.log_returns(sv.samples.ecb().USD).dropna(), dist='skewt').fit().summary();"
        "assert not {'arch', 'scipy', 'statsmodels'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_any_scale_gives_the_same_maximum(returns):
    y = returns["USD"]
    percent, decimal = (arch_model(y * unit, dist="t").fit(disp="off") for unit in (1, 0.01))
    assert decimal.loglikelihood == pytest.approx(percent.loglikelihood + len(y) * np.log(100))


@pytest.mark.parametrize(
    "keywords",
    [{}, {"vol": "egarch", "dist": "ged"}, {"vol": "figarch"}, {"mean": "har", "lags": [1, 5]}],
)
def test_the_native_fit_is_the_same_model(returns, keywords, tmp_path):
    model = arch_model(returns["JPY"], **keywords)
    fitted = model.fit(disp="off")
    for result in (fitted, pickle.loads(pickle.dumps(fitted)), model.fix(fitted.params)):
        assert isinstance(result.native, sv.Fit)
        assert result.native.log_likelihood == pytest.approx(fitted.loglikelihood, abs=1e-8)
        pd.testing.assert_series_equal(
            result.native.volatility, result.conditional_volatility.dropna(), check_names=False
        )
    fitted.native.save(tmp_path / "fit.json")
    variance = sv.load(tmp_path / "fit.json").forecast(1).variance.iloc[0]
    assert variance == pytest.approx(fitted.native.forecast(1).variance.iloc[0], rel=1e-12)


def test_a_result_outlives_changes_to_its_model(returns):
    y = returns["USD"]
    model = arch_model(y[:-10])
    result = model.fit(disp="off")
    model.volatility = FIGARCH()
    model.append(y[-10:])
    assert result.forecast().variance.index[-1] == y.index[-11]
    assert (
        model.fit(disp="off").loglikelihood
        == arch_model(y, vol="figarch").fit(disp="off").loglikelihood
    )


def test_a_date_that_is_absent_stands_for_the_next(returns):
    result = arch_model(returns["USD"]).fit(disp="off", last_obs="2024-01-01")
    assert result.resid.dropna().index[-1] == pd.Timestamp("2023-12-29")


def test_what_cannot_run_in_the_library_is_refused(returns):
    class Own(GARCH):
        def compute_variance(self, parameters, resids, sigma2, backcast, var_bounds):
            return sigma2

    class Law(Normal):
        def loglikelihood(self, parameters, resids, sigma2, individual=False):
            return 0.0

    y = returns["USD"]
    for model in (
        ConstantMean(y, None, Own()),
        ConstantMean(y, None, GARCH(), Law()),
        ARCHInMean(y, volatility=FIGARCH()),
    ):
        with pytest.raises(NotImplementedError, match="library"):
            model.fit(disp="off")
    with pytest.raises(NotImplementedError, match="native"):
        ARCHInMean(y, volatility=GARCH()).fit(disp="off").forecast()


def test_a_failed_fit_says_why_and_does_not_raise():
    with pytest.warns(ConvergenceWarning, match="is constant"):
        result = arch_model(np.ones(100)).fit(disp="off")
    assert result.convergence_flag != 0
    assert "WARNING" in str(result.summary())


def test_a_name_stays_text(returns):
    result = arch_model(returns["USD"].rename("=<b>$_"), mean="ar", lags=1).fit(disp="off")
    summary = result.summary()
    assert "<b>" not in summary.as_html()
    assert "'=<b>$_[1]" in summary.as_csv()
    assert r"\$\_" in summary.as_latex()
