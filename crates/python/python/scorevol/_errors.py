"""Exceptions and warnings."""

import sys
import warnings
from collections.abc import Iterable


class DataError(ValueError):
    """The data cannot be used: a file is unreadable, or the values do not suit the model."""

    def __init__(self, message: str, place: tuple[str, int, str] | None = None) -> None:
        super().__init__(message)
        # The series, the row and the problem, if one value is at fault and is not yet located.
        self._place = place


class UsageError(ValueError):
    """An option, an argument or a parameter's value is wrong, whatever the data."""


class FitWarning(UserWarning):
    """Something to know before trusting a result. `code` says what kind, as in the JSON."""

    def __init__(self, message: str, code: str = "other") -> None:
        super().__init__(message)
        self.code = code


class ConvergenceWarning(FitWarning):
    """The search did not converge. The fit is its best point."""


class ReadWarning(UserWarning):
    """A file may not have been read as it was meant."""


def warn(warning: Warning) -> None:
    """Raise a warning at the line that called into this package."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and str(frame.f_globals.get("__package__")).split(".")[0] == __package__:
        frame = frame.f_back
        level = level + 1
    warnings.warn(warning, stacklevel=level)


def warn_all(found: Iterable[tuple[str, str]]) -> None:
    """Raise the library's warnings, each given as a code and a text."""
    for code, text in found:
        category = ConvergenceWarning if code == "not-converged" else FitWarning
        warn(category(text, code))
