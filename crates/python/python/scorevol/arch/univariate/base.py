"""The common base of the models, their results, and the other names that arch has here."""

from .._distributions import Distribution, Normal
from .._estimated import ARCHModelResult
from .._forecast import ARCHModelForecast, ARCHModelForecastSimulation
from .._model import ARCHModel
from .._process import VolatilityProcess
from .._processes import ConstantVariance
from .._results import ARCHModelFixedResult
from ..utility.exceptions import (
    ConvergenceWarning,
    DataScaleWarning,
    StartingValueWarning,
    ValueWarning,
)
from ..utility.testing import WaldTestStatistic

__all__ = [
    "ARCHModel",
    "ARCHModelFixedResult",
    "ARCHModelForecast",
    "ARCHModelForecastSimulation",
    "ARCHModelResult",
    "ConstantVariance",
    "ConvergenceWarning",
    "DataScaleWarning",
    "Distribution",
    "Normal",
    "StartingValueWarning",
    "ValueWarning",
    "VolatilityProcess",
    "WaldTestStatistic",
]
