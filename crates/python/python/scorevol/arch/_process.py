"""What all volatility processes share."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _native
from .._errors import warn
from .._table import Floats
from . import _origins
from ._checks import floats, integer, must, not_overridden, number, vector
from ._distributions import Draw
from ._engine import ZERO_MEAN, Plan
from .utility.exceptions import InitialValueWarning

# arch's start-up rule: the first 75 errors, under RiskMetrics' decay.
_BACKCAST_WEIGHTS = 0.94 ** np.arange(75)


class Parameter(NamedTuple):
    """A parameter under arch's name and under the library's."""

    name: str
    native: str
    lower: float = 0.0
    upper: float = 1.0
    # The parameter's weight in the persistence, which is a sum that may be at most 1.
    persistence: float = 0.0


OMEGA = Parameter("omega", "omega", 0.0, math.inf)


def lagged(
    name: str, count: int, lower: float = 0.0, upper: float = 1.0, persistence: float = 0.0
) -> list[Parameter]:
    """A parameter for each of the first lags."""
    return [
        Parameter(f"{name}[{lag}]", f"{name}{lag}", lower, upper, persistence)
        for lag in range(1, count + 1)
    ]


@dataclass
class VarianceForecast:
    """Variance forecasts by origin and step, and any simulated paths by origin, path and step."""

    forecasts: Floats
    forecast_paths: Floats | None = None
    shocks: Floats | None = None


class VolatilityProcess:
    """A volatility equation. The library runs it, so a subclass cannot bring one of its own.

    The *state* is what the equation is written in: σ², σ to a power, or ln σ².
    """

    _name = ""
    # The power of |error| that the backcast averages.
    _power = 2.0
    # Whether forecasts beyond one step have a closed form.
    _is_analytic = True
    # Whether a simulation's first periods have errors of exactly one standard deviation.
    _starts_unshocked = False

    def __init__(self) -> None:
        self.start = 0
        self.stop = -1

    def _parameters(self) -> list[Parameter]:
        return []

    def _model(self) -> Plan:
        """The library's model, without the parameters and the backcast."""
        raise NotImplementedError(
            f"{type(self).__name__} is no equation of the library. scorevol.models() lists those"
        )

    def _orders(self) -> dict[str, object]:
        """The orders and settings that `str` shows."""
        return {}

    def _linear_constraints(self) -> list[tuple[dict[str, float], float]]:
        """The constraints on several parameters: weights by name, and the sum's lower bound."""
        return []

    def _initial_periods(self) -> int:
        """The number of first periods of a simulation that stay at the initial value."""
        return 1

    def _discarded(self, burn: int) -> int:
        """The number of periods that a simulation throws away."""
        return burn

    def _intercept_and_persistence(self, values: Floats) -> tuple[float, float]:
        """The intercept and the persistence, which give the level that a simulation starts at."""
        return values[0], float(values @ [one.persistence for one in self._parameters()])

    def _variance(self, level: Floats, values: Floats) -> Floats:
        """The variance at a value of the state."""
        return np.asarray(level ** (2 / self._power))

    def _start_up(self, backcast: Any) -> dict[str, Any]:
        """The conventions that start the library's model from a backcast of this process."""
        return {"backcast": float(backcast) ** (2 / self._power)}

    def _regressors(self, first: int, end: int) -> list[tuple[str, Floats]]:
        """The variance regressors that the process needs, from row `first` to before `end`."""
        return []

    def _plan(self, backcast: Any) -> Plan:
        own = ["compute_variance", "bounds", "constraints", "parameter_names", "update"]
        not_overridden(self, own, "scorevol.Volatility takes the step instead")
        plan = self._model()
        if plan.model != "constant":
            plan.options["start"] = "backcast"
        return plan + Plan(
            [one.native for one in self._parameters()], conventions=self._start_up(backcast)
        )

    def _data(self, resids: Any) -> _native.Data:
        errors = vector("resids", resids)
        regressors = self._regressors(self.start, self.start + len(errors))
        return _native.Data([("y", errors)], "returns", [], regressors, None, None, None)

    def _replay(self, parameters: Any, resids: Any, backcast: Any) -> _native.Replay:
        values = vector("parameters", parameters, self.num_params)
        return (ZERO_MEAN + self._plan(backcast)).replay(values, self._data(resids))

    def _check_method(self, request: _origins.Request) -> None:
        if request.method == "analytic" and request.horizon > 1 and not self._is_analytic:
            raise ValueError(
                f'Analytic forecasts not available for horizon > 1 in {self.name}. Use method="simulation"'
            )

    def __str__(self) -> str:
        orders = ", ".join(f"{name}: {value}" for name, value in self._orders().items())
        return f"{self.name}({orders})" if orders else self.name

    def __repr__(self) -> str:
        return f"{self}, id: {hex(id(self))}"

    @property
    def name(self) -> str:
        """The process's name in print."""
        return self._name

    @property
    def num_params(self) -> int:
        """The number of the process's parameters."""
        return len(self._parameters())

    @property
    def updateable(self) -> bool:
        """Whether the volatility can enter the mean, as in `ARCHInMean`."""
        return True

    def parameter_names(self) -> list[str]:
        """The names of the process's parameters."""
        return [one.name for one in self._parameters()]

    def bounds(self, resids: Any) -> list[tuple[float, float]]:
        """The lower and the upper bound of each parameter. No bound depends on the data's scale."""
        return [(one.lower, one.upper) for one in self._parameters()]

    def constraints(self) -> tuple[Floats, Floats]:
        """The limits as a and b, with a @ parameters >= b."""
        parameters = self._parameters()
        limits = [({one.name: 1.0}, one.lower) for one in parameters if one.lower > -math.inf]
        limits += self._linear_constraints()
        if any(one.persistence for one in parameters):
            limits.append(({one.name: -one.persistence for one in parameters}, -1.0))
        rows = [[weights.get(one.name, 0.0) for one in parameters] for weights, _ in limits]
        return np.reshape(rows, (len(limits), len(parameters))), np.array(
            [least for _, least in limits]
        )

    def starting_values(self, resids: Any) -> Floats:
        """The library's usual starting point for these errors."""
        plan = ZERO_MEAN + self._plan(self.backcast(resids))
        starts = dict(plan.native().starts(self._data(resids)))
        return np.array([starts[name] for name in plan.parameters])

    def backcast(self, resids: Any) -> Any:
        """The state before the sample: a weighted mean of the first 75 errors' powers."""
        first = np.abs(np.ravel(resids)[: len(_BACKCAST_WEIGHTS)]) ** self._power
        weights = _BACKCAST_WEIGHTS[: len(first)]
        return float(first @ weights / weights.sum())

    def backcast_transform(self, backcast: Any) -> Any:
        """A variance as a backcast."""
        return number("backcast", backcast, "> 0", lambda x: x > 0) ** (self._power / 2)

    def variance_bounds(self, resids: Any, power: float = 2.0) -> Floats:
        """Zero and infinity for each error, since the library never clips a variance."""
        return np.tile([0.0, math.inf], (len(resids), 1))

    def compute_variance(
        self, parameters: Any, resids: Any, sigma2: Floats, backcast: Any, var_bounds: Any
    ) -> Floats:
        """Write each error's variance into `sigma2`."""
        sigma2[:] = self._replay(parameters, resids, backcast).paths()[1]
        return sigma2

    def forecast(
        self,
        parameters: Any,
        resids: Any,
        backcast: Any,
        var_bounds: Any,
        start: int | None = None,
        horizon: int = 1,
        method: str = "analytic",
        simulations: int = 1000,
        rng: Draw | None = None,
        random_state: Any = None,
        *,
        asym_weight: float = 0.5,
    ) -> VarianceForecast:
        """Forecast the variance from each error, from `start` to the last."""
        if asym_weight != 0.5:
            raise NotImplementedError(
                "asym_weight is not taken. A model's forecast() takes it from its distribution"
            )
        request = _origins.Request(horizon, method, simulations, rng, random_state)
        self._check_method(request)
        count = len(resids)
        first = integer("start", -1 if start is None else start, -count, count - 1) % count
        replay = self._replay(parameters, resids, backcast)
        expected, drawn = _origins.forecast(replay, range(first, count), np.empty(0), request)
        paths = (drawn.error_variances, drawn.errors) if drawn else ()
        return VarianceForecast(expected.error_variances[:, 0], *paths)

    def simulate(
        self, parameters: Any, nobs: int, rng: Draw, burn: int = 500, initial_value: Any = None
    ) -> tuple[Floats, Floats]:
        """New errors and their variances. `initial_value` is a value of the state."""
        values = vector("parameters", parameters, self.num_params)
        held = self._initial_periods()
        discarded = self._discarded(integer("burn", burn))
        length = integer("nobs", nobs, 1) + discarded
        shocks = vector("the result of rng", rng(length), length)
        if initial_value is None:
            intercept, persistence = self._intercept_and_persistence(values)
            if persistence >= 1:
                warn(
                    InitialValueWarning(
                        "there is no long-run level, so the simulation starts at the intercept"
                    )
                )
            initial_value = intercept / (1 - persistence) if persistence < 1 else intercept
        level = floats("initial_value", initial_value).ravel()
        if level.size not in (1, held):
            raise ValueError(must("initial_value", f"one number or {held}", initial_value))
        first = np.resize(self._variance(level, values), held)
        if not (first >= 0).all():
            raise ValueError(must("initial_value", "that of a variance", initial_value))
        replay = self._replay(values, [0.0], self.backcast_transform(first.max(initial=0) or 1.0))
        if self._starts_unshocked:
            shocks[:held] = 1.0
            variances = np.r_[first, replay.simulate(np.empty(0), shocks[held:])][:length]
        else:
            variances = replay.simulate(first, shocks)
        return (shocks * np.sqrt(variances))[discarded:], variances[discarded:]
