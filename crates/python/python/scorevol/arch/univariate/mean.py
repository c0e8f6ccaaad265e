"""The means."""

from .._factory import arch_model
from .._moving_average import MAMean
from .._regression import ARX, HARX, LS, ARCHInMean, ConstantMean, ZeroMean

__all__ = ["ARX", "HARX", "LS", "ARCHInMean", "ConstantMean", "MAMean", "ZeroMean", "arch_model"]
