"""The library's defaults, and keywords as the options of its requests."""

import json
from types import SimpleNamespace
from typing import Any

from . import _native
from ._arguments import flag, number, portfolio, whole

# The constants of `crates/api/src/defaults.rs`, by their names there.
DEFAULTS = SimpleNamespace(**json.loads(_native.defaults()))


def chosen(**options: Any) -> dict[str, Any]:
    """The options that differ from their defaults.

    The library refuses an option that it would ignore, so one that the user left alone is not sent.
    """
    return {
        name: value
        for name, value in options.items()
        if value is not None and value != getattr(DEFAULTS, name.upper(), None)
    }


def risk(level: Any, weights: Any, seed: Any, tails: Any) -> dict[str, Any]:
    """Whose risk is measured, and how."""
    return chosen(
        level=number("level", level),
        weights=None if weights is None else portfolio(weights),
        seed=whole("seed", seed),
        tails=str(tails),
    )


def schedule(window: Any, refit_every: Any, expanding: Any, horizon: Any) -> dict[str, Any]:
    """When a backtest refits its model, and on which observations."""
    return {
        "window": None if window is None else whole("window", window),
        "expanding": flag("expanding", expanding),
        **chosen(refit_every=whole("refit_every", refit_every), horizon=whole("horizon", horizon)),
    }


def ranking(loss: Any, historical: Any) -> dict[str, Any]:
    """What backtests are ranked by, and against which baseline."""
    return {"loss": str(loss) if loss else None, "historical": flag("historical", historical)}
