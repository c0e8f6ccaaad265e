"""Rolling forecasts, and their tests."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _html, _native
from ._answer import Answer
from ._errors import DataError, warn_all
from ._evaluation import Evaluation
from ._executor import Executor, in_batches
from ._progress import Progress
from ._sample import Labels, Sample, row_names
from ._specification import Specification

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Backtest(Evaluation):
    """Rolling forecasts of risk, with what happened. It comes from a model's `backtest`."""

    def __init__(self, answer: Answer) -> None:
        super().__init__(answer)
        self._subtitle = f"{_html.listed(self._summary['series'])}: {self._subtitle}"
        self._days = answer.table("days")

    @property
    def days(self) -> pd.DataFrame:
        """Each day's return, volatility, value_at_risk and expected_shortfall, on the data's index.

        Losses are positive, and simulated losses have a value_at_risk_error. A day is left out if it
        spans a gap or has no sound forecast. A loss over several periods has the label of the last.
        """
        return self._days.copy()

    @property
    def failed_fits(self) -> int:
        """The number of windows whose fit failed, and which kept the previous estimates."""
        return int(self._summary["failed_fits"])

    def plot(self) -> "Figure":
        """Draw the returns against the value at risk, and actual against expected violations."""
        from . import _plot

        return _plot.backtest(self._days, self._summary)


@dataclass
class _Batch:
    """A worker's task: some windows, and only the observations that they cover."""

    model: Specification
    packed: str
    # Dates are packed with the observations, and other labels are not.
    labels: Labels | None
    windows: list[tuple[int, int]]

    def __call__(self) -> list[str | None]:
        data = _native.Data.unpack(self.packed, self.labels)
        saved: list[str | None] = []
        for first, end in self.windows:
            try:
                saved.append(self.model._native.fit(data.window(first, end)).saved())
            except DataError:
                # The library tries this window again, and counts the failure as it always does.
                saved.append(None)
        return saved


def _fits_from(
    executor: Executor,
    model: Specification,
    planned: dict[str, Any],
    given: Sample,
    progress: Progress,
) -> dict[int, str]:
    """The saved fit of each planned window, by the window's end."""
    windows = planned["ranges"]
    names = row_names(given.index)

    def task(batch: Sequence[tuple[int, int]]) -> _Batch:
        start = batch[0][0]
        covered = planned["data"].window(start, batch[-1][1])
        labels = names.part(*covered.named_rows()) if isinstance(names, Labels) else None
        own = [(first - start, end - start) for first, end in batch]
        return _Batch(model, covered.pack(), labels, own)

    values = windows[-1][1] * len(given.columns)
    fits = in_batches(executor, windows, values, task, progress)
    return {end: fit for (_, end), fit in zip(windows, fits, strict=True) if fit is not None}


def run(
    model: Specification,
    request: dict[str, Any],
    given: Sample,
    executor: Executor | None,
    shows_progress: bool | None,
) -> list[Backtest]:
    """Run a backtest at each of its levels, and raise its warnings."""
    options = json.dumps(request)
    data = given.native()
    warn_all(data.doubts())
    with Progress(shows_progress) as progress:
        if executor is None:
            found = _native.backtest(model._native, data, options, {}, progress)
        else:
            planned = _native.backtest_windows(model._native, data, options)
            fits = _fits_from(executor, model, planned, given, progress)
            found = _native.backtest(model._native, data, options, fits, Progress(False))
    answers = [Answer(native, given) for native in found]
    # The levels share their fits, and so their warnings.
    answers[0].warn()
    return [Backtest(answer) for answer in answers]
