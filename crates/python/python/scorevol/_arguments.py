"""Arguments as the types that the library takes. The library checks their values."""

import math
import operator
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

from ._errors import UsageError

Path: TypeAlias = "str | os.PathLike[str]"
Named: TypeAlias = "Mapping[str, float] | pd.Series[float]"
Weights: TypeAlias = "npt.ArrayLike | Mapping[Any, float] | pd.Series[float]"


def whole(keyword: str, value: Any) -> int:
    """A count or a seed."""
    try:
        found = operator.index(value)
    except TypeError:
        found = -1
    if isinstance(value, bool) or not 0 <= found < 2**64:
        raise UsageError(f"{keyword}= takes a whole number that is not negative, not {value!r}")
    return found


def number(keyword: str, value: Any) -> float:
    """A finite number."""
    try:
        found = math.nan if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        found = math.nan
    if not math.isfinite(found):
        raise UsageError(f"{keyword}= takes finite numbers, not {value!r}")
    return found


def numbers(keyword: str, values: Any) -> list[float]:
    """One finite number, or several."""
    return [number(keyword, value) for value in np.ravel(np.asarray(values, dtype=object))]


def flag(keyword: str, value: Any) -> bool:
    """True or False. Other values are refused, even if Python would take them as true or false."""
    if not isinstance(value, bool | np.bool_):
        raise UsageError(f"{keyword}= takes True or False, not a {type(value).__name__}")
    return bool(value)


def named_numbers(keyword: str, values: Any) -> list[tuple[str, float]]:
    """The entries of a dict or a Series."""
    if not isinstance(values, Mapping | pd.Series):
        raise UsageError(f'{keyword}= takes values by name, such as {{"nu": 8}}')
    return [(str(name), number(keyword, value)) for name, value in values.items()]


def name_of(label: object) -> str:
    """What the library calls a column."""
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def portfolio(weights: Any) -> list[float] | list[tuple[str, float]]:
    """Weights in the order of the series, or from a dict or a Series each with its name."""
    is_positional = isinstance(weights, pd.Series) and isinstance(weights.index, pd.RangeIndex)
    if is_positional or not isinstance(weights, Mapping | pd.Series):
        return numbers("weights", weights)
    return [(name_of(label), number("weights", value)) for label, value in weights.items()]
