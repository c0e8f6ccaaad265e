"""The volatility processes that weigh many lags."""

import math
from typing import Any

import numpy as np

from .. import _native
from .._table import Floats
from ._checks import integer, must, number, vector
from ._engine import Plan
from ._process import OMEGA, Parameter, VolatilityProcess
from ._processes import DELTA, GAMMA, fixed_delta, fixed_power


class HARCH(VolatilityProcess):
    """The variance follows the mean squares over some `lags`, or over each length up to one."""

    _name = "HARCH"
    _starts_unshocked = True

    def __init__(self, lags: Any = 1) -> None:
        super().__init__()
        given = np.asarray(lags)
        if given.dtype.kind not in "iu" or given.ndim > 1 or given.size == 0 or given.min() < 1:
            raise ValueError(must("lags", "a positive integer, or a list of them", lags))
        self.lags = np.arange(1, int(given) + 1) if given.ndim == 0 else given.copy()

    def _orders(self) -> dict[str, object]:
        return {"lags": ", ".join(map(str, self.lags))}

    def _parameters(self) -> list[Parameter]:
        return [
            OMEGA,
            *(Parameter(f"alpha[{lag}]", f"alpha{lag}", persistence=1) for lag in self.lags),
        ]

    def _model(self) -> Plan:
        return Plan(model="harch", options={"horizons": tuple(self.lags.tolist())})

    def _initial_periods(self) -> int:
        return int(self.lags.max())


class MIDASHyperbolic(VolatilityProcess):
    """The variance follows m squares, under weights that fall hyperbolically."""

    _name = "MIDAS Hyperbolic"
    _starts_unshocked = True

    def __init__(self, m: int = 22, asym: bool = False) -> None:
        super().__init__()
        self.m = integer("m", m, 1)
        self._asym = bool(asym)

    def _orders(self) -> dict[str, object]:
        return {"lags": self.m, "asym": self._asym}

    def _parameters(self) -> list[Parameter]:
        gamma = [Parameter("gamma", "gamma1", -1.0, 2.0, 0.5)] * self._asym
        return [
            OMEGA,
            Parameter("alpha", "alpha1", persistence=1),
            *gamma,
            Parameter("theta", "theta1"),
        ]

    def _linear_constraints(self) -> list[tuple[dict[str, float], float]]:
        return [({"alpha": 1.0, "gamma": 1.0}, 0.0)] * self._asym

    def _model(self) -> Plan:
        return Plan(
            [],
            {"asymmetric_lags": int(self._asym)},
            {},
            {"equation": {"hyperbolic": self.m}},
            "gjr",
        )

    def _initial_periods(self) -> int:
        return self.m

    def _discarded(self, burn: int) -> int:
        return max(burn, self.m)


class RiskMetrics2006(VolatilityProcess):
    """A weighted mean of `kmax` moving averages, whose time scales rise from `tau1` by `rho`."""

    _name = "RiskMetrics2006"
    _starts_unshocked = True

    def __init__(
        self, tau0: float = 1560, tau1: float = 4, kmax: int = 14, rho: float = 2**0.5
    ) -> None:
        super().__init__()
        self.tau1 = number("tau1", tau1, "> 0", lambda x: x > 0)
        self.kmax = integer("kmax", kmax, 1)
        self.rho = number("rho", rho, "> 1", lambda x: x > 1)
        longest = self._scales()[-1]
        self.tau0 = number(
            "tau0", tau0, f"> tau1 and >= {longest:g}", lambda x: x > tau1 and x >= longest
        )

    def _scales(self) -> Floats:
        return self.tau1 * self.rho ** np.arange(self.kmax, dtype=float)

    def _orders(self) -> dict[str, object]:
        return {"tau0": self.tau0, "tau1": self.tau1, "kmax": self.kmax, "rho": round(self.rho, 3)}

    def _model(self) -> Plan:
        return Plan(model="ewma")

    def _intercept_and_persistence(self, values: Floats) -> tuple[float, float]:
        return 1.0, 0.0

    def _start_up(self, backcast: Any) -> dict[str, Any]:
        scales = self._scales()
        weights = np.log(self.tau0 / scales)
        averages = np.column_stack([weights / weights.sum(), np.exp(-1 / scales), backcast])
        return {
            "backcast": float(averages[:, 0] @ backcast),
            "equation": {"averages": averages.tolist()},
        }

    def backcast(self, resids: Any) -> Any:
        """For each moving average, the weighted mean of the first squares with weights over 1%."""
        squares = np.ravel(resids) ** 2
        found = []
        for rank, scale in enumerate(self._scales()):
            first = squares[: max(int(scale * math.log(100)), rank, 1)]
            found.append(np.average(first, weights=np.exp(-np.arange(len(first)) / scale)))
        return np.array(found)

    def backcast_transform(self, backcast: Any) -> Any:
        """One variance, or one for each average, as a backcast."""
        given = vector("backcast", backcast)
        if len(given) not in (1, self.kmax) or given.min() <= 0:
            raise ValueError(f"User backcast must be either one positive number or {self.kmax}")
        return np.resize(given, self.kmax)


