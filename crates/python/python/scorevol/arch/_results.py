"""A model at given parameters, as `fix` gives it. Nothing is computed before it is asked for."""

import datetime
import math
from functools import cached_property
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _native
from .._fit import Fit
from .._model import model_of
from .._table import Floats
from . import _tails
from ._checks import choice, integer, number, position
from ._distributions import Draw
from ._forecast import ARCHModelForecast
from ._origins import FEWEST_RESAMPLED
from ._specification import Filtered, Replayed, Specification
from ._summary import Summary, Table, figure
from .utility.testing import WaldTestStatistic

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ARCHModelFixedResult:
    """A model at given parameters. Paths have the data's length, with NaN outside the fit."""

    def __init__(self, model: Specification, values: Floats) -> None:
        self._model = model
        self._values = values

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value for name, value in vars(self).items() if name not in ("_replayed", "native")
        }

    def __str__(self) -> str:
        return self.summary().as_text()

    def __repr__(self) -> str:
        return f"{self}\n{type(self).__name__}, id: {hex(id(self))}"

    @cached_property
    def _replayed(self) -> Replayed:
        return self._model._replay(self._values, self._model._backcast)

    @property
    def _filtered(self) -> Filtered:
        return self._replayed.paths

    def _on_all_rows(self, values: Floats, name: str) -> Any:
        whole = np.full(len(self._model._y), np.nan)
        whole[slice(*self._model._rows)] = values
        return pd.Series(whole, self._model._index, name=name) if self._model._is_pandas else whole

    def _by_name(self, values: Any, name: str) -> "pd.Series[float]":
        return pd.Series(values, self._model._all_names(), dtype=float, name=name, copy=True)

    def _native_fit(self) -> _native.Fit:
        return self._replayed.native.fit()

    @cached_property
    def native(self) -> Fit:
        """The library's own `Fit`, with its value at risk, its tests, its warnings and `save`."""
        fit = self._native_fit()
        return Fit(fit, model_of(fit.model()), self._model._sample())

    @property
    def model(self) -> Any:
        """The model, as it was when this result was made."""
        return self._model

    @cached_property
    def params(self) -> "pd.Series[float]":
        """The parameters of the mean, of the volatility and of the distribution."""
        return self._by_name(self._values, "params")

    @property
    def num_params(self) -> int:
        """The number of parameters, which all count in AIC and BIC."""
        return len(self._values)

    @property
    def nobs(self) -> int:
        """The number of observations in the likelihood."""
        return self._model._rows.end - self._model._rows.first

    @cached_property
    def loglikelihood(self) -> float:
        """The log-likelihood, constants included."""
        return float(self._filtered.log_densities.sum())

    @property
    def aic(self) -> float:
        """Akaike's criterion."""
        return 2 * (self.num_params - self.loglikelihood)

    @property
    def bic(self) -> float:
        """Schwarz's criterion."""
        return self.num_params * math.log(self.nobs) - 2 * self.loglikelihood

    @cached_property
    def resid(self) -> Any:
        """The errors."""
        return self._on_all_rows(self._filtered.errors, "resid")

    @cached_property
    def conditional_volatility(self) -> Any:
        """The standard deviation of each error, as it was predicted."""
        return self._on_all_rows(np.sqrt(self._filtered.variances), "cond_vol")

    @cached_property
    def std_resid(self) -> Any:
        """The errors over their standard deviations."""
        return self._on_all_rows(
            self._filtered.errors / np.sqrt(self._filtered.variances), "std_resid"
        )

    @property
    def excess_kurtosis(self) -> float:
        """The excess kurtosis of the standardised residuals."""
        return _tails.excess_kurtosis(self.std_resid)

    def hill_estimator(self, k: int | None = None) -> float:
        """Hill's tail index of the standardised residuals."""
        return _tails.hill_estimator(self.std_resid, k)

    def var_ratio(self, p: float | None = None) -> float:
        """The normal distribution's value at risk over that of the model's distribution."""
        return _tails.var_ratio(
            p, self._model.distribution, self._model._split(self._values).distribution
        )

    def arch_lm_test(
        self, lags: int | None = None, standardized: bool = False
    ) -> WaldTestStatistic:
        """Engle's test that the last squares do not predict the next."""
        squares = self._filtered.errors**2 / (self._filtered.variances if standardized else 1.0)
        usual = min(math.ceil(12 * (self.nobs / 100) ** 0.25), self.nobs // 2 - 1)
        count = integer("lags", usual if lags is None else lags, 1, or_none=True)
        if self.nobs - count <= count + 1:
            raise ValueError(f"{self.nobs} observations are too few for a test with {count} lags")
        windows = np.lib.stride_tricks.sliding_window_view(squares, count + 1)
        windows = windows - windows.mean(axis=0)
        past = windows[:, :-1]
        last = windows[:, -1]
        explained = past @ np.linalg.lstsq(past, last, rcond=None)[0]
        subject = "Standardized residuals" if standardized else "Residuals"
        return WaldTestStatistic(
            self.nobs * (explained @ explained) / (last @ last),
            count,
            f"{subject} are homoskedastic.",
            f"{subject} are conditionally heteroskedastic.",
            "ARCH-LM Test",
        )

    def forecast(
        self,
        params: Any = None,
        horizon: int = 1,
        start: Any = None,
        align: str = "origin",
        method: str = "analytic",
        simulations: int = 1000,
        rng: Draw | None = None,
        random_state: Any = None,
        *,
        reindex: bool | None = False,
        x: Any = None,
    ) -> ARCHModelForecast:
        """The model's `forecast`, by default at these parameters."""
        values = self._values if params is None else params
        return self._model.forecast(
            values,
            horizon,
            start,
            align,
            method,
            simulations,
            rng,
            random_state,
            reindex=reindex,
            x=x,
        )

    def plot(self, annualize: str | None = None, scale: float | None = None) -> "Figure":
        """Draw the standardised residuals and the volatility.

        The variance is multiplied by `scale`, or for `annualize` by the days ("D"), weeks ("W")
        or months ("M") of a year.
        """
        from . import _plots

        periods = {"d": 252.0, "w": 52.0, "m": 12.0}
        factor = (
            1.0 if annualize is None else periods[choice("annualize", annualize, list(periods))]
        )
        factor = factor if scale is None else number("scale", scale, "> 0", lambda x: x > 0)
        title = "Conditional Volatility" if factor == 1 else "Annualized Conditional Volatility"
        volatility = np.asarray(self.conditional_volatility) * math.sqrt(factor)
        return _plots.paths(
            self._model._index,
            {"Standardized Residuals": np.asarray(self.std_resid), title: volatility},
        )

    def hedgehog_plot(
        self,
        params: Any = None,
        horizon: int = 10,
        step: int = 10,
        start: Any = None,
        plot_type: str = "volatility",
        method: str = "analytic",
        simulations: int = 1000,
    ) -> "Figure":
        """Draw the volatility or the data, with a forecast from every `step` rows."""
        from . import _plots

        model = self._model
        is_mean = choice("plot_type", plot_type, ("volatility", "mean")) == "mean"
        earliest = model._rows.first + (
            FEWEST_RESAMPLED if str(method).lower() == "bootstrap" else -1
        )
        first = position("start", start, model._index, max(earliest, 0))
        found = self.forecast(params, horizon, first, method=method, simulations=simulations)
        forecasts = found.mean.to_numpy() if is_mean else np.sqrt(found.variance.to_numpy())
        origins = range(first, len(model._y) - horizon, integer("step", step, 1))
        path = model._y if is_mean else np.asarray(self.conditional_volatility)
        title = f"{model._label}: forecasts of the {'mean' if is_mean else 'volatility'}"
        return _plots.hedgehog(
            model._index, path, {origin: forecasts[origin - first] for origin in origins}, title
        )

    def _facts(self) -> tuple[str, list[str], list[tuple[str, str]]]:
        """For the summary: the method, the R² and the adjusted R², and the degrees of freedom."""
        return "User-specified Parameters", ["--", "--"], []

    def _columns(self) -> dict[str, list[str]]:
        return {"coef": [figure(value) for value in self._values]}

    def _note(self) -> str:
        return "The parameters were given, so they have no standard errors."

    def summary(self) -> Summary:
        """The facts of the fit, and a table of parameters for each part of the model."""
        model = self._model
        now = datetime.datetime.now().astimezone()
        method, (plain, adjusted), degrees = self._facts()
        left = [
            ("Dep. Variable:", str(model._label)),
            ("Mean Model:", model.name),
            ("Vol Model:", model.volatility.name),
            ("Distribution:", model.distribution.name),
            ("Method:", method),
            ("", ""),
            ("Date:", f"{now:%a, %b %d %Y}"),
            ("Time:", f"{now:%H:%M:%S}"),
        ]
        right = [
            ("R-squared:", plain),
            ("Adj. R-squared:", adjusted),
            ("Log-Likelihood:", f"{self.loglikelihood:.2f}"),
            ("AIC:", f"{self.aic:.2f}"),
            ("BIC:", f"{self.bic:.2f}"),
            ("No. Observations:", str(self.nobs)),
            *degrees,
        ]
        facts = [[*a, *b] for a, b in zip_longest(left, right, fillvalue=("", ""))]
        tables = [
            Table(f"{model.name} - {model.volatility.name} Model Results", facts, has_header=False)
        ]
        columns = self._columns()
        rows = [list(row) for row in zip(model._all_names(), *columns.values(), strict=True)]
        for title, part in zip(
            ("Mean Model", "Volatility Model", "Distribution"),
            model._split(np.zeros(len(rows))),
            strict=True,
        ):
            own = rows[: len(part)]
            rows = rows[len(part) :]
            tables += [Table(title, [["", *columns], *own])] * bool(own)
        return Summary(tables, self._note())
