"""Small results."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ._answer import Answer
from ._table import Floats


@dataclass(frozen=True)
class Test:
    """A test's `statistic`, its `degrees_of_freedom` and its `p_value`."""

    # Keeps pytest from collecting it in a user's tests.
    __test__ = False

    statistic: float
    degrees_of_freedom: int
    p_value: float


@dataclass(frozen=True, eq=False)
class Moments:
    """The `variance` and `kurtosis` of the errors, and the `autocorrelations` of their `power`.

    A moment that does not exist is None. `notes` says why, or how each was found.
    """

    variance: float | None
    kurtosis: float | None
    power: float
    autocorrelations: "pd.Series[float] | None"
    notes: dict[str, str]


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated `values`, and the `volatilities` that they were drawn with.

    Both are arrays of paths × periods × series.
    """

    values: Floats
    volatilities: Floats


def as_test(record: Any) -> Test:
    """A test from a record of the library's."""
    return Test(record["statistic"], record["degrees_of_freedom"], record["p_value"])


def as_simulation(answer: Answer) -> Simulation:
    return Simulation(answer.array("values"), answer.array("volatilities"))
