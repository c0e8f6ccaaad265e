"""The volatility models of the package arch, with its names and conventions, on this library.

>>> from scorevol.arch import arch_model  # was: from arch import arch_model
"""

from . import univariate as univariate
from ._factory import arch_model

# The release of arch whose conventions are followed, for programs that test it.
version_tuple = (9, 0, 0)
__version__ = ".".join(map(str, version_tuple))

__all__ = ["arch_model"]
