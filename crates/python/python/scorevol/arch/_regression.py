"""The means that are regressions: on a constant, on past observations and on other data."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from .. import _native
from .._errors import warn
from .._table import Floats
from ._checks import choice, floats, integer, must, number, vector
from ._distributions import Distribution
from ._engine import Plan
from ._forecast import ARCHModelForecast
from ._model import ARCHModel
from ._process import VolatilityProcess

# The first and the last lag that each term averages.
Spans = list[tuple[int, int]]

_LAGS = "an integer >= 0 or a non-empty list of positive integers"


def _lag_list(lags: Any, what: str) -> list[int]:
    """The lags in rising order, given their number or a list of them."""
    if lags is None or np.ndim(lags) == 0:
        return list(range(1, integer("lags", 0 if lags is None else lags) + 1))
    if np.ndim(lags) > 1:
        raise ValueError(must("lags", what, lags))
    return sorted({integer("lags", lag, 1) for lag in lags})


def _har_spans(lags: Any, use_rotated: bool) -> Spans:
    what = _LAGS + ", or two rows of first and last lags"
    if np.ndim(lags) != 2:
        lasts = _lag_list(lags, what)
        return [
            (lasts[at - 1] + 1 if use_rotated and at else 1, last) for at, last in enumerate(lasts)
        ]
    ends = np.asarray(lags)
    if len(ends) != 2 or ends.dtype.kind not in "iu" or ends.min() < 1 or (ends[1] < ends[0]).any():
        raise ValueError(must("lags", what, lags))
    if use_rotated:
        warn(UserWarning("use_rotated does not apply to lags that are given as two rows"))
    spans = sorted(zip(*ends.tolist(), strict=True), key=lambda span: span[::-1])
    if np.linalg.matrix_rank(_lag_weights(spans)) < len(spans):
        raise ValueError("lags contains redundant entries: one term is a sum of others")
    return spans


def _lag_weights(spans: Spans) -> Floats:
    """For each span, its weight on each lag."""
    weights = np.zeros((len(spans), max((last for _, last in spans), default=0)))
    for row, (first, last) in zip(weights, spans, strict=True):
        row[first - 1 : last] = 1 / (last + 1 - first)
    return weights


class HARX(ARCHModel):
    """A regression on means of past observations (Corsi, 2009), and on `x` of the same row.

    `lags` is the length of each mean, a number for all lengths up to it, or two rows with the
    first and the last lag of each. With `use_rotated`, each mean starts where the last ended.
    """

    _name = "HAR"

    def __init__(
        self,
        y: Any = None,
        x: Any = None,
        lags: Any = None,
        constant: bool = True,
        use_rotated: bool = False,
        hold_back: int | None = None,
        volatility: VolatilityProcess | None = None,
        distribution: Distribution | None = None,
        rescale: bool | None = None,
    ) -> None:
        super().__init__(y, volatility, distribution, hold_back, rescale)
        self.constant = bool(constant)
        self.use_rotated = bool(use_rotated)
        self._spans = self._read_lags(lags)
        self.lags = lags if self._spans else None
        self._max_lags = max((last for _, last in self._spans), default=0)
        if self.hold_back is not None and self.hold_back < self._max_lags:
            warn(RuntimeWarning(f"the lags hold back {self._max_lags} rows, more than hold_back"))
        self._given_x = x
        if x is not None:
            self._take_regressors(x)

    def _read_lags(self, lags: Any) -> Spans:
        return _har_spans(lags, self.use_rotated)

    def _take_regressors(self, x: Any) -> None:
        values = floats("x", x)
        values = values[:, None] if values.ndim == 1 else values
        if values.ndim != 2 or (self._given is not None and len(values) != len(self._y)):
            raise ValueError(
                f"x must be nobs by n, with a row for each of {len(self._y)} observations; got shape {values.shape}"
            )
        if not np.isfinite(values).all():
            raise ValueError(
                f"x must be finite, and row {np.argwhere(~np.isfinite(values))[0, 0]} is not"
            )
        labels = (
            pd.DataFrame(x).columns
            if isinstance(x, pd.Series | pd.DataFrame)
            else [f"x{at}" for at in range(values.shape[1])]
        )
        self._x = values
        self._x_names = [str(label) for label in labels]

    @property
    def name(self) -> str:
        """The mean's name in print."""
        return self._name + "-X" * (self._name in ("AR", "HAR") and bool(self._x_names))

    @property
    def x(self) -> Any:
        """The regressors, as they were given."""
        was_extended = self._given_x is not None and len(self._given_x) != len(self._x)
        return self._x if was_extended else self._given_x

    def _lag_text(self, first: int, last: int) -> str:
        return f"{first - 1}:{last}"

    def _described(self) -> dict[str, object]:
        lags = ", ".join(self._lag_text(*span) for span in self._spans)
        return super()._described() | {"lags": lags or "none", "no. of exog": len(self._x_names)}

    def parameter_names(self) -> list[str]:
        """The names of the mean's parameters."""
        name = str(self._label)
        name = name if len(name) <= 10 else f"{name[:4]}...{name[-3:]}"
        lags = [f"{name}[{self._lag_text(*span)}]" for span in self._spans]
        return ["Const"] * self.constant + lags + self._x_names

    def _mean_plan(self) -> Plan:
        is_plain = all(first == last for first, last in self._spans)
        lags = [
            f"ar{last}" if is_plain else f"har{last}" if first == 1 else f"har{first}:{last}"
            for first, last in self._spans
        ]
        return Plan(
            ["intercept"] * self.constant
            + lags
            + [f"mean[{name}]" for name in self._native_regressors()],
            {"regressor_lag": 0} if self._x_names else {},
            {} if self.constant else {"intercept": 0.0},
            {"spans": self._spans},
        )

    def _design(self, first: int, end: int) -> Floats:
        """The terms of the regression on some rows."""
        past = sliding_window_view(self._y[first - self._max_lags : end - 1], self._max_lags)
        lagged = past[:, ::-1] @ _lag_weights(self._spans).T
        return np.hstack([np.ones((end - first, int(self.constant))), lagged, self._x[first:end]])

    @property
    def regressors(self) -> Floats:
        """The terms of the regression on every row, with NaN where a lag is unknown."""
        known = self._design(self._max_lags, len(self._y))
        return np.vstack([np.full((self._max_lags, known.shape[1]), np.nan), known])

    def starting_values(self) -> Floats:
        """Least-squares estimates of the mean's parameters."""
        first, end = self._rows
        return np.asarray(
            np.linalg.lstsq(self._design(first, end), self._y[first:end], rcond=None)[0]
        )

    def resids(self, params: Any, y: Any = None, regressors: Any = None) -> Floats:
        """The errors at the mean's parameters, by default on the rows that were last fitted."""
        first, end = self._rows
        design = (
            self._design(first, end) if regressors is None else floats("regressors", regressors)
        )
        observed = self._y[first:end] if y is None else vector("y", y)
        return observed - design @ vector("params", params, design.shape[1])

    def _check_simulated(self, initial_value: Any, x: Any) -> None:
        pass

    def _observations(
        self, values: Floats, errors: Floats, variances: Floats, x: Floats, initial_value: Any
    ) -> Floats:
        held = self._max_lags
        slopes = values[int(self.constant) :]
        given = 0.0 if initial_value is None else initial_value
        before = (
            np.full(held, given, dtype=float)
            if np.ndim(given) == 0
            else vector("initial_value", given, held)
        )
        drive = errors + values[: int(self.constant)].sum() + x @ slopes[len(self._spans) :]
        weights = slopes[: len(self._spans)] @ _lag_weights(self._spans)
        return np.concatenate([before, _native.autoregression(weights, before, drive[held:])])[
            : len(errors)
        ]


