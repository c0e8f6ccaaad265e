"""The result of `fit`: a fixed result, with standard errors and the outcome of the search."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from .. import _native
from .._table import Floats
from ._checks import number
from ._results import ARCHModelFixedResult
from ._specification import Filtered, Specification
from ._summary import figure


class _Outcome(dict[str, Any]):
    """What stands in for SciPy's OptimizeResult, where SciPy is absent."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


@dataclass
class Search:
    """How a search ended. There is no fit if it could not begin."""

    fit: _native.Fit | None
    steps: int
    failure: str | None

    def __post_init__(self) -> None:
        self._saved: tuple[str, float] | None = None

    def __getstate__(self) -> dict[str, Any]:
        saved = (self.fit.saved(), self.fit.seconds()) if self.fit else self._saved
        return vars(self) | {"fit": None, "_saved": saved}

    def restored(self, data: _native.Data) -> _native.Fit | None:
        """The fit, which a pickle holds in its saved form."""
        if self._saved is None:
            return self.fit
        text, seconds = self._saved
        return _native.Fit.restore(text, data, seconds)

    @property
    def status(self) -> int:
        return int(self.failure is not None)

    @property
    def message(self) -> str:
        return (
            f"Optimization failed: {self.failure}"
            if self.failure
            else "Optimization terminated successfully"
        )


class ARCHModelResult(ARCHModelFixedResult):
    """An estimated model."""

    def __init__(self, model: Specification, values: Floats, search: Search, cov_type: str) -> None:
        super().__init__(model, values)
        self._search = search
        self.cov_type = cov_type
        if search.fit:
            self.loglikelihood, _, _ = search.fit.outcome()

    @property
    def _filtered(self) -> Filtered:
        if np.isfinite(self._values).all():
            return super()._filtered
        # Data that no model can be fitted to leave some parameters without a value.
        unknown = np.full(self.nobs, np.nan)
        return Filtered(unknown, unknown, unknown)

    def _native_fit(self) -> _native.Fit:
        return self._search.restored(self._model._sample().native()) or super()._native_fit()

    @property
    def scale(self) -> float:
        """What the data were multiplied by. Every result is in the scaled unit."""
        return self._model.scale

    @property
    def fit_start(self) -> int:
        """The first row in the likelihood."""
        return self._model._rows.first

    @property
    def fit_stop(self) -> int:
        """The row that the likelihood stops before."""
        return self._model._rows.end

    @property
    def convergence_flag(self) -> int:
        """0 if the optimality conditions were checked and hold."""
        return self._search.status

    @cached_property
    def optimization_result(self) -> Any:
        """How the search ended, in the form of SciPy's OptimizeResult."""
        try:
            from scipy.optimize import OptimizeResult  # type: ignore[import-untyped,import-not-found,unused-ignore]
        except ImportError:
            OptimizeResult = _Outcome
        search = self._search
        return OptimizeResult(
            x=self._values.copy(),
            fun=-self.loglikelihood,
            nit=search.steps,
            status=search.status,
            success=not search.failure,
            message=search.message,
        )

    @cached_property
    def param_cov(self) -> pd.DataFrame:
        """The covariance of all the estimates, including any that lie on a bound."""
        names = self._model._all_names()
        values = np.full((self.num_params,) * 2, np.nan)
        if np.isfinite(self._values).all():
            values = self._model.compute_param_cov(self._values, robust=self.cov_type == "robust")
        return pd.DataFrame(values, names, names)

    @cached_property
    def std_err(self) -> "pd.Series[float]":
        """The standard errors."""
        variances = np.diag(self.param_cov)
        return self._by_name(np.sqrt(np.where(variances < 0, np.nan, variances)), "std_err")

    @cached_property
    def tvalues(self) -> "pd.Series[float]":
        """The estimates over their standard errors."""
        return self._by_name((self.params / self.std_err).to_numpy(), "tvalues")

    @cached_property
    def pvalues(self) -> "pd.Series[float]":
        """The two-sided p-values of zero."""
        return self._by_name([math.erfc(abs(t) / math.sqrt(2)) for t in self.tvalues], "pvalues")

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The confidence intervals at the level 1 − `alpha`."""
        level = number("alpha", alpha, "in (0, 1)", lambda x: 0 < x < 1)
        reach = NormalDist().inv_cdf(1 - level / 2) * self.std_err
        return pd.DataFrame({"lower": self.params - reach, "upper": self.params + reach})

    @cached_property
    def _has_constant(self) -> bool:
        """Whether the mean has a constant, or regressors that add up to one."""
        x = self._model._x[self.fit_start : self.fit_stop]
        if self._model.constant or x.size == 0:
            return self._model.constant
        return bool(
            np.linalg.matrix_rank(np.column_stack([x, np.ones(len(x))])) == np.linalg.matrix_rank(x)
        )

    @cached_property
    def rsquared(self) -> float:
        """The share of the sum of squares that the mean explains, centred if it has a constant."""
        if self._has_constant and self._model.num_params == 1:
            # A constant alone explains nothing, though its estimate is not the sample mean.
            return 0.0
        y = self._model._y[self.fit_start : self.fit_stop]
        total = float(np.sum((y - y.mean() * self._has_constant) ** 2))
        return 1 - float(np.sum(self._filtered.errors**2)) / total if total > 0 else math.nan

    @property
    def rsquared_adj(self) -> float:
        """R², adjusted for the number of the mean's parameters."""
        free = self.nobs - self._model.num_params
        return (
            1 - (1 - self.rsquared) * (self.nobs - self._has_constant) / free if free else math.nan
        )

    def _facts(self) -> tuple[str, list[str], list[tuple[str, str]]]:
        own = self._model.num_params
        degrees = [("Df Residuals:", str(self.nobs - own)), ("Df Model:", str(own))]
        return "Maximum Likelihood", [f"{self.rsquared:.3f}", f"{self.rsquared_adj:.3f}"], degrees

    def _columns(self) -> dict[str, list[str]]:
        return super()._columns() | {
            "std err": [figure(error) for error in self.std_err],
            "t": [f"{t:.3f}" for t in self.tvalues],
            "P>|t|": [f"{p:.3g}" for p in self.pvalues],
            "95.0% Conf. Int.": [
                f"[{figure(low)}, {figure(high)}]" for low, high in self.conf_int().to_numpy()
            ],
        }

    def _note(self) -> str:
        failure = f"\nWARNING: {self._search.message}" * self._search.status
        return f"Covariance estimator: {self.cov_type}{failure}"
