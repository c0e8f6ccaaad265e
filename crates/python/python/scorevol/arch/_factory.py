"""A model from the names of its parts."""

from collections.abc import Callable
from typing import Any

from ._checks import choice
from ._distributions import Distribution, GeneralizedError, Normal, SkewStudent, StudentsT
from ._long_memory import FIAPARCH, FIGARCH, HARCH
from ._model import ARCHModel
from ._moving_average import MAMean
from ._process import VolatilityProcess
from ._processes import APARCH, ARCH, EGARCH, GARCH, NGARCH, ConstantVariance
from ._regression import ARX, HARX, LS, ConstantMean, ZeroMean

_DISTRIBUTIONS: dict[str, type[Distribution]] = {
    "normal": Normal,
    "gaussian": Normal,
    "t": StudentsT,
    "studentst": StudentsT,
    "skewt": SkewStudent,
    "skewstudent": SkewStudent,
    "ged": GeneralizedError,
    "generalized error": GeneralizedError,
}


def arch_model(
    y: Any,
    x: Any = None,
    mean: str = "constant",
    lags: Any = 0,
    vol: str = "garch",
    p: Any = 1,
    o: int = 0,
    q: int = 1,
    power: float = 2.0,
    dist: str = "normal",
    hold_back: int | None = None,
    rescale: bool | None = None,
) -> ARCHModel:
    """A model of `y`. As in arch, names ignore case, and arguments that do not apply are dropped.

    Parameters
    ----------
    mean, lags, x
        "constant", "zero", "ls", "ar", "arx", "har", "harx" or "ma", with its lags. Only "ls",
        "arx" and "harx" use the regressors `x`, which are of the same row.
    vol, p, o, q, power
        "garch", "arch", "egarch", "aparch", "ngarch", "figarch", "fiaparch", "harch" or
        "constant", with the ARCH order p, the asymmetric order o and the GARCH order q.
    dist
        "normal", "t", "skewt" or "ged".
    hold_back
        The first rows to leave out of the likelihood.
    rescale
        If True, `y` is multiplied by a power of ten. No fit needs that.
    """
    processes: dict[str, Callable[[], VolatilityProcess]] = {
        "garch": lambda: GARCH(p, o, q, power),
        "arch": lambda: ARCH(p),
        "egarch": lambda: EGARCH(p, o, q),
        "aparch": lambda: APARCH(p, o, q),
        "ngarch": lambda: NGARCH(p, o, q),
        "figarch": lambda: FIGARCH(p, q, power),
        "fiaparch": lambda: FIAPARCH(p, o, q),
        "harch": lambda: HARCH(p),
        "constant": ConstantVariance,
    }
    means: dict[str, Callable[..., ARCHModel]] = {
        "constant": lambda **parts: ConstantMean(y, **parts),
        "zero": lambda **parts: ZeroMean(y, **parts),
        "ls": lambda **parts: LS(y, x, **parts),
        "ar": lambda **parts: ARX(y, None, lags, **parts),
        "arx": lambda **parts: ARX(y, x, lags, **parts),
        "har": lambda **parts: HARX(y, None, lags, **parts),
        "harx": lambda **parts: HARX(y, x, lags, **parts),
        "ma": lambda **parts: MAMean(y, lags, **parts),
    }
    return means[choice("mean", mean, list(means))](
        volatility=processes[choice("vol", vol, list(processes))](),
        distribution=_DISTRIBUTIONS[choice("dist", dist, list(_DISTRIBUTIONS))](),
        hold_back=hold_back,
        rescale=rescale,
    )
