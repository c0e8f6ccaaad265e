"""Data, and the command line, for all the tests."""

import json
from collections.abc import Callable
from typing import Any

import matplotlib
import pandas as pd
import pytest

import scorevol as sv
from scorevol import _native

matplotlib.use("agg")


@pytest.fixture(scope="session")
def prices() -> pd.DataFrame:
    return sv.samples.ecb()[["USD", "JPY", "GBP"]].loc["2019":]


@pytest.fixture(scope="session")
def returns(prices: pd.DataFrame) -> pd.DataFrame:
    return sv.log_returns(prices)


@pytest.fixture(scope="session")
def fit(prices: pd.DataFrame) -> sv.Fit:
    return sv.Garch(dist="t").fit(prices["USD"], prices=True)


@pytest.fixture(scope="session")
def joint(returns: pd.DataFrame) -> sv.Fit:
    return sv.Dcc().fit(returns)


@pytest.fixture
def command(capfd: pytest.CaptureFixture[str]) -> Callable[..., Any]:
    """Runs the command line in this process, and gives its output, parsed if it is JSON."""

    def run(*arguments: object) -> Any:
        capfd.readouterr()
        _native.command(["scorevol", *map(str, arguments)])
        output, errors = capfd.readouterr()
        assert not [line for line in errors.splitlines() if line.startswith("error:")]
        if "--json" not in arguments:
            return output
        found = [json.loads(line) for line in output.splitlines()]
        return found[0] if len(found) == 1 else found

    return run
