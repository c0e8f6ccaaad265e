"""The volatility processes with a few lags: GARCH and its relatives."""

import math
from typing import Any

import numpy as np

from .._table import Floats
from ._checks import integer, number, vector
from ._distributions import Draw
from ._engine import Plan
from ._process import OMEGA, Parameter, VolatilityProcess, lagged

# The bounds of APARCH's γ and δ.
GAMMA = (-0.9999, 0.9999)
DELTA = Parameter("delta", "delta", 0.05, 4.0)


def fixed_delta(delta: float | None) -> float | None:
    """Check a δ that is given. None stands for one that is estimated."""
    return (
        None
        if delta is None
        else number("delta", delta, "in (0.05, 4)", lambda x: DELTA.lower < x < DELTA.upper)
    )


def fixed_power(power: float) -> float:
    """Check the power of a GARCH or a FIGARCH."""
    return number("power", power, "> 0", lambda x: x > 0)


class ConstantVariance(VolatilityProcess):
    """A variance that never changes."""

    _name = "Constant Variance"

    def _parameters(self) -> list[Parameter]:
        return [OMEGA._replace(name="sigma2")]

    def _model(self) -> Plan:
        return Plan(model="constant")

    def _initial_periods(self) -> int:
        return 0


class _WithOrders(VolatilityProcess):
    """A process with the ARCH order p, the asymmetric order o and the GARCH order q."""

    def __init__(self, p: int, o: int, q: int, is_shifted: bool = False) -> None:
        """`is_shifted` says that the asymmetry is inside the ARCH terms, so that o is at most p."""
        super().__init__()
        self.p = integer("p", p, int(is_shifted))
        self.o = integer("o", o, 0, self.p if is_shifted else None)
        self.q = integer("q", q)
        if self.p + self.o == 0:
            raise ValueError(
                "One of p or o must be strictly positive, or no news moves the variance"
            )

    def _orders(self) -> dict[str, object]:
        return {name: order for name in "poq" if (order := getattr(self, name))}

    def _plan_with_orders(self, model: str) -> Plan:
        return Plan(model=model, options={"order": (self.p, self.q), "asymmetric_lags": self.o})

    def _initial_periods(self) -> int:
        return max(self.p, self.o, self.q)


class GARCH(_WithOrders):
    """GARCH in σ to a `power`, with o lags of GJR's term. At a power of 1 it is TARCH."""

    def __init__(self, p: int = 1, o: int = 0, q: int = 1, power: float = 2.0) -> None:
        super().__init__(p, o, q)
        self.power = self._power = fixed_power(power)
        self._is_analytic = self.power == 2
        plain = "GARCH" if self.q or self.o else "ARCH"
        if self.power == 2:
            self._name = "GJR-GARCH" if self.o else plain
        elif self.power == 1:
            self._name = "TARCH/ZARCH" if self.o else f"AV{plain}"
        else:
            self._name = f"{'Asym. ' if self.o else ''}Power {plain} (power: {self.power:.1f})"

    def _parameters(self) -> list[Parameter]:
        alpha = lagged("alpha", self.p, persistence=1)
        beta = lagged("beta", self.q, persistence=1)
        gamma = lagged("gamma", self.o, -1.0, 2.0, 0.5)
        return [
            OMEGA,
            *alpha,
            *gamma[: self.p],
            *(one._replace(lower=0.0) for one in gamma[self.p :]),
            *beta,
        ]

    def _linear_constraints(self) -> list[tuple[dict[str, float], float]]:
        lags = range(1, min(self.p, self.o) + 1)
        return [({f"alpha[{lag}]": 1.0, f"gamma[{lag}]": 1.0}, 0.0) for lag in lags]

    def _model(self) -> Plan:
        if self.power != 2:
            return self._plan_with_orders("tarch") + Plan(options={"power": self.power})
        return (
            self._plan_with_orders("gjr")
            if self.o
            else Plan(model="garch", options={"order": (self.p, self.q)})
        )


class ARCH(GARCH):
    """GARCH without lags of the variance."""

    def __init__(self, p: int = 1) -> None:
        super().__init__(integer("p", p, 1), 0, 0)


class EGARCH(_WithOrders):
    """Nelson's (1991) equation in ln σ². A fit keeps alpha[1] and the alphas' sum at 0 or above."""

    _is_analytic = False

    def __init__(self, p: int = 1, o: int = 0, q: int = 1) -> None:
        super().__init__(p, o, q)
        self._name = "EGARCH" if self.q else "EARCH"

    def _parameters(self) -> list[Parameter]:
        free = (-math.inf, math.inf)
        shocks = lagged("alpha", self.p, *free) + lagged("gamma", self.o, *free)
        return [Parameter("omega", "omega", *free), *shocks, *lagged("beta", self.q, persistence=1)]

    def _model(self) -> Plan:
        return self._plan_with_orders("egarch")

    def _variance(self, level: Floats, values: Floats) -> Floats:
        return np.exp(level)

    def _start_up(self, backcast: Any) -> dict[str, Any]:
        return {"backcast": math.exp(backcast)}

    def backcast(self, resids: Any) -> Any:
        """The logarithm of a weighted mean of the first 75 squares."""
        return math.log(super().backcast(resids) or np.finfo(float).tiny)

    def backcast_transform(self, backcast: Any) -> Any:
        """A variance as a backcast."""
        return math.log(super().backcast_transform(backcast))


