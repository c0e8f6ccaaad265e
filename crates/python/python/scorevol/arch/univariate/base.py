"""The common base of the models, and their results."""

from .._estimated import ARCHModelResult
from .._forecast import ARCHModelForecast, ARCHModelForecastSimulation
from .._model import ARCHModel
from .._results import ARCHModelFixedResult

__all__ = [
    "ARCHModel",
    "ARCHModelFixedResult",
    "ARCHModelForecast",
    "ARCHModelForecastSimulation",
    "ARCHModelResult",
]
