"""From prices to returns."""

import sys
from typing import Any

import numpy as np
import pandas as pd

from . import _native
from ._sample import row_names, sample
from ._table import Data, table


def log_returns(prices: Data) -> Any:
    """100 × the differences of the log prices, without the first row.

    A Series gives a Series and a DataFrame a DataFrame, in pandas also for polars. Anything else
    gives an array. The returns on both sides of a missing price are NaN, whereas
    `fit(prices, prices=True)` models the one return that spans the gap.
    """
    found = table(prices)
    given = sample(found, "prices")
    names = row_names(found.index)
    columns = [_native.log_returns(column, names)[1:] for column in given.columns]
    index = given.index_at(range(1, len(given.columns[0][1])))
    polars = sys.modules.get("polars")
    if isinstance(prices, pd.Series) or (polars and isinstance(prices, polars.Series)):
        return pd.Series(columns[0], index, name=prices.name)
    if not found.is_named:
        return columns[0] if np.ndim(prices) == 1 else np.column_stack(columns)
    is_whole = isinstance(prices, pd.DataFrame) and len(prices.columns) == len(columns)
    labels = prices.columns if is_whole else found.labels
    return pd.DataFrame(np.column_stack(columns), index, labels)
