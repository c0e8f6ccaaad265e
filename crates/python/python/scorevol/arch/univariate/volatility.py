"""The volatility processes."""

from .._distributions import Normal
from .._long_memory import FIAPARCH, FIGARCH, HARCH, MIDASHyperbolic, RiskMetrics2006
from .._process import VarianceForecast, VolatilityProcess
from .._processes import (
    APARCH,
    ARCH,
    EGARCH,
    GARCH,
    NGARCH,
    ConstantVariance,
    EWMAVariance,
    FixedVariance,
)
from ..utility.exceptions import InitialValueWarning, ValueWarning

__all__ = [
    "APARCH",
    "ARCH",
    "EGARCH",
    "FIAPARCH",
    "FIGARCH",
    "GARCH",
    "HARCH",
    "NGARCH",
    "ConstantVariance",
    "EWMAVariance",
    "FixedVariance",
    "InitialValueWarning",
    "MIDASHyperbolic",
    "Normal",
    "RiskMetrics2006",
    "ValueWarning",
    "VarianceForecast",
    "VolatilityProcess",
]