class APARCH(_WithOrders):
    """Ding, Granger and Engle's (1993) equation in σ^delta. `delta` is estimated unless given."""

    _is_analytic = False

    def __init__(
        self,
        p: int = 1,
        o: int = 1,
        q: int = 1,
        delta: float | None = None,
        common_asym: bool = False,
    ) -> None:
        super().__init__(p, o, q, is_shifted=True)
        self._delta = fixed_delta(delta)
        self.delta = math.nan if self._delta is None else self._delta
        self.common_asym = bool(common_asym) and self.o > 0
        self._name = "APARCH" if self.o else "Power ARCH"

    def _parameters(self) -> list[Parameter]:
        gamma = (
            [Parameter("gamma", "gamma1", *GAMMA)]
            if self.common_asym
            else lagged("gamma", self.o, *GAMMA)
        )
        alpha = lagged("alpha", self.p, persistence=1)
        beta = lagged("beta", self.q, persistence=1)
        return [OMEGA, *alpha, *gamma, *beta] + [DELTA] * (self._delta is None)

    def _model(self) -> Plan:
        fixed = {} if self._delta is None else {"delta": self._delta}
        return self._plan_with_orders("aparch") + Plan(
            fixed=fixed, conventions={"shares_asymmetry": self.common_asym}
        )

    def _variance(self, level: Floats, values: Floats) -> Floats:
        return np.asarray(level ** (2 / (self._delta or values[-1])))


class NGARCH(_WithOrders):
    """Engle and Ng's (1993) equation, whose first o lagged errors are shifted by theta × σ."""

    _name = "NGARCH"

    def __init__(self, p: int = 1, o: int = 1, q: int = 1) -> None:
        super().__init__(p, o, q, is_shifted=True)

    def _parameters(self) -> list[Parameter]:
        alpha = lagged("alpha", self.p, persistence=1)
        beta = lagged("beta", self.q, persistence=1)
        return [OMEGA, *alpha, *lagged("theta", self.o, -5.0, 5.0), *beta]

    def _model(self) -> Plan:
        return self._plan_with_orders("nagarch")

    def _intercept_and_persistence(self, values: Floats) -> tuple[float, float]:
        intercept, persistence = super()._intercept_and_persistence(values)
        return intercept, persistence + float(
            values[1:][: self.o] @ values[1 + self.p :][: self.o] ** 2
        )


class EWMAVariance(VolatilityProcess):
    """A moving average of squares that decays by `lam`, which is estimated if it is None."""

    _name = "EWMA/RiskMetrics"
    _starts_unshocked = True

    def __init__(self, lam: float | None = 0.94) -> None:
        super().__init__()
        self.lam = None if lam is None else number("lam", lam, "in (0, 1)", lambda x: 0 < x < 1)

    def _orders(self) -> dict[str, object]:
        return {"lam": self.lam or "Estimated"}

    def _parameters(self) -> list[Parameter]:
        return [] if self.lam else [Parameter("lam", "lambda")]

    def _model(self) -> Plan:
        return Plan(model="ewma", fixed={"lambda": self.lam} if self.lam else {})

    def _intercept_and_persistence(self, values: Floats) -> tuple[float, float]:
        return 1.0, 0.0


class FixedVariance(VolatilityProcess):
    """A given variance for each row, times an estimated scale unless `unit_scale`."""

    def __init__(self, variance: Any, unit_scale: bool = False) -> None:
        super().__init__()
        self._given = vector("variance", variance)
        self._has_unit_scale = bool(unit_scale)
        if not (self._given > 0).all():
            raise ValueError("variance must be positive")
        self._name = "Fixed Variance" + " (Unit Scale)" * self._has_unit_scale

    @property
    def updateable(self) -> bool:
        """A given variance cannot enter the mean."""
        return False

    def _parameters(self) -> list[Parameter]:
        return (
            [] if self._has_unit_scale else [Parameter("scale", "variance[given]", 0.0, math.inf)]
        )

    def _model(self) -> Plan:
        fixed = {"variance[given]": 1.0} if self._has_unit_scale else {}
        return Plan([], {"regressor_lag": 0}, fixed, {"equation": "given"}, "constant")

    def _regressors(self, first: int, end: int) -> list[tuple[str, Floats]]:
        if end > len(self._given):
            raise ValueError(
                f"variance must have a value for each of {end} rows; got {len(self._given)}"
            )
        return [("given", self._given[first:end])]

    def simulate(
        self, parameters: Any, nobs: int, rng: Draw, burn: int = 500, initial_value: Any = None
    ) -> tuple[Floats, Floats]:
        """Given variances have no equation to simulate."""
        raise NotImplementedError(
            "a given variance cannot be simulated. Scale a distribution's draws by it"
        )
