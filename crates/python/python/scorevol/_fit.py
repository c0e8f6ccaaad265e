"""What can be done with a fit."""

import contextlib
import datetime
import json
import os
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _forecast, _requests, _restrictions
from ._arguments import Path, Weights, flag, name_of, number, numbers, whole
from ._backtest import Backtest
from ._beside import Beside, Columns
from ._calendar import calendar_of
from ._errors import DataError, UsageError, warn_all
from ._estimates import Estimates
from ._forecast import Forecast
from ._live import Live
from ._progress import Progress
from ._requests import DEFAULTS
from ._results import Moments, Simulation, Test, as_simulation, as_test
from ._sample import sample
from ._specification import Specification, as_model, warn_of_rivals
from ._table import Data, table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Restriction = str | tuple[Mapping[str, float], float]


def _in_order(columns: Columns, names: list[str]) -> Columns:
    """Regressors in the fit's order if they have its names, and otherwise in their own."""
    given = dict(columns)
    is_known = len(columns) == len(names) and set(given) == set(names)
    return [(name, given[name]) for name in names] if is_known else columns


def _coming(future: Data) -> dict[str, Any] | None:
    """The regressors' coming values, as the library takes them."""
    if future is None:
        return None
    found = table(future, "x")
    columns = [(name_of(label), found.floats(at)) for at, label in enumerate(found.labels)]
    return {"columns": columns, "are_named": found.is_named, "calendar": calendar_of(found.index)}


def _ahead(horizon: int, risk: dict[str, Any], paths: int | None, resample: bool) -> dict[str, Any]:
    """The options of a forecast."""
    return {
        "horizon": whole("horizon", horizon),
        "risk": risk,
        "paths": None if paths is None else whole("paths", paths),
        "resample": flag("resample", resample),
    }


