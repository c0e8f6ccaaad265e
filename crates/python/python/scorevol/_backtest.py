"""Rolling forecasts, and their tests."""

import copy
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _html, _native
from ._arguments import flag, number, portfolio, whole
from ._errors import DataError, warn_all
from ._executor import Executor, in_batches
from ._progress import Progress
from ._sample import Labels, Sample
from ._table import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._model import Model

_COLUMNS = ["return", "volatility", "value_at_risk", "expected_shortfall"]


class Backtest:
    """One-step forecasts of risk, with what happened. It comes from a model's `backtest`."""

    def __init__(self, record: tuple[str, list[int], Floats], sample: Sample) -> None:
        summary, rows, values = record
        self._summary: dict[str, Any] = json.loads(summary)
        self._days = pd.DataFrame(values, sample.index_at(rows), _COLUMNS)

    @property
    def days(self) -> pd.DataFrame:
        """Each day's return, volatility, value_at_risk and expected_shortfall, on the data's index.

        Losses are positive. A day that spans a gap or has no sound forecast is left out.
        """
        return self._days.copy()

    @property
    def level(self) -> float:
        """The probability of a loss beyond the value at risk."""
        return float(self._summary["level"])

    @property
    def forecasts(self) -> int:
        """The number of days that were scored."""
        return int(self._summary["forecasts"])

    @property
    def violations(self) -> int:
        """The number of losses beyond the value at risk."""
        return int(self._summary["violations"])

    @property
    def failed_fits(self) -> int:
        """The number of windows whose fit failed, and which kept the previous estimates."""
        return int(self._summary["failed_fits"])

    @property
    def traffic_light(self) -> str:
        """The Basel zone of all the forecasts: "green", "yellow" or "red"."""
        return str(self._summary["traffic_light"])

    @property
    def tests(self) -> pd.DataFrame:
        """A row for each test, such as "kupiec". One that could not be computed is NaN."""
        return _html.tests_frame(self._summary["tests"])

    @property
    def warnings(self) -> list[str]:
        """What to know, with each kind of the fits' own warnings once."""
        return list(self._summary["warnings"])

    def summary(self) -> dict[str, Any]:
        """All the statistics, as `scorevol backtest --json` has them."""
        return copy.deepcopy(self._summary)

    def plot(self) -> "Figure":
        """Draw the returns against the value at risk, and the violations against those expected."""
        from . import _plot

        return _plot.backtest(self)

    def _facts(self) -> dict[str, str]:
        expected = self.level * self.forecasts
        return {
            "violations": f"{self.violations} of the {100 * self.level:g}% value at risk, "
            f"where {expected:.1f} were expected",
            "traffic light": self.traffic_light,
            "QLIKE": _html.shown(self._summary["qlike"]),
            "log score": _html.shown(self._summary["log_score"]),
        }

    def _subtitle(self) -> str:
        return (
            f"{_html.listed(self._summary['series'])}: {self.forecasts} one-step forecasts "
            f"from {self._summary['fits']} fits, of which {self.failed_fits} failed"
        )

    def __repr__(self) -> str:
        facts = "\n".join(f"{name:15}{text}" for name, text in self._facts().items())
        tests = self.tests.to_string(na_rep="", float_format="{:.4g}".format, index_names=False)
        return f"{self._summary['description']}\n{self._subtitle()}\n\n{facts}\n\n{tests}"

    def _repr_html_(self) -> str:
        tables = [_html.facts(self._facts()), _html.table(self.tests)]
        return _html.page(self._summary["description"], self._subtitle(), tables, self.warnings)


def plan(
    model: "Model",
    given: Sample,
    window: int,
    refit_every: int,
    expanding: bool,
    level: float,
    weights: Any,
    seed: int,
) -> _native.Plan:
    """The library's plan for a backtest."""
    return _native.Plan(
        model._native,
        whole("window", window),
        whole("refit_every", refit_every),
        flag("expanding", expanding),
        number("level", level),
        portfolio(weights, given.names),
        whole("seed", seed),
    )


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
) -> Backtest:
    """Run a backtest, and raise its warnings."""
    data = given.native()
    warn_all(given.doubts(data))
    try:
        with Progress(shows_progress) as progress:
            if executor is None:
                record = plan.run(data, {}, progress)
            else:
                fits = _fits_from(executor, model, plan, given, progress)
                record = plan.run(data, fits, Progress(False))
    except DataError as error:
        raise given.located(error) from None
    tested = Backtest(record, given)
    warn_all(zip(tested._summary["warning_codes"], tested.warnings, strict=True))
    return tested
