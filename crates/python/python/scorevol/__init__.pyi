# crates/python/stubs.py writes this file.
# fmt: off
# isort: skip_file

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from . import samples as samples
from ._arguments import Named as _Named
from ._backtest import Backtest as Backtest
from ._catalogue import models as models
from ._compare import compare as compare
from ._custom import Parameter as Parameter
from ._custom import Recursion as Recursion
from ._custom import ScoreDriven as ScoreDriven
from ._custom import Volatility as Volatility
from ._each import Fits as Fits
from ._errors import ConvergenceWarning as ConvergenceWarning
from ._errors import DataError as DataError
from ._errors import FitWarning as FitWarning
from ._errors import ReadWarning as ReadWarning
from ._errors import UsageError as UsageError
from ._evaluation import Evaluation as Evaluation
from ._evaluation import evaluate as evaluate
from ._files import inspect as inspect
from ._files import load as load
from ._files import read as read
from ._fit import Fit as Fit
from ._forecast import Forecast as Forecast
from ._live import Live as Live
from ._model import Model as Model
from ._results import Moments as Moments
from ._results import Simulation as Simulation
from ._results import Test as Test
from ._returns import log_returns as log_returns
from ._threads import set_threads as set_threads

__version__: str

_Groups: TypeAlias = Mapping[Any, Any] | pd.Series[Any]

class Garch(Model):
    """The variance follows past squared errors (Bollerslev, 1986)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., start: str | None = ...,
        leverage: bool | str | None = ..., integrated: bool | None = ...,
        components: int | None = ..., regressor_lag: int | None = ..., gaps: str | None = ...,
        unrestricted: bool | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Gjr(Model):
    """GARCH in which negative returns count for more (Glosten, Jagannathan and Runkle, 1993)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        start: str | None = ..., integrated: bool | None = ..., regressor_lag: int | None = ...,
        gaps: str | None = ..., unrestricted: bool | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Egarch(Model):
    """The log variance follows the size and sign of past errors (Nelson, 1991)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        start: str | None = ..., integrated: bool | None = ..., regressor_lag: int | None = ...,
        gaps: str | None = ..., unrestricted: bool | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Aparch(Model):
    """Asymmetric GARCH in an estimated power (Ding, Granger and Engle, 1993)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        start: str | None = ..., integrated: bool | None = ..., regressor_lag: int | None = ...,
        gaps: str | None = ..., unrestricted: bool | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Ewma(Model):
    """RiskMetrics, or under the GED a moving average of its power of the errors."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., start: str | None = ...,
        regressor_lag: int | None = ..., gaps: str | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class BetaTGarch(Model):
    """The variance follows the score (Harvey and Chakravarty, 2008)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., start: str | None = ...,
        leverage: bool | str | None = ..., integrated: bool | None = ...,
        components: int | None = ..., regressor_lag: int | None = ..., gaps: str | None = ...,
        unrestricted: bool | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class BetaTEgarch(Model):
    """The log scale follows the score, so outliers barely move it (Harvey and Chakravarty, 2008)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., leverage: bool | str | None = ...,
        integrated: bool | None = ..., long_memory: bool | None = ..., components: int | None = ...,
        short_run: str | None = ..., regressor_lag: int | None = ..., gaps: str | None = ...,
        unrestricted: bool | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Sv(Model):
    """AR(1) stochastic volatility by Kalman quasi-likelihood."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., gaps: str | None = ...,
        exhaustive: bool | None = ..., covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Bekk(Model):
    """Covariances with spillovers between series (Engle and Kroner, 1995)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., start: str | None = ...,
        leverage: bool | str | None = ..., gaps: str | None = ..., form: str | None = ...,
        terms: int | None = ..., target: bool | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Vech(Model):
    """Each variance and covariance follows past products (Bollerslev, Engle and Wooldridge, 1988)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., start: str | None = ...,
        gaps: str | None = ..., form: str | None = ..., covariance: str | None = ...,
        fixed: _Named | None = ...,
    ) -> None: ...

