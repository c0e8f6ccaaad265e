"""Measures of how fat the residuals' tails are."""

import math
from typing import Any

import numpy as np

from .._table import Floats
from ._checks import floats, instance, integer, number
from ._distributions import Distribution, Normal


def _finite(std_resid: Any) -> Floats:
    values = floats("std_resid", std_resid).ravel()
    if not np.isfinite(values).any():
        raise ValueError("std_resid must have at least one finite value")
    return values[np.isfinite(values)]


def excess_kurtosis(std_resid: Any) -> float:
    """The kurtosis of the finite values, less the normal distribution's 3."""
    z = _finite(std_resid)
    return float(np.mean((z - z.mean()) ** 4) / z.var() ** 2 - 3) if z.var() > 0 else math.nan


def hill_estimator(std_resid: Any, k: int | None = None) -> float:
    """Hill's tail index from the k largest absolute values. By default k is √n, for n values."""
    count = None if k is None else integer("k", k, 1, or_none=True)
    sizes = np.sort(np.abs(_finite(std_resid)))[::-1]
    sizes = sizes[sizes > 0]
    if len(sizes) < 2:
        raise ValueError("std_resid must have at least two non-zero values")
    count = integer("k", count or math.isqrt(len(sizes)), 1, len(sizes) - 1)
    excess = float(np.mean(np.log(sizes[:count] / sizes[count])))
    return 1 / excess if excess > 0 else math.inf


def var_ratio(
    p: float | None = None, distribution: Distribution | None = None, parameters: Any = None
) -> float:
    """The normal value at risk over that of a `distribution`, at the level p, by default 0.001."""
    level = number("p", 0.001 if p is None else p, "in (0, 0.5)", lambda x: 0 < x < 0.5)
    if distribution is None:
        distribution = Normal()
    instance("distribution", distribution, Distribution, or_none=True)
    loss = -float(distribution.ppf(level, parameters))
    if not 0 < loss < math.inf:
        raise ValueError(
            f"the distribution's value at risk must be a positive finite number; got {loss}"
        )
    return -float(Normal().ppf(level)) / loss
