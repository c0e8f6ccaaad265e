"""Warnings, under arch's names."""


class ConvergenceWarning(Warning):
    """The search did not converge. The result is its best point."""


class StartingValueWarning(Warning):
    """The starting values lie outside the bounds, and are not used."""


class InitialValueWarning(Warning):
    """A simulated process has no long-run level to start from."""


class ValueWarning(UserWarning):
    """A value is allowed, but is probably not what was meant."""


class DataScaleWarning(Warning):
    """For programs that filter it. It is never raised, since any scale gives the same fit."""
