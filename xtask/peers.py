"""Times the Python peers for `cargo xtask bench-peers`.

Each line of standard input holds a job's name, the fewest runs, the fewest seconds and a CSV file
of returns, separated by tabs. The answer is a line with the seconds that the fastest run took.
"""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import multiarch
import numpy as np
from arch import arch_model
from scivol import DCC, EGARCH, GARCH, GJRGARCH, Normal, StudentT


def arch_fit(returns: Any, **options: Any) -> object:
    """arch computes its standard errors only when they are asked for."""
    return arch_model(returns, **options).fit(disp="off").std_err


def arch_value_at_risk(window: Any) -> object:
    """One day of a backtest, which needs no standard errors."""
    model = arch_model(window, dist="t")
    fit = model.fit(disp="off")
    forecast = fit.forecast(horizon=1)
    quantile = model.distribution.ppf(0.01, [fit.params["nu"]])
    deviation = np.sqrt(forecast.variance.to_numpy()[-1, 0])
    return -forecast.mean.to_numpy()[-1, 0] - deviation * quantile


JOBS: dict[str, Callable[[Any], object]] = {
    "scivol GARCH": lambda y: (GARCH(1, 1) + Normal()).fit(y - y.mean()),
    "scivol GARCH-t": lambda y: (GARCH(1, 1) + StudentT()).fit(y - y.mean()),
    "scivol GJR-t": lambda y: (GJRGARCH(1, 1) + StudentT()).fit(y - y.mean()),
    "scivol EGARCH": lambda y: (EGARCH(1, 1) + Normal()).fit(y - y.mean()),
    "scivol DCC": lambda y: DCC(1, 1).fit(y, n_jobs=1),
    "multiarch copula": lambda y: multiarch.DCC(y, dist="t", copula="t").fit(),
    "arch GARCH": arch_fit,
    "arch GARCH-t": lambda y: arch_fit(y, dist="t"),
    "arch GJR-t": lambda y: arch_fit(y, o=1, dist="t"),
    "arch EGARCH": lambda y: arch_fit(y, vol="EGARCH", o=1),
    "arch APARCH": lambda y: arch_fit(y, vol="APARCH", o=1),
    "arch VaR": arch_value_at_risk,
}


def seconds(job: Callable[[Any], object], returns: Any) -> float:
    start = time.perf_counter()
    job(returns)
    return time.perf_counter() - start


def main() -> None:
    # arch resets the filter for its own warnings, so they are dropped where they are shown.
    warnings.showwarning = lambda *_, **__: None
    for line in sys.stdin:
        job, runs, shortest, path = line.rstrip("\n").split("\t")
        returns = np.loadtxt(path, delimiter=",")
        times: list[float] = []
        while len(times) < int(runs) or sum(times) < float(shortest):
            times.append(seconds(JOBS[job], returns))
        print(min(times), flush=True)


if __name__ == "__main__":
    main()
