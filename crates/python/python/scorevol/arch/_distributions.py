"""The innovations' distributions. NumPy draws from them, so that seeded programs repeat."""

import copy
import math
import secrets
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from .. import _native
from .._table import Floats
from ._checks import floats, integer, must, not_overridden
from ._engine import Plan

Size: TypeAlias = int | tuple[int, ...]
Draw: TypeAlias = Callable[[Size], Floats]
Generator: TypeAlias = np.random.Generator | np.random.RandomState


# The starting degrees of freedom are at most this, which is the t with the excess kurtosis below.
_MOST_STARTING_DEGREES = 12.0
_LEAST_EXCESS_KURTOSIS = 0.75


class _Shape(NamedTuple):
    """A parameter of a distribution, under arch's name and under the library's, with its bounds."""

    name: str
    native: str
    lower: float
    upper: float


def _elementwise(function: Callable[[Floats], Floats], values: Any) -> Any:
    """Apply a function of vectors to a number, or to an array of any shape."""
    given = floats("the values", values)
    found = function(given.ravel()).reshape(given.shape)
    return float(found) if given.ndim == 0 else found


def _shape_values(parameters: Any) -> Floats:
    return floats("parameters", [] if parameters is None else parameters).ravel()


class Distribution:
    """A distribution of mean 0 and variance 1. `seed` is an integer, Generator or RandomState."""

    _name = "Distribution"
    # The library's name for the distribution.
    _dist = ""
    _shapes: ClassVar[tuple[_Shape, ...]] = ()

    def __init__(self, *, seed: int | Generator | None = None) -> None:
        if not isinstance(seed, int | np.integer | Generator | None):
            raise TypeError(must("seed", "None, a non-negative integer or a NumPy generator", seed))
        # Most models never draw, so a generator is made on first use. Copies share its seed.
        self._source = secrets.randbits(128) if seed is None else seed
        if not isinstance(self._source, Generator):
            integer("seed", self._source)
        self.num_params = len(self._shapes)

    def __str__(self) -> str:
        return f"{self._name} distribution"

    def __repr__(self) -> str:
        return f"{self}, id: {hex(id(self))}"

    @property
    def name(self) -> str:
        """The distribution's name in print."""
        return self._name

    @property
    def generator(self) -> Generator:
        """The random generator that simulations draw from."""
        if not isinstance(self._source, Generator):
            self._source = np.random.default_rng(self._source)
        return self._source

    def _copy(self) -> "Distribution":
        """A copy whose generator goes on to draw the same numbers as this one's."""
        kept = copy.copy(self)
        kept._source = copy.deepcopy(self._source)
        return kept

    def _plan(self) -> Plan:
        not_overridden(self, ["loglikelihood"], "scorevol.Recursion takes any log density")
        conventions = {"tail": self.bounds(None)[0]} if self._shapes else {}
        return Plan([shape.native for shape in self._shapes], {"dist": self._dist}, {}, conventions)

    def _to_native(self, values: Floats) -> Floats:
        return values

    def _from_native(self, values: Floats) -> Floats:
        return values

    def _slopes(self, values: Floats) -> Floats:
        """The derivative of each of the library's shapes with respect to arch's."""
        return np.ones(len(values))

    def _checked(self, parameters: Any) -> Floats:
        values = _shape_values(parameters)
        if len(values) != self.num_params:
            raise ValueError(f"parameters must have {self.num_params} elements; got {len(values)}")
        for at, (name, _, low, high) in enumerate(self._shapes):
            if not low <= values[at] <= high:
                what = f"a finite float in [{low}, {high}]"
                raise ValueError(must(f"parameters[{at}] ({name})", what, float(values[at])))
        return values

    def _native_distribution(self, values: Floats) -> _native.UnitDistribution:
        return _native.UnitDistribution(self._dist, self._to_native(values).tolist())

    def parameter_names(self) -> list[str]:
        """The names of the distribution's parameters."""
        return [shape.name for shape in self._shapes]

    def bounds(self, resids: Any) -> list[tuple[float, float]]:
        """The lower and the upper bound of each parameter."""
        return [(low, high) for _, _, low, high in self._shapes]

    def constraints(self) -> tuple[Floats, Floats]:
        """The bounds as a and b, with a @ parameters >= b."""
        signs = np.asarray(np.kron(np.eye(self.num_params), [[1.0], [-1.0]]), dtype=np.float64)
        return signs, np.array([x for low, high in self.bounds(None) for x in (low, -high)])

    def starting_values(self, std_resid: Any) -> Floats:
        """Rough estimates of the parameters from standardised residuals."""
        return np.empty(0)

    def loglikelihood(
        self, parameters: Any, resids: Any, sigma2: Any, individual: bool = False
    ) -> Any:
        """The log-likelihood of errors with these variances, or each term if `individual`."""
        distribution = self._native_distribution(_shape_values(parameters))
        each = (
            _elementwise(distribution.log_density, np.asarray(resids) / np.sqrt(sigma2))
            - np.log(sigma2) / 2
        )
        return each if individual else float(np.sum(each))

    def cdf(self, resids: Any, parameters: Any = None) -> Any:
        """The probability of a value at or below each of these."""
        return _elementwise(self._native_distribution(self._checked(parameters)).cdf, resids)

    def ppf(self, pits: Any, parameters: Any = None) -> Any:
        """The quantile at each of these probabilities."""
        return _elementwise(self._native_distribution(self._checked(parameters)).quantile, pits)

    def simulate(self, parameters: Any) -> Draw:
        """A function that draws an array of a given size."""
        values = _shape_values(parameters)
        self._check_drawn(values)
        return lambda size: self._draw(values, size)

    def _check_drawn(self, values: Floats) -> None:
        pass

    def _draw(self, values: Floats, size: Size) -> Floats:
        raise NotImplementedError("this distribution cannot be drawn from")

    def moment(self, n: int, parameters: Any = None) -> float:
        """E[zⁿ], or NaN if there is none."""
        return self.partial_moment(n, math.inf, parameters)

    def partial_moment(self, n: int, z: float = 0.0, parameters: Any = None) -> float:
        """The integral of xⁿ times the density, up to z."""
        values = self._checked(parameters)
        order = integer("n", n, -(2**31))
        return self._partial_moment(order, float(z), values) if order >= 0 else math.nan

    def _partial_moment(self, n: int, z: float, values: Floats) -> float:
        raise NotImplementedError("this distribution has no moments")


