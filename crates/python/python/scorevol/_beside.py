"""The columns that go with the modelled series: regressors, a realised variance, a slow variable."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ._arguments import name_of
from ._calendar import has_dates
from ._errors import DataError, UsageError
from ._table import Data, Floats, Table, table

Column = tuple[str, Floats]
Columns = list[Column]


@dataclass
class Aligned:
    """Copies of the columns beside the series, with a value for each row of the data."""

    regressors: Columns = field(default_factory=list)
    variance_regressors: Columns = field(default_factory=list)
    realised: Column | None = None
    # The slow variable, and its own dates if it has any.
    slow: "tuple[Column, pd.Index[Any] | None] | None" = None


class Beside(NamedTuple):
    """The columns beside the series, as the user gave them."""

    regressors: Data = None
    variance_regressors: Data = None
    realised: Data = None
    slow: Data = None

    def aligned(self, modelled: Table) -> Aligned:
        found = Aligned(
            _on_rows("regressors", _table(self.regressors, "x"), modelled),
            _on_rows("variance_regressors", _table(self.variance_regressors, "x"), modelled),
        )
        if self.realised is not None:
            found.realised = column_on_rows("realised", self.realised, modelled)
        if self.slow is not None:
            found.slow = _with_dates(_single("slow", self.slow), modelled)
        return found


def _table(given: Data, stem: str) -> Table | None:
    return None if given is None else table(given, stem)


def _single(keyword: str, given: Data) -> Table:
    if isinstance(given, str):
        raise UsageError(f"{keyword}= takes the values, such as frame[{given!r}], and not a name")
    found = table(given, keyword)
    if len(found.columns) > 1:
        raise UsageError(f"{keyword}= takes one column, and has {len(found.columns)}")
    return found


def _on_rows(keyword: str, found: Table | None, modelled: Table) -> Columns:
    """Columns with a value for each row of the data: by label if both have labels."""
    if found is None:
        return []
    columns = [(name_of(label), found.floats(at)) for at, label in enumerate(found.labels)]
    own = found.index
    wanted = modelled.index
    if own is None or wanted is None or own.equals(wanted):
        length = len(found.columns[0])
        needed = len(modelled.columns[0])
        if length != needed:
            raise DataError(f"{keyword}= has {length} rows, and the data have {needed}")
        return columns
    if not own.is_unique:
        raise DataError(f"{keyword}= cannot be aligned, since its index repeats a label")
    if not wanted.isin(own).any():
        raise DataError(f"the index of {keyword}= has no label in common with that of the data")
    return [
        (name, np.array(pd.Series(values, own).reindex(wanted), dtype=np.float64))
        for name, values in columns
    ]


def column_on_rows(keyword: str, given: Data, modelled: Table) -> Column:
    """One column, with a value for each row of a table."""
    return _on_rows(keyword, _single(keyword, given), modelled)[0]


def _with_dates(slow: Table, modelled: Table) -> "tuple[Column, pd.Index[Any] | None]":
    if has_dates(slow.index):
        return (name_of(slow.labels[0]), slow.floats(0)), slow.index
    return _on_rows("slow", slow, modelled)[0], None
