"""Files of data, and saved fits."""

import datetime
import json
import os
from collections.abc import Iterable
from typing import IO, Any

import numpy as np
import pandas as pd

from . import _native
from ._arguments import Path, flag, whole
from ._errors import ReadWarning, UsageError, warn
from ._fit import Fit
from ._specification import model_of

_TEXT_OPTIONS = (
    "date_format",
    "date_column",
    "id_column",
    "value_column",
    "sheet",
    "decimal",
    "encoding",
)


def _texts(values: Any) -> list[str]:
    """The text of each value, given None, one value or several."""
    if values is None:
        return []
    is_several = isinstance(values, Iterable) and not isinstance(values, str)
    return [str(value) for value in (values if is_several else [values])]


def _request(
    file: "Path | IO[Any]",
    missing: Any = None,
    weekdays: bool = False,
    skip: int | None = None,
    **texts: Any,
) -> dict[str, Any]:
    request: dict[str, Any] = {
        "missing": _texts(missing),
        "weekdays": flag("weekdays", weekdays),
        "skip": None if skip is None else whole("skip", skip),
    }
    for keyword in _TEXT_OPTIONS:
        value = texts.pop(keyword, None)
        request[keyword] = None if value is None else str(value)
    if texts:
        raise UsageError(f"{next(iter(texts))}= is no option of reading")
    if isinstance(file, str | os.PathLike):
        return {"path": os.path.expanduser(file), "contents": None, "options": json.dumps(request)}
    if not hasattr(file, "read"):
        raise UsageError(f"this takes a path or an open file, not a {type(file).__name__}")
    contents = file.read()
    if isinstance(contents, str):
        if request["encoding"] is not None:
            raise UsageError('encoding= needs a file that is opened with "rb"')
        contents = contents.encode()
    name = str(getattr(file, "name", "the data"))
    return {"path": name, "contents": contents, "options": json.dumps(request)}


def _index(times: list[int], offsets: list[int | None]) -> pd.DatetimeIndex:
    """Times keep their offset from UTC if they all have the same, and otherwise are in UTC."""
    local = np.array(times, dtype=np.int64).view("datetime64[us]")
    if not any(offset is not None for offset in offsets):
        return pd.DatetimeIndex(local, name="date")
    seconds = np.array([offset or 0 for offset in offsets], dtype="timedelta64[s]")
    common = seconds[0].item() if len(set(offsets)) == 1 else datetime.timedelta(0)
    index = pd.DatetimeIndex(local - seconds, name="date").tz_localize("UTC")
    return index.tz_convert(datetime.timezone(common))


def read(
    file: "Path | IO[Any]",
    column: str | Iterable[str] | None = None,
    *,
    missing: float | str | Iterable[float | str] | None = None,
    weekdays: bool = False,
    date_format: str | None = None,
    date_column: str | None = None,
    id_column: str | None = None,
    value_column: str | None = None,
    sheet: str | None = None,
    skip: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read any file that the command reads, with a column for each series and the oldest row first.

    That is text, a workbook or Parquet, also in gzip or zip. Doubts are raised as `ReadWarning`,
    and `attrs["notes"]` has every remark. Each keyword overrides a guess that `inspect` shows.

    Parameters
    ----------
    column
        A column or a ticker, or several. The default is every series.
    missing
        More spellings of a missing value, such as -99.99 or 0.
    weekdays
        Leave out Saturdays and Sundays.
    date_format, date_column
        How the file writes dates, such as "%d/%m/%Y", and where.
    id_column, value_column
        The column that names each row's series, and the field that stands for a series.
    sheet, skip
        The sheet of a workbook or the file in an archive, and the lines to ignore at its top.
    decimal, encoding
        "point" or "comma", and a name such as "windows-1250".
    """
    request = _request(
        file,
        missing,
        weekdays,
        skip,
        date_format=date_format,
        date_column=date_column,
        id_column=id_column,
        value_column=value_column,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    found = _native.read(request, _texts(column))
    index = _index(found["times"], found["offsets"]) if found["times"] else None
    frame = pd.DataFrame(found["values"].T, index, found["names"])
    if found["notes"]:
        frame.attrs["notes"] = [note["text"] for note in found["notes"]]
    for note in found["notes"]:
        if note["is_warning"]:
            warn(ReadWarning(note["text"]))
    return frame


def inspect(file: "Path | IO[Any]", **options: Any) -> str:
    """How a file is read: its encoding, dates and each column's role. Keywords are as in `read`."""
    return _native.inspect(_request(file, **options))


def load(path: Path) -> Fit:
    """Read a fit that `Fit.save` or the command's `--save` wrote. `Fit.apply` gives it data."""
    native = _native.Fit.load(os.path.expanduser(path))
    return Fit(native, model_of(native.model()), None)
