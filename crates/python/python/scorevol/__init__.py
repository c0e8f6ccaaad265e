"""GARCH-type and score-driven models of volatility, correlation and level.

>>> import scorevol as sv
>>> fit = sv.Gjr(dist="t").fit(sv.samples.ecb()["USD"], prices=True)
>>> loss = fit.forecast(10, level=0.01).value_at_risk

There is one class for each model, and `models()` lists them.
"""

import importlib as _importlib

from ._native import version as __version__  # noqa: F401


def __getattr__(name: str) -> object:
    # The public names are loaded on first use, so that the command starts without importing pandas.
    if name == "__all__" or not name.startswith("_"):
        api = _importlib.import_module("._api", __name__)
        _importlib.import_module(".samples", __name__)
        globals().update({public: getattr(api, public) for public in api.__all__})
        globals()["__all__"] = [*api.__all__, "samples"]
    if name not in globals():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    __getattr__("__all__")
    return sorted(globals())
