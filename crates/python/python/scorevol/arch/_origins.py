"""Forecasts from each of many origins, as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _native
from .._table import Floats
from ._checks import choice, floats, instance, integer
from ._distributions import Draw

# A bootstrap needs this many residuals before its first origin, as in arch.
FEWEST_RESAMPLED = 100


@dataclass
class Request:
    """The arguments of a forecast, apart from its origins."""

    horizon: int
    method: str
    simulations: int
    rng: Draw | None
    random_state: Any

    def __post_init__(self) -> None:
        self.horizon = integer("horizon", self.horizon, 1)
        self.method = choice("method", self.method, ("analytic", "simulation", "bootstrap"))
        self.simulations = integer("simulations", self.simulations, 1)


@dataclass
class Paths:
    """Forecast paths. Each array runs over origins, paths and steps."""

    values: Floats
    errors: Floats
    error_variances: Floats
    variances: Floats


def _shocks(replay: _native.Replay, origins: range, request: Request) -> Floats:
    """Standardised errors for each origin in turn. An origin before the sample gets none."""
    size = (request.simulations, request.horizon)
    shocks = np.full((len(origins), *size), np.nan)
    if request.method == "bootstrap":
        if origins.start < FEWEST_RESAMPLED:
            raise ValueError(
                f"start must include more than {FEWEST_RESAMPLED} observations for a bootstrap"
            )
        errors, variances, _ = replay.paths()
        known = errors / np.sqrt(variances)
        source = request.random_state or np.random.RandomState()
        instance("random_state", source, np.random.RandomState, or_none=True)
        for row, origin in enumerate(origins):
            shocks[row] = known[(source.random_sample(size) * (origin + 1)).astype(np.int64)]
    elif request.rng is None:
        raise ValueError("rng must be given for a forecast by simulation")
    else:
        for row in range(origins.start < 0, len(origins)):
            shocks[row] = floats("the result of rng", request.rng(size)).reshape(size)
    return shocks


def forecast(
    replay: _native.Replay, origins: range, regressors: Floats, request: Request
) -> tuple[Paths, Paths | None]:
    """The expected path from each origin, and any simulated ones.

    Origins are rows of the replay's data, up to its last. The row before its first is −1.
    `regressors` run over origins, steps and regressors.
    """

    def follow(shocks: Floats | None) -> Paths:
        found = replay.forecast(origins.start + 1, request.horizon, regressors.ravel(), shocks)
        paths = Paths(*(one.reshape(len(origins), -1, request.horizon) for one in found))
        if origins.start < 0:
            paths.error_variances[0] = paths.variances[0] = np.nan
        return paths

    expected = follow(None)
    if request.method == "analytic":
        return expected, None
    drawn = follow(_shocks(replay, origins, request).ravel())
    expected.error_variances = drawn.error_variances.mean(axis=1, keepdims=True)
    expected.variances = drawn.variances.mean(axis=1, keepdims=True)
    return expected, drawn
