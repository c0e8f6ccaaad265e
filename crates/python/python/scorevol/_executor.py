"""Batches of fits on a Dask client or on any `concurrent.futures.Executor`."""

import concurrent.futures
import math
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

from ._errors import UsageError
from ._progress import Progress

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Enough batches for each thread that the last to finish leaves the others idle only briefly.
_BATCHES_PER_THREAD = 8
# 4 MB of values, well below the size of a task at which Dask warns.
_MOST_VALUES = 500_000
# Seconds between two updates of the progress bar. On Windows, Ctrl-C is noticed as often.
_TICK = 0.1


class Executor(Protocol):
    """A `dask.distributed.Client` or a `concurrent.futures.Executor`."""

    @property
    def submit(self) -> Callable[..., Any]: ...


def _opened(executor: Any) -> tuple[concurrent.futures.Executor, int]:
    """The executor in the standard form, and about how many threads it has."""
    distributed = sys.modules.get("distributed")
    if distributed and isinstance(executor, distributed.Client):
        # Each batch is a part of its task and is not scattered, so that the scheduler can give it
        # to another worker if one dies.
        return executor.get_executor(pure=False), max(sum(executor.nthreads().values()), 1)
    if isinstance(executor, concurrent.futures.Executor):
        return executor, os.cpu_count() or 1
    raise UsageError(
        "executor= takes a dask.distributed.Client or a concurrent.futures.Executor, "
        f"not a {type(executor).__name__}"
    )


def in_batches(
    executor: Executor,
    items: Sequence[_Item],
    values: int,
    task: Callable[[Sequence[_Item]], Callable[[], list[_Result]]],
    progress: Progress,
) -> list[_Result]:
    """A result for each item, in order. `values` is how many numbers all the items take to send.

    `task(batch)` is called here, and gives what a worker calls: it holds only that batch's data.
    """
    pool, threads = _opened(executor)
    count = max(_BATCHES_PER_THREAD * threads, math.ceil(values / _MOST_VALUES))
    size = max(math.ceil(len(items) / count), 1)
    futures: list[concurrent.futures.Future[list[_Result]]] = []
    try:
        for first in range(0, len(items), size):
            futures.append(pool.submit(_fit_batch, task(items[first : first + size])))
        pending = set(futures)
        done = 0
        while pending:
            finished, pending = concurrent.futures.wait(pending, _TICK, "FIRST_EXCEPTION")
            done += sum(len(future.result()) for future in finished)
            progress(done, len(items))
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return [result for future in futures for result in future.result()]


def _fit_batch(task: Callable[[], list[_Result]]) -> list[_Result]:
    """Run a task. Dask shows this function's name, and does not search a callable for its keys."""
    return task()
