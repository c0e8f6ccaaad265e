"""Tests of a value at risk, which is a positive loss."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..._native import coverage
from .._checks import integer, must, number, vector
from ..utility.testing import WaldTestStatistic

# The Basel zones begin where so many exceptions or fewer have these probabilities.
_YELLOW = 0.95
_RED = 0.9999


def _aligned(returns: Any, var: Any) -> tuple[Any, Any]:
    """The returns and the values at risk on their shared labels, in the order of the returns."""
    if returns.index.equals(var.index):
        return returns, var
    for name, values in (("returns", returns), ("var", var)):
        if not values.index.is_unique:
            raise ValueError(must(name, "on an index without duplicates, to be aligned", values))
    shared = returns.index[returns.index.isin(var.index)]
    if shared.empty:
        raise ValueError(
            "returns must be aligned with var on at least 1 label, and they share none"
        )
    return returns.loc[shared], var.loc[shared]


def var_exceptions(returns: Any, var: Any) -> Any:
    """Whether each loss exceeds its value at risk. Two pandas objects are aligned on their index."""
    if all(isinstance(one, pd.Series | pd.DataFrame) for one in (returns, var)):
        returns, var = _aligned(returns, var)
    losses = -vector("returns", returns)
    limits = vector("var", var)
    if len(losses) == 0:
        raise ValueError("returns must have at least 1 observation")
    if len(limits) != len(losses):
        raise ValueError(
            f"var must be an array with the same length as returns ({len(losses)}); got {len(limits)}"
        )
    for one in (returns, var):
        if isinstance(one, pd.Series | pd.DataFrame):
            return pd.Series(losses > limits, one.index, name="exception")
    return losses > limits


def _level(p: float) -> float:
    return number("p", p, "in (0, 0.5]", lambda x: 0 < x <= 0.5)


def _statistics(returns: Any, var: Any, p: float, fewest: int) -> list[float]:
    """The likelihood ratios of the coverage, and of independence."""
    hits = var_exceptions(returns, var).tolist()
    if len(hits) < fewest:
        raise ValueError(f"the test needs at least {fewest} observations; got {len(hits)} of them")
    return coverage(hits, _level(p))


def kupiec_pof(returns: Any, var: Any, p: float = 0.05) -> WaldTestStatistic:
    """Kupiec's test that a share p of the losses exceed their value at risk."""
    statistic, _ = _statistics(returns, var, p, 1)
    return WaldTestStatistic(
        statistic,
        1,
        f"Exceptions come at the rate {p}.",
        "They come at another.",
        "Kupiec's test of coverage",
    )


def christoffersen_independence(returns: Any, var: Any) -> WaldTestStatistic:
    """Christoffersen's test that an exception does not make the next more or less likely."""
    # The test of independence does not use the level.
    _, statistic = _statistics(returns, var, 0.5, 2)
    return WaldTestStatistic(
        statistic,
        1,
        "Exceptions are independent.",
        "Each depends on the last.",
        "Christoffersen's test of independence",
    )


def christoffersen_conditional_coverage(
    returns: Any, var: Any, p: float = 0.05
) -> WaldTestStatistic:
    """Christoffersen's test of the rate and of independence together."""
    null = f"Exceptions are independent, and come at the rate {p}."
    return WaldTestStatistic(
        sum(_statistics(returns, var, p, 2)),
        2,
        null,
        "One of these fails.",
        "Christoffersen's test of conditional coverage",
    )


@dataclass(frozen=True)
class TrafficLightResult:
    """The Basel zone, with the probabilities of at most and of at least so many exceptions."""

    zone: str
    exceptions: int
    probability: float
    type1_error: float
    nobs: int
    p: float


def traffic_light(returns: Any, var: Any, p: float = 0.01, window: int = 250) -> TrafficLightResult:
    """The Basel Committee's traffic light, on the last `window` observations."""
    hits = var_exceptions(returns, var).tolist()
    level = _level(p)
    days = integer("window", window, 1)
    if days > len(hits):
        raise ValueError(
            must(
                "window",
                f"an integer no larger than the number of observations ({len(hits)})",
                days,
            )
        )
    count = sum(hits[-days:])
    probabilities = []
    ways = 1
    for k in range(days + 1):
        probabilities.append(
            math.exp(math.log(ways) + k * math.log(level) + (days - k) * math.log1p(-level))
        )
        ways = ways * (days - k) // (k + 1)
    at_most, at_least = (
        min(math.fsum(part), 1.0) for part in (probabilities[: count + 1], probabilities[count:])
    )
    zone = "green" if count == 0 or at_most < _YELLOW else "yellow" if at_most < _RED else "red"
    return TrafficLightResult(zone, count, at_most, at_least, days, level)
