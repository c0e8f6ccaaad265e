"""Figures. Only this module imports matplotlib, and it is itself imported on first use."""

from typing import Any

import numpy as np
import pandas as pd

try:
    import matplotlib
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("plot() needs matplotlib: pip install 'scorevol[plot]'") from error

from ._estimates import Estimates
from ._html import listed
from ._table import Floats

# The points of a QQ plot, and the news impact curve.
Curves = tuple[pd.DataFrame, "pd.Series[float]"]

_DATA = "#8a8f98"
_MODEL = "#1f5fa8"
_LOSS = "#c8372d"
_TAIL = "#e08a1e"
# More than six lines cannot be told apart. Four series have six correlations.
_MOST_SERIES = 6
_MOST_CORRELATED = 4


class _ShownOnce(Figure):
    """A notebook shows a cell's result, and then every open figure. This one closes in between."""

    def _repr_html_(self) -> Any:
        if "inline" in matplotlib.get_backend():
            plt.close(self)
        return super()._repr_html_()


def _literal(text: str) -> str:
    """Escape dollar signs, since two of them would start mathtext."""
    return text.replace("$", r"\$")


def _figure(title: str, layout: list[list[str]], height: float) -> tuple[Figure, dict[Any, Axes]]:
    figure = plt.figure(figsize=(10, height), layout="constrained", FigureClass=_ShownOnce)
    figure.suptitle(_literal(title), x=0.01, ha="left", fontweight="bold", wrap=True)
    panels: dict[Any, Axes] = figure.subplot_mosaic(layout)  # type: ignore[arg-type]
    for name, axes in panels.items():
        axes.set_title(_literal(name), loc="left", fontsize="medium")
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", alpha=0.3, linewidth=0.5)
        axes.margins(x=0.01)
    return figure, panels


def _legend(axes: Axes) -> None:
    """Put the legend above the panel, where it hides nothing."""
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=_MOST_SERIES,
        frameon=False,
        fontsize="small",
        borderaxespad=0,
    )


