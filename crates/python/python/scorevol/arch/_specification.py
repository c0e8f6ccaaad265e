"""A mean with its data, volatility process and distribution, translated for the library."""

import copy
import html
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _native
from .._arguments import name_of
from .._beside import Aligned
from .._errors import DataError
from .._sample import Sample
from .._table import Floats
from . import _origins
from ._checks import choice, instance, integer, not_overridden, position, vector
from ._distributions import Distribution, Draw, Normal
from ._engine import Plan
from ._forecast import ARCHModelForecast, future_regressors
from ._process import VolatilityProcess
from ._processes import ConstantVariance, FixedVariance

if TYPE_CHECKING:
    from typing_extensions import Self


class Rows(NamedTuple):
    """The rows from `first` to before `end`."""

    first: int
    end: int


class Parts(NamedTuple):
    """A model's parameter values, by the part that they belong to."""

    mean: Floats
    volatility: Floats
    distribution: Floats


class Filtered(NamedTuple):
    """What a model gives for each observation."""

    errors: Floats
    variances: Floats
    log_densities: Floats


class Specification:
    """The parts of a model that its results need. `ARCHModel` adds `fit`, `fix` and `simulate`."""

    _name = ""
    # The longest lag of the observations in the mean.
    _max_lags = 0
    constant = True

    def __init__(
        self,
        y: Any = None,
        volatility: VolatilityProcess | None = None,
        distribution: Distribution | None = None,
        hold_back: int | None = None,
        rescale: bool | None = None,
    ) -> None:
        self._set_data(y)
        self._x: Floats = np.empty((len(self._y), 0))
        self._x_names: list[str] = []
        self.volatility = ConstantVariance() if volatility is None else volatility
        self.distribution = Normal() if distribution is None else distribution
        self.hold_back = (
            None if hold_back is None else integer("hold_back", hold_back, or_none=True)
        )
        self.rescale = rescale
        self.scale = 1.0

    def _set_data(self, y: Any, scale: float = 1.0) -> None:
        self._y = scale * vector("y", [] if y is None else y)
        self._given = y
        self._is_pandas = isinstance(y, pd.Series | pd.DataFrame)
        self._index = y.index if self._is_pandas else pd.RangeIndex(len(self._y))
        self._label = (
            y.columns[0] if isinstance(y, pd.DataFrame) else y.name if self._is_pandas else "y"
        )
        # The first row that a fit may use, and the row that it stops before.
        self._chosen = (0, len(self._y))
        self._backcast: Any = None

    @property
    def name(self) -> str:
        """The mean's name in print."""
        return self._name

    @property
    def y(self) -> Any:
        """The observations, as they were given."""
        return self._given

    @property
    def volatility(self) -> VolatilityProcess:
        """The volatility process."""
        return self._volatility

    @volatility.setter
    def volatility(self, value: VolatilityProcess) -> None:
        self._volatility = instance("volatility", value, VolatilityProcess)

    @property
    def distribution(self) -> Distribution:
        """The distribution of the standardised errors."""
        return self._distribution

    @distribution.setter
    def distribution(self, value: Distribution) -> None:
        self._distribution = instance("distribution", value, Distribution)

    @property
    def num_params(self) -> int:
        """The number of the mean's parameters."""
        return len(self.parameter_names())

    def parameter_names(self) -> list[str]:
        """The names of the mean's parameters."""
        raise NotImplementedError(
            "a mean of your own cannot run in the library. See mean= of its models"
        )

    def starting_values(self) -> Floats:
        """Least-squares estimates of the mean's parameters."""
        raise NotImplementedError

    def resids(self, params: Any, y: Any = None, regressors: Any = None) -> Floats:
        """The errors at the mean's parameters, on the rows that were last fitted."""
        raise NotImplementedError

    def _mean_plan(self) -> Plan:
        raise NotImplementedError

    def _first_errors(self) -> Floats:
        """The errors that the backcast averages."""
        return self.resids(self.starting_values())

    def _described(self) -> dict[str, object]:
        """The mean's settings that `str` shows."""
        return {"constant": "yes" if self.constant else "no"}

    def _parts(self) -> list[tuple[str, object]]:
        return [
            *self._described().items(),
            ("volatility", self.volatility),
            ("distribution", self.distribution),
        ]

    def __str__(self) -> str:
        return f"{self.name}({', '.join(f'{key}: {value}' for key, value in self._parts())})"

    def __repr__(self) -> str:
        return f"{self}, id: {hex(id(self))}"

    def _repr_html_(self) -> str:
        parts = (
            f"<strong>{key}</strong>: {html.escape(str(value))}" for key, value in self._parts()
        )
        return f"<strong>{self.name}</strong>({', '.join(parts)})"

    @property
    def _held_back(self) -> int:
        """How many first rows the likelihood leaves out."""
        return max(self.hold_back or 0, self._max_lags)

    @property
    def _rows(self) -> Rows:
        """The first row in the likelihood, and the row that it stops before."""
        first, end = self._chosen
        return Rows(first + self._held_back, end)

    def _choose_rows(self, first_obs: Any, last_obs: Any) -> None:
        if self._given is None:
            raise RuntimeError("Cannot estimate model without data")
        first = position("first_obs", first_obs, self._index, 0)
        end = position("last_obs", last_obs, self._index, len(self._y))
        held = self._held_back
        if end <= first + held:
            raise ValueError(
                f"last_obs must be larger than first_obs plus the {held} rows held back; got {end} and {first}"
            )
        self._chosen = first, end

    def _snapshot(self) -> "Self":
        """A copy that later changes and draws do not reach. Arrays are never changed in place."""
        kept = copy.copy(self)
        kept._volatility = copy.copy(self.volatility)
        kept._distribution = self.distribution._copy()
        return kept

    def _all_names(self) -> list[str]:
        return (
            self.parameter_names()
            + self.volatility.parameter_names()
            + self.distribution.parameter_names()
        )

    def _split(self, params: Any) -> Parts:
        """The values of the mean, of the volatility process and of the distribution."""
        values = vector("params", params, len(self._all_names()))
        own = self.num_params
        last = len(values) - self.distribution.num_params
        return Parts(values[:own], values[own:last], values[last:])

    def _plan(self, backcast: Any) -> Plan:
        not_overridden(self, ["resids", "parameter_names"], "See mean= of the library's models")
        return self._mean_plan() + self.volatility._plan(backcast) + self.distribution._plan()

    def _to_native(self, params: Any) -> Floats:
        *others, shapes = self._split(params)
        return np.asarray(np.concatenate([*others, self.distribution._to_native(shapes)]))

    def _native_regressors(self) -> list[str]:
        """The regressors' names for the library, which needs them to be distinct."""
        names = self._x_names
        return names if len(set(names)) == len(names) else [f"x{at}" for at in range(len(names))]

    def _sample(self, end: int | None = None) -> Sample:
        """The rows in the likelihood and the lags before them. `end` may lie beyond the fit."""
        first = self._rows.first - self._max_lags
        end = end or self._rows.end
        names = self._native_regressors()
        return Sample(
            [self._label],
            [(name_of(self._label), self._y[first:end])],
            (self._index if end - first == len(self._y) else self._index[first:end]),
            "returns",
            Aligned(
                [(name, self._x[first:end, at].copy()) for at, name in enumerate(names)],
                self.volatility._regressors(first, end),
            ),
        )

    def _replay(self, params: Any, backcast: Any, end: int | None = None) -> "Replayed":
        sample = self._sample(end)
        return Replayed(
            self._plan(backcast).replay(self._to_native(params), sample.native()), sample
        )

    def bounds(self) -> list[tuple[float, float]]:
        """The lower and the upper bound of each of the mean's parameters."""
        return [(-np.inf, np.inf)] * self.num_params

    def constraints(self) -> tuple[Floats, Floats]:
        """Limits on the mean's parameters as a and b, with a @ parameters >= b."""
        return np.empty((0, self.num_params)), np.empty(0)

    def compute_param_cov(self, params: Any, backcast: Any = None, robust: bool = True) -> Floats:
        """The covariance of all the estimates, from the exact Hessian: the sandwich if `robust`."""
        if backcast is None:
            backcast = (
                self.volatility.backcast(self._first_errors())
                if self._backcast is None
                else self._backcast
            )
        names, scores, hessian = self._replay(params, backcast).native.derivatives()
        order = [names.index(name) for name in self._plan(backcast).parameters]
        if not order:
            return np.empty((0, 0))
        *others, shapes = self._split(params)
        slopes = np.concatenate([*map(np.ones_like, others), self.distribution._slopes(shapes)])
        scores = scores[:, order] * slopes
        hessian = hessian[np.ix_(order, order)] * np.outer(slopes, slopes)
        try:
            inverse = np.linalg.inv(-hessian)
        except np.linalg.LinAlgError:
            return np.full((len(order),) * 2, np.nan)
        return np.asarray(
            inverse @ np.atleast_2d(np.cov(scores.T) * len(scores)) @ inverse if robust else inverse
        )

    def forecast(
        self,
        params: Any,
        horizon: int = 1,
        start: Any = None,
        align: str = "origin",
        method: str = "analytic",
        simulations: int = 1000,
        rng: Draw | None = None,
        random_state: Any = None,
        *,
        reindex: bool | None = False,
        x: Any = None,
    ) -> ARCHModelForecast:
        """Forecast from each row, from `start` to the last of all the data.

        Parameters
        ----------
        start
            A position or a date. The default is the last row that was fitted.
        align
            "origin" puts each forecast on the row that it is made from, and "target" on its own.
        method
            "analytic", "simulation" from `rng` or the distribution, or "bootstrap" by `random_state`.
        reindex
            Keep a row for every observation.
        x
            The regressors' coming values by origin and step: an array, or one for each regressor.
        """
        request = _origins.Request(horizon, method, simulations, rng, random_state)
        is_by_target = choice("align", align, ("origin", "target", "horizon")) != "origin"
        if self._given is None:
            raise RuntimeError("Cannot forecast without data")
        own, _, shapes = self._split(params)
        (first, end) = self._rows
        count = len(self._y)
        origin = position("start", start, self._index, end - 1)
        if origin < first - 1:
            raise ValueError(
                f"Due to backcasting and/or data availability, start cannot be before row {first - 1}"
            )
        if origin == count:
            raise ValueError(f"start must be a row of the data, which end with row {count - 1}")
        self.volatility._check_method(request)
        regressors = future_regressors(x, self._x_names, count, count - origin, request.horizon)
        if isinstance(self.volatility, FixedVariance):
            # The given variances are a regressor, which has no values after the data.
            regressors = np.dstack([regressors, np.full(regressors.shape[:2], np.nan)])
        if request.method == "simulation" and rng is None:
            request.rng = self.distribution.simulate(shapes)
        replayed = self._replay(params, self.volatility.backcast(self.resids(own)), count)
        try:
            expected, drawn = _origins.forecast(
                replayed.native, range(origin - first, count - first), regressors, request
            )
        except DataError as error:
            raise replayed.sample.located(error) from None
        return ARCHModelForecast(
            self._index if reindex else self._index[origin:], expected, drawn, is_by_target
        )


class Replayed:
    """The library's model at some values, on a sample."""

    def __init__(self, native: _native.Replay, sample: Sample) -> None:
        self.native = native
        self.sample = sample

    @cached_property
    def paths(self) -> Filtered:
        """The errors, their variances and their log densities."""
        try:
            return Filtered(*self.native.paths())
        except DataError as error:
            raise self.sample.located(error) from None
