"""Times the Python package for `cargo xtask bench-peers python` and `own-models`.

Each side runs in turns and keeps its best time, since other work on the machine only adds time.
"""

import math
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import numba
import numpy as np
import pandas as pd
from arch import arch_model
from distributed import Client, LocalCluster
from scipy.optimize import minimize
from scipy.special import gammaln

import scorevol as sv
import scorevol.arch

SHARED = Path(__file__).parents[2] / "shared" / "data"

# Each file's series, and what turns its cells into percent returns.
SERIES: dict[str, tuple[list[str], Callable[[Any], Any]]] = {
    "ecb": (["USD", "JPY", "GBP"], sv.log_returns),
    "dow30": (["AA", "GE", "KO", "MRK"], lambda percent: percent),
    "stocks": (["AAPL", "JPM", "XOM"], sv.log_returns),
    "sp500": (["SP500RET"], lambda decimal: 100 * decimal),
    "nikkei": (["nikkei"], lambda percent: percent),
}
WINDOWS = {"whole series": slice(None), "1,000": slice(-1000, None), "250": slice(-250, None)}
# arch has no Beta-t-EGARCH, so that is set against its GARCH-t.
MODELS: dict[str, tuple[Callable[[], sv.Model], dict[str, Any]]] = {
    "GARCH": (sv.Garch, {}),
    "GARCH-t": (partial(sv.Garch, dist="t"), {"dist": "t"}),
    "GJR-t": (partial(sv.Gjr, dist="t"), {"o": 1, "dist": "t"}),
    "EGARCH": (sv.Egarch, {"vol": "EGARCH", "o": 1}),
    "Beta-t-EGARCH": (sv.BetaTEgarch, {"dist": "t"}),
}


def best(jobs: list[Callable[[], object]], turns: int, runs: int) -> list[float]:
    """The least seconds of each job. The first run of a turn warms the cache."""
    least = [float("inf")] * len(jobs)
    for _ in range(turns):
        for at, job in enumerate(jobs):
            for _ in range(runs):
                start = time.perf_counter()
                job()
                least[at] = min(least[at], time.perf_counter() - start)
    return least


