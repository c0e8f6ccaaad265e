"""The moving-average mean."""

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .. import _native
from .._table import Floats
from ._checks import integer, vector
from ._distributions import Distribution
from ._engine import Plan
from ._model import ARCHModel
from ._process import VolatilityProcess

# The starting values' inverse roots are at most this in size, a little inside the unit circle.
_INVERTIBLE = 1 / 1.01


def _regress_on_lags(target: Floats, source: Floats, lags: int) -> tuple[Floats, Floats]:
    """The slopes and the errors of `target` regressed on lags of `source`. Both end together."""
    past = sliding_window_view(source[:-1], lags)[:, ::-1]
    observed = target[len(target) - len(past) :]
    slopes = np.asarray(np.linalg.lstsq(past, observed, rcond=None)[0], dtype=np.float64)
    return slopes, observed - past @ slopes


def _invertible(theta: Floats) -> Floats:
    """Invertible MA coefficients with the same autocorrelations as `theta`, or nearly the same."""
    roots = np.roots(np.append(1.0, theta))
    if np.abs(roots).max(initial=0) <= _INVERTIBLE:
        return theta
    sizes = np.maximum(np.abs(roots), np.finfo(float).tiny)
    return np.asarray(
        np.poly(roots / sizes * np.minimum(np.minimum(sizes, 1 / sizes), _INVERTIBLE)).real[1:]
    )


class MAMean(ARCHModel):
    """A moving average of the last `lags` errors, which are zero before the sample."""

    _name = "MA"

    def __init__(
        self,
        y: Any = None,
        lags: int = 1,
        constant: bool = True,
        hold_back: int | None = None,
        volatility: VolatilityProcess | None = None,
        distribution: Distribution | None = None,
        rescale: bool | None = None,
    ) -> None:
        super().__init__(y, volatility, distribution, hold_back, rescale)
        self.lags = integer("lags", lags, 1)
        self.constant = bool(constant)

    def _described(self) -> dict[str, object]:
        return super()._described() | {"lags": self.lags}

    def parameter_names(self) -> list[str]:
        """The names of the mean's parameters."""
        return ["mu"] * self.constant + [f"theta[{lag}]" for lag in range(1, self.lags + 1)]

    def _mean_plan(self) -> Plan:
        names = ["mu"] * self.constant + [f"ma{lag}" for lag in range(1, self.lags + 1)]
        return Plan(names, {"mean": f"arma:0,{self.lags}"}, {} if self.constant else {"mu": 0.0})

    def starting_values(self) -> Floats:
        """The sample mean, and a regression on the past errors of a long autoregression."""
        y = self._y[slice(*self._rows)]
        level = [float(y.mean())] * self.constant
        centred = y - sum(level)
        order = min(max(2 * self.lags, round(10 * math.log10(len(y)))), len(y) // 4)
        if order == 0 or len(y) - order <= 2 * self.lags:
            return np.append(level, np.zeros(self.lags))
        _, errors = _regress_on_lags(centred, centred, order)
        theta, _ = _regress_on_lags(centred, errors, self.lags)
        return np.append(level, _invertible(theta))

    def resids(self, params: Any, y: Any = None, regressors: Any = None) -> Floats:
        """The errors at the mean's parameters, by default on the rows that were last fitted."""
        values = vector("params", params, self.num_params)
        observed = self._y[slice(*self._rows)] if y is None else vector("y", y)
        return _native.autoregression(
            -values[-self.lags :], np.empty(0), observed - values[: -self.lags].sum()
        )

    def _observations(
        self, values: Floats, errors: Floats, variances: Floats, x: Floats, initial_value: Any
    ) -> Floats:
        moving = np.convolve(errors, np.append(1.0, values[-self.lags :]))[: len(errors)]
        return np.asarray(moving + values[: -self.lags].sum())
