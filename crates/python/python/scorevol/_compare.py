"""Several models on the same data."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from . import _native, _requests
from ._answer import Answer
from ._arguments import Weights
from ._beside import Beside
from ._errors import UsageError, warn_all
from ._model import Model
from ._progress import Progress
from ._requests import DEFAULTS
from ._results import as_test
from ._specification import as_model, model_of, warn_of_rivals
from ._table import Data


def _rivals(models: Iterable[Model | str] | None) -> list[Model]:
    if models is None:
        return [model_of(native) for native in _native.candidates()]
    if isinstance(models, str) or not isinstance(models, Iterable):
        raise UsageError("models= takes a list of models, or of their names")
    rivals = [as_model(model) for model in models]
    _native.check_rivals([model._native for model in rivals])
    return rivals


def _with_likelihood_ratios(ranking: pd.DataFrame, ratios: pd.DataFrame) -> pd.DataFrame:
    """A ranking by BIC, with each model's tests against the models nested in it."""
    tests: Any = [{} for _ in range(len(ranking))]
    for ratio in ratios.to_dict("records"):
        tests[ratio["general"]][ranking.index[ratio["nested"]]] = as_test(ratio)
    return ranking.assign(converged=ranking.pop("converged"), likelihood_ratios=tests)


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
    refit_every: int = DEFAULTS.REFIT_EVERY,
    level: float = DEFAULTS.LEVEL,
    expanding: bool = False,
    weights: "Weights | None" = None,
    seed: int = DEFAULTS.SEED,
    horizon: int = DEFAULTS.HORIZON,
    tails: str = DEFAULTS.TAILS,
    loss: str | None = None,
    historical: bool = False,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Rank models by BIC, the best first. The default is a spread of models of one asset's returns.

    With a `window`, they are ranked by a `loss` of their backtests: "log-score", "qlike", "quantile"
    or "fz". "mcs_p_value" is the p-value of the model confidence set, and the other p-values are
    of Diebold and Mariano's test against the first model. `historical` adds plain historical
    simulation, and makes "quantile" the default. The other keywords are those of `Model.backtest`.

    Models are compared on the rows that all of them use, and a `RealisedGarch` by the returns' part.
    "likelihood_ratios" has each one's `Test` against the largest of the others that are nested in it.
    The column "specification" has the models themselves. One that fails is left out, with a warning.
    """
    rivals = _rivals(models)
    first = max(rivals, key=lambda model: model._native.has_distribution)
    beside = Beside(regressors, variance_regressors, realised, slow)
    given = first._sample(data, prices, differences, beside)
    natives = [model._for_columns(len(given.columns))._native for model in rivals]
    request = {
        "schedule": _requests.schedule(window, refit_every, expanding, horizon),
        "risk": _requests.risk(level, weights, seed, tails),
        **_requests.ranking(loss, historical),
    }
    dataset = given.native()
    warn_all(dataset.doubts())
    with Progress(progress) as bar:
        found = _native.compare(natives, dataset, json.dumps(request), bar)
    warn_of_rivals(found["review"])
    answer = Answer(found["answer"])
    ranking = answer.table("ranking").set_index("description")
    if window is None:
        ranking = _with_likelihood_ratios(ranking, answer.table("likelihood_ratios"))
    specifications: Any = [
        None if name == "historical" else model_of(native)
        for name, native in zip(ranking["model"], found["models"], strict=True)
    ]
    return ranking.assign(specification=specifications)
