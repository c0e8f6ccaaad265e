"""The common base of the models, and their results."""

from .._forecast import ARCHModelForecast, ARCHModelForecastSimulation
from .._model import ARCHModel
from .._results import ARCHModelFixedResult, ARCHModelResult

__all__ = [
    "ARCHModel",
    "ARCHModelFixedResult",
    "ARCHModelForecast",
    "ARCHModelForecastSimulation",
    "ARCHModelResult",
]
