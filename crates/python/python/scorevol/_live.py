"""Filtering one observation at a time."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ._arguments import name_of, whole
from ._errors import DataError
from ._table import table

if TYPE_CHECKING:
    from ._fit import Fit


class Live:
    """A filter that takes observations as they arrive, and gives the numbers of `Fit.apply`.

    It comes from `Fit.live`. An update takes constant time, and one that is refused changes nothing.
    """

    def __init__(self, fit: "Fit", labels: list[Hashable]) -> None:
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
            facts = self._start._facts
            names = facts["series"] + facts["regressors"] + facts["variance_regressors"]
            given = {name_of(label): one for label, one in value.items()}
            if absent := [name for name in names if name not in given]:
                raise DataError(f"the update has no value for {', '.join(absent)}")
            value = [given[name] for name in names]
        row: list[float] = table(np.ravel(np.asarray(value, dtype=object))).floats(0).tolist()
        return row

    def update(self, value: Any, periods: int = 1) -> None:
        """Take the next observation, in the unit that was modelled: a return, and not a price.

        Several series and any regressors come as a sequence in that order, or by name. For one
        series, NaN or None is a missing value, and a return may cover several `periods`.
        """
        row, span = self._row(value), whole("periods", periods)
        if row and math.isnan(row[0]) and not self._start.model._kind.is_joint:
            row[0], span = 0.0, 0
        self._native.update(row, span)

    def update_prices(self, price: Any) -> None:
        """Take the next price of a fit that was made with `prices=True`.

        After a price of NaN or None, the next return spans the gap.
        """
        row = [math.nan] if price is None else self._row(price)
        is_missing = any(map(math.isnan, row[: len(self._labels)]))
        self._native.update_prices(None if is_missing else row)

    def _by_series(self, values: list[float]) -> Any:
        return pd.Series(values, self._labels) if self._start.model._kind.is_joint else values[0]

    @property
    def volatility(self) -> Any:
        """The next period's standard deviation: a number, or a Series for several series."""
        return self._by_series(self._native.volatility())

    @property
    def mean(self) -> Any:
        """The next period's mean: a number, or a Series for several series."""
        return self._by_series(self._native.mean())

    @property
    def covariance(self) -> pd.DataFrame:
        """The next period's covariance matrix."""
        return pd.DataFrame(self._native.covariance(), self._labels, self._labels)

    @property
    def fit(self) -> "Fit":
        """The fit at the current state, to forecast from or to save."""
        return type(self._start)(self._native.fit(), self._start.model, None)
