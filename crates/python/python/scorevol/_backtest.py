"""Rolling forecasts, and their tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _html, _native
from ._arguments import flag, number, portfolio, whole
from ._errors import DataError, UsageError, warn_all
from ._evaluation import Evaluation, Facts
from ._executor import Executor, in_batches
from ._progress import Progress
from ._sample import Labels, Sample
from ._table import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._model import Model

_COLUMNS = ["return", "volatility", "value_at_risk", "expected_shortfall", "value_at_risk_error"]


class Backtest(Evaluation):
    """Rolling forecasts of risk, with what happened. It comes from a model's `backtest`."""

    def __init__(self, record: tuple[str, list[int], Floats, Facts], sample: Sample) -> None:
        summary, rows, values, facts = record
        super().__init__(summary, facts)
        self._subtitle = f"{_html.listed(self._summary['series'])}: {self._subtitle}"
        self._days = pd.DataFrame(values, sample.index_at(rows), _COLUMNS)
        if not self._days["value_at_risk_error"].any():
            del self._days["value_at_risk_error"]

    @property
    def days(self) -> pd.DataFrame:
        """Each day's return, volatility, value_at_risk and expected_shortfall, on the data's index.

        Losses are positive, and simulated ones have a value_at_risk_error. A day that spans a gap
        or has no sound forecast is left out. A stretch of several periods has the label of its last.
        """
        return self._days.copy()

    @property
    def failed_fits(self) -> int:
        """The number of windows whose fit failed, and which kept the previous estimates."""
        return int(self._summary["failed_fits"])

    def plot(self) -> "Figure":
        """Draw the returns against the value at risk, and the violations against those expected."""
        from . import _plot

        return _plot.backtest(self)


@dataclass(frozen=True)
class Schedule:
    """The keywords of a backtest, as the user gave them."""

    window: Any
    refit_every: int = 25
    expanding: bool = False
    level: Any = 0.01
    weights: Any = None
    seed: int = 1
    horizon: int = 1
    tails: str = "law"

    @property
    def has_several_levels(self) -> bool:
        return np.ndim(self.level) == 1

    def plan(self, model: "Model", given: Sample, historical: bool = False) -> _native.Plan:
        """The library's plan."""
        levels = list(self.level) if self.has_several_levels else [self.level]
        if not levels:
            raise UsageError("level= is empty")
        options = {
            "window": whole("window", self.window),
            "refit_every": whole("refit_every", self.refit_every),
            "expanding": flag("expanding", self.expanding),
            "levels": [number("level", level) for level in levels],
            "weights": portfolio(self.weights, given.names),
            "seed": whole("seed", self.seed),
            "horizon": whole("horizon", self.horizon),
            "tails": str(self.tails),
            "historical": historical,
        }
        return _native.Plan(model._native, options)

    def ranking(
        self,
        models: "Sequence[Model]",
        given: Sample,
        loss: str | None,
        historical: bool,
        shows_progress: bool | None,
    ) -> _native.Ranking:
        """Backtest several models, and perhaps historical simulation."""
        number("level", self.level)
        plans = [self.plan(model, given) for model in models]
        if flag("historical", historical):
            plans.append(self.plan(models[0], given, historical=True))
        try:
            with Progress(shows_progress) as progress:
                return _native.Ranking(plans, loss and str(loss), given.native(), progress)
        except DataError as error:
            raise given.located(error) from None


@dataclass
class _Batch:
    """A worker's task: some windows, and only the observations that they cover."""

    model: "Model"
    packed: str
    labels: Labels | None
    windows: list[tuple[int, int]]

    def __call__(self) -> list[str | None]:
        data = _native.Data.unpack(self.packed, self.labels)
        saved: list[str | None] = []
        for first, end in self.windows:
            try:
                saved.append(self.model._native.fit(data.window(first, end)).saved())
            except DataError:
                # The library tries this window again, and counts the refusal as it always does.
                saved.append(None)
        return saved


def _fits_from(
    executor: Executor, model: "Model", plan: _native.Plan, given: Sample, progress: Progress
) -> dict[int, str]:
    """The saved fit of each window, by its end."""
    data, windows = plan.windows(given.native())
    labels = given.row_labels

    def task(batch: Sequence[tuple[int, int]]) -> _Batch:
        start = batch[0][0]
        packed, first_row, end_row = data.window(start, batch[-1][1]).pack()
        own = [(first - start, end - start) for first, end in batch]
        return _Batch(model, packed, labels.part(first_row, end_row) if labels else None, own)

    values = windows[-1][1] * len(given.columns)
    fits = in_batches(executor, windows, values, task, progress)
    return {end: fit for (_, end), fit in zip(windows, fits, strict=True) if fit is not None}


def run(
    model: "Model",
    plan: _native.Plan,
    given: Sample,
    executor: Executor | None,
    shows_progress: bool | None,
) -> list[Backtest]:
    """Run a backtest at each of its levels, and raise its warnings."""
    data = given.native()
    warn_all(given.doubts(data))
    try:
        with Progress(shows_progress) as progress:
            if executor is None:
                records = plan.run(data, {}, progress)
            else:
                fits = _fits_from(executor, model, plan, given, progress)
                records = plan.run(data, fits, Progress(False))
    except DataError as error:
        raise given.located(error) from None
    tested = [Backtest(record, given) for record in records]
    warn_all(zip(tested[0]._summary["warning_codes"], tested[0].warnings, strict=True))
    return tested
