"""The symbols that a user's function is called with. What is done to them becomes a formula."""

import math
import numbers
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

import numpy as np

from ._errors import UsageError
from ._native import MOST_OPERATIONS

_FUNCTIONS = "exp, log, log1p, sqrt, tanh, abs, sign, maximum, minimum, where and SciPy's gammaln"


class Tape:
    """The operations of one formula, as the library reads them. `what` names it in errors."""

    def __init__(self, what: str) -> None:
        self.what = what
        self._positions: dict[str, int] = {}

    def record(self, entry: str) -> "Symbol":
        position = self._positions.setdefault(entry, len(self._positions))
        if position >= MOST_OPERATIONS:
            raise UsageError(
                f"{self.what} is too large: a formula may have {MOST_OPERATIONS} operations"
            )
        return Symbol(self, position)

    def position(self, value: Any) -> int:
        """The position in the formula of a symbol or a number."""
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if isinstance(value, Symbol):
            if value._tape is not self:
                raise UsageError(f"{self.what} uses a symbol that was kept from another call")
            return value._position
        if not isinstance(value, numbers.Real | np.bool_):
            found = "None" if value is None else f"a {type(value).__name__}"
            raise UsageError(f"{self.what} has {found} where a number belongs")
        if not math.isfinite(value):
            raise UsageError(f"{self.what} has the number {value}, which is not finite")
        return self.record(f"number {float(value)!r}")._position

    def apply(self, operation: str, *operands: Any) -> "Symbol":
        return self.record(" ".join([operation, *(str(self.position(x)) for x in operands)]))

    def formula(self, outputs: Iterable[Any]) -> str:
        ends = [f"output {self.position(output)}" for output in outputs]
        return "; ".join([*self._positions, *ends])


def _either(tape: Tape, a: Any, b: Any) -> "Symbol":
    return tape.apply("where", a, 1, _is_true(tape, b))


def _is_true(tape: Tape, x: Any) -> "Symbol":
    return tape.apply("abs", tape.apply("sign", x))


# NumPy's and SciPy's functions by name, in terms of the library's operations.
_OPERATIONS = {
    "add": "add",
    "subtract": "sub",
    "multiply": "mul",
    "divide": "div",
    "true_divide": "div",
    "power": "pow",
    "float_power": "pow",
    "negative": "neg",
    "absolute": "abs",
    "fabs": "abs",
    **{name: name for name in ("less", "exp", "log", "log1p", "sqrt", "tanh", "sign", "gammaln")},
}
_DERIVED: dict[str, Callable[..., "Symbol"]] = {
    "positive": lambda tape, x: tape.apply("mul", x, 1),
    "square": lambda tape, x: tape.apply("mul", x, x),
    "reciprocal": lambda tape, x: tape.apply("div", 1, x),
    "expit": lambda tape, x: 1 / (1 + tape.apply("exp", -x)),
    "greater": lambda tape, a, b: tape.apply("less", b, a),
    "less_equal": lambda tape, a, b: 1 - tape.apply("less", b, a),
    "greater_equal": lambda tape, a, b: 1 - tape.apply("less", a, b),
    "not_equal": lambda tape, a, b: _is_true(tape, tape.apply("sub", a, b)),
    "equal": lambda tape, a, b: tape.apply("sub", 1, _is_true(tape, tape.apply("sub", a, b))),
    "maximum": lambda tape, a, b: tape.apply("where", tape.apply("less", a, b), b, a),
    "minimum": lambda tape, a, b: tape.apply("where", tape.apply("less", b, a), b, a),
    "logical_and": lambda tape, a, b: tape.apply("mul", _is_true(tape, a), _is_true(tape, b)),
    "logical_or": _either,
    "logical_not": lambda tape, x: tape.apply("sub", 1, _is_true(tape, x)),
}


def _operator(name: str, is_reflected: bool = False) -> Callable[..., Any]:
    def method(self: "Symbol", *others: Any) -> Any:
        if any(isinstance(other, np.ndarray) and other.ndim > 0 for other in others):
            return NotImplemented
        return self._call(name, *((*others, self) if is_reflected else (self, *others)))

    return method


class Symbol:
    """A number that has no value yet."""

    __slots__ = ("_position", "_tape")

    def __init__(self, tape: Tape, position: int) -> None:
        self._tape = tape
        self._position = position

    def __repr__(self) -> str:
        return f"<symbol in {self._tape.what}>"

    def _refuse(self, name: str) -> NoReturn:
        raise UsageError(
            f"{self._tape.what} uses {name}, which takes no symbols. NumPy's {_FUNCTIONS} do"
        )

    def _call(self, name: str, *operands: Any) -> "Symbol":
        if name in _OPERATIONS:
            return self._tape.apply(_OPERATIONS[name], *operands)
        if name not in _DERIVED:
            self._refuse(name)
        return _DERIVED[name](self._tape, *operands)

    def __bool__(self) -> NoReturn:
        raise UsageError(
            f"{self._tape.what} branches on a symbol, as if, and, or, max and min do, but a symbol "
            "has no value yet. Use np.where(condition, a, b), np.maximum or np.minimum"
        )

    def __float__(self) -> NoReturn:
        self._refuse("float(), int() or a function of the module math")

    __int__ = __float__

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            self._refuse(f"{ufunc.__name__} with options")
        if all(isinstance(x, Symbol) or np.ndim(x) == 0 for x in operands):
            return self._call(ufunc.__name__, *operands)
        each = np.frompyfunc(lambda *xs: self._call(ufunc.__name__, *xs), len(operands), 1)
        return each(*(np.asarray(x, dtype=object) for x in operands))

    def __array_function__(self, function: Any, _: Any, operands: Any, options: Any) -> Any:
        if function is np.where and len(operands) == 3:
            return self._tape.apply("where", *operands)
        if function is np.clip and len(operands) == 3:
            x, lower, upper = operands
            x = x if lower is None else self._call("maximum", x, lower)
            return x if upper is None else self._call("minimum", x, upper)
        self._refuse(function.__name__)

    __add__, __radd__ = _operator("add"), _operator("add", True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", True)
    __pow__, __rpow__ = _operator("power"), _operator("power", True)
    __mod__, __floordiv__ = _operator("%"), _operator("//")
    __neg__, __pos__, __abs__ = _operator("negative"), _operator("positive"), _operator("absolute")
    __lt__, __le__ = _operator("less"), _operator("less_equal")
    __gt__, __ge__ = _operator("greater"), _operator("greater_equal")
    __eq__, __ne__ = _operator("equal"), _operator("not_equal")
    __and__ = __rand__ = _operator("logical_and")
    __or__ = __ror__ = _operator("logical_or")
    __invert__ = _operator("logical_not")
    # NumPy calls these on the entries of a tuple or an array of symbols.
    exp, log, log1p = _operator("exp"), _operator("log"), _operator("log1p")
    sqrt, tanh = _operator("sqrt"), _operator("tanh")
