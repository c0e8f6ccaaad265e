"""The distributions."""

from .._distributions import Distribution, GeneralizedError, Normal, SkewStudent, StudentsT

__all__ = ["Distribution", "GeneralizedError", "Normal", "SkewStudent", "StudentsT"]
