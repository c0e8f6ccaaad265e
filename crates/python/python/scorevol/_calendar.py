"""A pandas index as the library's dates. The rules for dates are the library's."""

import datetime
import re
from collections import deque
from typing import Any

import numpy as np
import pandas as pd

from ._native import Calendar

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
# The calendars of the last few indexes. The columns of a frame, and the fits of several models to
# them, share one index, which is then converted once.
_recent: "deque[tuple[pd.Index[Any], Calendar]]" = deque(maxlen=4)


def has_dates(index: "pd.Index[Any] | None") -> bool:
    """Whether the labels are dates, or text that begins with one in ISO form."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return True
    if index is None or len(index) == 0 or isinstance(index, pd.RangeIndex):
        return False
    first = index[0]
    if isinstance(first, str):
        return _ISO_DATE.match(first) is not None
    return isinstance(first, datetime.date)


def _of_times(index: Any) -> Calendar:
    if index.tz is None:
        return Calendar.from_counts(np.ascontiguousarray(index.asi8), index.unit, None)
    local = np.ascontiguousarray(index.tz_localize(None).asi8)
    offsets = (local - index.asi8) // _PER_SECOND[index.unit]
    return Calendar.from_counts(local, index.unit, offsets)


def _of_periods(index: Any) -> Calendar:
    """A period of a day or more stands on its last day, when its value is known."""
    first = index[:1]
    length = first.asfreq("s", how="end").asi8 - first.asfreq("s", how="start").asi8 + 1
    if (length < 24 * 60 * 60).any():
        return _of_times(index.to_timestamp())
    return Calendar.from_counts(np.ascontiguousarray(index.asfreq("D", how="end").asi8), "D", None)


def _text(label: Any) -> str:
    """Empty text is a missing date."""
    if isinstance(label, str):
        return label
    if isinstance(label, datetime.date) and label is not pd.NaT:
        return label.isoformat()
    return "" if pd.isna(label) is True else str(label)


def _of_labels(labels: list[Any]) -> Calendar:
    try:
        return Calendar.from_texts(labels)
    except TypeError:
        # Not every label is text.
        return Calendar.from_texts([_text(label) for label in labels])


def calendar_of(index: "pd.Index[Any] | None") -> Calendar | None:
    """The dates of an index, if it has dates. It is an error if they do not rise."""
    if index is None or not has_dates(index):
        return None
    for known, calendar in tuple(_recent):
        if known.is_(index):
            return calendar
    if isinstance(index, pd.DatetimeIndex):
        calendar = _of_times(index)
    elif isinstance(index, pd.PeriodIndex):
        calendar = _of_periods(index)
    else:
        calendar = _of_labels(index.tolist())
    _recent.appendleft((index, calendar))
    return calendar
