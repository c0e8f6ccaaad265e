"""The figures of a result. It is imported on first use, as matplotlib is."""

from typing import Any

import numpy as np
import pandas as pd

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError("figures need matplotlib: pip install 'scorevol[plot]'") from error

from .._table import Floats


def _axis(index: "pd.Index[Any]") -> Any:
    """Dates or numbers as they are, and for other labels their positions."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    is_drawable = isinstance(index, pd.DatetimeIndex) or pd.api.types.is_numeric_dtype(index)
    return index if is_drawable else np.arange(len(index))


def _draw(panel: Axes, index: "pd.Index[Any]", values: Floats, opacity: float) -> None:
    # Short labels for dates do not run into each other.
    with plt.rc_context({"date.converter": "concise"}):
        panel.plot(_axis(index), values, alpha=opacity, linewidth=0.8)


def paths(index: "pd.Index[Any]", titled: dict[str, Floats]) -> Figure:
    """One panel for each path."""
    figure, panels = plt.subplots(len(titled), 1, sharex=True, layout="constrained")
    for panel, (title, values) in zip(panels, titled.items(), strict=True):
        _draw(panel, index, values, 1.0)
        panel.set_title(title)
        panel.margins(x=0)
    return figure


def hedgehog(index: "pd.Index[Any]", path: Floats, spines: dict[int, Floats], title: str) -> Figure:
    """A path, and the forecasts that leave it at some rows."""
    figure, panel = plt.subplots(layout="constrained")
    axis = _axis(index)
    _draw(panel, index, path, 0.5)
    for origin, forecasts in spines.items():
        panel.plot(
            axis[origin : origin + len(forecasts) + 1],
            np.append(path[origin], forecasts),
            color="C3",
        )
    # A dollar sign in a series' name would start a formula.
    panel.set_title(title, parse_math=False)
    return figure
