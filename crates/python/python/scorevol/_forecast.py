"""A forecast as a DataFrame."""

from typing import Any

import numpy as np
import pandas as pd

from ._table import Floats

# The observations that a plot shows before the forecast: about a quarter of daily data.
_HISTORY = 60
# The columns that hold an array in each step.
_ARRAYS = ("means", "covariance")


class _Plot(pd.plotting.PlotAccessor):
    """Draws the forecast when it is called without arguments, and is otherwise pandas' own plot."""

    def __init__(self, forecast: "Forecast") -> None:
        super().__init__(forecast)
        self._forecast = forecast

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if args or kwargs or "value_at_risk" not in self._forecast:
            return super().__call__(*args, **kwargs)
        from . import _plot

        return _plot.forecast(self._forecast, self._forecast._history)


class Forecast(pd.DataFrame):
    """A DataFrame with a row for each step, and the names of the command's JSON as columns.

    Value at risk and expected shortfall are positive losses. A moment that does not exist is
    infinite. `attrs` has the rest of the JSON: "origin", "unit", "level", "weights" and so on.
    """

    _metadata = ["_history"]  # noqa: RUF012
    _history: Floats

    @property
    def contributions(self) -> pd.DataFrame:
        """Each series' part in the volatility and in the value at risk of step 1."""
        return pd.DataFrame(self.attrs["contributions"], self.attrs["series"])

    @property
    def plot(self) -> Any:
        """`plot()` draws the losses and the volatility as a Figure. With arguments it is pandas'."""
        return _Plot(self)


def forecast(summary: dict[str, Any], description: str, observed: Floats | None) -> Forecast:
    """A forecast from the command's JSON. `observed` has a row for each series, for the plot."""
    steps = summary.pop("steps")
    columns: dict[str, Any] = {}
    for key in steps[0]:
        values = [step[key] for step in steps]
        if key in _ARRAYS:
            columns[key] = [None if value is None else np.array(value) for value in values]
        else:
            columns[key] = [np.inf if value is None else value for value in values]
    found = Forecast(columns, pd.RangeIndex(1, len(steps) + 1, name="step"))
    del found["step"]
    found.attrs.update(summary.items(), description=description)
    found._history = np.empty(0)
    if observed is not None:
        found._history = np.array(summary["weights"]) @ observed[:, -_HISTORY:]
    return found
