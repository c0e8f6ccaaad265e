"""One model fitted to each of many columns."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from . import _html, _native
from ._arguments import name_of
from ._beside import Beside
from ._errors import DataError, UsageError, warn_all
from ._executor import Executor, in_batches
from ._fit import Fit
from ._progress import Progress
from ._sample import Sample
from ._specification import Specification
from ._table import Table


@dataclass
class _Fitted:
    """A fit with its estimates and warnings. It has no data yet, so a worker sends none back."""

    fit: Fit
    params: dict[str, float]
    warnings: list[tuple[str, str]]


_Outcome = _Fitted | Exception


def _by_name(fit: _native.Fit, column: str) -> dict[str, Any]:
    columns = fit.parameter_columns()
    return dict(zip(columns["parameter"], columns[column], strict=True))


class Fits(Mapping[Hashable, Fit]):
    """A mapping from each column that could be fitted to its `Fit`. It comes from `fit_each`."""

    def __init__(self, model: Specification, outcomes: dict[Hashable, _Outcome]) -> None:
        self._model = model
        self._fitted = {key: one for key, one in outcomes.items() if isinstance(one, _Fitted)}
        self._errors = {key: one for key, one in outcomes.items() if isinstance(one, Exception)}

    def __getitem__(self, column: Hashable) -> Fit:
        if column in self._errors:
            raise KeyError(f"{column} could not be fitted: {self._errors[column]}")
        return self._fitted[column].fit

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._fitted)

    def __len__(self) -> int:
        return len(self._fitted)

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, with a row for each column that could be fitted."""
        rows = [fitted.params for fitted in self._fitted.values()]
        return pd.DataFrame(rows, pd.Index(list(self._fitted)))

    @property
    def std_errors(self) -> pd.DataFrame:
        """The standard errors, in the same form."""
        rows = [_by_name(fit._native, "std_error") for fit in self.values()]
        return pd.DataFrame(rows, pd.Index(list(self._fitted)), dtype=float)

    @property
    def errors(self) -> dict[Hashable, Exception]:
        """The exception of each column that could not be fitted."""
        return dict(self._errors)

    def _title(self) -> str:
        return f"{self._model!r}: {len(self)} fitted, {len(self._errors)} failed"

    def __repr__(self) -> str:
        return f"{self._title()}\n\n{self.params!r}"

    def _repr_html_(self) -> str:
        errors = [str(error) for error in self._errors.values()]
        return _html.page(self._title(), "", [_html.table(self.params, most_rows=20)], errors)

    def _warnings(self) -> list[tuple[str, str]]:
        """Each kind of warning once, since what is wrong with one column often is with hundreds."""
        kinds: dict[str, list[str]] = {}
        for column, fitted in self._fitted.items():
            for code, text in dict(reversed(fitted.warnings)).items():
                kinds.setdefault(code, []).append(f"first for {name_of(column)}: {text}")
        found = [
            (code, f"in {len(texts)} of {len(self)} fits, {texts[0]}")
            for code, texts in kinds.items()
        ]
        if self._errors:
            count = len(self._errors)
            first = next(iter(self._errors.values()))
            text = f"{count} of {count + len(self)} columns could not be fitted, and are in .errors"
            found.append(("failed-fits", f"{text}. The first: {first}"))
        return found


def samples(found: Table, treatment: str, beside: Beside) -> dict[Hashable, Sample | DataError]:
    """Each column as the data of a fit, or why it cannot be."""
    shared = beside.aligned(found)
    made: dict[Hashable, Sample | DataError] = {}
    for at, label in enumerate(found.labels):
        if label in made:
            raise UsageError(f'the column "{name_of(label)}" is given twice')
        try:
            columns = [(name_of(label), found.floats(at))]
            made[label] = Sample([label], columns, found.index, treatment, shared)
        except DataError as error:
            made[label] = error.with_traceback(None)
    return made


def _outcome(model: Specification, data: _native.Data, result: _native.Fit | Exception) -> _Outcome:
    if isinstance(result, Exception):
        return result
    warnings = data.doubts() + result.warnings()
    return _Fitted(Fit(result, model, None), _by_name(result, "estimate"), warnings)


@dataclass
class _Batch:
    """A worker's task. It takes one thread, since the executor decides how many tasks run at once."""

    model: Specification
    samples: Sequence[Sample]

    def __call__(self) -> list[_Outcome]:
        outcomes: list[_Outcome] = []
        for given in self.samples:
            try:
                data = given.native()
                outcomes.append(_outcome(self.model, data, self.model._native.fit(data)))
            except (DataError, UsageError) as error:
                outcomes.append(error.with_traceback(None))
        return outcomes


def _on_threads(model: Specification, usable: list[Sample], progress: Progress) -> list[_Outcome]:
    outcomes: dict[int, _Outcome] = {}
    prepared: dict[int, _native.Data] = {}
    for at, given in enumerate(usable):
        try:
            prepared[at] = given.native()
        except DataError as error:
            outcomes[at] = error.with_traceback(None)
    results = model._native.fit_each(list(prepared.values()), progress)
    for (at, data), result in zip(prepared.items(), results, strict=True):
        outcomes[at] = _outcome(model, data, result)
    return [outcomes[at] for at in range(len(usable))]


def fit_each(
    model: Specification,
    columns: dict[Hashable, Sample | DataError],
    executor: Executor | None,
    shows_progress: bool | None,
) -> Fits:
    """Fit the columns, and raise each kind of warning once."""
    usable = [given for given in columns.values() if isinstance(given, Sample)]
    with Progress(shows_progress) as progress:
        if executor is None:
            results = _on_threads(model, usable, progress)
        else:
            values = sum(len(given.columns[0][1]) for given in usable)
            results = in_batches(executor, usable, values, lambda b: _Batch(model, b), progress)
            _native.settle(results)
    outcomes: dict[Hashable, _Outcome] = {}
    remaining = iter(results)
    for label, given in columns.items():
        outcome = given if isinstance(given, DataError) else next(remaining)
        if isinstance(given, Sample) and isinstance(outcome, _Fitted):
            outcome.fit._sample = given
        outcomes[label] = outcome
    fits = Fits(model, outcomes)
    warn_all(fits._warnings())
    return fits
