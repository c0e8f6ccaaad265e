"""The volatility models of the package arch, with its names and conventions, on this library.

>>> from scorevol.arch import arch_model  # was: from arch import arch_model
"""

from . import univariate as univariate
from ._factory import arch_model

__all__ = ["arch_model"]
