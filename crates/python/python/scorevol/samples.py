"""Real data to try the models on."""

import io

import pandas as pd

from . import _files, _native

__all__ = ["ecb", "us_macro"]


def ecb() -> pd.DataFrame:
    """The euro's daily reference rates against nine currencies. Source: European Central Bank."""
    return _files.read(io.StringIO(_native.built_in()[0]))


def us_macro() -> pd.DataFrame:
    """Quarterly US inflation, Treasury bill rate and unemployment.

    Source: Federal Reserve Bank of St. Louis and the Bureau of Labor Statistics.
    """
    return _files.read(io.StringIO(_native.built_in()[1]))
