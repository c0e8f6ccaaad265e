"""Several models on the same data."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from . import _backtest, _native
from ._arguments import Weights
from ._errors import DataError, UsageError, warn_all
from ._fit import Fit
from ._model import Model, model_of
from ._progress import Progress
from ._sample import Sample
from ._table import Data

# A row of the table with its warnings, and the models that are left out with the reasons.
_Ranked = list[tuple[dict[str, Any], list[tuple[str, str]]]]
_Failures = list[tuple[_native.Model, str]]


def _rivals(models: Iterable[Model | str] | None) -> list[Model]:
    if models is None:
        return [model_of(native) for native in _native.candidates()]
    if isinstance(models, str) or not isinstance(models, Iterable):
        raise UsageError("models= takes a list of models, or of their names")
    rivals = list(dict.fromkeys(one if isinstance(one, Model) else Model(one) for one in models))
    if not rivals:
        raise UsageError("there is no model to compare")
    if len({(model._kind.is_joint, model._native.is_level) for model in rivals}) > 1:
        raise UsageError("these models describe different data, so they cannot be compared")
    return rivals


def _by_bic(rivals: list[Model], data: _native.Data) -> tuple[_Ranked, _Failures]:
    fits, failures = _native.compare([model._native for model in rivals], data)
    ranked: _Ranked = []
    for native in fits:
        fit = Fit(native, model_of(native.model()), None)
        row = {
            "description": fit.description,
            "model": fit.model.name,
            "parameters": fit.degrees_of_freedom,
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic,
            "bic": fit.bic,
            "converged": fit.converged,
            "specification": fit.model,
        }
        ranked.append((row, native.warnings()))
    return ranked, failures


def _by_backtest(
    plans: list[_native.Plan], data: _native.Data, shows_progress: bool | None
) -> tuple[_Ranked, _Failures]:
    with Progress(shows_progress) as progress:
        tested, failures = _native.compare_backtests(plans, data, progress)
    ranked: _Ranked = []
    for native, text in tested:
        summary = json.loads(text)
        row = {key: summary[key] for key in ("description", "model", "forecasts", "violations")}
        for loss, test in summary["diebold_mariano"].items():
            row[loss] = summary[loss]
            row[f"{loss}_p_value"] = float("nan") if test["p_value"] is None else test["p_value"]
        row["specification"] = model_of(native)
        ranked.append((row, list(zip(summary["warning_codes"], summary["warnings"], strict=True))))
    return ranked, failures


def compare(
    data: Data,
    models: Iterable[Model | str] | None = None,
    prices: bool = False,
    *,
    differences: bool = False,
    regressors: Data = None,
    variance_regressors: Data = None,
    window: int | None = None,
    refit_every: int = 25,
    level: float = 0.01,
    expanding: bool = False,
    weights: "Weights | None" = None,
    seed: int = 1,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Rank models by BIC, the best first. The default is a spread of models of one asset's returns.

    With a `window`, they are ranked by the log score of their backtests, and each p-value is
    Diebold and Mariano's against the first. The keywords are those of `Model.backtest`.

    The column "specification" has the models themselves. One that fails is left out, with a warning.
    """
    rivals = _rivals(models)
    given: Sample = rivals[0]._sample(data, prices, differences, regressors, variance_regressors)
    rolling = refit_every, expanding, level, weights, seed
    if window is None and (weights is not None or rolling != (25, False, 0.01, None, 1)):
        raise UsageError("the keywords of a backtest need window=")
    observations = given.native()
    warn_all(given.doubts(observations))
    try:
        if window is None:
            ranked, failures = _by_bic(rivals, observations)
        else:
            plans = [_backtest.plan(model, given, window, *rolling) for model in rivals]
            ranked, failures = _by_backtest(plans, observations, progress)
    except DataError as error:
        raise given.located(error) from None
    for row, warnings in ranked:
        warn_all((code, f"{row['description']}: {text}") for code, text in warnings)
    warn_all(("failed-fits", f"{model_of(model)!r} is left out: {why}") for model, why in failures)
    return pd.DataFrame([row for row, _ in ranked]).set_index("description")