class Fit(Estimates):
    """A model with its parameters and its last state. It prints as a table.

    It comes from a model's `fit` or `specify`, or from `load`. A pickled fit keeps its data.
    """

    def forecast(
        self,
        horizon: int = DEFAULTS.HORIZON,
        level: float = DEFAULTS.LEVEL,
        weights: "Weights | None" = None,
        seed: int = DEFAULTS.SEED,
        *,
        paths: int | None = None,
        resample: bool = False,
        future: Data = None,
        tails: str = DEFAULTS.TAILS,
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
            The distribution of the innovations: the model's own ("law"), its residuals
            ("resample"), or the residuals with an extreme-value tail ("evt"). `resample=True` is
            another spelling of `tails="resample"`.
        future
            The regressors' coming values, a column for each. Without it, they are held.
        """
        options = _ahead(horizon, _requests.risk(level, weights, seed, tails), paths, resample)
        summary = self._analyse("forecast", _coming(future), **options).summary
        has_history = self._sample is not None and self._model._native.has_distribution
        observed = self._native.observed() if has_history else None
        return _forecast.forecast(summary, self.description, observed)

    def simulate(self, length: int, seed: int = DEFAULTS.SEED) -> Any:
        """A new sample: a Series, or a DataFrame for several series or with a realised variance."""
        options: Any = {"length": whole("length", length), "seed": whole("seed", seed)}
        drawn = self._analyse("simulate", **options).table()
        if self._facts["realised"]:
            return drawn
        return self._by_series(drawn.to_numpy(), None, self._labels[0])

    def simulate_paths(self, paths: int, length: int, seed: int = DEFAULTS.SEED) -> Simulation:
        """Independent samples with their volatilities. The first is that of `simulate`."""
        each = {"length": whole("length", length), "seed": whole("seed", seed)}
        return as_simulation(
            self._analyse("simulate_paths", paths=whole("paths", paths), sample=each)
        )

    def simulate_ahead(
        self,
        paths: int,
        horizon: int,
        seed: int = DEFAULTS.SEED,
        *,
        resample: bool = False,
        future: Data = None,
        tails: str = DEFAULTS.TAILS,
    ) -> Simulation:
        """Paths that go on from the end of the data, as a forecast draws them."""
        options = _ahead(
            horizon, _requests.risk(DEFAULTS.LEVEL, None, seed, tails), paths, resample
        )
        return as_simulation(self._analyse("simulate_ahead", _coming(future), forecast=options))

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
        treatment = self._model._treatment(prices, differences)
        given = sample(found, treatment, Beside(regressors, variance_regressors, realised, slow))
        beside = given.beside
        facts = self._facts
        beside.regressors = _in_order(beside.regressors, facts["regressors"])
        beside.variance_regressors = _in_order(
            beside.variance_regressors, facts["variance_regressors"]
        )
        if beside.realised and facts["realised"]:
            beside.realised = facts["realised"], beside.realised[1]
        if beside.slow and facts["slow"]:
            (_, values), dates = beside.slow
            beside.slow = (facts["slow"], values), dates
        dataset = given.native()
        applied = self._native.apply(dataset)
        warn_all(dataset.doubts() + applied.warnings())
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

        `lags` is the number of lags in the Ljung-Box and portmanteau tests, by default 10.
        """
        found = self._analyse("diagnostics", lags=None if lags is None else whole("lags", lags))
        columns = ["statistic", "degrees_of_freedom", "p_value", "description"]
        return found.table().set_index("test")[columns]

    def moments(
        self,
        power: float = DEFAULTS.MOMENTS_POWER,
        lags: int = DEFAULTS.MOMENTS_LAGS,
        seed: int = DEFAULTS.SEED,
    ) -> Moments:
        """The variance and kurtosis of the errors, and the autocorrelations of |error|^power."""
        found = self._analyse(
            "moments",
            power=number("power", power),
            lags=whole("lags", lags),
            seed=whole("seed", seed),
        ).summary
        lagged = found["autocorrelations"]
        if lagged is not None:
            index = pd.RangeIndex(1, len(lagged) + 1, name="lag")
            lagged = pd.Series(lagged, index, dtype=float, name="autocorrelation")
        return Moments(found["variance"], found["kurtosis"], found["power"], lagged, found["notes"])

    def news_impact(self, residuals: npt.ArrayLike | None = None) -> "pd.Series[float]":
        """The next volatility after each standardised residual, by default from −5 to 5.

        The volatility before it is at its long-run level, or at its last if it has none.
        """
        options: Any = {} if residuals is None else {"residuals": numbers("residuals", residuals)}
        return self._analyse("news_impact", **options).table().set_index("residual")["volatility"]

    def quantile_pairs(self, count: int = DEFAULTS.QUANTILE_PAIRS) -> pd.DataFrame:
        """For a QQ plot: theoretical quantiles and residuals, at ranks that are dense in the tails."""
        return self._analyse("quantile_pairs", count=whole("count", count)).table()

    def wald(self, *restrictions: _Restriction | Sequence[_Restriction]) -> Test:
        """The joint Wald test of linear restrictions.

        Each is text, as in `wald("alpha1 + beta1 = 1")` and `wald("A[1,2]=0, A[2,1]=0")`, or a
        pair of weights and a value, as in `wald(({"alpha1": 1, "beta1": 1}, 1))`.
        """
        given = _restrictions.restrictions(restrictions)
        return as_test(self._analyse("wald", restrictions=given).summary)

    def likelihood_ratio(self, nested: "Fit") -> Test:
        """The likelihood-ratio test against a fit of a nested model to the same data."""
        if not isinstance(nested, Fit):
            raise UsageError(f"nested= takes a Fit, not a {type(nested).__name__}")
        return as_test(json.loads(self._native.likelihood_ratio(nested._native)["summary"]))

    def in_sample(self, level: float = DEFAULTS.LEVEL) -> Backtest:
        """A backtest's statistics on the fit's own data. They flatter the model, which saw the data."""
        return Backtest(self._analyse("in_sample", level=number("level", level)))

    def impulse_response(
        self,
        shock: Hashable = None,
        horizon: int = DEFAULTS.IMPULSE_HORIZON,
        size: float = DEFAULTS.IMPULSE_SIZE,
        seed: int = DEFAULTS.SEED,
    ) -> pd.DataFrame:
        """The responses to a shock of `size` standard deviations, each with a 95% band.

        `shock` names the series, by default the first. Levels respond in `TLocation`, and
        otherwise variances and covariances.
        """
        return self._analyse(
            "impulse",
            shock=None if shock is None else name_of(shock),
            horizon=whole("horizon", horizon),
            size=number("size", size),
            seed=whole("seed", seed),
        ).table()

    def anomalies(
        self,
        threshold: float = DEFAULTS.ANOMALY_THRESHOLD,
        *,
        ellipsoid: int | None = None,
        seed: int = DEFAULTS.SEED,
    ) -> pd.DataFrame:
        """The dates on which one series stands apart from the others, the highest score first.

        With `ellipsoid`, the model's covariance is replaced by a robust estimate: that of the
        minimum-volume ellipsoid of so many earlier dates. The search for it takes the `seed`.
        """
        return self._analyse(
            "anomalies",
            threshold=number("threshold", threshold),
            ellipsoid=None if ellipsoid is None else whole("ellipsoid", ellipsoid),
            **_requests.chosen(seed=whole("seed", seed)),
        ).table()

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
        found = self._analyse("biplot", observation=position).table()
        # The score comes last.
        return found.assign(score=found.pop("score"))

    def volatilities_from(self, first_volatility: npt.ArrayLike) -> pd.DataFrame:
        """The volatilities when the first is multiplied by each of these factors.

        An invertible filter forgets them. A path on which it breaks down is NaN from there on.
        """
        factors = numbers("first_volatility", first_volatility)
        return self._analyse("filter", first_volatility=factors).table()

    def invertibility_region(self, alphas: npt.ArrayLike, betas: npt.ArrayLike) -> pd.DataFrame:
        """The contraction of an `Egas` filter over a grid. A negative one suggests invertibility.

        It is NaN where the filter explodes.
        """
        grid: Any = {"alphas": numbers("alphas", alphas), "betas": numbers("betas", betas)}
        return self._analyse("invertibility", **grid).table()

    def spillover_test(self) -> Test:
        """The Wald test that all coefficient matrices of a full `Bekk` are diagonal."""
        return as_test(self._analyse("spillover_test").summary)

    def spillover_bootstrap(self, samples: int, seed: int = DEFAULTS.SEED) -> dict[str, float]:
        """The bootstrap of `spillover_test`: its "p_value", "statistic", "samples" and "failed_fits"."""
        options: Any = {"samples": whole("samples", samples), "seed": whole("seed", seed)}
        return dict(self._analyse("spillover_bootstrap", **options).summary)

    def save(self, path: Path) -> None:
        """Write the fit without its data, for `load` and for the command's `--load` and `update`."""
        self._native.save(os.path.expanduser(path))

    def report(
        self,
        path: Path,
        *,
        horizon: int = DEFAULTS.REPORT_HORIZON,
        level: float = DEFAULTS.LEVEL,
        weights: "Weights | None" = None,
        seed: int = DEFAULTS.SEED,
        tails: str = DEFAULTS.TAILS,
        window: int | None = None,
        refit_every: int = DEFAULTS.REFIT_EVERY,
        expanding: bool = False,
        models: Sequence[Specification | str] = (),
        loss: str | None = None,
        historical: bool = False,
    ) -> None:
        """Write the self-contained HTML page of `scorevol report`. Keywords are as in `forecast`.

        `window` adds a one-step backtest, and `models` or `historical` a comparison, as in `compare`.
        """
        request = {
            "horizon": whole("horizon", horizon),
            "risk": _requests.risk(level, weights, seed, tails),
            "schedule": _requests.schedule(window, refit_every, expanding, DEFAULTS.HORIZON),
            **_requests.ranking(loss, historical),
        }
        rivals = [as_model(model)._native for model in models]
        with Progress(None) as bar:
            review = self._native.report(os.path.expanduser(path), rivals, json.dumps(request), bar)
        warn_of_rivals(review)

    def mean_correlations(self) -> pd.DataFrame:
        """Each date's mean correlation. With groups, the means within and between the groups."""
        return self._analyse("filter", mean_correlations=True).table()

    def plot(self) -> "Figure":
        """Draw the data and the volatility, and the residuals' quantiles or the correlations."""
        from . import _plot

        curves = None
        if not self._model._kind.is_joint:
            # A model whose volatility is no function of the last shock, such as `Sv`, has no curves.
            with contextlib.suppress(UsageError):
                curves = self.quantile_pairs(), self.news_impact()
        return _plot.fit(self, curves)
