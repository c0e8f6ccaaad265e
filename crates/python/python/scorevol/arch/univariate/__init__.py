"""Means, volatility processes and distributions, under arch's names."""

from .._factory import arch_model
from . import base as base
from .backtest import (
    TrafficLightResult,
    christoffersen_conditional_coverage,
    christoffersen_independence,
    kupiec_pof,
    traffic_light,
    var_exceptions,
)
from .diagnostics import excess_kurtosis, hill_estimator, var_ratio
from .distribution import Distribution, GeneralizedError, Normal, SkewStudent, StudentsT
from .mean import ARX, HARX, LS, ARCHInMean, ConstantMean, MAMean, ZeroMean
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
    EWMAVariance,
    FixedVariance,
    MIDASHyperbolic,
    RiskMetrics2006,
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
    "ConstantMean",
    "ConstantVariance",
    "Distribution",
    "EWMAVariance",
    "FixedVariance",
    "GeneralizedError",
    "MAMean",
    "MIDASHyperbolic",
    "Normal",
    "RiskMetrics2006",
    "SkewStudent",
    "StudentsT",
    "TrafficLightResult",
    "ZeroMean",
    "arch_model",
    "christoffersen_conditional_coverage",
    "christoffersen_independence",
    "excess_kurtosis",
    "hill_estimator",
    "kupiec_pof",
    "traffic_light",
    "var_exceptions",
    "var_ratio",
]
