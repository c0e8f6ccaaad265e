"""The public names."""

from . import _catalogue
from ._backtest import Backtest
from ._catalogue import models
from ._compare import compare
from ._custom import Parameter, Recursion, ScoreDriven, Volatility
from ._each import Fits
from ._errors import ConvergenceWarning, DataError, FitWarning, ReadWarning, UsageError
from ._evaluation import Evaluation, evaluate
from ._files import inspect, load, read
from ._fit import Fit
from ._forecast import Forecast
from ._live import Live
from ._model import Model
from ._results import Moments, Simulation, Test
from ._returns import log_returns
from ._threads import set_threads

__all__ = [
    "Backtest",
    "ConvergenceWarning",
    "DataError",
    "Evaluation",
    "Fit",
    "FitWarning",
    "Fits",
    "Forecast",
    "Live",
    "Model",
    "Moments",
    "Parameter",
    "ReadWarning",
    "Recursion",
    "ScoreDriven",
    "Simulation",
    "Test",
    "UsageError",
    "Volatility",
    "compare",
    "evaluate",
    "inspect",
    "load",
    "log_returns",
    "models",
    "read",
    "set_threads",
]

globals().update(_catalogue.CLASSES)
__all__ += list(_catalogue.CLASSES)

# Tracebacks and pickles should use the public names, which will not move.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __package__
