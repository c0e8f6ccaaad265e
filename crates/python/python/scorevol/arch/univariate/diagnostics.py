"""Measures of the tails."""

from .._tails import excess_kurtosis, hill_estimator, var_ratio

__all__ = ["excess_kurtosis", "hill_estimator", "var_ratio"]
