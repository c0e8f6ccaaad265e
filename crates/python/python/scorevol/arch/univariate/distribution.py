"""The laws."""

from .._laws import Distribution, GeneralizedError, Normal, SkewStudent, StudentsT

__all__ = ["Distribution", "GeneralizedError", "Normal", "SkewStudent", "StudentsT"]
