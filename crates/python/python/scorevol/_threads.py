"""The number of threads."""

from . import _native
from ._arguments import whole
from ._errors import UsageError

# As on the command line.
_MOST = 1024


def set_threads(n: int | None) -> None:
    """Limit parallel work to `n` threads. None restores the default of one for each core.

    Results are the same, bit for bit, for any number.
    """
    if n is not None and not 1 <= whole("n", n) <= _MOST:
        raise UsageError(f"the number of threads must be from 1 to {_MOST}, not {n}")
    _native.set_threads(n or 0)
