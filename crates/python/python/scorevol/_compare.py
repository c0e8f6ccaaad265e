"""Several models on the same data."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from . import _backtest, _native
from ._arguments import Weights
from ._beside import Beside
from ._errors import DataError, UsageError, warn_all
from ._fit import Fit
from ._model import Model, model_of
from ._results import Test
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
    # A user's density may be of any data.
    known = [model for model in rivals if model._native.has_law]
    if len({(model._kind.is_joint, model._native.is_level) for model in known}) > 1:
        raise UsageError("these models describe different data, so they cannot be compared")
    return rivals


def _by_bic(rivals: list[Model], data: _native.Data) -> tuple[_Ranked, _Failures]:
    natives, ratios, failures = _native.compare([model._native for model in rivals], data)
    ranked: _Ranked = []
    fits = [Fit(native, model_of(native.model()), None) for native in natives]
    for place, fit in enumerate(fits):
        parameters, aic, bic = fit._facts["returns_criteria"]
        row = {
            "description": fit.description,
            "model": fit.model.name,
            "parameters": parameters,
            "log_likelihood": fit.returns_log_likelihood,
            "aic": aic,
            "bic": bic,
            "converged": fit.converged,
            "likelihood_ratios": {
                fits[nested].description: Test(*test)
                for general, nested, test in ratios
                if general == place
            },
            "specification": fit.model,
        }
        ranked.append((row, fit._native.warnings()))
    return ranked, failures


def _by_backtest(ranking: _native.Ranking) -> tuple[_Ranked, _Failures]:
    tested, failures = ranking.rows()
    ranked: _Ranked = []
    for native, text in tested:
        summary = json.loads(text)
        row = {key: summary[key] for key in ("description", "model", "forecasts", "violations")}
        numbers = {"mcs_p_value": summary["mcs_p_value"]}
        for loss, test in summary["diebold_mariano"].items():
            key = loss if loss in summary else f"{loss}_loss"
            numbers.update({key: summary[key], f"{key}_p_value": test["p_value"]})
        row.update({key: float("nan") if x is None else x for key, x in numbers.items()})
        row["specification"] = None if row["model"] == "historical" else model_of(native)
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
    realised: Data = None,
    slow: Data = None,
    window: int | None = None,
    refit_every: int = 25,
    level: float = 0.01,
    expanding: bool = False,
    weights: "Weights | None" = None,
    seed: int = 1,
    horizon: int = 1,
    tails: str = "law",
    loss: str | None = None,
    historical: bool = False,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Rank models by BIC, the best first. The default is a spread of models of one asset's returns.

    With a `window`, they are ranked by a `loss` of their backtests: "log-score", "qlike", "quantile"
    or "fz". "mcs_p_value" is that in the model confidence set, and the other p-values are Diebold
    and Mariano's against the first. `historical` adds plain historical simulation, and makes
    "quantile" the default. The other keywords are those of `Model.backtest`.

    Models are compared on the rows that all of them use, and a `RealisedGarch` by the returns' part.
    "likelihood_ratios" has each one's `Test` against the largest of the others that are nested in it.
    The column "specification" has the models themselves. One that fails is left out, with a warning.
    """
    rivals = _rivals(models)
    first = max(rivals, key=lambda model: model._native.has_law)
    beside = Beside(regressors, variance_regressors, realised, slow)
    given: Sample = first._sample(data, prices, differences, beside)
    rivals = [model._for_columns(len(given.columns)) for model in rivals]
    schedule = _backtest.Schedule(
        window, refit_every, expanding, level, weights, seed, horizon, tails
    )
    is_plain = weights is None and loss is None and not historical
    if window is None and not (is_plain and schedule == _backtest.Schedule(None)):
        raise UsageError("the keywords of a backtest need window=")
    observations = given.native()
    warn_all(given.doubts(observations))
    try:
        if window is None:
            ranked, failures = _by_bic(rivals, observations)
        else:
            ranked, failures = _by_backtest(
                schedule.ranking(rivals, given, loss, historical, progress)
            )
    except DataError as error:
        raise given.located(error) from None
    for row, warnings in ranked:
        warn_all((code, f"{row['description']}: {text}") for code, text in warnings)
    warn_all(("failed-fits", f"{model_of(model)!r} is left out: {why}") for model, why in failures)
    return pd.DataFrame([row for row, _ in ranked]).set_index("description")
