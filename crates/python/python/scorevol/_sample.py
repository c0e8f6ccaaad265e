"""The data of one fit, and the way back from the library's rows to the user's labels."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from . import _native
from ._arguments import name_of
from ._beside import Aligned, Beside, Columns
from ._calendar import calendar_of
from ._errors import DataError
from ._table import Table


@dataclass(frozen=True)
class Labels:
    """The text of each label of an index without dates, or of its part from row `first` on."""

    index: "pd.Index[Any]"
    first: int = 0

    def __call__(self, row: int) -> str:
        return str(self.index[row - self.first])

    def part(self, first: int, end: int) -> "Labels":
        return Labels(self.index[first:end], first)


def row_names(index: "pd.Index[Any] | None") -> _native.Calendar | Labels | None:
    """What the library should call the rows."""
    if index is None:
        return None
    try:
        return calendar_of(index) or Labels(index)
    except DataError:
        # Only `scorevol.arch` comes here with dates in any order, since arch accepts them.
        return Labels(index)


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

    def native(self) -> _native.Data:
        """The library's dataset."""
        slow = None
        if self.beside.slow is not None:
            # Older pickles hold a list of dates here, and a third entry.
            column, dates = self.beside.slow[:2]
            slow = column, None if dates is None else calendar_of(pd.Index(dates))
        return _native.Data(
            self.columns,
            self.treatment,
            self.beside.regressors,
            self.beside.variance_regressors,
            self.beside.realised,
            slow,
            row_names(self.index),
        )

    def located(self, error: DataError) -> DataError:
        """An error of `scorevol.arch`'s filters, with the row's label in place of its number."""
        if error._place is None:
            return error
        series, row, problem = error._place
        return DataError(f"{self.native().place(series, row)}: {problem}")

    def index_at(self, rows: Any, are_rising: bool = True) -> "pd.Index[Any]":
        """The user's labels of some rows."""
        index = pd.RangeIndex(len(self.columns[0][1])) if self.index is None else self.index
        if are_rising and len(rows) > 0 and rows[-1] - rows[0] == len(rows) - 1:
            # A slice keeps the frequency.
            return index[rows[0] : rows[-1] + 1]
        return index.take(rows)


def sample(found: Table, treatment: str, beside: Beside | None = None) -> Sample:
    """All the columns of a table, as the data of one fit."""
    columns = [(name_of(label), found.floats(at)) for at, label in enumerate(found.labels)]
    return Sample(
        found.labels, columns, found.index, treatment, (beside or Beside()).aligned(found)
    )
