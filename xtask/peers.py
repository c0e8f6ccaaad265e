"""Times the Python peers for `cargo xtask bench-peers`.

Each line of standard input is a job's name, a tab, and a CSV file of returns. The answer is a line
with the seconds that one fit took.
"""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from arch import arch_model
from scivol import DCC, EGARCH, GARCH, GJRGARCH, Normal, StudentT

JOBS: dict[str, Callable[[Any], object]] = {
    "scivol GARCH": lambda y: (GARCH(1, 1) + Normal()).fit(y - y.mean()),
    "scivol GARCH-t": lambda y: (GARCH(1, 1) + StudentT()).fit(y - y.mean()),
    "scivol GJR-t": lambda y: (GJRGARCH(1, 1) + StudentT()).fit(y - y.mean()),
    "scivol EGARCH": lambda y: (EGARCH(1, 1) + Normal()).fit(y - y.mean()),
    "scivol DCC": lambda y: DCC(1, 1).fit(y, n_jobs=1),
    "arch APARCH": lambda y: arch_model(y, vol="APARCH", o=1).fit(disp="off").std_err,
}


def main() -> None:
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        job, path = line.rstrip("\n").split("\t")
        returns = np.loadtxt(path, delimiter=",")
        start = time.perf_counter()
        JOBS[job](returns)
        print(time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main()
