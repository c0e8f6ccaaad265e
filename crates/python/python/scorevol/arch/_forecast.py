"""Forecasts as frames, and the regressors' values that they need."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .._table import Floats
from ._checks import floats
from ._origins import Paths


def future_regressors(x: Any, names: list[str], rows: int, origins: int, horizon: int) -> Floats:
    """The regressors' future values, by origin, step and regressor.

    `x` has a row for each of the `origins`, or for each of the data's `rows`.
    """
    if x is None and names:
        raise TypeError("x is None but the model has regressors, whose coming values it needs")
    if x is None:
        return np.empty((origins, horizon, 0))
    if not names:
        raise TypeError("x is not None but the model has no regressors")
    if isinstance(x, Mapping):
        if len(x) != len(names):
            raise ValueError(
                f"x must have the same number of entries as there are regressors, {len(names)}"
            )
        by_name = {str(name): values for name, values in x.items()}
        if set(by_name) != set(names):
            raise KeyError(
                f"The keys of x must exactly be the regressors' names: {', '.join(names)}"
            )
        panels = [np.atleast_2d(floats("x", by_name[name])) for name in names]
        if any(panel.ndim > 2 for panel in panels):
            raise ValueError("x must be a dict of 1-d or 2-d array_like values")
        if len({panel.shape for panel in panels}) > 1:
            raise ValueError("The shapes of the arrays contained in x differ")
        x = panels
    values = floats("x", x)
    if values.ndim < 3 and len(names) > 1:
        raise ValueError("1- and 2-dimensional x values are for a model with one regressor")
    values = values if values.ndim == 3 else np.atleast_2d(values)[None]
    if values.ndim != 3 or len(values) != len(names):
        raise ValueError(
            f"The leading dimension of x must be the number of regressors, {len(names)}"
        )
    if values.shape[2] != horizon:
        raise ValueError(
            f"The number of values passed in each row of x must be the horizon, {horizon}"
        )
    if values.shape[1] not in (origins, rows):
        raise ValueError(
            f"The shape of x does not satisfy the forecast, which needs {origins} rows or {rows}"
        )
    return values[:, values.shape[1] - origins :].transpose(1, 2, 0)


@lru_cache(maxsize=16)
def _columns(horizon: int) -> "pd.Index[str]":
    return pd.Index([f"h.{step:0{len(str(horizon))}}" for step in range(1, horizon + 1)])


@dataclass(frozen=True)
class ARCHModelForecastSimulation:
    """Simulated futures by origin, path and step. They are None if nothing was simulated."""

    index: "pd.Index[Any]"
    values: Floats | None = None
    residuals: Floats | None = None
    variances: Floats | None = None
    residual_variances: Floats | None = None


class ARCHModelForecast:
    """Forecasts, with a row for each origin and a column for each step."""

    def __init__(
        self, index: "pd.Index[Any]", expected: Paths, drawn: Paths | None, is_by_target: bool
    ) -> None:
        """Rows of the index before the first origin get NaN."""
        self._index = index
        self._expected = expected
        self._drawn = drawn
        self._is_by_target = is_by_target

    def _padded(self, values: Floats) -> Floats:
        absent = len(self._index) - len(values)
        return (
            np.concatenate([np.full((absent, *values.shape[1:]), np.nan), values])
            if absent
            else values
        )

    def _frame(self, values: Floats) -> pd.DataFrame:
        table = self._padded(values[:, 0])
        steps = range(1, table.shape[1] + 1)
        if self._is_by_target:
            late = [
                np.r_[np.full(step, np.nan), table[:, step - 1]][: len(table)] for step in steps
            ]
            table = np.column_stack(late)
        return pd.DataFrame(table, self._index, _columns(len(steps)).view())

    @cached_property
    def mean(self) -> pd.DataFrame:
        """The expected observations."""
        return self._frame(self._expected.values)

    @cached_property
    def variance(self) -> pd.DataFrame:
        """The variances of the observations, which include the mean's dynamics."""
        return self._frame(self._expected.variances)

    @cached_property
    def residual_variance(self) -> pd.DataFrame:
        """The variances of the errors."""
        return self._frame(self._expected.error_variances)

    @cached_property
    def simulations(self) -> ARCHModelForecastSimulation:
        """The paths behind a forecast by simulation or bootstrap."""
        drawn = self._drawn
        paths = (
            (drawn.values, drawn.errors, drawn.variances, drawn.error_variances) if drawn else ()
        )
        return ARCHModelForecastSimulation(self._index, *map(self._padded, paths))