def heading(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def corpus() -> Iterator["pd.Series[float]"]:
    for file, (columns, to_returns) in SERIES.items():
        if file == "ecb" or SHARED.exists():
            frame = sv.samples.ecb() if file == "ecb" else sv.read(SHARED / f"{file}.csv")
            yield from (to_returns(frame[column].dropna()) for column in columns)


def ours(make: Callable[[], sv.Model], returns: Any) -> object:
    return make().fit(returns)


def theirs(options: dict[str, Any], returns: Any) -> object:
    """arch computes its standard errors only when they are asked for."""
    return arch_model(returns, **options).fit(disp="off").std_err


def against_arch() -> None:
    series, everything = list(corpus()), []
    heading(f"arch's time over the Python call's, on {len(series)} series", *WINDOWS, "all")
    for name, (make, options) in MODELS.items():
        ratios: dict[str, list[float]] = {window: [] for window in WINDOWS}
        for returns in series:
            for window, rows in WINDOWS.items():
                part = returns.iloc[rows]
                own, other = best([partial(ours, make, part), partial(theirs, options, part)], 2, 3)
                ratios[window].append(other / own)
        together = [ratio for found in ratios.values() for ratio in found]
        everything += together
        row(name, *(f"{geometric_mean(found):.0f}" for found in [*ratios.values(), together]))
    row("all models", *[""] * len(WINDOWS), f"{geometric_mean(everything):.1f}")


def roll(make: Callable[..., Any], options: dict[str, Any], returns: Any, days: int) -> None:
    """A fit and a forecast of one step, on each of the last days."""
    for day in range(days):
        result = make(returns.iloc[day : len(returns) - days + day + 1], **options).fit(disp="off")
        result.forecast(horizon=1).variance.iloc[-1, 0]


def one_import() -> None:
    series = list(corpus())
    models = {name: options for name, (_, options) in MODELS.items() if name != "Beta-t-EGARCH"}
    heading("a rolling loop: arch's time over scorevol.arch's", *WINDOWS, "all")
    for name, options in (models | {"FIGARCH": {"vol": "FIGARCH"}}).items():
        ratios: dict[str, list[float]] = {window: [] for window in WINDOWS}
        for returns in series:
            for window, rows in WINDOWS.items():
                makers = (scorevol.arch.arch_model, arch_model)
                own, other = best(
                    [partial(roll, make, options, returns.iloc[rows], 3) for make in makers], 2, 1
                )
                ratios[window].append(other / own)
        together = [ratio for found in ratios.values() for ratio in found]
        row(name, *(f"{geometric_mean(found):.1f}" for found in [*ratios.values(), together]))


def overhead() -> None:
    """The whole call on a dated Series, less the library's fit of data that it holds already."""
    model, whole = sv.Garch(dist="t"), sv.log_returns(sv.samples.ecb()["USD"])
    heading("GARCH-t on the dollar, in ms", "Python call", "Rust fit", "added")
    for window, rows in WINDOWS.items():
        returns = whole.iloc[rows]
        held = model._sample(returns, False, False).native()
        jobs: list[Callable[[], object]] = [
            partial(model.fit, returns),
            partial(model._native.fit, held),
        ]
        turns = [best(jobs, 1, 20) for _ in range(51)]
        call, fit = (1e3 * min(side) for side in zip(*turns, strict=True))
        added = 1e3 * median(call - fit for call, fit in turns)
        row(window, f"{call:.3f}", f"{fit:.3f}", f"{added:.3f}")


def workers() -> None:
    fixed = {"omega": 0.02, "alpha1": 0.07, "beta1": 0.91, "nu": 7.0}
    truth = sv.Garch(dist="t", fixed=fixed).specify()
    frame = pd.DataFrame(np.transpose(truth.simulate_paths(5000, 2500).values[:, :, 0]))
    fit_all = partial(sv.Gjr(dist="t").fit_each, frame, progress=False)
    heading("GJR-t on 5,000 series of 2,500", "seconds")
    for count in (1, 2):
        sv.set_threads(count)
        row(f"no executor, threads: {count}", f"{best([fit_all], 1, 2)[0]:.2f}")
    for count in (1, 2):
        options: dict[str, Any] = {"n_workers": count, "threads_per_worker": 1}
        with (
            LocalCluster(host="127.0.0.1", dashboard_address="127.0.0.1:0", **options) as cluster,
            Client(cluster) as client,
        ):
            seconds = best([partial(fit_all, executor=client)], 1, 3)[0]
            row(f"Dask, worker processes: {count}", f"{seconds:.2f}")


def garch_step(p: Any, variance: Any, error: Any) -> Any:
    return p.omega + p.alpha * error**2 + p.beta * variance


def nagarch_step(p: Any, variance: Any, error: Any) -> Any:
    return p.omega + p.alpha * (error - p.theta * np.sqrt(variance)) ** 2 + p.beta * variance


def own_equations() -> None:
    """Each side has the same start-up rule and bounds on θ. The user's model is made once, as it would be."""
    weights = {
        "omega": sv.Parameter(0.02, lower=1e-8),
        "alpha": sv.Parameter(0.05, lower=0),
        "beta": sv.Parameter(0.9, lower=0, upper=1),
    }
    garch = sv.Volatility(garch_step, weights), sv.Garch(start="first")
    shifted = weights | {"theta": sv.Parameter(0.5, lower=-5, upper=5)}
    nagarch = sv.Volatility(nagarch_step, shifted), sv.Nagarch(start="first")
    heading("a user's time over the built-in's", *WINDOWS, "worst", "lower maxima")
    for name, twins in {"GARCH": garch, "NAGARCH": nagarch}.items():
        for dist in ("normal", "t"):
            ratios: dict[str, list[float]] = {window: [] for window in WINDOWS}
            lower = 0
            for returns in corpus():
                for window, rows in WINDOWS.items():
                    part = returns.iloc[rows]
                    fits = [partial(model.replace(dist=dist).fit, part) for model in twins]
                    own, other = best([*fits], 2, 3)
                    ratios[window].append(own / other)
                    lower += fits[0]().log_likelihood < fits[1]().log_likelihood - 0.01
            means = [f"{geometric_mean(found):.2f}" for found in ratios.values()]
            row(f"{name}, {dist}", *means, f"{max(map(max, ratios.values())):.2f}", str(lower))


@numba.njit  # type: ignore[untyped-decorator, unused-ignore]
def poisson_terms(values: Any, counts: Any) -> Any:
    (omega, phi, kappa), terms = values, np.empty(len(counts))
    f = omega
    for t, count in enumerate(counts):
        mean = math.exp(f)
        terms[t] = count * f - mean - math.lgamma(count + 1)
        f = omega + phi * (f - omega) + kappa * (count - mean)
    return terms


def poisson_by_scipy(counts: Any) -> tuple[float, Any]:
    """One search by L-BFGS-B, and sandwich errors from central differences."""

    def loss(values: Any) -> float:
        total = -poisson_terms(values, counts).sum()
        return float(total) if np.isfinite(total) else 1e10

    def scores(values: Any) -> Any:
        moved = [[poisson_terms(values + sign * h, counts) for sign in (1, -1)] for h in steps]
        return np.array([(up - down) / 2e-5 for up, down in moved])

    start = [np.log(counts.mean()), 0.9, 0.05 / counts.mean()]
    found = minimize(loss, start, method="L-BFGS-B", bounds=[(None, None), (0, 1), (0, None)])
    steps = 1e-5 * np.eye(3)
    hessian = [(scores(found.x + h) - scores(found.x - h)).sum(axis=1) / 2e-5 for h in steps]
    influence = np.linalg.solve(hessian, scores(found.x))
    return -found.fun, np.sqrt((influence**2).sum(axis=1))


def own_counts() -> None:
    """Twelve simulated series of each length, with means of 1 to 20 and φ from 0.8 to 0.99."""
    model = sv.ScoreDriven(lambda p, f, y: y * f - np.exp(f) - gammaln(y + 1))
    random = np.random.default_rng(1)
    heading(
        "Poisson: numba's time over ours", "mean", "worst", "our ms", "lower maxima: ours, theirs"
    )
    for length in (500, 2500, 10_000):
        ratios, times, gains = [], [], []
        for mean, phi in product((1, 5, 20), (0.8, 0.9, 0.97, 0.99)):
            f, counts = np.log(mean), np.empty(length)
            for t in range(length):
                counts[t] = random.poisson(np.exp(f))
                f += (1 - phi) * (np.log(mean) - f) + 0.1 / mean * (counts[t] - np.exp(f))
            gains.append(model.fit(counts).log_likelihood - poisson_by_scipy(counts)[0])
            own, other = best([partial(model.fit, counts), partial(poisson_by_scipy, counts)], 2, 3)
            ratios.append(other / own)
            times.append(1e3 * own)
        lower = f"{sum(gain < -0.01 for gain in gains)}, {sum(gain > 0.01 for gain in gains)}"
        cells = (
            f"{geometric_mean(ratios):.1f}",
            f"{min(ratios):.1f}",
            f"{geometric_mean(times):.2f}",
        )
        row(f"T = {length}", *cells, lower)


BENCHMARKS = {
    "python": (against_arch, one_import, overhead, workers),
    "own-models": (own_equations, own_counts),
}


def main() -> None:
    # arch resets the filter for its own warnings, so they are dropped where they are shown.
    warnings.showwarning = lambda *_, **__: None
    for benchmark in BENCHMARKS[sys.argv[1]]:
        benchmark()
        print()


if __name__ == "__main__":
    main()
