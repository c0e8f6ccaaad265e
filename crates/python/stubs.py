"""Write the package's type stub from the table of models. Run it after that table changes."""

import textwrap
from pathlib import Path

from scorevol import _api
from scorevol._options import KINDS, Kind

STUB = Path(__file__).parent / "python" / "scorevol" / "__init__.pyi"

HEAD = """\
# crates/python/stubs.py writes this file.
# fmt: off
# isort: skip_file

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd

from . import samples as samples
from ._arguments import Named as _Named
{exports}

__version__: str

_Groups: TypeAlias = Mapping[Any, Any] | pd.Series[Any]
"""

TYPES = {
    "flag": "bool",
    "count": "int",
    "pair": "tuple[int, int]",
    "counts": "Sequence[int]",
    "number": "float",
    "choice": "str",
    "flag-or-choice": "bool | str",
    "text": "str",
    "model": "Model | str",
    "groups": "_Groups",
    "fixed": "_Named",
}


def exports() -> str:
    """An import for each public name that the sources define."""
    source = Path(_api.__file__).read_text(encoding="utf-8").splitlines()
    lines = []
    for line in source:
        if line.startswith("from ._"):
            module, names = line.split(" import ")
            lines += [f"{module} import {name} as {name}" for name in names.split(", ")]
    return "\n".join(lines)


def declaration(kind: Kind) -> str:
    """A model's class, with its keywords."""
    keywords = [f"{name}: {TYPES[one.type]} | None = ...," for name, one in kind.options.items()]
    # Lines break between keywords only.
    joined = " ".join(keyword.replace(" ", "~") for keyword in ["self, *,", *keywords])
    wrapped = textwrap.indent(textwrap.fill(joined, 92), " " * 8).replace("~", " ")
    return (
        f'class {kind.class_name}(Model):\n    """{kind.about}"""\n'
        f"    def __init__(\n{wrapped}\n    ) -> None: ...\n"
    )


def stub() -> str:
    """The whole file."""
    return "\n".join([HEAD.format(exports=exports()), *map(declaration, KINDS.values())])


if __name__ == "__main__":
    STUB.write_text(stub(), encoding="utf-8")
