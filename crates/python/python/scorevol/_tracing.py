"""Calling a user's function once, with symbols for its parameters, its state and its row."""

import dis
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ._errors import UsageError
from ._symbols import Symbol, Tape

Function = Callable[..., Any]


class NeedsWidth(Exception):
    """A function has used its row in a way that depends on the number of columns."""


class Parameters:
    """The parameters as symbols: `p.omega`, or `p["omega"]`."""

    def __init__(self, tape: Tape, names: list[str]) -> None:
        self.__tape = tape
        self.__names = names

    def __getitem__(self, name: str) -> Symbol:
        if name not in self.__names:
            known = ", ".join(self.__names) or "none"
            raise UsageError(
                f'{self.__tape.what} uses the unknown parameter "{name}". Declared are: {known}'
            )
        return self.__tape.record(f"parameter {self.__names.index(name)}")

    def __getattr__(self, name: str) -> Symbol:
        if name.startswith("__"):
            raise AttributeError(name)
        return self[name]


class _OpenRow(Symbol):
    """A row whose length is not known yet. As a number, it is its first entry."""

    __slots__ = ("width",)

    def __init__(self, tape: Tape) -> None:
        super().__init__(tape, tape.record("data 0")._position)
        self.width = 1

    def __getitem__(self, position: Any) -> Symbol:
        if not isinstance(position, int) or position < 0:
            raise NeedsWidth
        self.width = max(self.width, position + 1)
        return self._tape.record(f"data {position}")

    def __len__(self) -> int:
        raise NeedsWidth

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        if function in (np.where, np.clip):
            return super().__array_function__(function, types, operands, options)
        raise NeedsWidth

    def __array__(self, *_: Any, **__: Any) -> Any:
        raise NeedsWidth

    def __iter__(self) -> Iterator[Symbol]:
        # The bytecode of an unpacking, such as `y, x = row`, says how many entries it takes.
        caller = sys._getframe(1)
        operation, count = caller.f_code.co_code[caller.f_lasti : caller.f_lasti + 2]
        if dis.opname[operation] != "UNPACK_SEQUENCE":
            raise NeedsWidth
        return iter([self[position] for position in range(count)])


class Tracer:
    """Makes the formulas of one model. `columns` is the length of a row, if that is known."""

    def __init__(self, names: list[str], columns: int | None = None) -> None:
        self._names = names
        self._columns = columns
        # The most entries that a function has read.
        self.width = columns or 1

    def trace(
        self, what: str, function: Function, *arguments: Callable[[Tape], Any]
    ) -> tuple[str, int]:
        """The formula, and the number of its outputs."""
        if not callable(function):
            raise UsageError(f"{what} must be a function, not a {type(function).__name__}")
        tape = Tape(what)
        made = [make(tape) for make in arguments]
        rows = [row for row in made if isinstance(row, _OpenRow)]
        outputs = _flat(function(Parameters(tape, self._names), *made))
        self.width = max([self.width, *(row.width for row in rows)])
        return tape.formula(outputs), len(outputs)

    def row(self, is_tuple: bool) -> Callable[[Tape], Any]:
        """A function that makes the symbols of a row. A single column is no tuple, unless `is_tuple`."""
        if self._columns is None:
            return _OpenRow
        return symbols("data", self._columns, is_tuple)


def symbols(leaf: str, count: int, is_tuple: bool = False) -> Callable[[Tape], Any]:
    """A function that makes a tuple of symbols. A single symbol is no tuple, unless `is_tuple`."""

    def make(tape: Tape) -> Any:
        made = tuple(tape.record(f"{leaf} {position}") for position in range(count))
        return made if is_tuple or count != 1 else made[0]

    return make


def _flat(result: Any) -> list[Any]:
    if isinstance(result, tuple | list) or (isinstance(result, np.ndarray) and result.ndim > 0):
        return [entry for part in result for entry in _flat(part)]
    return [result]
