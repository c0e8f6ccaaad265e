"""What can be done with a fit."""

import datetime
import json
import os
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _forecast, _restrictions
from ._arguments import Path, Weights, flag, name_of, number, numbers, portfolio, whole
from ._backtest import Backtest, Schedule
from ._beside import Beside, Columns
from ._errors import DataError, UsageError, warn_all
from ._estimates import Estimates
from ._forecast import Forecast
from ._live import Live
from ._results import Moments, Simulation, Test
from ._sample import sample, treatment
from ._table import Data, table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._model import Model

_Restriction = str | tuple[Mapping[str, float], float]


def _in_order(columns: Columns, names: list[str]) -> Columns:
    """Regressors in the fit's order if they have its names, and otherwise in their own."""
    given = dict(columns)
    is_known = len(columns) == len(names) and set(given) == set(names)
    return [(name, given[name]) for name in names] if is_known else columns


class Fit(Estimates):
    """A model with its parameters and its last state. It prints as a table.

    It comes from a model's `fit` or `specify`, or from `load`. A pickled fit keeps its data.
    """

    def _ahead(
        self,
        horizon: int,
        weights: Any,
        seed: int,
        paths: int | None,
        resample: bool,
        future: Data = None,
        tails: str = "law",
    ) -> dict[str, Any]:
        if flag("resample", resample) and tails not in ("law", "resample"):
            raise UsageError('resample=True is another spelling of tails="resample". Pass one')
        return {
            "horizon": whole("horizon", horizon),
            "weights": portfolio(weights, self.series),
            "seed": whole("seed", seed),
            "paths": None if paths is None else whole("paths", paths),
            "tails": "resample" if resample else str(tails),
            "future": [] if future is None else self._coming(future),
        }

    def _coming(self, future: Data) -> Columns:
        """The regressors' values after the last observation, by name or else in their order."""
        names = list(dict.fromkeys(self._facts["regressors"] + self._facts["variance_regressors"]))
        if not names:
            raise UsageError("future= needs a model with regressors")
        found = table(future, "x")
        labels = [name_of(label) for label in found.labels]
        if not found.is_named and len(labels) == len(names):
            labels = names
        first = 0
        if (
            self._sample
            and isinstance(self._index, pd.DatetimeIndex)
            and isinstance(found.index, pd.DatetimeIndex)
        ):
            first = int((found.index <= self._index[-1]).sum())
        if absent := [name for name in names if name not in labels]:
            raise DataError(f'future= has no column "{absent[0]}"')
        return [(name, found.floats(labels.index(name))[first:]) for name in names]

    def forecast(
        self,
        horizon: int = 1,
        level: float = 0.01,
        weights: "Weights | None" = None,
        seed: int = 1,
        *,
        paths: int | None = None,
        resample: bool = False,
        future: Data = None,
        tails: str = "law",
    ) -> Forecast:
        """The mean, volatility, value at risk and expected shortfall of each coming step.

        A `ScoreDriven` model gives its expected f instead.

        Parameters
        ----------
        level
            The probability of a loss beyond the value at risk. Losses are positive.
        weights
            The portfolio of several series, in order or by name. The default is equal weights.
        seed, paths
            For the simulation that stands in where there is no closed form.
        tails, resample
            The errors' law: the model's own, its residuals ("resample"), or those with an
            extreme-value tail ("evt"). `resample=True` is another spelling of the second.
        future
            The regressors' coming values, a column for each. Without it, they are held.
        """
        options = self._ahead(horizon, weights, seed, paths, resample, future, tails)
        if not self._model._native.has_law:
            if (level, seed) != (0.01, 1):
                self._require_law("sampler and no value at risk, for level= or seed=")
            states = json.loads(self._dated.forecast_states(options))
            return _forecast.forecast(states, self.description, None)
        summary, warnings = self._dated.forecast(options, number("level", level))
        warn_all(warnings)
        observed = self._native.observed() if self._sample else None
        return _forecast.forecast(json.loads(summary), self.description, observed)

    def simulate(self, length: int, seed: int = 1) -> Any:
        """A new sample: a Series, or a DataFrame for several series or with a realised variance."""
        if self._facts["realised"]:
            names, rows = self._native.simulate_table(whole("length", length), whole("seed", seed))
            return pd.DataFrame(rows, columns=names)
        values = self.simulate_paths(1, length, seed).values[0]
        return self._by_series(values, None, self._labels[0])

    def simulate_paths(self, paths: int, length: int, seed: int = 1) -> Simulation:
        """Independent samples with their volatilities. The first is that of `simulate`."""
        counts = whole("paths", paths), whole("length", length)
        return Simulation(*self._native.simulate(*counts, whole("seed", seed)))

    def simulate_ahead(
        self,
        paths: int,
        horizon: int,
        seed: int = 1,
        *,
        resample: bool = False,
        future: Data = None,
        tails: str = "law",
    ) -> Simulation:
        """Paths that go on from the end of the data, as a forecast draws them."""
        options = self._ahead(horizon, None, seed, paths, resample, future, tails)
        return Simulation(*self._native.simulate_ahead(options))

    def apply(
        self,
        data: Data,
        prices: bool = False,
        regressors: Data = None,
        variance_regressors: Data = None,
        *,
        differences: bool = False,
        realised: Data = None,
        slow: Data = None,
    ) -> "Fit":
        """The same parameters and start-up values, run over other data without refitting.

        The arguments are those of a model's `fit`: prices need `prices=True` again. Series are
        matched by name, and otherwise in order.
        """
        found = table(data)
        if len(found.columns) != len(self.series):
            raise DataError(
                f"the fit is of {len(self.series)} series, and the data have {len(found.columns)}"
            )
        if not found.is_named:
            found.labels = self._labels
        how = treatment(prices, differences, self._model._native.is_level)
        given = sample(found, how, Beside(regressors, variance_regressors, realised, slow))
        beside, facts = given.beside, self._facts
        beside.regressors = _in_order(beside.regressors, facts["regressors"])
        beside.variance_regressors = _in_order(
            beside.variance_regressors, facts["variance_regressors"]
        )
        if beside.realised and facts["realised"]:
            beside.realised = facts["realised"], beside.realised[1]
        if beside.slow and facts["slow"]:
            (_, values), own_dates, dates = beside.slow
            beside.slow = (facts["slow"], values), own_dates, dates
        observations = given.native()
        try:
            applied = self._native.apply(observations)
        except DataError as error:
            raise given.located(error) from None
        warn_all(given.doubts(observations) + applied.warnings())
        return Fit(applied, self._model, given)

    def with_covariance(self, covariance: str) -> "Fit":
        """The same fit, with standard errors from another estimator, such as "hessian"."""
        model = self._model.replace(covariance=covariance)
        return Fit(self._native.with_covariance(covariance), model, self._sample)

    def live(self) -> Live:
        """A filter that goes on from the end of the sample, one observation at a time."""
        return Live(Fit(self._native.live().fit(), self._model, None), self._labels)

    def diagnostics(self, lags: int | None = None) -> pd.DataFrame:
        """Tests of the standardised residuals, with a row for each under its name in the JSON.

        `lags` is that of the Ljung-Box and portmanteau tests, by default 10.
        """
        found = self._native.diagnostics(None if lags is None else whole("lags", lags))
        rows = {key: (*test, label) for key, label, test in found}
        columns = ["statistic", "degrees_of_freedom", "p_value", "description"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("test")

    def moments(self, power: float = 2.0, lags: int = 10, seed: int = 1) -> Moments:
        """The variance and kurtosis of the errors, and the autocorrelations of |error|^power."""
        arguments = number("power", power), whole("lags", lags), whole("seed", seed)
        found = json.loads(self._native.moments(*arguments))
        lagged = found["autocorrelations"]
        if lagged is not None:
            index = pd.RangeIndex(1, len(lagged) + 1, name="lag")
            lagged = pd.Series(lagged, index, dtype=float, name="autocorrelation")
        return Moments(found["variance"], found["kurtosis"], found["power"], lagged, found["notes"])

    def news_impact(self, residuals: npt.ArrayLike | None = None) -> "pd.Series[float]":
        """The next volatility after each standardised residual, by default from −5 to 5.

        The volatility before it is at its long-run level, or at its last if it has none.
        """
        grid = numbers("residuals", np.arange(-50, 51) / 10 if residuals is None else residuals)
        index = pd.Index(grid, name="residual")
        return pd.Series(self._native.news_impact(grid), index, dtype=float, name="volatility")

    def quantile_pairs(self, count: int = 200) -> pd.DataFrame:
        """For a QQ plot: the law's quantile and the residual, at ranks that are dense in the tails."""
        pairs = self._native.quantile_pairs(whole("count", count))
        return pd.DataFrame(pairs, columns=["quantile", "residual"])

    def wald(self, *restrictions: _Restriction | Sequence[_Restriction]) -> Test:
        """The joint Wald test of linear restrictions.

        Each is text, as in `wald("alpha1 + beta1 = 1")` and `wald("A[1,2]=0, A[2,1]=0")`, or a
        pair of weights and a value, as in `wald(({"alpha1": 1, "beta1": 1}, 1))`.
        """
        parsed = _restrictions.restrictions(restrictions, self._native.restrictions)
        return Test(*self._native.wald(parsed))

    def likelihood_ratio(self, nested: "Fit") -> Test:
        """The likelihood-ratio test against a fit of a nested model to the same data."""
        if not isinstance(nested, Fit):
            raise UsageError(f"nested= takes a Fit, not a {type(nested).__name__}")
        return Test(*self._native.likelihood_ratio(nested._native))

    def in_sample(self, level: float = 0.01) -> Backtest:
        """A backtest's statistics on the fit's own data. They flatter the model, which saw those."""
        given = self._data
        return Backtest(self._native.in_sample(number("level", level)), given)

    def impulse_response(
        self, shock: Hashable = None, horizon: int = 50, size: float = -3.0, seed: int = 1
    ) -> pd.DataFrame:
        """The responses to a shock of `size` standard deviations, each with a 95% band.

        `shock` names the series, by default the first. Levels respond in `TLocation`, and
        otherwise variances and covariances.
        """
        name = self.series[0] if shock is None else name_of(shock)
        if name not in self.series:
            known = ", ".join(self.series)
            raise UsageError(f'there is no series "{name}" to shock. They are: {known}')
        arguments = whole("horizon", horizon), number("size", size), whole("seed", seed)
        names, values = self._native.impulse_response(self.series.index(name), *arguments)
        steps = pd.Index(values[:, 0].astype(int), name=names[0])
        return pd.DataFrame(values[:, 1:], steps, names[1:])

    def anomalies(
        self, threshold: float = 4.0, *, ellipsoid: int | None = None, seed: int = 1
    ) -> pd.DataFrame:
        """The dates on which one series stands apart from the others, the highest score first.

        With `ellipsoid`, the covariance is not the model's but a robust one of so many earlier
        dates, by their minimum-volume ellipsoid. The search for that takes the `seed`.
        """
        if ellipsoid is None and seed != 1:
            raise UsageError("seed= needs ellipsoid=")
        if number("threshold", threshold) < 0:
            raise UsageError(f"threshold= must not be negative, and is {threshold}")
        rival = None if ellipsoid is None else (whole("ellipsoid", ellipsoid), whole("seed", seed))
        found = self._native.anomalies(float(threshold), rival)
        columns = {
            "date": self._index.take([observation for observation, _, _ in found]),
            "series": [self._labels[series] for _, series, _ in found],
            "score": [score for _, _, score in found],
        }
        return pd.DataFrame(columns)

    def biplot(self, observation: Any = -1) -> pd.DataFrame:
        """Each series' coordinates and score in the covariance predicted for a date or a position."""
        count = len(self._index)
        if isinstance(observation, str | datetime.date | np.datetime64):
            try:
                places = pd.Series(np.arange(count), self._index).loc[observation:observation]
            except (KeyError, TypeError, ValueError):
                places = pd.Series()
            if places.empty:
                raise DataError(f"there is no observation on {observation}")
            observation = int(places.iloc[-1])
        is_from_end = isinstance(observation, int) and -count <= observation < 0
        position = whole("observation", observation + count if is_from_end else observation)
        coordinates, scores = self._native.biplot(position)
        names = [f"component{at + 1}" for at in range(coordinates.shape[1])]
        return pd.DataFrame(coordinates, self._labels, names).assign(score=scores)

    def volatilities_from(self, first_volatility: npt.ArrayLike) -> pd.DataFrame:
        """The volatilities when the first is multiplied by each of these factors.

        An invertible filter forgets them. A path on which it breaks down is NaN from there on.
        """
        factors = numbers("first_volatility", first_volatility)
        names, values = self._native.volatilities_from(factors)
        return pd.DataFrame(values, self._index, names)

    def invertibility_region(self, alphas: npt.ArrayLike, betas: npt.ArrayLike) -> pd.DataFrame:
        """The contraction of an `Egas` filter over a grid. A negative one suggests invertibility.

        It is NaN where the filter explodes.
        """
        grid = numbers("alphas", alphas), numbers("betas", betas)
        names, values = self._native.invertibility_region(*grid)
        return pd.DataFrame(values, columns=names)

    def spillover_test(self) -> Test:
        """The Wald test that all coefficient matrices of a full `Bekk` are diagonal."""
        return Test(*self._native.spillover_test())

    def spillover_bootstrap(self, samples: int, seed: int = 1) -> dict[str, float]:
        """The bootstrap of `spillover_test`: its "p_value", "statistic", "samples" and "failed_fits"."""
        arguments = whole("samples", samples), whole("seed", seed)
        p_value, failed, statistic = self._native.spillover_bootstrap(*arguments)
        return {
            "p_value": p_value,
            "samples": samples,
            "failed_fits": failed,
            "statistic": statistic,
        }

    def save(self, path: Path) -> None:
        """Write the fit without its data, for `load` and for the command's `--load` and `update`."""
        self._dated.save(os.path.expanduser(path))

    def report(
        self,
        path: Path,
        *,
        horizon: int = 20,
        level: float = 0.01,
        weights: "Weights | None" = None,
        seed: int = 1,
        tails: str = "law",
        window: int | None = None,
        refit_every: int = 25,
        expanding: bool = False,
        models: "Sequence[Model | str]" = (),
        loss: str | None = None,
        historical: bool = False,
    ) -> None:
        """Write the self-contained HTML page of `scorevol report`. Keywords are as in `forecast`.

        `window` adds a one-step backtest, and `models` or `historical` a comparison, as in `compare`.
        """
        from ._model import Model

        dates = self._data.dates(self._native.rows())
        options = self._ahead(horizon, weights, seed, None, False, None, tails)
        ranking = None
        if loss and not (models or historical):
            raise UsageError("loss= needs models= or historical=True")
        if window is not None:
            rivals = [one if isinstance(one, Model) else Model(one) for one in models]
            rivals = list(dict.fromkeys([self._model, *rivals]))
            schedule = Schedule(window, refit_every, expanding, level, weights, seed, 1, tails)
            ranking = schedule.ranking(rivals, self._data, loss, historical, None)
        elif models or historical or expanding or refit_every != Schedule.refit_every:
            raise UsageError("the keywords of a backtest need window=")
        dated = f"{dates[0]} to {dates[-1]}", dates
        self._dated.report(
            os.path.expanduser(path), dated, options, number("level", level), ranking
        )

    def mean_correlations(self) -> pd.DataFrame:
        """Each date's mean correlation. With groups, it is that within and between them."""
        names, values = self._native.mean_correlations()
        return pd.DataFrame(values, self._index, names)

    def plot(self) -> "Figure":
        """Draw the data and the volatility, and the residuals' quantiles or the correlations."""
        from . import _plot

        return _plot.fit(self)