def _ged_partial_moment(n: int, z: float, nu: float) -> float:
    """The partial moment of the GED, where |z/scale|^ν is a gamma variable."""
    ln_scale = (math.lgamma(1 / nu) - math.lgamma(3 / nu)) / 2
    half = math.exp(n * ln_scale + math.lgamma((n + 1) / nu) - math.lgamma(1 / nu)) / 2
    with np.errstate(over="ignore"):
        reach = float(np.power(abs(z) / math.exp(ln_scale), nu))
    beyond = half * _native.gamma_tail((n + 1) / nu, reach)
    sign = -1 if n % 2 else 1
    return sign * beyond if z <= 0 else sign * half + half - beyond


def _student_moments(n: int, z: float, nu: float) -> list[float]:
    """The partial moments of orders 0 to n of the t with unit variance, by integration by parts."""
    distribution = _native.UnitDistribution("t", [nu])
    point = np.array([z])
    found = [float(distribution.cdf(point)[0])]
    for order in range(1, n + 1):
        edge = 0.0
        if math.isfinite(z):
            edge = (
                z ** (order - 1) * (nu - 2 + z * z) * math.exp(distribution.log_density(point)[0])
            )
        earlier = (order - 1) * (nu - 2) * found[order - 2]
        found.append((earlier - edge) / (nu - order) if order < nu else math.nan)
    return found


def _degrees_from_kurtosis(std_resid: Any) -> float:
    z = floats("std_resid", std_resid)
    if not np.isfinite(z).all() or not z.std() > 0:
        return _MOST_STARTING_DEGREES
    excess = float(np.mean((z - z.mean()) ** 4) / z.var() ** 2) - 3
    return 4 + 6 / excess if excess > _LEAST_EXCESS_KURTOSIS else _MOST_STARTING_DEGREES


def _check_shape(values: Floats, lowest: float) -> None:
    if not values[0] > lowest:
        raise ValueError(f"The shape parameter must be larger than {lowest}; got {values[0]}")


class Normal(Distribution):
    """The standard normal distribution."""

    _name = "Normal"
    _dist = "normal"

    def _draw(self, values: Floats, size: Size) -> Floats:
        return self.generator.standard_normal(size)

    def _partial_moment(self, n: int, z: float, values: Floats) -> float:
        return _ged_partial_moment(n, z, 2.0)


class StudentsT(Distribution):
    """Student's t with `nu` degrees of freedom, scaled to unit variance."""

    _name = "Standardized Student's t"
    _dist = "t"
    _shapes = (_Shape("nu", "nu", 2.05, 500.0),)

    def starting_values(self, std_resid: Any) -> Floats:
        """The degrees of freedom that give the residuals' kurtosis."""
        return np.array([_degrees_from_kurtosis(std_resid)])

    def _check_drawn(self, values: Floats) -> None:
        _check_shape(values, 2)

    def _draw(self, values: Floats, size: Size) -> Floats:
        nu = float(values[0])
        return self.generator.standard_t(nu, size) / math.sqrt(nu / (nu - 2))

    def _partial_moment(self, n: int, z: float, values: Floats) -> float:
        return _student_moments(n, z, values[0])[n]


