"""A model and its options."""

import copy
import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, overload

import pandas as pd

from . import _backtest, _each
from ._arguments import Named, Weights, name_of, named_numbers, whole
from ._backtest import Backtest
from ._beside import Beside
from ._each import Fits
from ._errors import DataError, UsageError, warn_all
from ._executor import Executor
from ._fit import Fit
from ._native import Model as NativeModel
from ._options import ALL_KINDS, Kind, check_keyword, frozen, kind_named, text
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


def _native_model(name: str, definition: str | None, options: dict[str, Any]) -> NativeModel:
    rest = dict(options)
    fixed, groups = rest.pop("fixed", {}), rest.pop("groups", None)
    margin = rest.pop("margin")._native if isinstance(rest.get("margin"), Model) else None
    texts = [(keyword, text(value)) for keyword, value in rest.items()]
    pairs = None if groups is None else list(groups.items())
    return NativeModel(name, definition, margin, texts, pairs, list(fixed.items()))


class Model:
    """A model by its name on the command line: `Model("gjr", dist="t")` is `Gjr(dist="t")`.

    Keywords are the command line's options with underscores, and `fixed={"nu": 8}` is its `--set`.
    None stands for the default. A model cannot be changed: `replace` gives another.
    """

    __slots__ = ("_definition", "_kind", "_native", "_options")
    # The formulas of a model that a user wrote, as JSON.
    _definition: str | None
    _kind: Kind
    _native: NativeModel
    _options: dict[str, Any]

    def __init__(self, name: str, **options: Any) -> None:
        self._assemble(kind_named(name).name, None, options)

    def _assemble(self, name: str, definition: str | None, options: dict[str, Any]) -> None:
        kind = ALL_KINDS[name]
        for keyword in options:
            check_keyword(kind, keyword)
        given = [keyword for keyword in kind.options if options.get(keyword) is not None]
        kept = {keyword: _kept(keyword, options[keyword]) for keyword in given}
        native = _native_model(name, definition, kept)
        object.__setattr__(self, "_native", native)
        object.__setattr__(self, "_definition", definition and _definition_of(native))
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
        return _rebuilt, (self.name, self._options, self._definition)

    def _identity(self) -> tuple[Any, ...]:
        return self.name, self._options, self._definition

    def _for_columns(self, count: int) -> "Model":
        """The model for data with so many columns, on which a user's formulas may depend."""
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash((self.name, *self._options))

    def __repr__(self) -> str:
        named = {"name": json.loads(self._definition)["name"]} if self._definition else {}
        keywords = [f"{keyword}={value!r}" for keyword, value in (named | self._options).items()]
        return f"{self._kind.class_name}({', '.join(keywords)})"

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
        changed._assemble(self.name, self._definition, {**self._options, **options})
        return changed

    def _sample(
        self,
        data: Data,
        prices: bool,
        differences: bool,
        beside: Beside | None = None,
    ) -> Sample:
        found = table(data)
        if len(found.columns) > 1 and not self._kind.is_joint and self._native.has_law:
            raise UsageError(
                f"{self._kind.class_name} models one series, and the data have "
                f"{len(found.columns)} columns. Choose one, or use fit_each()"
            )
        how = treatment(prices, differences, self._native.is_level)
        return sample(found, how, beside)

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
        observations = given.native()
        try:
            fit = model.fit(observations)
        except DataError as error:
            raise given.located(error) from None
        warn_all(given.doubts(observations) + fit.warnings())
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
        how = treatment(prices, differences, self._native.is_level)
        samples = _each.samples(
            table(frame), how, Beside(regressors, variance_regressors, slow=slow)
        )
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
        window: int = 1000,
        refit_every: int = 25,
        level: float | Sequence[float] = 0.01,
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
        seed: int = 1,
        horizon: int = 1,
        tails: str = "law",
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
            The errors' law: the model's own, the window's residuals ("resample"), or those with an
            extreme-value tail ("evt").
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
        beside = Beside(regressors, variance_regressors, realised, slow)
        given = self._sample(data, prices, differences, beside)
        schedule = _backtest.Schedule(
            window, refit_every, expanding, level, weights, seed, horizon, tails
        )
        found = _backtest.run(self, schedule.plan(self, given), given, executor, progress)
        return {one.level: one for one in found} if schedule.has_several_levels else found[0]

    def specify(self, series: int = 1) -> Fit:
        """The model at its `fixed` values and without data, to simulate it or find its moments."""
        for keyword in ("gaps", "start", "covariance"):
            if keyword in self._options:
                raise UsageError(f"{keyword}= means nothing without data")
        own = self._for_columns(whole("series", series))
        fit = own._native.specify(whole("series", series))
        warn_all(fit.warnings())
        return Fit(fit, own, None)


def _definition_of(native: NativeModel) -> str | None:
    definition = json.loads(native.describe())["definition"]
    return None if definition is None else json.dumps(definition)


def _rebuilt(name: str, options: dict[str, Any], definition: str | None = None) -> Model:
    # The classes derive from `Model`, so they cannot be imported before it exists.
    from ._catalogue import ALL_CLASSES

    model = object.__new__(ALL_CLASSES[ALL_KINDS[name].class_name])
    model._assemble(name, definition, options)
    return model


def model_of(native: NativeModel) -> Model:
    """The model that a saved fit or a ranking has."""
    described = json.loads(native.describe())
    kind = ALL_KINDS[described["name"]]
    options: dict[str, Any] = {}
    for name, value in described["options"]:
        option = kind.options[name.replace("-", "_")]
        options[option.name] = option.value(value)
    if margin := native.margin():
        options.update(margin=model_of(margin), margin_dist=None, margin_leverage=None)
    if described["groups"]:
        options["groups"] = dict(described["groups"])
    options["fixed"] = dict(described["fixed"]) or None
    return _rebuilt(kind.name, options, _definition_of(native))