class ARX(HARX):
    """A regression on the observations at some `lags`, or at all up to one, and on `x`."""

    _name = "AR"

    def __init__(
        self,
        y: Any = None,
        x: Any = None,
        lags: Any = None,
        constant: bool = True,
        hold_back: int | None = None,
        volatility: VolatilityProcess | None = None,
        distribution: Distribution | None = None,
        rescale: bool | None = None,
    ) -> None:
        super().__init__(y, x, lags, constant, False, hold_back, volatility, distribution, rescale)
        self.lags = np.transpose(self._spans) if self._spans else None

    def _read_lags(self, lags: Any) -> Spans:
        return [(lag, lag) for lag in _lag_list(lags, _LAGS)]

    def _lag_text(self, first: int, last: int) -> str:
        return str(last)


class LS(HARX):
    """A regression on `x` of the same row."""

    _name = "Least Squares"

    def __init__(
        self,
        y: Any = None,
        x: Any = None,
        constant: bool = True,
        hold_back: int | None = None,
        volatility: VolatilityProcess | None = None,
        distribution: Distribution | None = None,
        rescale: bool | None = None,
    ) -> None:
        super().__init__(y, x, None, constant, False, hold_back, volatility, distribution, rescale)


class _FixedMean(HARX):
    """A mean that never moves, which needs no regression."""

    def __init__(
        self,
        y: Any = None,
        hold_back: int | None = None,
        volatility: VolatilityProcess | None = None,
        distribution: Distribution | None = None,
        rescale: bool | None = None,
    ) -> None:
        super().__init__(
            y, None, None, self.constant, False, hold_back, volatility, distribution, rescale
        )

    def parameter_names(self) -> list[str]:
        """The names of the mean's parameters."""
        return ["mu"] * self.constant

    def _mean_plan(self) -> Plan:
        return Plan(self.parameter_names(), {} if self.constant else {"mean": "zero"})

    def starting_values(self) -> Floats:
        """The sample mean, if it is estimated."""
        return np.array([self._y[slice(*self._rows)].mean()] * self.constant)

    def resids(self, params: Any, y: Any = None, regressors: Any = None) -> Floats:
        """The errors at the mean's parameters, by default on the rows that were last fitted."""
        observed = self._y[slice(*self._rows)] if y is None else vector("y", y)
        return observed - float(vector("params", params, int(self.constant)).sum())

    _check_simulated = ARCHModel._check_simulated