class _Fractional(VolatilityProcess):
    """A fractionally integrated process, with or without phi (p) and beta (q)."""

    def __init__(self, p: int, q: int, truncation: int) -> None:
        super().__init__()
        self.p = integer("p", p, 0, 1)
        self.q = integer("q", q, 0, 1)
        self.truncation = integer("truncation", truncation, 1)

    def _orders(self) -> dict[str, object]:
        return {"p": self.p, "q": self.q}

    def _parameters(self) -> list[Parameter]:
        phi = [Parameter("phi", "phi1", 0.0, 0.5)]
        beta = [Parameter("beta", "beta1")]
        return [OMEGA, *phi * self.p, Parameter("d", "d"), *beta * self.q]

    def _linear_constraints(self) -> list[tuple[dict[str, float], float]]:
        return [({"phi": -2.0, "d": -1.0}, -1.0), ({"phi": 1.0, "d": 1.0, "beta": -1.0}, 0.0)]

    def _plan_with_orders(self, model: str) -> Plan:
        return Plan(model=model, options={"order": (self.p, self.q), "truncation": self.truncation})

    def _initial_periods(self) -> int:
        return self.truncation

    def _discarded(self, burn: int) -> int:
        return burn + self.truncation

    def _intercept_and_persistence(self, values: Floats) -> tuple[float, float]:
        named = dict(zip(self.parameter_names(), values.tolist(), strict=True))
        phi = named.get("phi", 0.0)
        beta = named.get("beta", 0.0)
        if beta >= 1:
            raise ValueError(must("beta", "below 1", beta))
        # One less the weights' sum is the sum of the coefficients of (1 − φL)(1 − L)^d / (1 − βL).
        lags = np.arange(1, self.truncation + 1)
        binomial = np.r_[1.0, np.cumprod((lags - 1 - named["d"]) / lags)]
        drive = np.convolve(binomial, [1.0, -phi])[:-1]
        shortfall = _native.autoregression(np.array([beta]), np.empty(0), drive).sum()
        return values[0] / (1 - beta), 1 - float(shortfall)


class FIGARCH(_Fractional):
    """Baillie, Bollerslev and Mikkelsen's (1996) equation, in σ to a `power`."""

    def __init__(self, p: int = 1, q: int = 1, power: float = 2.0, truncation: int = 1000) -> None:
        super().__init__(p, q, truncation)
        self.power = self._power = fixed_power(power)
        self._is_analytic = self.power == 2
        plain = "GARCH" if self.q else "ARCH"
        names = {2.0: f"FI{plain}", 1.0: f"FIAV{plain}"}
        self._name = names.get(self.power, f"Power FI{plain} (power: {self.power:.1f})")

    def _model(self) -> Plan:
        return self._plan_with_orders("figarch") + Plan(
            options={} if self.power == 2 else {"power": self.power}
        )


class FIAPARCH(_Fractional):
    """Tse's (1998) equation, in σ^delta. `delta` is estimated unless it is given."""

    _is_analytic = False

    def __init__(
        self, p: int = 1, o: int = 1, q: int = 1, delta: float | None = None, truncation: int = 1000
    ) -> None:
        super().__init__(p, q, truncation)
        self.o = integer("o", o, 0, 1)
        self._delta = fixed_delta(delta)
        self.delta = math.nan if self._delta is None else self._delta
        self._name = "FIAPARCH" if self.o else "FI Power ARCH"

    def _orders(self) -> dict[str, object]:
        return {"p": self.p, "o": self.o, "q": self.q}

    def _parameters(self) -> list[Parameter]:
        gamma = [Parameter("gamma", "gamma1", *GAMMA)] * self.o
        return super()._parameters() + gamma + [DELTA] * (self._delta is None)

    def _model(self) -> Plan:
        fixed = {} if self._delta is None else {"delta": self._delta}
        return self._plan_with_orders("fiaparch") + Plan([], {"asymmetric_lags": self.o}, fixed)

    def _variance(self, level: Floats, values: Floats) -> Floats:
        return np.asarray(level ** (2 / (self._delta or values[-1])))
