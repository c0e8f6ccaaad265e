"""A model and its options."""

import copy
import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _backtest, _each
from ._arguments import Named, Weights, name_of, named_numbers, whole
from ._backtest import Backtest
from ._each import Fits
from ._errors import DataError, UsageError, warn_all
from ._executor import Executor
from ._fit import Fit
from ._native import Model as NativeModel
from ._options import Kind, check_keyword, frozen, kind_named, text
from ._sample import Sample, sample, treatment
from ._table import Data, table

if TYPE_CHECKING:
    from typing_extensions import Self


def _kept(keyword: str, value: Any) -> Any:
    """A model's own copy of an option's value."""
    if keyword == "fixed":
        return dict(named_numbers(keyword, value))
    if keyword != "groups":
        return frozen(value)
    if not isinstance(value, Mapping | pd.Series):
        raise UsageError('groups= takes a group for each series, such as {"AAPL": "tech"}')
    return {name_of(series): str(group) for series, group in value.items()}


def _native_model(name: str, options: dict[str, Any]) -> NativeModel:
    rest = dict(options)
    fixed, groups = rest.pop("fixed", {}), rest.pop("groups", None)
    margin = rest.pop("margin")._native if isinstance(rest.get("margin"), Model) else None
    texts = [(keyword, text(value)) for keyword, value in rest.items()]
    pairs = None if groups is None else list(groups.items())
    return NativeModel(name, margin, texts, pairs, list(fixed.items()))


class Model:
    """A model by its name on the command line: `Model("gjr", dist="t")` is `Gjr(dist="t")`.

    Keywords are the command line's options with underscores, and `fixed={"nu": 8}` is its `--set`.
    None stands for the default. A model cannot be changed: `replace` gives another.
    """

    __slots__ = ("_kind", "_native", "_options")
    _kind: Kind
    _native: NativeModel
    _options: dict[str, Any]

    def __init__(self, name: str, **options: Any) -> None:
        kind = kind_named(name)
        for keyword in options:
            check_keyword(kind, keyword)
        given = [keyword for keyword in kind.options if options.get(keyword) is not None]
        kept = {keyword: _kept(keyword, options[keyword]) for keyword in given}
        object.__setattr__(self, "_native", _native_model(name, kept))
        object.__setattr__(self, "_kind", kind)
        object.__setattr__(self, "_options", kept)
        if type(self) is Model:
            # The classes derive from this one, so they cannot be imported before it exists.
            from ._catalogue import CLASSES

            object.__setattr__(self, "__class__", CLASSES[kind.class_name])

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model cannot be changed. replace() gives another")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.name, self._options)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return (self.name, self._options) == (other.name, other._options)

    def __hash__(self) -> int:
        return hash((self.name, *self._options))

    def __repr__(self) -> str:
        keywords = ", ".join(f"{keyword}={value!r}" for keyword, value in self._options.items())
        return f"{self._kind.class_name}({keywords})"

    @property
    def name(self) -> str:
        """Its name on the command line."""
        return self._kind.name

    @property
    def options(self) -> dict[str, Any]:
        """A copy of the keywords that were given."""
        return copy.deepcopy(self._options)

    def replace(self, **options: Any) -> "Self":
        """The same model with some keywords changed."""
        changed = object.__new__(type(self))
        Model.__init__(changed, self.name, **{**self._options, **options})
        return changed

    def _sample(
        self,
        data: Data,
        prices: bool,
        differences: bool,
        regressors: Data = None,
        variance_regressors: Data = None,
    ) -> Sample:
        found = table(data)
        if len(found.columns) > 1 and not self._kind.is_joint:
            raise UsageError(
                f"{self._kind.class_name} models one series, and the data have "
                f"{len(found.columns)} columns. Choose one, or use fit_each()"
            )
        how = treatment(prices, differences, self._native.is_level)
        return sample(found, how, regressors, variance_regressors)

    def fit(
        self,
        data: Data,
        prices: bool = False,
        regressors: Data = None,
        variance_regressors: Data = None,
        start_values: "Named | None" = None,
        *,
        differences: bool = False,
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
        start_values
            Values by parameter name. The search tries that point as well as its own.
        """
        given = self._sample(data, prices, differences, regressors, variance_regressors)
        model = self._native
        if start_values is not None:
            model = model.starting_at(named_numbers("start_values", start_values))
        observations = given.native()
        try:
            fit = model.fit(observations)
        except DataError as error:
            raise given.located(error) from None
        warn_all(given.doubts(observations) + fit.warnings())
        return Fit(fit, self, given)

    def fit_each(
        self,
        frame: Data,
        prices: bool = False,
        executor: "Executor | None" = None,
        *,
        differences: bool = False,
        regressors: Data = None,
        variance_regressors: Data = None,
        progress: bool | None = None,
    ) -> Fits:
        """Fit each column on its own, in parallel. One bad column loses no other.

        `executor` is a Dask client or a `concurrent.futures.Executor`, and does not change the
        results. `progress` forces the bar on or off. The rest is as in `fit`.
        """
        if self._kind.is_joint:
            raise UsageError(f"{self._kind.class_name} models the columns together. Use fit()")
        how = treatment(prices, differences, self._native.is_level)
        samples = _each.samples(table(frame), how, regressors, variance_regressors)
        return _each.fit_each(self, samples, executor, progress)

    def backtest(
        self,
        data: Data,
        window: int = 1000,
        refit_every: int = 25,
        level: float = 0.01,
        executor: "Executor | None" = None,
        *,
        prices: bool = False,
        differences: bool = False,
        regressors: Data = None,
        variance_regressors: Data = None,
        expanding: bool = False,
        weights: "Weights | None" = None,
        seed: int = 1,
        progress: bool | None = None,
    ) -> Backtest:
        """Forecast each day's value at risk from earlier data only, and test those forecasts.

        Parameters
        ----------
        window, refit_every
            The observations in each fit, and between two fits.
        level
            The probability of a loss beyond the value at risk.
        executor
            A Dask client or a `concurrent.futures.Executor`. It does not change the results.
        expanding
            Keep the first observation in every window.
        weights
            The portfolio of several series. The default is equal weights that sum to 1.
        seed
            Of simulated losses and p-values.
        progress
            Forces the bar on or off. By default it shows in a notebook or a terminal.
        """
        given = self._sample(data, prices, differences, regressors, variance_regressors)
        plan = _backtest.plan(self, given, window, refit_every, expanding, level, weights, seed)
        return _backtest.run(self, plan, given, executor, progress)

    def specify(self, series: int = 1) -> Fit:
        """The model at its `fixed` values and without data, to simulate it or find its moments."""
        for keyword in ("gaps", "start", "covariance"):
            if keyword in self._options:
                raise UsageError(f"{keyword}= means nothing without data")
        fit = self._native.specify(whole("series", series))
        warn_all(fit.warnings())
        return Fit(fit, self, None)


def _rebuilt(name: str, options: dict[str, Any]) -> Model:
    return Model(name, **options)


def model_of(native: NativeModel) -> Model:
    """The model that a saved fit or a ranking has."""
    described = json.loads(native.describe())
    kind = kind_named(described["name"])
    options: dict[str, Any] = {}
    for name, value in described["options"]:
        option = kind.options[name.replace("-", "_")]
        options[option.name] = option.value(value)
    if margin := native.margin():
        options.update(margin=model_of(margin), margin_dist=None, margin_leverage=None)
    if described["groups"]:
        options["groups"] = dict(described["groups"])
    return Model(kind.name, **options, fixed=dict(described["fixed"]) or None)
