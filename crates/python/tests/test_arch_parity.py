"""scorevol.arch against the real arch, on the same programs."""

import functools
import warnings

import arch.univariate as theirs
import numpy as np
import pandas as pd
import pytest
from arch.data import sp500
from numpy.testing import assert_allclose

import scorevol as sv
import scorevol.arch.univariate as ours

LAWS = ["normal", "t", "skewt", "ged"]
PROCESSES = [
    {},
    {"o": 1},
    {"vol": "egarch", "o": 1},
    {"vol": "aparch", "o": 1},
    {"o": 1, "power": 1.0},
    {"vol": "figarch"},
    {"vol": "harch", "p": [1, 5, 22]},
    {"vol": "ngarch", "o": 1},
    {"vol": "constant"},
]
KEYWORDS = [process | {"dist": law} for process in PROCESSES for law in LAWS] + [
    {"p": 2, "q": 2},
    {"p": 3, "q": 0},
    {"vol": "arch", "p": 5},
    {"p": 0, "o": 1},
    {"p": 1, "o": 2},
    {"p": 2, "o": 1, "q": 2, "dist": "skewt"},
    {"power": 1.0},
    {"power": 1.5, "o": 1},
    {"vol": "egarch"},
    {"vol": "egarch", "o": 2, "dist": "t"},
    {"vol": "aparch"},
    {"vol": "aparch", "p": 2, "o": 1},
    {"vol": "ngarch", "p": 2, "o": 1, "q": 2},
    {"vol": "figarch", "p": 0},
    {"vol": "figarch", "q": 0},
    {"vol": "figarch", "power": 1.0},
    {"vol": "fiaparch", "o": 1},
    {"vol": "fiaparch", "dist": "t"},
    {"mean": "zero"},
    {"mean": "ar", "lags": 1},
    {"mean": "ar", "lags": [1, 5], "o": 1, "dist": "t"},
    {"mean": "ar", "lags": 2, "vol": "figarch", "hold_back": 30},
    {"mean": "har", "lags": [1, 5, 22]},
    {"mean": "har", "lags": [1, 5, 22], "vol": "constant"},
    {"mean": "ls"},
    {"mean": "arx", "lags": 1, "vol": "egarch", "o": 1},
    {"mean": "harx", "lags": [1, 5]},
]


def named(keywords):
    return lambda lib, y, x: lib.arch_model(y, x, **keywords)


MODELS = {
    " ".join(f"{k}={v}" for k, v in keywords.items()): named(keywords) for keywords in KEYWORDS
} | {
    "ewma": lambda lib, y, x: lib.ZeroMean(y, volatility=lib.EWMAVariance()),
    "ewma ged": lambda lib, y, x: lib.ConstantMean(
        y, None, lib.EWMAVariance(None), lib.GeneralizedError()
    ),
    "riskmetrics": lambda lib, y, x: lib.ConstantMean(y, volatility=lib.RiskMetrics2006()),
    "midas": lambda lib, y, x: lib.ConstantMean(y, volatility=lib.MIDASHyperbolic(asym=True)),
    "common gamma": lambda lib, y, x: lib.ZeroMean(y, volatility=lib.APARCH(2, 2, 1, 1.5, True)),
    "ma": lambda lib, y, x: lib.MAMean(y, 2, volatility=lib.GARCH()),
    "rotated": lambda lib, y, x: lib.HARX(y, None, [1, 5], False, True, volatility=lib.GARCH()),
    "in mean": lambda lib, y, x: lib.ARCHInMean(y, volatility=lib.GARCH()),
    "variance in mean": lambda lib, y, x: lib.ARCHInMean(
        y, x, 1, volatility=lib.GARCH(), form="var"
    ),
    "log in mean": lambda lib, y, x: lib.ARCHInMean(y, volatility=lib.GARCH(1, 1), form="log"),
}


