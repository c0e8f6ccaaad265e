"""The mean models, and the other names that arch has here."""

from .._factory import arch_model
from .._moving_average import MAMean
from .._regression import ARX, HARX, LS, ARCHInMean, ConstantMean, ZeroMean
from .base import ARCHModel, ARCHModelForecast, ARCHModelResult
from .distribution import Distribution, GeneralizedError, Normal, SkewStudent, StudentsT
from .volatility import (
    APARCH,
    ARCH,
    EGARCH,
    FIAPARCH,
    FIGARCH,
    GARCH,
    HARCH,
    NGARCH,
    ConstantVariance,
    VolatilityProcess,
)

__all__ = [
    "APARCH",
    "ARCH",
    "ARX",
    "EGARCH",
    "FIAPARCH",
    "FIGARCH",
    "GARCH",
    "HARCH",
    "HARX",
    "LS",
    "NGARCH",
    "ARCHInMean",
    "ARCHModel",
    "ARCHModelForecast",
    "ARCHModelResult",
    "ConstantMean",
    "ConstantVariance",
    "Distribution",
    "GeneralizedError",
    "MAMean",
    "Normal",
    "SkewStudent",
    "StudentsT",
    "VolatilityProcess",
    "ZeroMean",
    "arch_model",
]
