"""The library's one type of result, in the terms of pandas and NumPy."""

import json
from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from ._errors import warn_all
from ._sample import Sample
from ._table import Floats


class Answer:
    """Scalars, tables, arrays and warnings. `sample` and `series` give tables the user's labels."""

    def __init__(
        self, native: dict[str, Any], sample: Sample | None = None, series: Sequence[Hashable] = ()
    ) -> None:
        self._native = native
        self._sample = sample
        self._series = series

    @property
    def summary(self) -> Any:
        """The scalars and records, as the command's `--json` has them."""
        return json.loads(self._native["summary"])

    def array(self, name: str) -> Floats:
        values: Floats = self._native["arrays"][name]
        return values

    def table(self, name: str | None = None) -> pd.DataFrame:
        """A table by its name, or the main one. A single column of labels becomes the index."""
        found = self._table(name)
        labels = found["labels"]
        if len(labels) == 1:
            index = self._labels(labels[0], is_index=True)
            return pd.DataFrame(found["values"], index, found["columns"], copy=False)
        frame = pd.DataFrame(found["values"], columns=found["columns"], copy=False)
        for place, column in enumerate(labels):
            frame.insert(place, column["name"], self._labels(column, is_index=False))
        return frame

    def facts(self) -> dict[str, str]:
        """Figures that are formatted already, by name."""
        names, texts = self._table("facts")["labels"]
        return dict(zip(names["entries"], texts["entries"], strict=True))

    def warn(self) -> None:
        """Raise the warnings."""
        warn_all(self._native["warnings"])

    def _table(self, name: str | None) -> Any:
        return next(table for table in self._native["tables"] if name in (None, table["name"]))

    def _labels(self, column: dict[str, Any], is_index: bool) -> Any:
        entries = column["entries"]
        if column["kind"] == "rows" and self._sample is not None:
            return self._sample.index_at(entries, are_rising=is_index)
        if column["kind"] == "series":
            return [self._series[place] for place in entries]
        return pd.Index(entries, name=column["name"]) if is_index else entries
