"""What a fit knows. Nothing is converted to pandas before it is asked for."""

import json
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from . import _html
from ._answer import Answer
from ._errors import UsageError
from ._native import Fit as NativeFit
from ._sample import Sample
from ._specification import Specification
from ._table import Floats


class Estimates:
    """The attributes of a `Fit`, which adds the analyses."""

    # What a pickle has in place of the library's fit: its saved form, and the time that it took.
    _saved: tuple[str, float]

    def __init__(self, native: NativeFit, model: Specification, sample: Sample | None) -> None:
        self._native = native
        self._model = model
        self._sample = sample

    @cached_property
    def _native(self) -> NativeFit:
        """An unpickled fit is restored on first use, since most from an executor are never used."""
        saved, seconds = self._saved
        return NativeFit.restore(saved, self._sample.native() if self._sample else None, seconds)

    def __getstate__(self) -> dict[str, Any]:
        saved = vars(self).get("_saved") or (self._native.saved(), self._native.seconds())
        return {"_saved": saved, "_model": self._model, "_sample": self._sample}

    def __repr__(self) -> str:
        return self._native.text()

    def _repr_html_(self) -> str:
        return _html.fit(self.summary())

    @cached_property
    def _facts(self) -> Any:
        return json.loads(self._native.facts())

    @property
    def _data(self) -> Sample:
        if self._sample is None:
            raise UsageError("this fit has no data. Give it some with apply() first")
        return self._sample

    @cached_property
    def _index(self) -> "pd.Index[Any]":
        return self._data.index_at(self._native.rows())

    @cached_property
    def _labels(self) -> list[Hashable]:
        """The user's label for each series, which need not be text."""
        own = zip(self._sample.names, self._sample.labels, strict=True) if self._sample else ()
        labels = dict(own)
        return [labels.get(name, name) for name in self.series]

    def _analyse(self, name: str, future: dict[str, Any] | None = None, **options: Any) -> Answer:
        """Run one of the library's analyses, and raise its warnings."""
        native = self._native.analyse(name, json.dumps(options), future)
        answer = Answer(native, self._sample, self._labels)
        answer.warn()
        return answer

    @cached_property
    def _parameters(self) -> pd.DataFrame:
        frame = pd.DataFrame(self._native.parameter_columns()).set_index("parameter")
        return frame.astype({"std_error": float, "p_value": float})

    def _by_parameter(self, name: str) -> "pd.Series[float]":
        columns = self._native.parameter_columns()
        return pd.Series(np.array(columns[name], dtype=float), columns["parameter"], name=name)

    @cached_property
    def _paths(self) -> pd.DataFrame:
        return self._analyse("filter").table()

    def _by_series(self, values: Floats, index: "pd.Index[Any] | None", name: Hashable) -> Any:
        """A Series from a univariate model, and otherwise a DataFrame."""
        if self._model._kind.is_joint or len(self._labels) > 1:
            return pd.DataFrame(values, index, self._labels, copy=True)
        return pd.Series(values[:, 0], index, name=name, copy=True)

    def _require_distribution(self, what: str) -> None:
        if not self._model._native.has_distribution:
            raise UsageError(
                f"{self._model._kind.class_name} has only a log density, and so no {what}. "
                "`paths` and `next_state` have its states"
            )

    def _path(self, name: str) -> Any:
        self._require_distribution(name)
        columns = [name] if name in self._paths else [f"{one}.{name}" for one in self.series]
        return self._by_series(self._paths[columns].to_numpy(), self._index, name)

    @property
    def model(self) -> Any:
        """The `Model` that was fitted."""
        return self._model

    @property
    def description(self) -> str:
        """The model's name in print, with its options."""
        return str(self._facts["description"])

    @property
    def series(self) -> list[str]:
        """The names of the series."""
        return list(self._facts["series"])

    @property
    def params(self) -> "pd.Series[float]":
        """The estimates, by parameter name."""
        return self._by_parameter("estimate")

    @property
    def std_errors(self) -> "pd.Series[float]":
        """The standard errors: NaN for a parameter that is fixed, on a bound or not identified."""
        return self._by_parameter("std_error")

    @property
    def p_values(self) -> "pd.Series[float]":
        """The two-sided p-value that each parameter is zero, or NaN without a standard error."""
        return self._by_parameter("p_value")

    @property
    def parameters(self) -> pd.DataFrame:
        """A row for each parameter: estimate, std_error, p_value, fixed and at_bound."""
        return self._parameters.copy()

    @property
    def parameter_covariance(self) -> pd.DataFrame:
        """The covariance of the estimates. It is NaN for a parameter without a standard error."""
        errors = self.std_errors
        known = np.outer(errors.notna(), errors.notna())
        values = self._native.parameter_covariance() if known.any() else np.nan
        return pd.DataFrame(np.where(known, values, np.nan), errors.index, errors.index)

    @property
    def hessian(self) -> pd.DataFrame:
        """The derivatives of the summed scores. In a model with margins it is not symmetric."""
        return self._analyse("hessian").table().rename_axis(None)

    @property
    def scores(self) -> pd.DataFrame:
        """The derivatives of each observation's log-likelihood, with a column for each parameter."""
        return self._analyse("scores").table()

    @property
    def log_likelihood(self) -> float:
        """The log-likelihood of the data, constants included."""
        return float(self._facts["log_likelihood"])

    @property
    def log_likelihoods(self) -> "pd.Series[float]":
        """Each observation's term of the log-likelihood. It is zero for a missing observation."""
        return self._analyse("log_likelihoods").table()["log_likelihood"]

    @property
    def returns_log_likelihood(self) -> float:
        """The part of a `RealisedGarch`'s log-likelihood that compares with other models."""
        return float(self._facts["returns_log_likelihood"])

    @property
    def aic(self) -> float:
        """Akaike's criterion. Lower is better."""
        return float(self._facts["aic"])

    @property
    def bic(self) -> float:
        """Schwarz's criterion. Lower is better."""
        return float(self._facts["bic"])

    @property
    def hqic(self) -> float:
        """Hannan and Quinn's criterion. Lower is better."""
        return float(self._facts["hqic"])

    @property
    def observations(self) -> int:
        """The number of observations in the likelihood."""
        return int(self._facts["observations"])

    @property
    def degrees_of_freedom(self) -> int:
        """The number of quantities that were estimated."""
        return int(self._facts["degrees_of_freedom"])

    @property
    def converged(self) -> bool:
        """Whether the optimality conditions were checked, and hold."""
        return bool(self._facts["converged"])

    @property
    def fit_seconds(self) -> float:
        """The wall time that estimates and standard errors took."""
        return self._native.seconds()

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the fit."""
        return [text for _, text in self._native.warnings()]

    @property
    def warning_codes(self) -> list[str]:
        """The kind of each warning, for programs to test."""
        return [code for code, _ in self._native.warnings()]

    def _optional(self, key: str) -> float | None:
        value = self._facts[key]
        return None if value is None else float(value)

    @property
    def persistence(self) -> float | None:
        """The share of a shock that is left after each period. Under long memory it is None."""
        return self._optional("persistence")

    @property
    def half_life(self) -> float | None:
        """The periods in which a shock halves, if it does."""
        return self._optional("half_life")

    @property
    def lyapunov_exponent(self) -> float | None:
        """The growth rate of an error in the filter's state. A linear filter has none."""
        return self._optional("lyapunov_exponent")

    @property
    def next_volatility(self) -> Any:
        """The next period's standard deviation: a number, or a Series for several series."""
        self._require_distribution("volatility")
        values = self._native.next_volatility()
        return pd.Series(values, self._labels) if self._model._kind.is_joint else values[0]

    @property
    def next_state(self) -> "pd.Series[float]":
        """The state of a `ScoreDriven` or a `Recursion` that meets the next observation."""
        return pd.Series(dict(self._native.next_state()), dtype=float, name="next_state")

    @property
    def data(self) -> Any:
        """The observations as they were modelled, such as the returns of prices."""
        index = self._index
        return self._by_series(self._native.observed().T, index, self._labels[0])

    @property
    def volatility(self) -> Any:
        """Each observation's predicted standard deviation: a Series, or a DataFrame of several."""
        return self._path("volatility")

    @property
    def mean(self) -> Any:
        """Each observation's predicted mean: a Series, or a DataFrame of several."""
        return self._path("mean")

    @property
    def residuals(self) -> Any:
        """The standardised residuals: a Series, or a DataFrame of several."""
        return self._path("residual")

    @property
    def paths(self) -> pd.DataFrame:
        """The columns of `scorevol filter`: mean, volatility, residual and the model's own paths."""
        return self._paths.copy()

    @cached_property
    def covariances(self) -> Floats:
        """Each observation's predicted covariance matrix, as a read-only T × N × N array."""
        return _read_only(self._analyse("covariances").array("covariances"))

    @cached_property
    def correlations(self) -> Floats:
        """Each observation's predicted correlation matrix, as a read-only T × N × N array."""
        return _read_only(self._analyse("correlations").array("correlations"))

    def summary(self) -> dict[str, Any]:
        """The estimates, the tests and the warnings, as `scorevol fit --json` has them."""
        return dict(json.loads(self._native.summary()))


def _read_only(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
