"""A progress bar for a notebook or a terminal, which appears only if the work takes long."""

import sys
import time
from typing import TYPE_CHECKING, Any

from ._arguments import flag

if TYPE_CHECKING:
    from typing_extensions import Self

# Seconds before the bar appears, and between two drawings of it.
_PATIENCE = 0.5
_INTERVAL = 0.1
_WIDTH = 30


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Progress:
    """Call it with the fits that are done and their total. It clears itself at the end of a `with`."""

    def __init__(self, wanted: bool | None) -> None:
        self._in_notebook = _in_notebook()
        if wanted is None:
            self._is_on = self._in_notebook or bool(sys.stderr and sys.stderr.isatty())
        else:
            self._is_on = flag("progress", wanted)
        self._due = time.monotonic() + (0 if wanted else _PATIENCE)
        self._line = ""
        self._handle: Any = None

    def __enter__(self) -> "Self":
        return self

    def __call__(self, done: int, total: int) -> None:
        if not self._is_on or total == 0 or time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _INTERVAL
        count = f"{done:,} of {total:,} fits"
        if self._in_notebook:
            bar = f'<progress value="{done}" max="{total}" style="width: 20em"></progress>'
            self._display({"text/html": f"{bar} {count}", "text/plain": count})
        else:
            self._line = f"[{'#' * (_WIDTH * done // total):{_WIDTH}}] {count}".ljust(
                len(self._line)
            )
            print(f"\r{self._line}", end="", file=sys.stderr, flush=True)

    def _display(self, bundle: dict[str, str]) -> None:
        if self._handle is None:
            self._handle = sys.modules["IPython.display"].display(bundle, raw=True, display_id=True)
        else:
            self._handle.update(bundle, raw=True)

    def __exit__(self, *_: object) -> None:
        if self._handle is not None:
            self._display({"text/html": "", "text/plain": ""})
        elif self._line:
            print(f"\r{' ' * len(self._line)}\r", end="", file=sys.stderr, flush=True)
