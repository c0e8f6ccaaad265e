"""A pytest plugin that points arch's public names at ours. Private names stay arch's."""

import importlib

import matplotlib

MODULES = [
    "",
    ".univariate",
    ".univariate.backtest",
    ".univariate.base",
    ".univariate.diagnostics",
    ".univariate.distribution",
    ".univariate.mean",
    ".univariate.volatility",
    ".utility.exceptions",
    ".utility.testing",
]

matplotlib.use("agg")
pairs = [
    [importlib.import_module(root + name) for root in ("arch", "scorevol.arch")] for name in MODULES
]
for theirs, ours in pairs:
    for name, value in vars(ours).items():
        if callable(value) and not name.startswith("_"):
            setattr(theirs, name, value)
