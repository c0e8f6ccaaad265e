"""A model, and the ways to fit it."""

from collections.abc import Sequence
from typing import Any, overload

import numpy as np

from . import _backtest, _each, _requests
from ._arguments import Named, Weights, named_numbers, number, whole
from ._backtest import Backtest
from ._beside import Beside
from ._each import Fits
from ._errors import UsageError, warn_all
from ._executor import Executor
from ._fit import Fit
from ._options import kind_named
from ._requests import DEFAULTS
from ._sample import Sample, sample
from ._specification import Specification, class_of, model_of, rebuilt
from ._table import Data, table

__all__ = ["Model", "model_of"]

# Older pickles name this function here.
_rebuilt = rebuilt


class Model(Specification):
    """A model by its name on the command line: `Model("gjr", dist="t")` is `Gjr(dist="t")`.

    Keywords are the command line's options with underscores, and `fixed={"nu": 8}` is its `--set`.
    None stands for the default. A model cannot be changed: `replace` gives another.
    """

    __slots__ = ()

    def __init__(self, name: str, **options: Any) -> None:
        self._assemble(kind_named(name).name, None, options)
        if type(self) is Model:
            object.__setattr__(self, "__class__", class_of(self._kind))

    def _sample(
        self,
        data: Data,
        prices: bool,
        differences: bool,
        beside: Beside | None = None,
    ) -> Sample:
        found = table(data)
        if len(found.columns) > 1 and not self._kind.is_joint and self._native.has_distribution:
            raise UsageError(
                f"{self._kind.class_name} models one series, and the data have "
                f"{len(found.columns)} columns. Choose one, or use fit_each()"
            )
        return sample(found, self._treatment(prices, differences), beside)

    def fit(
        self,
        data: Data,
        prices: bool = False,
        regressors: Data = None,
        variance_regressors: Data = None,
        start_values: "Named | None" = None,
        *,
        differences: bool = False,
        realised: Data = None,
        slow: Data = None,
    ) -> Fit:
        """Estimate the parameters that are not fixed, by maximum likelihood.

        Parameters
        ----------
        data
            A pandas or polars Series or DataFrame, an array or a list, oldest first. It is
            modelled as given. NaN is a missing value.
        prices, differences
            Model 100 × the log differences of the data, or their changes.
        regressors, variance_regressors
            Columns that enter the mean, or the volatility equation: from the row before, unless
            the model has `regressor_lag=0`. They are aligned on the index.
        realised
            The realised variances of a `RealisedGarch`, aligned on the index.
        slow
            The slow variable of a `GarchMidas`. It may have dates of its own, such as months.
        start_values
            Values by parameter name. The search tries that point as well as its own.
        """
        beside = Beside(regressors, variance_regressors, realised, slow)
        given = self._sample(data, prices, differences, beside)
        own = self._for_columns(len(given.columns))
        model = own._native
        if start_values is not None:
            model = model.starting_at(named_numbers("start_values", start_values))
        dataset = given.native()
        fit = model.fit(dataset)
        warn_all(dataset.doubts() + fit.warnings())
        return Fit(fit, own, given)

    def fit_each(
        self,
        frame: Data,
        prices: bool = False,
        executor: "Executor | None" = None,
        *,
        differences: bool = False,
        regressors: Data = None,
        variance_regressors: Data = None,
        slow: Data = None,
        progress: bool | None = None,
    ) -> Fits:
        """Fit each column on its own, in parallel. One bad column loses no other.

        `executor` is a Dask client or a `concurrent.futures.Executor`, and does not change the
        results. `progress` forces the bar on or off. The rest is as in `fit`.
        """
        if self._kind.is_joint:
            raise UsageError(f"{self._kind.class_name} models the columns together. Use fit()")
        treatment = self._treatment(prices, differences)
        beside = Beside(regressors, variance_regressors, slow=slow)
        samples = _each.samples(table(frame), treatment, beside)
        return _each.fit_each(self._for_columns(1), samples, executor, progress)

    @overload
    def backtest(
        self,
        data: Data,
        window: int = ...,
        refit_every: int = ...,
        *,
        level: Sequence[float],
        **keywords: Any,
    ) -> dict[float, Backtest]: ...

    @overload
    def backtest(
        self,
        data: Data,
        window: int = ...,
        refit_every: int = ...,
        level: float = ...,
        executor: "Executor | None" = ...,
        **keywords: Any,
    ) -> Backtest: ...

    def backtest(  # type: ignore[misc]
        self,
        data: Data,
        window: int = DEFAULTS.WINDOW,
        refit_every: int = DEFAULTS.REFIT_EVERY,
        level: float | Sequence[float] = DEFAULTS.LEVEL,
        executor: "Executor | None" = None,
        *,
        prices: bool = False,
        differences: bool = False,
        regressors: Data = None,
        variance_regressors: Data = None,
        realised: Data = None,
        slow: Data = None,
        expanding: bool = False,
        weights: "Weights | None" = None,
        seed: int = DEFAULTS.SEED,
        horizon: int = DEFAULTS.HORIZON,
        tails: str = DEFAULTS.TAILS,
        progress: bool | None = None,
    ) -> Backtest | dict[float, Backtest]:
        """Forecast each day's value at risk from earlier data only, and test those forecasts.

        Parameters
        ----------
        window, refit_every
            The observations in each fit, and between two fits.
        level
            The probability of a loss beyond the value at risk. A list gives a dict of backtests by
            level, from one set of fits.
        horizon
            The periods over which each loss is cumulated, without overlap.
        tails
            The distribution of the innovations: the model's own ("law"), the window's residuals
            ("resample"), or the residuals with an extreme-value tail ("evt").
        executor
            A Dask client or a `concurrent.futures.Executor`. It does not change the results.
        expanding
            Keep the first observation in every window.
        weights
            The portfolio of several series. The default is equal weights that sum to 1.
        seed
            The seed of simulated losses and p-values.
        progress
            Forces the bar on or off. By default it shows in a notebook or a terminal.
        """
        beside = Beside(regressors, variance_regressors, realised, slow)
        given = self._sample(data, prices, differences, beside)
        has_several_levels = np.ndim(level) == 1
        levels: Any = level if has_several_levels else [level]
        request = {
            "schedule": _requests.schedule(
                whole("window", window), refit_every, expanding, horizon
            ),
            "risk": _requests.risk(DEFAULTS.LEVEL, weights, seed, tails),
            "levels": [number("level", one) for one in levels],
        }
        found = _backtest.run(self, request, given, executor, progress)
        return {one.level: one for one in found} if has_several_levels else found[0]

    def specify(self, series: int = 1) -> Fit:
        """The model at its `fixed` values and without data, to simulate it or find its moments."""
        own = self._for_columns(whole("series", series))
        fit = own._native.specify(whole("series", series))
        warn_all(fit.warnings())
        return Fit(fit, own, None)
