"""The data of one fit, and the way back from the library's rows to the user's labels."""

import datetime
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from . import _native
from ._arguments import flag, name_of
from ._beside import Aligned, Beside, Columns
from ._errors import DataError, UsageError
from ._table import Table, has_dates


@dataclass(frozen=True)
class Labels:
    """The text for each row of an index, or of a part of one that begins at row `first`."""

    index: "pd.Index[Any]"
    first: int = 0
    # Whether dates are shown with their time. By default, that is if any has one.
    has_times: bool | None = None

    def __call__(self, row: int) -> str:
        label = self.index[row - self.first]
        if isinstance(label, datetime.datetime):
            return self.iso(label.replace(tzinfo=None))
        return str(label)

    def shows_times(self) -> bool:
        if self.has_times is not None:
            return self.has_times
        return not (isinstance(self.index, pd.DatetimeIndex) and self.index.is_normalized)

    def iso(self, moment: datetime.datetime) -> str:
        return moment.isoformat() if self.shows_times() else moment.date().isoformat()

    def part(self, first: int, end: int) -> "Labels":
        return Labels(self.index[first:end], first, self.shows_times())


@dataclass
class Sample:
    """Copies of the user's values, so that a fit outlives any change to them."""

    labels: list[Hashable]
    columns: Columns
    index: "pd.Index[Any] | None"
    treatment: str
    beside: Aligned = field(default_factory=Aligned)

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.columns]

    @property
    def row_labels(self) -> Labels | None:
        return None if self.index is None else Labels(self.index)

    def native(self) -> _native.Data:
        try:
            return _native.Data(
                self.columns,
                self.treatment,
                self.beside.regressors,
                self.beside.variance_regressors,
                self.beside.realised,
                self.beside.slow,
                self.row_labels,
            )
        except DataError as error:
            raise self.located(error) from None

    def place(self, series: str, row: int) -> str:
        labels = self.row_labels
        return f'"{series}" at {labels(row) if labels else f"row {row + 1}"}'

    def located(self, error: DataError) -> DataError:
        """The error with the row's label in place of its number."""
        if error._place is None:
            return error
        series, row, problem = error._place
        return DataError(f"{self.place(series, row)}: {problem}")

    def doubts(self, data: _native.Data) -> list[tuple[str, str]]:
        """Warnings that the values are not what they are modelled as."""
        return [
            ("suspect-data", f"{self.place(series, row)}: {text}")
            for series, row, text in data.doubts
        ]

    def index_at(self, rows: Any) -> "pd.Index[Any]":
        """The labels of some rows, which rise."""
        index = pd.RangeIndex(len(self.columns[0][1])) if self.index is None else self.index
        if len(rows) > 0 and rows[-1] - rows[0] == len(rows) - 1:
            # A slice keeps the frequency.
            return index[rows[0] : rows[-1] + 1]
        return index.take(rows)

    def dates(self, rows: Any) -> list[str]:
        """Some rows as the command line names them: by date, or else by their number from 1."""
        if self.index is None or not has_dates(self.index):
            return [str(row + 1) for row in rows]
        labels = Labels(self.index, 0, Labels(self.index).shows_times())
        return [labels(row) for row in rows]

    def last_row(self, last_observed: int) -> str:
        """The row after which `scorevol update` goes on, with any offset from UTC."""
        # Several series leave out the rows that are not complete, which may yet be completed.
        row = len(self.columns[0][1]) - 1 if len(self.columns) == 1 else last_observed
        if isinstance(self.index, pd.DatetimeIndex):
            return Labels(self.index).iso(self.index[row])
        return self.dates([row])[0]


def treatment(prices: bool, differences: bool, is_level: bool) -> str:
    """The library's name for what the keywords ask."""
    if flag("prices", prices):
        if flag("differences", differences):
            raise UsageError("pass prices=True or differences=True, not both")
        return "prices"
    if flag("differences", differences):
        return "differences"
    return "levels" if is_level else "returns"


def sample(found: Table, treatment: str, beside: Beside | None = None) -> Sample:
    """All the columns of a table, as the data of one fit."""
    columns = [(name_of(label), found.floats(at)) for at, label in enumerate(found.labels)]
    return Sample(
        found.labels, columns, found.index, treatment, (beside or Beside()).aligned(found)
    )
