"""Filtering one observation at a time."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ._arguments import name_of, whole
from ._errors import DataError
from ._estimates import Estimates
from ._table import table


def _text(date: Any) -> str | None:
    return None if date is None else str(date)


class Live:
    """A filter that takes observations as they arrive, and gives the numbers of `Fit.apply`.

    It comes from `Fit.live`. An update takes constant time, and one that is refused changes nothing.
    """

    def __init__(self, fit: Estimates, labels: list[Hashable]) -> None:
        self._start = fit
        self._labels = labels
        self._native = fit._native.live()

    def __reduce__(self) -> tuple[Any, ...]:
        return Live, (self.fit, self._labels)

    def __repr__(self) -> str:
        return f"<Live {self._start.description} of {', '.join(self._start.series)}>"

    def _row(self, value: Any) -> list[float]:
        if isinstance(value, float):
            return [value]
        if isinstance(value, dict | pd.Series):
            names = self._native.columns()
            given = {name_of(label): one for label, one in value.items()}
            if absent := [name for name in names if name not in given]:
                raise DataError(f"the update has no value for {', '.join(absent)}")
            value = [given[name] for name in names]
        row: list[float] = table(np.ravel(np.asarray(value, dtype=object))).floats(0).tolist()
        return row

    def update(self, value: Any, periods: int = 1, *, date: Any = None) -> None:
        """Take the next observation, in the unit that was modelled: a return, and not a price.

        Several series come as a sequence or by name, followed by any regressors, realised variance
        or slow variable. NaN or None is a missing value. A return may cover several `periods`.
        A `GarchMidas` takes the row's `date`, which is otherwise the next weekday.
        """
        self._native.update(self._row(value), whole("periods", periods), _text(date))

    def update_prices(self, price: Any, *, date: Any = None) -> None:
        """Take the next price of a fit that was made with `prices=True`. The rest is as in `update`.

        After a price of NaN or None, the next return spans the gap.
        """
        row = [math.nan] if price is None else self._row(price)
        self._native.update_prices(row, _text(date))

    def _by_series(self, values: list[float]) -> Any:
        return pd.Series(values, self._labels) if self._start.model._kind.is_joint else values[0]

    @property
    def volatility(self) -> Any:
        """The next period's standard deviation: a number, or a Series for several series."""
        self._start._require_distribution("volatility")
        return self._by_series(self._native.volatility())

    @property
    def mean(self) -> Any:
        """The next period's mean: a number, or a Series for several series."""
        self._start._require_distribution("mean")
        return self._by_series(self._native.mean())

    @property
    def covariance(self) -> pd.DataFrame:
        """The next period's covariance matrix."""
        self._start._require_distribution("covariance")
        return pd.DataFrame(self._native.covariance(), self._labels, self._labels)

    @property
    def state(self) -> "pd.Series[float]":
        """The state of a `ScoreDriven` or a `Recursion` that meets the next observation."""
        state: pd.Series[float] = self.fit.next_state
        return state

    @property
    def fit(self) -> Any:
        """The `Fit` at the current state, to forecast from or to save."""
        return type(self._start)(self._native.fit(), self._start.model, None)
