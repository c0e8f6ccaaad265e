"""The library's table of models and options, and keywords as the text that it reads."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from ._errors import UsageError


@dataclass(frozen=True)
class Option:
    """A row of the library's table of options."""

    name: str
    type: str
    choices: list[str]
    default: str | None
    help: str

    def value(self, text: str) -> Any:
        """This option's value in Python, from the text that the library writes."""
        if self.type == "count":
            return int(text)
        if self.type == "number":
            return float(text)
        if self.type in ("pair", "counts"):
            return tuple(int(part) for part in text.split(","))
        return True if text == "true" else text


@dataclass(frozen=True)
class Kind:
    """A model of the catalogue."""

    name: str
    class_name: str
    about: str
    is_joint: bool
    is_custom: bool
    options: dict[str, Option]


def _kind(entry: dict[str, Any]) -> Kind:
    # Columns, such as regressors, come with the data.
    rows = [Option(**row) for row in entry.pop("options") if not row["type"].startswith("column")]
    rows.append(Option("fixed", "fixed", [], None, "Values for parameters, by name"))
    return Kind(**entry, options={row.name: row for row in rows})


ALL_KINDS = {entry["name"]: _kind(entry) for entry in json.loads(_native.catalogue())}
# The models that need no formulas from the user.
KINDS = {name: kind for name, kind in ALL_KINDS.items() if not kind.is_custom}


def kind_named(name: object) -> Kind:
    """The model that the command line calls so."""
    if not isinstance(name, str) or name not in KINDS:
        raise UsageError(f"there is no model {name!r}. Choose from: {', '.join(KINDS)}")
    return KINDS[name]


def check_keyword(kind: Kind, keyword: str) -> None:
    """Refuse an option that the model would ignore."""
    if keyword not in kind.options:
        known = ", ".join(f"{name}=" for name in kind.options)
        raise UsageError(f"{kind.class_name} does not take {keyword}=. Its keywords are {known}")


def frozen(value: Any) -> Any:
    """An option's value in an immutable form that can be compared with ==."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return tuple(map(frozen, value)) if isinstance(value, list | tuple) else value


def text(value: Any) -> str:
    """A value as the command line writes it."""
    return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