class SkewStudent(Distribution):
    """Hansen's (1994) skewed t. It is the library's, with xi² = (1 + lambda)/(1 − lambda)."""

    _name = "Standardized Skew Student's t"
    _dist = "skew-t"
    _shapes = (_Shape("eta", "nu", 2.05, 300.0), _Shape("lambda", "xi", -1.0, 1.0))

    def _to_native(self, values: Floats) -> Floats:
        if not abs(values[1]) < 1:
            raise ValueError(must("lambda", "between -1 and 1", float(values[1])))
        return np.array([values[0], math.sqrt((1 + values[1]) / (1 - values[1]))])

    def _from_native(self, values: Floats) -> Floats:
        return np.array([values[0], (values[1] ** 2 - 1) / (values[1] ** 2 + 1)])

    def _slopes(self, values: Floats) -> Floats:
        return np.array([1.0, self._to_native(values)[1] / (1 - values[1] ** 2)])

    def starting_values(self, std_resid: Any) -> Floats:
        """The degrees of freedom that give the residuals' kurtosis, and no skew."""
        return np.array([_degrees_from_kurtosis(std_resid), 0.0])

    @staticmethod
    def _mean_and_deviation(eta: float, skew: float) -> tuple[float, float]:
        """The mean and the standard deviation of the skewed t before it is standardised.

        That is a t whose lower half is stretched by 1 − skew, and whose upper half by 1 + skew.
        """
        mean = -4 * skew * _student_moments(1, 0.0, eta)[1]
        return mean, math.sqrt(1 + 3 * skew**2 - mean**2)

    def _quantiles(self, levels: Floats, values: Floats) -> Floats:
        eta, skew = values.tolist()
        # Each half is found from its own tail, which keeps the digits of levels near 1.
        is_low = (levels <= (1 - skew) / 2) & (skew < 1)
        stretch = np.where(is_low, 1 - skew, 1 + skew)
        tail = _native.UnitDistribution("t", [eta]).quantile(
            np.where(is_low, levels, 1 - levels) / stretch
        )
        mean, deviation = self._mean_and_deviation(eta, skew)
        return np.asarray((np.where(is_low, tail, -tail) * stretch - mean) / deviation)

    def ppf(self, pits: Any, parameters: Any = None) -> Any:
        """The quantile at each of these probabilities."""
        values = self._checked(parameters)
        return _elementwise(lambda levels: self._quantiles(levels, values), pits)

    def _check_drawn(self, values: Floats) -> None:
        _check_shape(values, 2)
        if not abs(values[1]) <= 1:
            raise ValueError(f"The skew parameter must be smaller than 1 in size; got {values[1]}")

    def _draw(self, values: Floats, size: Size) -> Floats:
        levels = self.generator.random(size)
        return self._quantiles(levels.ravel(), values).reshape(levels.shape)

    def _partial_moment(self, n: int, z: float, values: Floats) -> float:
        eta, skew = values.tolist()
        mean, deviation = self._mean_and_deviation(eta, skew)
        end = deviation * z + mean
        total = 0.0
        for stretch, low, high in (
            (1 - skew, -math.inf, min(end, 0.0)),
            (1 + skew, 0.0, max(end, 0.0)),
        ):
            if stretch > 0:
                below, above = (_student_moments(n, x / stretch, eta) for x in (low, high))
                for k in range(n + 1):
                    term = math.comb(n, k) * stretch ** (k + 1) * (-mean) ** (n - k)
                    total += term * (above[k] - below[k])
        return float(total / deviation**n)


class GeneralizedError(Distribution):
    """The generalised error distribution with shape `nu`, which is the normal at 2."""

    _name = "Generalized Error Distribution"
    _dist = "ged"
    _shapes = (_Shape("nu", "nu", 1.01, 100.0),)

    def starting_values(self, std_resid: Any) -> Floats:
        """A shape between the Laplace distribution's and the normal's."""
        return np.array([1.5])

    def _check_drawn(self, values: Floats) -> None:
        _check_shape(values, 1)

    def _draw(self, values: Floats, size: Size) -> Floats:
        nu = float(values[0])
        source = self.generator
        sizes: Floats = source.standard_gamma(1 / nu, size) ** (1 / nu)
        toss = source.integers if isinstance(source, np.random.Generator) else source.randint
        signs = 2.0 * toss(0, 2, size, dtype=np.int64) - 1
        return sizes * signs / math.sqrt(math.gamma(3 / nu) / math.gamma(1 / nu))

    def _partial_moment(self, n: int, z: float, values: Floats) -> float:
        return _ged_partial_moment(n, z, values[0])
