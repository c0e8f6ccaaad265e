"""A model's name and options. `Model` adds the ways to fit it, which depend on this module."""

import copy
import importlib
import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from ._arguments import flag, name_of, named_numbers
from ._errors import UsageError, warn_all
from ._native import Model as NativeModel
from ._options import ALL_KINDS, Kind, check_keyword, frozen, kind_named, text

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
    fixed = rest.pop("fixed", {})
    groups = rest.pop("groups", None)
    margin = rest.pop("margin")._native if isinstance(rest.get("margin"), Specification) else None
    texts = [(keyword, text(value)) for keyword, value in rest.items()]
    pairs = None if groups is None else list(groups.items())
    return NativeModel(name, definition, margin, texts, pairs, list(fixed.items()))


class Specification:
    """What a `Model` is, without what it can do. It cannot be changed."""

    __slots__ = ("_definition", "_kind", "_native", "_options")
    # The formulas of a model that a user wrote, as JSON.
    _definition: str | None
    _kind: Kind
    _native: NativeModel
    _options: dict[str, Any]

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

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a model cannot be changed. replace() gives another")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuilt, (self.name, self._options, self._definition)

    def _identity(self) -> tuple[Any, ...]:
        return self.name, self._options, self._definition

    def _for_columns(self, count: int) -> "Self":
        """The model for data with so many columns, on which a user's formulas may depend."""
        return self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Specification):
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

    def _treatment(self, prices: bool, differences: bool) -> str:
        """The library's name for what these keywords ask."""
        return self._native.treatment(flag("prices", prices), flag("differences", differences))


def _definition_of(native: NativeModel) -> str | None:
    definition = json.loads(native.describe())["definition"]
    return None if definition is None else json.dumps(definition)


def class_of(kind: Kind) -> Any:
    """The class of a kind of model. It is found by its public name, as pickle finds classes."""
    return getattr(importlib.import_module(str(__package__)), kind.class_name)


def rebuilt(name: str, options: dict[str, Any], definition: str | None = None) -> Any:
    """A model from what its pickle holds."""
    model = object.__new__(class_of(ALL_KINDS[name]))
    model._assemble(name, definition, options)
    return model


def as_model(model: Any) -> Any:
    """A model, or the one of that name with its default options."""
    return model if isinstance(model, Specification) else rebuilt(kind_named(model).name, {})


def model_of(native: NativeModel) -> Any:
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
    return rebuilt(kind.name, options, _definition_of(native))


def warn_of_rivals(review: dict[str, Any]) -> None:
    """Raise the warnings of a comparison, and one for each model that it had to leave out."""
    warn_all(review["warnings"])
    for failure in review["failures"]:
        text = f"{model_of(failure['model'])!r} is left out: {failure['reason']}"
        warn_all([("failed-fits", text)])