def _times(index: "pd.Index[Any]") -> Any:
    """What to put on the axis: dates or numbers, or else positions."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None).to_numpy()
    is_plottable = index.dtype.kind in "fiu" or index.inferred_type in ("date", "datetime")
    return index.to_numpy() if is_plottable else np.arange(len(index))


def _lines(axes: Axes, frame: pd.DataFrame) -> None:
    for name, column in frame.items():
        # The space keeps a name that begins with an underscore in the legend.
        axes.plot(_times(frame.index), column, linewidth=0.8, label=_literal(f" {name}"))
    _legend(axes)


def _univariate(fit: Estimates, title: str, curves: Curves | None) -> Figure:
    data = fit.data
    mean = fit.mean
    volatility = fit.volatility
    layout = [["Observations"] * 2, ["Volatility"] * 2]
    if curves is not None:
        layout.append(["Residuals against their distribution", "News impact"])
    figure, panels = _figure(title, layout, 2.6 * len(layout))
    times = _times(data.index)
    top = panels["Observations"]
    middle = panels["Volatility"]
    top.plot(times, data, color=_DATA, linewidth=0.5, label="observed")
    top.plot(
        times, mean + 2 * volatility, color=_MODEL, linewidth=0.7, label="mean ± 2 volatilities"
    )
    top.plot(times, mean - 2 * volatility, color=_MODEL, linewidth=0.7)
    _legend(top)
    middle.sharex(top)
    middle.plot(times, volatility, color=_MODEL, linewidth=0.9)
    middle.set_ylim(bottom=0)
    if curves is not None:
        pairs, impact = curves
        left = panels["Residuals against their distribution"]
        right = panels["News impact"]
        left.axline((0, 0), slope=1, color=_DATA, linewidth=0.8)
        left.plot(pairs["quantile"], pairs["residual"], ".", color=_MODEL, markersize=4)
        left.set(xlabel="theoretical quantile", ylabel="standardised residual")
        left.margins(x=0.03)
        right.plot(impact.index, impact, color=_MODEL)
        right.set(xlabel="standardised residual", ylabel="next volatility")
    return figure


def _multivariate(fit: Estimates, title: str) -> Figure:
    names = fit.series
    paths = fit.paths
    shown = names[:_MOST_SERIES]
    if len(shown) < len(names):
        title += f" (the first {len(shown)})"
    frames = {}
    if fit.model._native.is_level:
        frames["Level"] = fit.mean.iloc[:, : len(shown)].set_axis(shown, axis=1)
    frames["Volatility"] = fit.volatility.iloc[:, : len(shown)].set_axis(shown, axis=1)
    correlations = {
        f"{names[j]}, {names[i]}": paths[f"R[{i + 1},{j + 1}]"]
        for i in range(min(len(names), _MOST_CORRELATED))
        for j in range(i)
        if f"R[{i + 1},{j + 1}]" in paths
    }
    if correlations:
        frames["Correlation"] = pd.DataFrame(correlations)
    figure, panels = _figure(title, [[name] for name in frames], 0.5 + 2.8 * len(frames))
    for name, frame in frames.items():
        _lines(panels[name], frame)
    panels["Volatility"].set_ylim(bottom=0)
    return figure


def _states(fit: Estimates, title: str) -> Figure:
    names = list(fit.next_state.index[:_MOST_SERIES])
    layout = [[name] for name in ["Observations", *names]]
    figure, panels = _figure(title, layout, 0.5 + 2.4 * len(layout))
    _lines(panels["Observations"], pd.DataFrame(fit.data).iloc[:, :_MOST_SERIES])
    for name in names:
        panels[name].plot(_times(fit.paths.index), fit.paths[name], color=_MODEL, linewidth=0.9)
    return figure


def fit(fit: Estimates, curves: Curves | None) -> Figure:
    """See `Fit.plot`."""
    title = f"{listed(fit.series)}: {fit.description}"
    if not fit.model._native.has_distribution:
        return _states(fit, title)
    if fit.model._kind.is_joint:
        return _multivariate(fit, title)
    return _univariate(fit, title, curves)


def forecast(forecast: pd.DataFrame, history: Floats) -> Figure:
    """See `Forecast.plot`."""
    about = forecast.attrs
    steps = forecast.index
    losses = f"Losses at the {100 * about['level']:g}% level"
    layout = [[losses, losses], ["Volatility", "Cumulated losses"]]
    figure, panels = _figure(f"{listed(about['series'])}: {about['description']}", layout, 6)
    marker = "." if len(steps) <= 30 else ""
    top = panels[losses]
    if len(history):
        top.plot(np.arange(1 - len(history), 1), history, color=_DATA, lw=0.9, label="observed")
    for axes, prefix in ((top, ""), (panels["Cumulated losses"], "cumulative_")):
        mean = forecast[prefix + "mean"]
        limit = forecast[prefix + "value_at_risk"]
        shortfall = forecast[prefix + "expected_shortfall"]
        axes.plot(steps, mean, marker=marker, color=_MODEL, label="mean")
        axes.plot(steps, -limit, marker=marker, color=_LOSS, label="value at risk")
        axes.plot(steps, -shortfall, marker=marker, color=_TAIL, label="expected shortfall")
        axes.fill_between(steps, mean, -limit, color=_LOSS, alpha=0.08, linewidth=0)
    top.set_ylabel(about["unit"])
    _legend(top)
    panels["Volatility"].plot(steps, forecast["volatility"], marker=marker, color=_MODEL)
    for axes in panels.values():
        axes.set_xlabel(_literal(f"periods after {about['origin'] or 'the end'}"))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.margins(x=0.02)
    return figure


def backtest(days: pd.DataFrame, about: dict[str, Any]) -> Figure:
    """See `Backtest.plot`. `about` is the backtest's summary."""
    level = about["level"]
    returns = f"Returns and the {100 * level:g}% value at risk"
    count = f"{about['violations']} violations, of {level * len(days):.1f} expected"
    title = f"{listed(about['series'])}: {about['description']}"
    figure, panels = _figure(title, [[returns], [returns], [count]], 6)
    times = _times(days.index)
    top = panels[returns]
    bottom = panels[count]
    hits = (-days["return"] > days["value_at_risk"]).to_numpy()
    top.plot(times, days["return"], color=_DATA, linewidth=0.5, label="return")
    top.plot(times, -days["value_at_risk"], color=_MODEL, linewidth=0.9, label="value at risk")
    top.plot(times[hits], days["return"][hits], "o", color=_LOSS, ms=3.5, label="violation")
    _legend(top)
    bottom.sharex(top)
    expected = level * np.arange(1, len(days) + 1)
    bottom.plot(times, expected, color=_DATA, linestyle="--", label="expected")
    bottom.step(times, hits.cumsum(), where="post", color=_LOSS, label="so far")
    _legend(bottom)
    return figure
