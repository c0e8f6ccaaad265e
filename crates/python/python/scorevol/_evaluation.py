"""The tests of forecasts of risk, wherever they were made."""

import copy
import json
from typing import Any

import pandas as pd

from . import _html, _native
from ._answer import Answer
from ._arguments import number, whole
from ._beside import column_on_rows
from ._errors import UsageError
from ._requests import DEFAULTS
from ._sample import row_names
from ._table import Data, table

_COLUMNS = ["return", "value_at_risk", "expected_shortfall", "volatility", "probability"]


class Evaluation:
    """The violations, tests and losses of forecasts of risk. It comes from `evaluate`."""

    def __init__(self, answer: Answer) -> None:
        self._summary: dict[str, Any] = answer.summary
        self._facts = answer.facts()
        self._subtitle = self._facts.pop("method")
        self._title: str = self._summary.get("description", "Forecasts of risk")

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
    def traffic_light(self) -> str:
        """The Basel zone of all the days: "green", "yellow" or "red".

        After the first forecast, a return without a value at risk counts as an exception.
        """
        return str(self._summary["traffic_light"])

    @property
    def traffic_light_last_250(self) -> str | None:
        """The Basel zone of the last 250 days, if there are so many."""
        zone: str | None = self._summary["traffic_light_last_250"]
        return zone

    @property
    def traffic_light_worst_250(self) -> str | None:
        """The Basel zone of the 250 days in a row with the most exceptions."""
        zone: str | None = self._summary["traffic_light_worst_250"]
        return zone

    @property
    def quantile_loss(self) -> float:
        """The mean quantile loss. Lower is better."""
        return float(self._summary["quantile_loss"])

    @property
    def fz_loss(self) -> float | None:
        """The mean Fissler–Ziegel loss, if every shortfall is positive and finite."""
        loss: float | None = self._summary["fz_loss"]
        return loss

    @property
    def tests(self) -> pd.DataFrame:
        """A row for each test, such as "kupiec". One that could not be computed is NaN."""
        return _html.tests_frame(self._summary["tests"])

    @property
    def warnings(self) -> list[str]:
        """What to know, with each kind of the fits' own warnings once."""
        return list(self._summary.get("warnings", []))

    def summary(self) -> dict[str, Any]:
        """All the statistics, as the command's `--json` has them."""
        return copy.deepcopy(self._summary)

    def __repr__(self) -> str:
        facts = "\n".join(f"{name:15}{text}" for name, text in self._facts.items())
        tests = self.tests.to_string(na_rep="", float_format="{:.4g}".format, index_names=False)
        return f"{self._title}\n{self._subtitle}\n\n{facts}\n\n{tests}"

    def _repr_html_(self) -> str:
        tables = [_html.facts(self._facts), _html.table(self.tests)]
        return _html.page(self._title, self._subtitle, tables, self.warnings)


def evaluate(
    returns: Data,
    value_at_risk: Data = None,
    expected_shortfall: Data = None,
    level: float = DEFAULTS.LEVEL,
    *,
    volatility: Data = None,
    probability: Data = None,
    seed: int = DEFAULTS.SEED,
) -> Evaluation:
    """A backtest's statistics for forecasts that were made elsewhere.

    Each forecast is a positive loss, for the return with the same label. `probability` is the
    predicted probability of a return at most as large as the observed. `returns` may instead be a
    frame with the column "return", and with other columns that are named as these arguments are.
    """
    found = table(returns, "return")
    given = [returns, value_at_risk, expected_shortfall, volatility, probability]
    if value_at_risk is None:
        if any(other is not None for other in given[1:]) or {*_COLUMNS[:2]} - {*found.labels}:
            raise UsageError('pass value_at_risk=, or a frame with "return" and "value_at_risk"')
        names = [name for name in _COLUMNS if name in found.labels]
        columns = [(name, found.floats(found.labels.index(name))) for name in names]
    else:
        named = zip(_COLUMNS, given, strict=True)
        columns = [(name, column_on_rows(name, x, found)[1]) for name, x in named if x is not None]
    options = json.dumps({"level": number("level", level), "seed": whole("seed", seed)})
    answer = Answer(_native.evaluate(columns, row_names(found.index), options))
    answer.warn()
    return Evaluation(answer)
