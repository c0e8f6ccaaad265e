"""Fitting, fixing and simulating a model."""

from typing import Any

import numpy as np
import pandas as pd

from .._errors import DataError, UsageError, warn
from .._table import Floats
from ._checks import choice, floats, integer, must, number, vector
from ._distributions import Distribution
from ._estimated import ARCHModelResult, Search
from ._process import VolatilityProcess
from ._results import ARCHModelFixedResult
from ._specification import Specification
from .utility.exceptions import ConvergenceWarning, StartingValueWarning

# `rescale=True` brings the errors' variance into this range, by powers of ten.
_LEAST_VARIANCE = 0.1
_MOST_VARIANCE = 10_000.0
# Starting values may miss a constraint by this much, through rounding.
_ROUNDING = 1e-12


class ARCHModel(Specification):
    """A mean with its data, a volatility process and a distribution."""

    def _rescale(self) -> None:
        variance = float(np.var(self._first_errors()))
        factor = 1.0
        while 0 < variance * factor**2 < _LEAST_VARIANCE:
            factor *= 10
        while variance * factor**2 >= _MOST_VARIANCE:
            factor /= 10
        self._y = self._y * factor
        self.scale = self.scale * factor

    def _allowed_start(self, starting_values: Any) -> Floats | None:
        values = vector("starting_values", starting_values, len(self._all_names()))
        is_allowed = True
        parts: list[VolatilityProcess | Distribution] = [self.volatility, self.distribution]
        for part, own in zip(parts, self._split(values)[1:], strict=True):
            weights, least = part.constraints()
            is_allowed &= bool((weights @ own >= least - _ROUNDING).all())
            is_allowed &= all(
                low <= x <= high for x, (low, high) in zip(own, part.bounds(None), strict=True)
            )
        if not is_allowed:
            warn(
                StartingValueWarning(
                    "starting_values break the model's bounds, and will be ignored"
                )
            )
        return values if is_allowed else None

    def _usual_start(self) -> Floats:
        errors = self._first_errors()
        try:
            process = self.volatility.starting_values(errors)
        except DataError:
            process = np.full(self.volatility.num_params, np.nan)
        return np.concatenate(
            [self.starting_values(), process, self.distribution.starting_values(errors)]
        )

    def _search(self, start: Floats | None, most_steps: int | None) -> tuple[Floats, Search]:
        if most_steps == 0:
            return self._usual_start() if start is None else start, Search(None, 0, "maxiter is 0")
        plan = self._plan(self._backcast)
        sample = self._sample()
        plan.conventions["most_steps"] = most_steps
        model = plan.native()
        if start is not None:
            model = model.starting_at(plan.named(self._to_native(start)))
        try:
            fit = model.fit(sample.native())
        except DataError as error:
            return self._usual_start(), Search(None, 0, str(sample.located(error)))
        except UsageError as error:
            raise NotImplementedError(
                f"{error}. The library's models have the same limit"
            ) from None
        found = {name: value for name, value, *_ in fit.parameters()}
        values = np.array([found[name] for name in plan.parameters])
        last = len(values) - self.distribution.num_params
        values[last:] = self.distribution._from_native(values[last:])
        _, converged, steps = fit.outcome()
        return values, Search(fit, steps, None if converged else "the best point is not a maximum")

    def fit(
        self,
        update_freq: int = 1,
        disp: Any = "final",
        starting_values: Any = None,
        cov_type: str = "robust",
        show_warning: bool = True,
        first_obs: Any = None,
        last_obs: Any = None,
        tol: float | None = None,
        options: dict[str, Any] | None = None,
        backcast: Any = None,
    ) -> ARCHModelResult:
        """Estimate the parameters by maximum likelihood. A failure sets `convergence_flag`.

        Parameters
        ----------
        disp
            "final" prints how the search ended, and "off" nothing. No steps are printed,
            whatever `update_freq` is.
        starting_values
            A point that the search tries as well as its own.
        cov_type
            "robust" for the sandwich, or "classic" for the inverse Hessian.
        first_obs, last_obs
            Positions or dates. The row at `last_obs` is not used.
        tol, options
            Only `options["maxiter"]`, which limits the steps of each search, and `options["disp"]`
            have an effect. A search always goes on until no step can gain 1e-11.
        backcast
            The variance before the sample.
        """
        cov_type = choice("cov_type", cov_type, ("robust", "classic"))
        integer("update_freq", update_freq, -1)
        if tol is not None:
            number("tol", tol, ">= 0", lambda x: x >= 0)
        most_steps = (options or {}).get("maxiter")
        self._choose_rows(first_obs, last_obs)
        first, end = self._rows
        if end - first < self.num_params:
            raise ValueError(
                f"Insufficient data, {self.num_params} regressors and {end - first} observations"
            )
        if self.rescale:
            self._rescale()
        process = self.volatility
        self._backcast = (
            process.backcast(self._first_errors())
            if backcast is None
            else process.backcast_transform(backcast)
        )
        start = None if starting_values is None else self._allowed_start(starting_values)
        values, search = self._search(
            start, None if most_steps is None else integer("maxiter", int(most_steps))
        )
        result = ARCHModelResult(self._snapshot(), values, search, cov_type)
        is_shown = disp.lower() == "final" if isinstance(disp, str) else bool(disp) and disp > 0
        if (options or {}).get("disp", is_shown):
            print(
                f"{search.message}, after {search.steps} iterations. Log-likelihood: {result.loglikelihood:.4f}"
            )
        if search.failure and show_warning:
            warn(
                ConvergenceWarning(f"The optimizer returned code {search.status}: {search.failure}")
            )
        return result

    def fix(self, params: Any, first_obs: Any = None, last_obs: Any = None) -> ARCHModelFixedResult:
        """The model at these parameters, whether they lie within the bounds or not."""
        values = np.concatenate(self._split(params))
        self._choose_rows(first_obs, last_obs)
        self._backcast = self.volatility.backcast(self._first_errors())
        return ARCHModelFixedResult(self._snapshot(), values)

    def _observations(
        self, values: Floats, errors: Floats, variances: Floats, x: Floats, initial_value: Any
    ) -> Floats:
        """The observations that the mean equation makes from simulated errors."""
        raise NotImplementedError

    def _check_simulated(self, initial_value: Any, x: Any) -> None:
        for name, value in (("initial_value", initial_value), ("x", x)):
            if value is not None:
                raise ValueError(
                    f"{name} must be None, since a {self.name.lower()} model has no use for it"
                )

    def simulate(
        self,
        params: Any,
        nobs: int,
        burn: int = 500,
        initial_value: Any = None,
        x: Any = None,
        initial_value_vol: Any = None,
    ) -> pd.DataFrame:
        """A new sample with its volatility and its errors, from the distribution's generator.

        `x` has `nobs + burn` rows. `initial_value` starts the mean's lags, and
        `initial_value_vol` the volatility equation, in its own terms: σ², σ to its power, or ln σ².
        """
        self._check_simulated(initial_value, x)
        length = integer("nobs", nobs, 1) + integer("burn", burn)
        regressors = np.empty((length, 0)) if x is None else floats("x", x)
        if regressors.ndim not in (1, 2) or len(regressors) != length:
            raise ValueError(must("x", f"a 2-d array with shape ({length}, n)", x))
        regressors = regressors.reshape(length, -1) if regressors.size else regressors
        own = self.num_params - len(self._x_names) + regressors.shape[1]
        last = own + self.volatility.num_params
        values = vector("params", params, last + self.distribution.num_params)
        draw = self.distribution.simulate(values[last:])
        errors, variances = self.volatility.simulate(
            values[own:last], length, draw, burn, initial_value_vol
        )
        y = self._observations(values[:own], errors, variances, regressors, initial_value)
        return pd.DataFrame(
            {"data": y[burn:], "volatility": np.sqrt(variances[burn:]), "errors": errors[burn:]}
        )

    def append(self, y: Any, x: Any = None) -> None:
        """Add observations, with their regressors. Earlier results stay as they are."""
        if (x is None) != (not self._x_names):
            raise ValueError("x must be given if the model has regressors, and only then")
        if self._given is None:
            raise RuntimeError("Cannot append to a model without data")
        whole: Any
        if self._is_pandas:
            if type(y) is not type(self._given):
                raise TypeError(must("y", f"a {type(self._given).__name__}, as the data are", y))
            whole = pd.concat([self._given, y])
            was_rising = self._index.is_monotonic_increasing
            if self._index.isin(y.index).any() or (
                was_rising and not whole.index.is_monotonic_increasing
            ):
                raise ValueError("the index of y must follow that of the data")
        else:
            whole = np.r_[vector("y", self._given), vector("y", y)]
        regressors = (
            np.empty((np.size(y), 0)) if x is None else floats("x", x).reshape(np.size(y), -1)
        )
        if regressors.shape[1] != len(self._x_names) or not np.isfinite(regressors).all():
            raise ValueError(
                must("x", f"{len(self._x_names)} finite values for each observation", x)
            )
        self._set_data(whole, self.scale)
        self._x = np.vstack([self._x, regressors])