class ConstantMean(_FixedMean):
    """A constant mean, `mu`."""

    _name = "Constant Mean"


class ZeroMean(_FixedMean):
    """A mean of zero."""

    _name = "Zero Mean"
    constant = False


class ARCHInMean(ARX):
    """`ARX` plus `kappa` times a `form` of the volatility: "vol", "var", "log", or a power of σ."""

    _name = "ARCH-in-mean"

    def __init__(
        self,
        y: Any = None,
        x: Any = None,
        lags: Any = None,
        constant: bool = True,
        hold_back: int | None = None,
        volatility: VolatilityProcess | None = None,
        distribution: Distribution | None = None,
        rescale: bool | None = None,
        form: str | float = "vol",
    ) -> None:
        super().__init__(y, x, lags, constant, hold_back, volatility, distribution, rescale)
        powers = {"log": 0.0, "vol": 1.0, "var": 2.0}
        self.form = form
        self._power = (
            powers[choice("form", form, list(powers))]
            if isinstance(form, str)
            else number("form", form, "other than 0", bool)
        )
        if not self.volatility.updateable:
            raise ValueError(f"{self.volatility.name} cannot enter the mean")

    def _described(self) -> dict[str, object]:
        return super()._described() | {"form": self.form}

    def parameter_names(self) -> list[str]:
        """The names of the mean's parameters."""
        return [*super().parameter_names(), "kappa"]

    def _mean_plan(self) -> Plan:
        return super()._mean_plan() + Plan(["premium"], conventions={"premium": self._power})

    def starting_values(self) -> Floats:
        """Least-squares estimates, with no premium."""
        return np.append(super().starting_values(), 0.0)

    def resids(self, params: Any, y: Any = None, regressors: Any = None) -> Floats:
        """The errors of the regression, without the premium."""
        return super().resids(np.ravel(params)[: self.num_params - 1], y, regressors)

    def _observations(
        self, values: Floats, errors: Floats, variances: Floats, x: Floats, initial_value: Any
    ) -> Floats:
        premium = values[-1] * (
            variances ** (self._power / 2) if self._power else np.log(variances)
        )
        return super()._observations(values[:-1], errors + premium, variances, x, initial_value)

    def forecast(self, *arguments: Any, **keywords: Any) -> ARCHModelForecast:
        """As in arch, there is none here."""
        raise NotImplementedError(
            "forecasts are not implemented for ARCHInMean. Use result.native.forecast()"
        )