class Ogarch(Model):
    """A GARCH for each leading principal component (Alexander, 2001)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., gaps: str | None = ...,
        factors: int | None = ..., covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class FullFactor(Model):
    """GARCH factors with triangular loadings (Vrontos, Dellaportas and Politis, 2003)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., gaps: str | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Ccc(Model):
    """Constant correlations between any margins (Bollerslev, 1990)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        power: float | None = ..., horizons: Sequence[int] | None = ...,
        truncation: int | None = ..., start: str | None = ..., integrated: bool | None = ...,
        long_memory: bool | None = ..., components: int | None = ..., short_run: str | None = ...,
        gaps: str | None = ..., unrestricted: bool | None = ..., target: bool | None = ...,
        margin: Model | str | None = ..., margin_dist: str | None = ...,
        margin_leverage: bool | None = ..., groups: _Groups | None = ..., copula: bool | None = ...,
        exhaustive: bool | None = ..., covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Dcc(Model):
    """Dynamic correlations between any margins (Engle, 2002)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        power: float | None = ..., horizons: Sequence[int] | None = ...,
        truncation: int | None = ..., start: str | None = ..., leverage: bool | str | None = ...,
        integrated: bool | None = ..., long_memory: bool | None = ..., components: int | None = ...,
        short_run: str | None = ..., gaps: str | None = ..., unrestricted: bool | None = ...,
        margin: Model | str | None = ..., margin_dist: str | None = ...,
        margin_leverage: bool | None = ..., composite: bool | None = ..., copula: bool | None = ...,
        exhaustive: bool | None = ..., covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Cdcc(Model):
    """DCC with a consistent target (Aielli, 2013)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        power: float | None = ..., horizons: Sequence[int] | None = ...,
        truncation: int | None = ..., start: str | None = ..., integrated: bool | None = ...,
        long_memory: bool | None = ..., components: int | None = ..., short_run: str | None = ...,
        gaps: str | None = ..., unrestricted: bool | None = ..., margin: Model | str | None = ...,
        margin_dist: str | None = ..., margin_leverage: bool | None = ...,
        composite: bool | None = ..., exhaustive: bool | None = ..., covariance: str | None = ...,
        fixed: _Named | None = ...,
    ) -> None: ...

class Vcc(Model):
    """Correlations that follow a moving sample correlation (Tse and Tsui, 2002)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        power: float | None = ..., horizons: Sequence[int] | None = ...,
        truncation: int | None = ..., start: str | None = ..., integrated: bool | None = ...,
        long_memory: bool | None = ..., components: int | None = ..., short_run: str | None = ...,
        gaps: str | None = ..., unrestricted: bool | None = ..., target: bool | None = ...,
        margin: Model | str | None = ..., margin_dist: str | None = ...,
        margin_leverage: bool | None = ..., lags: int | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Rsdc(Model):
    """Correlations that switch between regimes, also by groups (Pelletier, 2006; Ensor and Koev)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        power: float | None = ..., horizons: Sequence[int] | None = ...,
        truncation: int | None = ..., start: str | None = ..., integrated: bool | None = ...,
        long_memory: bool | None = ..., components: int | None = ..., short_run: str | None = ...,
        gaps: str | None = ..., unrestricted: bool | None = ..., margin: Model | str | None = ...,
        margin_dist: str | None = ..., margin_leverage: bool | None = ...,
        regimes: int | None = ..., groups: _Groups | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class TLocation(Model):
    """A level of several series that outliers barely move (D'Innocenzo)."""
    def __init__(
        self, *, dist: str | None = ..., integrated: bool | None = ..., gaps: str | None = ...,
        form: str | None = ..., invertible: bool | None = ..., covariance: str | None = ...,
        fixed: _Named | None = ...,
    ) -> None: ...

class ScoreFactor(Model):
    """A common volatility times robust idiosyncratic ones (D'Innocenzo)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., gaps: str | None = ...,
        factors: int | None = ..., covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class GasFactor(Model):
    """One score-driven factor in all variances (Creal, Koopman and Lucas, 2011)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., gaps: str | None = ...,
        form: str | None = ..., target: bool | None = ..., factors: int | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Egas(Model):
    """Log volatilities that follow the score of the joint density (D'Innocenzo)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., gaps: str | None = ...,
        target: bool | None = ..., dynamic_correlation: bool | None = ...,
        scaling: str | None = ..., invertible: bool | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Nagarch(Model):
    """GARCH whose response is least at a positive return, not at zero (Engle and Ng, 1993)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        start: str | None = ..., regressor_lag: int | None = ..., gaps: str | None = ...,
        exhaustive: bool | None = ..., covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Tarch(Model):
    """The volatility follows past absolute errors, and negative returns count for more (Zakoian, 1994)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        power: float | None = ..., start: str | None = ..., regressor_lag: int | None = ...,
        gaps: str | None = ..., unrestricted: bool | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Figarch(Model):
    """GARCH whose shocks fade hyperbolically (Baillie, Bollerslev and Mikkelsen, 1996)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., power: float | None = ...,
        truncation: int | None = ..., start: str | None = ..., regressor_lag: int | None = ...,
        gaps: str | None = ..., exhaustive: bool | None = ..., covariance: str | None = ...,
        fixed: _Named | None = ...,
    ) -> None: ...

class Fiaparch(Model):
    """FIGARCH with APARCH's asymmetry and power (Tse, 1998)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        order: tuple[int, int] | None = ..., asymmetric_lags: int | None = ...,
        truncation: int | None = ..., start: str | None = ..., regressor_lag: int | None = ...,
        gaps: str | None = ..., exhaustive: bool | None = ..., covariance: str | None = ...,
        fixed: _Named | None = ...,
    ) -> None: ...

class Harch(Model):
    """The variance follows the mean squared errors of a day, a week and a month (Müller et al., 1997)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ...,
        horizons: Sequence[int] | None = ..., start: str | None = ...,
        regressor_lag: int | None = ..., gaps: str | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class Constant(Model):
    """No clustering: a benchmark, or a regression such as HAR on a realised variance."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., regressor_lag: int | None = ...,
        gaps: str | None = ..., exhaustive: bool | None = ..., covariance: str | None = ...,
        fixed: _Named | None = ...,
    ) -> None: ...

class MsGarch(Model):
    """A GARCH for each of some hidden regimes (Haas, Mittnik and Paolella, 2004)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., leverage: bool | str | None = ...,
        gaps: str | None = ..., regimes: int | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class RealisedGarch(Model):
    """The variance follows a realised variance (Hansen, Huang and Shek, 2012)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., gaps: str | None = ...,
        exhaustive: bool | None = ..., covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...

class GarchMidas(Model):
    """A GJR around a level that a slow variable moves (Engle, Ghysels and Sohn, 2013)."""
    def __init__(
        self, *, dist: str | None = ..., mean: str | None = ..., period: str | None = ...,
        gaps: str | None = ..., lags: int | None = ..., exhaustive: bool | None = ...,
        covariance: str | None = ..., fixed: _Named | None = ...,
    ) -> None: ...
