"""The number of threads."""

from . import _native
from ._arguments import whole


def set_threads(n: int | None) -> None:
    """Limit parallel work to `n` threads. None restores the default of one for each core.

    Results are the same, bit for bit, for any number.
    """
    _native.set_threads(None if n is None else whole("n", n))
