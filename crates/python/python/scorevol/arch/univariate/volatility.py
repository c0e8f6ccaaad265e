"""The volatility processes."""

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
    "MIDASHyperbolic",
    "RiskMetrics2006",
    "VarianceForecast",
    "VolatilityProcess",
]