@functools.cache
def series(name):
    prices = sp500.load()["Adj Close"] if name == "stocks" else sv.samples.ecb()[name].dropna()
    y = (100 * np.log(prices).diff()).dropna().iloc[-1500:]
    return y, pd.DataFrame(
        {"monday": y.index.day_of_week == 0, "size": y.abs().shift(fill_value=0)}, dtype=float
    )


def same(own, other, rtol=1e-8):
    """The same numbers, under the same labels."""
    assert type(own) is type(other)
    assert all(a.equals(b) for a, b in zip(own.axes, other.axes, strict=True))
    assert_allclose(own, other, rtol=rtol, atol=1e-10)


def is_regular(model, values):
    """Whether the estimates are clear of all bounds, and the likelihood has no kink."""
    weights, least = model.volatility.constraints()
    own = values[model.num_params :][: model.volatility.num_params]
    process = model.volatility
    is_kinked = getattr(process, "power", 2) < 2 or isinstance(
        process, ours.EGARCH | ours.APARCH | ours.FIAPARCH
    )
    is_kinked |= isinstance(model.distribution, ours.GeneralizedError)
    is_inside = all(x < high - 1e-3 for x, (_, high) in zip(own, process.bounds(None), strict=True))
    return is_inside and (weights @ own > least + 1e-3).all() and not is_kinked


@pytest.mark.parametrize("name", ["USD", "JPY", "stocks"])
@pytest.mark.parametrize("label", MODELS)
def test_the_same_program_gives_the_same_numbers(label, name):
    y, x = series(name)
    model = MODELS[label](ours, y, x)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        other = MODELS[label](theirs, y, x).fit(disp="off", last_obs=1490, show_warning=False)
    fixed = model.fix(other.params, last_obs=1490)
    assert (fixed.nobs, fixed.aic, fixed.bic) == pytest.approx(
        (other.nobs, other.aic, other.bic), rel=1e-10
    )
    for path in ("params", "resid", "conditional_volatility", "std_resid"):
        same(getattr(fixed, path), getattr(other, path))

    if not isinstance(model, ours.ARCHInMean):
        horizon = 10 if model.volatility._is_analytic else 1
        coming = (
            np.arange(2.0 * 11 * horizon).reshape(2, 11, horizon)
            if getattr(model, "x", None) is not None
            else None
        )
        forecasts = [one.forecast(horizon=horizon, x=coming) for one in (fixed, other)]
        for frame in ("mean", "variance", "residual_variance"):
            same(*(getattr(one, frame) for one in forecasts))

    fit = model.fit(disp="off", last_obs=1490)
    assert fit.convergence_flag == 0
    if not (isinstance(model.volatility, ours.EGARCH) and other.params["alpha[1]"] < 0):
        # arch's own search may step a little over a bound.
        assert fit.loglikelihood > other.loglikelihood - 1e-4
    if (
        is_regular(model, other.params.to_numpy())
        and fit.loglikelihood < other.loglikelihood + 1e-3
    ):
        same(fit.std_err, other.std_err, rtol=0.01)


@pytest.mark.parametrize(
    "label", [label for label in MODELS if "x " not in label and label != "mean=ls"]
)
def test_seeded_simulations_repeat(label):
    y, x = series("USD")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values = MODELS[label](ours, y, x).fit(disp="off").params
        found = []
        for lib in (ours, theirs):
            model = MODELS[label](lib, y, x)
            model.distribution = type(model.distribution)(seed=7)
            given = x[:230] if getattr(model, "x", None) is not None else None
            found.append([model.simulate(values, 200, burn=30, x=given)])
            if not isinstance(model, lib.ARCHInMean):
                for method in ("simulation", "bootstrap"):
                    ahead = model.forecast(
                        values, 4, 1497, "target", method, 20, random_state=np.random.RandomState(1)
                    )
                    found[-1] += [ahead.variance, pd.DataFrame(ahead.simulations.values[-1])]
    for own, other in zip(*found, strict=True):
        same(own, other, rtol=1e-7)
