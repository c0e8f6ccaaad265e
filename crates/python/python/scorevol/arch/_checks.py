"""Checks of arguments, which raise what arch raises: TypeError for a type, else ValueError."""

import datetime
import math
import numbers
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._table import Floats

T = TypeVar("T")


def must(name: str, what: str, value: object) -> str:
    """The message for an argument that is not what it must be."""
    shown = repr(value) if np.isscalar(value) or value is None else "a value"
    return f"{name} must be {what}; got {shown} ({type(value).__name__})"


def integer(
    name: str, value: Any, lowest: int = 0, highest: int | None = None, or_none: bool = False
) -> int:
    what = f"an integer >= {lowest}" if highest is None else f"an integer in [{lowest}, {highest}]"
    what += " or None" if or_none else ""
    try:
        whole = operator.index(value)
    except TypeError:
        raise TypeError(must(name, what, value)) from None
    if whole < lowest or (highest is not None and whole > highest):
        raise ValueError(must(name, what, whole))
    return int(whole)


def number(name: str, value: Any, where: str, holds: Callable[[float], bool]) -> float:
    """A finite number. `where` says in words what `holds` tests."""
    what = f"a finite float {where}".strip()
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise TypeError(must(name, what, value))
    if not (math.isfinite(value) and holds(float(value))):
        raise ValueError(must(name, what, value))
    return float(value)


def choice(name: str, value: Any, choices: Sequence[str]) -> str:
    """One of the `choices`, in lower case. The value may be in any case."""
    if isinstance(value, str) and value.lower() in choices:
        return value.lower()
    what = f"one of {', '.join(map(repr, choices[:-1]))} or {choices[-1]!r}"
    raise (ValueError if isinstance(value, str) else TypeError)(must(name, what, value))


def instance(name: str, value: Any, kind: type[T], or_none: bool = False) -> T:
    if not isinstance(value, kind):
        what = f"an instance of {kind.__name__}{' or None' if or_none else ''}"
        raise TypeError(must(name, what, value))
    return value


def floats(name: str, value: Any) -> Floats:
    """A copy of the value as an array of floats, of any shape."""
    if np.iscomplexobj(value):
        raise TypeError(must(name, "real", value))
    try:
        return np.array(value, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise TypeError(must(name, "an array of numbers", value)) from None


def vector(name: str, value: Any, length: int | None = None) -> Floats:
    """A copy of finite numbers, from a row or a column of them."""
    values = floats(name, value)
    what = "a 1-d array of finite numbers" + ("" if length is None else f" with shape ({length},)")
    is_one_dimensional = values.size in (0, max(values.shape, default=1))
    if not is_one_dimensional or length not in (None, values.size):
        raise ValueError(f"{name} must be {what}; got shape {values.shape}")
    if not np.isfinite(values).all():
        bad = np.flatnonzero(~np.isfinite(values))
        raise ValueError(
            f"{name} must be {what}; got {len(bad)} NaN or infinite, the first at position {bad[0]}"
        )
    return values.ravel()


def position(name: str, value: Any, index: "pd.Index[Any]", default: int) -> int:
    """The row that a number or a date stands for. A date that is absent stands for the next."""
    if value is None:
        return default
    what = "an integer position, or a date if the data have dates"
    if isinstance(value, int | np.integer):
        if value < -len(index):
            raise ValueError(must(name, f"an integer position from {-len(index)}", value))
        return min(int(value) + (len(index) if value < 0 else 0), len(index))
    if not isinstance(value, str | datetime.date | np.datetime64 | pd.Period):
        raise TypeError(must(name, what, value))
    dates = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    if dates.inferred_type in ("date", "datetime"):
        dates = pd.DatetimeIndex(dates)
    if not isinstance(dates, pd.DatetimeIndex) or not dates.is_monotonic_increasing:
        raise ValueError(must(name, what + " in rising order", value))
    moment = value.start_time if isinstance(value, pd.Period) else pd.Timestamp(value)
    if isinstance(index, pd.PeriodIndex):
        moment = pd.Period(moment, index.freqstr).start_time
    if moment.tz is None and dates.tz is not None:
        moment = moment.tz_localize(dates.tz)
    return int(dates.searchsorted(moment))


def not_overridden(part: object, methods: Sequence[str], native: str) -> None:
    """Refuse a subclass with equations of its own, which the library would silently ignore."""
    for kind in type(part).__mro__:
        is_ours = kind.__module__.startswith(f"{__package__}.")
        if not is_ours and (own := [method for method in methods if method in vars(kind)]):
            raise NotImplementedError(
                f"{kind.__name__} has its own {own[0]}(), which cannot run in the library. {native}"
            )
