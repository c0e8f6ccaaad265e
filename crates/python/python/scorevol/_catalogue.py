"""A class for each model, made from the library's table."""

import inspect
import textwrap
from typing import Any

import pandas as pd

from ._model import Model
from ._options import KINDS, Kind, Option


def _describe(option: Option) -> str:
    text = option.help + "."
    if option.choices:
        text += f" One of: {', '.join(option.choices)}."
    if option.default:
        text += f" Default: {option.value(option.default)!r}."
    return f"{option.name}\n" + textwrap.indent(textwrap.fill(text, 88), "    ")


def _class(kind: Kind) -> type[Model]:
    def __init__(self: Model, **options: Any) -> None:
        Model.__init__(self, kind.name, **options)

    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
        for name in kind.options
    ]
    described = "\n".join(map(_describe, kind.options.values()))
    members = {
        "__doc__": f"{kind.about}\n\nParameters\n----------\n{described}\n",
        "__init__": __init__,
        "__module__": __package__,
        "__signature__": inspect.Signature(keywords),
        "__slots__": (),
    }
    __init__.__qualname__ = f"{kind.class_name}.__init__"
    return type(kind.class_name, (Model,), members)


CLASSES = {kind.class_name: _class(kind) for kind in KINDS.values()}


def models() -> pd.DataFrame:
    """The models by their names on the command line, with their classes and keywords."""
    rows = {
        name: (kind.class_name, kind.is_joint, kind.about, ", ".join(kind.options))
        for name, kind in KINDS.items()
    }
    columns = ["class", "joint", "about", "keywords"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("model")
