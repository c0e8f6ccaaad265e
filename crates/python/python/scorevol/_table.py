"""Whatever a user has, as columns of floats on an index."""

import sys
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._arguments import name_of
from ._calendar import calendar_of, has_dates
from ._errors import DataError

Floats: TypeAlias = npt.NDArray[np.float64]
# A pandas or polars Series or DataFrame, an array, a list, or a dict of columns.
Data: TypeAlias = Any


@dataclass
class Table:
    """Columns as they were given, which `floats` converts one at a time."""

    labels: list[Hashable]
    columns: list[Any]
    index: "pd.Index[Any] | None" = None
    is_named: bool = True

    def floats(self, position: int) -> Floats:
        """A copy of one column, with NaN for each missing value."""
        column = self.columns[position]
        if isinstance(column, pd.Series):
            column = column.values if isinstance(column.dtype, np.dtype) else _plain(column)
        if column.dtype == np.float64:
            return np.array(column, dtype=np.float64)
        if column.dtype.kind in "fiub":
            # A value that is too large becomes infinite, and the library then names its row.
            with np.errstate(over="ignore"):
                return np.array(column, dtype=np.float64)
        name = name_of(self.labels[position])
        if column.dtype.kind not in "OUS":
            raise DataError(f'"{name}" holds {column.dtype} values, and not real numbers')
        values = np.empty(len(column))
        for row, value in enumerate(column.tolist()):
            try:
                values[row] = _real(value)
            except (TypeError, ValueError, OverflowError):
                place = f"row {row + 1}" if self.index is None else str(self.index[row])
                raise DataError(f'"{name}" at {place}: {value!r:.40} is not a number') from None
        return values


def _real(value: Any) -> float:
    if value is None or value is pd.NA:
        return np.nan
    if isinstance(value, str | bytes | complex | np.complexfloating | np.ndarray):
        raise TypeError
    return float(value)


def _plain(column: "pd.Series[Any]") -> npt.NDArray[Any]:
    """A nullable, sparse, categorical or Arrow column as an array."""
    if column.dtype.kind in "fiu":
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    return column.to_numpy(dtype=object)


def _from_frame(frame: pd.DataFrame) -> Table:
    """A column of dates is the index of a frame that has none."""
    labels: list[Hashable] = list(frame.columns)
    columns = [column for _, column in frame.items()]
    index = frame.index
    dated = [at for at, column in enumerate(columns) if column.dtype.kind == "M"]
    if len(dated) == 1 and not has_dates(index):
        index = pd.DatetimeIndex(columns.pop(dated[0]), name=labels.pop(dated[0]))
    return Table(labels, columns, index)


def _from_polars(data: Any, polars: Any) -> Table:
    found = Table([], [])
    for column in [data] if isinstance(data, polars.Series) else data.get_columns():
        is_date = column.dtype in (polars.Date, polars.Datetime)
        if is_date and found.index is None and isinstance(data, polars.DataFrame):
            dates = pd.DatetimeIndex(column.to_numpy(), name=column.name)
            zone = getattr(column.dtype, "time_zone", None)
            found.index = dates.tz_localize("UTC").tz_convert(zone) if zone else dates
            continue
        values = column.to_numpy()
        if values.ndim != 1:
            raise DataError(f'"{column.name}" holds {column.dtype} values, and not real numbers')
        found.labels.append(column.name or "y")
        found.columns.append(values)
    return found


def _from_array(data: Any, stem: str) -> Table:
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.array(None), data.data)
    try:
        array = np.asarray(data)
        if array.dtype.kind in "US":
            # One word in a list would turn the numbers into text too, and the error would name them.
            array = np.asarray(data, dtype=object)
    except ValueError:
        raise DataError("the rows of the data differ in length") from None
    if array.ndim not in (1, 2):
        found = f"{array.ndim} dimensions" if array.ndim else f"a {type(data).__name__}"
        raise DataError(f"data are one series, or a column for each, and not {found}")
    columns = [array] if array.ndim == 1 else list(array.T)
    labels: list[Hashable] = [f"{stem}{at + 1}" for at in range(len(columns))]
    return Table([stem] if len(columns) == 1 else labels, columns, is_named=False)


def table(data: Data, stem: str = "y") -> Table:
    """Take data apart. Columns without names are called after `stem`."""
    polars = sys.modules.get("polars")
    if isinstance(data, pd.Series):
        name = data.name
        found = Table([stem if name is None else name], [data], data.index, name is not None)
    elif isinstance(data, pd.DataFrame):
        found = _from_frame(data)
    elif polars and isinstance(data, polars.Series | polars.DataFrame):
        found = _from_polars(data, polars)
    elif isinstance(data, Mapping):
        try:
            frame = pd.DataFrame(dict(data))
        except (TypeError, ValueError) as error:
            raise DataError(f"the columns do not make a table: {error}") from None
        found = _from_frame(frame)
        if not any(isinstance(column, pd.Series) for column in data.values()):
            found.index = found.index if has_dates(found.index) else None
    else:
        found = _from_array(data, stem)
    if not found.columns:
        raise DataError("the data have no column of values")
    # This refuses dates that do not rise.
    calendar_of(found.index)
    return found
