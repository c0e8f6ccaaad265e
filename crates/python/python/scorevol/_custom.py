"""Models that users write. A function is called with symbols, and what it builds runs in Rust."""

import json
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ._arguments import whole
from ._errors import UsageError
from ._model import Model
from ._tracing import Function, NeedsWidth, Tracer, symbols

if TYPE_CHECKING:
    from typing_extensions import Self


@dataclass(frozen=True)
class Parameter:
    """A parameter of a model that you write: its starting value, and any bounds."""

    start: float
    lower: float | None = None
    upper: float | None = None


_Declared = Mapping[str, Parameter | float]


def _declared(name: str, parameter: Parameter | float) -> dict[str, Any]:
    """A parameter as the library reads it. A number alone is a start without bounds."""
    own = parameter if isinstance(parameter, Parameter) else Parameter(parameter)
    entry: dict[str, Any] = {"name": str(name)}
    for key, absent in (("start", ()), ("lower", (None, -math.inf)), ("upper", (None, math.inf))):
        value = getattr(own, key)
        if isinstance(value, numbers.Real) and math.isfinite(value):
            entry[key] = float(value)
        elif not (isinstance(value, numbers.Real | None) and value in absent):
            raise UsageError(f'the parameter "{name}" needs a finite {key}, not {value!r}')
    return entry


@dataclass(frozen=True)
class _Code:
    """The functions and the parameters that a user has given."""

    form: str
    name: str
    parameters: list[dict[str, Any]]
    functions: dict[str, Function]
    states: int = 1

    def definition(self, columns: int | None = None) -> str:
        """The formulas as JSON, for data with so many columns."""
        tracer = Tracer([entry["name"] for entry in self.parameters], columns)
        is_recursion = self.form == "recursion"
        found: dict[str, Any] = {"states": self.states}
        for key, function in self.functions.items():
            what = "the " + key.replace("_", " ")
            state = symbols("state", found["states"], is_recursion)
            if key == "start":
                found[key], found["states"] = tracer.trace(what, function)
            elif key == "scaling":
                found[key], _ = tracer.trace(what, function, state)
            else:
                found[key], _ = tracer.trace(what, function, state, tracer.row(is_recursion))
        about = {"form": self.form, "name": self.name, "parameters": self.parameters}
        return json.dumps({**about, **found, "columns": tracer.width})


def _code(
    form: str,
    name: str | None,
    parameters: _Declared | None,
    states: int = 1,
    **functions: Function,
) -> _Code:
    if not isinstance(parameters, Mapping | None):
        raise UsageError('parameters= takes them by name, such as {"beta": Parameter(0.9)}')
    declared = [_declared(*named) for named in (parameters or {}).items()]
    if name is None:
        name = getattr(functions.get("log_density", functions.get("step")), "__name__", "<lambda>")
    name = "custom" if name == "<lambda>" else str(name)
    return _Code(form, name, declared, functions, states)


class Volatility(Model):
    """A volatility equation. It takes any mean and distribution, and does all that `Garch` does.

    Parameters
    ----------
    step
        `step(p, variance, error)` gives the next variance. The first is the mean squared error.
    parameters
        A `Parameter` for each name that the step reads from `p`.
    name
        Its name in print. The default is the function's.
    options
        The keywords dist, mean, start, gaps, regressor_lag, exhaustive, covariance and fixed.
    """

    __slots__ = ()

    def __init__(
        self,
        step: Function,
        parameters: _Declared | None = None,
        *,
        name: str | None = None,
        **options: Any,
    ) -> None:
        definition = _code("volatility", name, parameters, step=step).definition(1)
        self._assemble("volatility", definition, options)


class _OfRows(Model):
    """A model whose functions take a row of the data."""

    __slots__ = ("_code",)
    # The functions are kept only while their formulas wait for the number of columns.
    _code: _Code

    def _take(self, code: _Code, options: dict[str, Any]) -> "Self":
        try:
            definition = code.definition()
        except NeedsWidth:
            definition = None
            object.__setattr__(self, "_code", code)
        self._assemble(code.form, definition, options)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if self._definition is None:
            return _waiting, (type(self), self._code, self._options)
        return super().__reduce__()

    def _identity(self) -> tuple[Any, ...]:
        return (*super()._identity(), getattr(self, "_code", None))

    def _for_columns(self, count: int) -> "Self":
        if self._definition is not None:
            return self
        model = object.__new__(type(self))
        model._assemble(self.name, self._code.definition(count), self._options)
        return model

    def replace(self, **options: Any) -> "Self":
        """The same model with some keywords changed."""
        if self._definition is not None:
            return super().replace(**options)
        return object.__new__(type(self))._take(self._code, {**self._options, **options})


def _waiting(kind: type[_OfRows], code: _Code, options: dict[str, Any]) -> Model:
    return object.__new__(kind)._take(code, options)


class ScoreDriven(_OfRows):
    """A model that needs only its log density ℓ: f' = ω + φ(f − ω) + κ S(f) ∂ℓ/∂f, from f = ω.

    Parameters
    ----------
    log_density
        `log_density(p, f, y)`. With several columns of data, `y` has an entry for each.
    parameters
        A `Parameter` for each static one, such as a shape.
    scaling
        `scaling(p, f)` is S: a number, one for each state, or a matrix. The default is 1.
    states
        With several, `f` is a tuple, and each entry has its own omega[i], phi[i] and kappa[i].
    name
        Its name in print. The default is the function's.
    options
        The keywords gaps, exhaustive, covariance and fixed.
    """

    __slots__ = ()

    def __init__(
        self,
        log_density: Function,
        parameters: _Declared | None = None,
        scaling: Function | None = None,
        states: int = 1,
        *,
        name: str | None = None,
        **options: Any,
    ) -> None:
        if whole("states", states) < 1:
            raise UsageError("states= must be at least 1")
        functions = {"log_density": log_density} | ({} if scaling is None else {"scaling": scaling})
        self._take(_code("score-driven", name, parameters, int(states), **functions), options)


class Recursion(_OfRows):
    """Any recursion. A `row` has an entry for each column of the data.

    Parameters
    ----------
    start
        `start(p)` gives the state that meets the first row, as a tuple.
    step
        `step(p, state, row)` gives the next one.
    log_density
        `log_density(p, state, row)` gives a number.
    parameters
        A `Parameter` for each name that the functions read from `p`.
    name
        Its name in print. The default is that of the log density.
    options
        The keywords gaps, exhaustive, covariance and fixed.
    """

    __slots__ = ()

    def __init__(
        self,
        start: Function,
        step: Function,
        log_density: Function,
        parameters: _Declared | None = None,
        *,
        name: str | None = None,
        **options: Any,
    ) -> None:
        functions = {"start": start, "step": step, "log_density": log_density}
        self._take(_code("recursion", name, parameters, 1, **functions), options)
